#include "io/system/inputs.h"

#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

#include "io/case/keys.h"
#include "io/system/checksum.h"
#include "io/system/folder.h"

static const char LEAD[] = "\n; checksum of ";

/* A pipe has none: reading would empty it. */
static bool find_checksum(const char *path, uint64_t *sum) {
    struct stat about;
    FILE *stream = stat(path, &about) == 0 && S_ISREG(about.st_mode) ? fopen(path, "rb") : NULL;
    if (!stream)
        return false;
    const bool whole = checksum_read(stream, (size_t)about.st_size, sum);
    fclose(stream);
    return whole;
}

/* References are only drawn. A search replaces the first guess that it found in its own folder,
 * and goes on from its restart; gains that are written again are the same gains. */
static bool may_change(const Case *c, const char *const *path, const char *folder) {
    return path == &c->statistics.reference || path == &c->statistics.reference_stress ||
           ((path == &c->control.file || path == &c->feedback.file) &&
            folder_writes(folder, *path));
}

const char *inputs_record(Pool *pool, const Case *c, const char *folder) {
    const char *text = "";
    for (const Key *key = KEYS; key->name; key++) {
        const char *const *path = key->type == KEY_PATH ? key_field(key, c) : NULL;
        uint64_t sum = 0;
        if (path && *path && !may_change(c, path, folder) && find_checksum(*path, &sum))
            text = pool_print(pool, "%s%s%s.%s: %016" PRIx64, text, LEAD, key->section, key->name,
                              sum);
    }
    return *text ? pool_print(pool, "%s\n", text) : text;
}

const char *inputs_gone(Pool *pool, const char *record, const char *earlier_case) {
    const char *text = "";
    for (const char *line = earlier_case; (line = strstr(line, LEAD)); line++)
        if (!strstr(record, pool_print(pool, "%.*s", (int)strcspn(line, ":") + 1, line)))
            text = pool_print(pool, "%s%.*s\n", text, (int)strcspn(line + 1, "\n") + 1, line);
    return text;
}

const char *inputs_obstacle(Pool *pool, const char *record, const char *earlier_case) {
    for (const char *line = record; (line = strstr(line, LEAD)); line++) {
        const char *key = line + strlen(LEAD);
        const int length = (int)strcspn(key, ":");
        const char *earlier = strstr(earlier_case, pool_print(pool, "%s%.*s:", LEAD, length, key));
        if (earlier && strncmp(earlier + 1, line + 1, strcspn(line + 1, "\n")) != 0)
            return pool_print(pool, "the file of %.*s has changed; restore it", length, key);
    }
    return NULL;
}
