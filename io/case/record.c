/* The case as run: its text, and how it differs from a stored one. */
#include <string.h>

#include "io/case/read.h"
#include "io/case/sweep.h"
#include "io/case/value.h"
#include "io/text.h"

/* A filled key yields to an alternative that is given, or that is filled and stands before it. */
static bool displaced(const Case *c, const Key *key) {
    for (const Key *other = KEYS; other->name; other++) {
        const void *field = key_field(other, c);
        if (keys_are_alternatives(key, other) &&
            (case_given(c, field) || (other < key && case_has(c, field))))
            return true;
    }
    return false;
}

/* NULL for a key that is left out. */
static const char *recorded(Pool *pool, const Case *c, const Key *key) {
    const Origin origin = c->sources[key_index(key)].origin;
    if (origin == ORIGIN_NONE || (origin == ORIGIN_FILLED && displaced(c, key)))
        return NULL;
    const char *text = value_text(pool, key, c);
    if (origin != ORIGIN_FILLED)
        return text;
    /* A refusal here is no failure, and must not replace the message of one. */
    const char *message = pool_print(pool, "%s", error_message());
    Case trial;
    const bool loads = value_parse(pool, key, text, "", &trial) == STATUS_OK;
    error_set("%s", message);
    return loads ? text : NULL;
}

char *case_text(Pool *pool, const Case *c) {
    SCRATCH_POOL(scratch);
    const char *text = "", *section = "";
    for (const Key *key = KEYS; key->name; key++) {
        const char *value = recorded(&scratch, c, key);
        if (!value)
            continue;
        if (strcmp(section, key->section) != 0)
            text = pool_print(&scratch, "%s%s[%s]\n", text, *text ? "\n" : "", key->section);
        section = key->section;
        if (*value == '/' || key->type == KEY_TEXT)
            value = text_quote(&scratch, value);
        text = pool_print(&scratch, "%s%s = %s\n", text, key->name, value);
    }
    char *result = pool_print(pool, "%s%s", text, sweep_text(&scratch, c));
    return result;
}

const char *case_difference(Pool *pool, const Case *c, const char *stored_text,
                            const char *const *ignored) {
    Case stored;
    if (case_parse(pool, "case", pool_print(pool, "%s", stored_text), &stored) != STATUS_OK)
        return pool_print(pool, "the stored case cannot be read (%s)", error_message());
    for (const Key *key = KEYS; key->name; key++) {
        const char *now = recorded(pool, c, key), *then = recorded(pool, &stored, key);
        if (key->former && c->sources[key_index(key)].origin >= ORIGIN_FILLED &&
            !case_given(&stored, key_field(key, &stored)))
            then = key->former;
        now = now ? now : "not set";
        then = then ? then : "not set";
        if (strcmp(now, then) != 0 && !key_is_among(key, ignored))
            return pool_print(pool, "%s.%s is %s, but was %s", key->section, key->name, now, then);
    }
    return sweep_difference(pool, c, &stored);
}
