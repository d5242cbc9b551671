#include "io/report/script.h"

#include <inttypes.h>
#include <stdlib.h>

#include "io/system/checksum.h"
#include "io/system/files.h"
#include "io/system/progress.h"

enum { SCRIPT_LIMIT = 1 << 24 };
static const char SEAL[] = "# checksum ";

void script_write_opening(FILE *stream) {
    fputs("# Redraws the SVG from the table of the same name: gnuplot THIS_FILE\n"
          "# Edit it freely. For a PDF, set the terminal to pdfcairo and rename the output.\n"
          "folder = ARG0\n"
          "while (folder ne '' && folder[strlen(folder):] ne '/') {\n"
          "    folder = folder[:strlen(folder) - 1]\n"
          "}\n"
          "if (folder ne '') { cd folder }\n\n",
          stream);
}

static const char *sealed(Pool *pool, char *text, size_t size) {
    uint64_t sum = 0;
    FILE *stream = size > 0 ? fmemopen(text, size, "rb") : NULL;
    if (stream) {
        checksum_read(stream, size, &sum);
        fclose(stream);
    }
    return pool_print(pool, "%.*s%s%016" PRIx64 "\n", (int)size, text, SEAL, sum);
}

bool script_is_unedited(const char *path) {
    SCRATCH_POOL(pool);
    const size_t seal_size = strlen(sealed(&pool, "", 0));
    char *text = NULL;
    size_t size = 0;
    return file_read(&pool, path, SCRIPT_LIMIT, &text, &size) == STATUS_OK && size > seal_size &&
           strcmp(text, sealed(&pool, text, size - seal_size)) == 0;
}

static Status set_aside(Pool *pool, const char *path) {
    const int stem = (int)(strlen(path) - strlen(".gnuplot"));
    const char *kept = NULL;
    for (size_t n = 1; !kept || path_exists(kept); n++)
        kept = pool_print(pool, "%.*s.edited%zu.gnuplot", stem, path, n);
    if (rename(path, kept) != 0)
        return file_fail("rename", path);
    note("your edited script is now %s", kept);
    return STATUS_OK;
}

Status script_write(const char *path, void (*writer)(FILE *, const void *), const void *data) {
    SCRATCH_POOL(pool);
    char *text = NULL;
    size_t size = 0;
    if (path_exists(path) && !script_is_unedited(path))
        TRY(set_aside(&pool, path));
    FILE *stream = open_memstream(&text, &size);
    if (!stream)
        return file_fail("write", path);
    writer(stream, data);
    const bool whole = fclose(stream) == 0;
    pool_defer(&pool, free, text);
    return whole ? file_write(path, sealed(&pool, text, size)) : file_fail("write", path);
}
