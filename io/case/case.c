/* Questions and complaints about one key of a loaded case. */
#include "io/case/case.h"

#include <stdarg.h>
#include <string.h>

#include "io/case/value.h"
#include "io/system/progress.h"

static const CaseSource *source_of(const Case *c, const void *field) {
    return &c->sources[key_index(key_of(c, field))];
}

Origin case_origin(const Case *c, const void *field) {
    return source_of(c, field)->origin;
}

bool case_given(const Case *c, const void *field) {
    const Origin origin = source_of(c, field)->origin;
    return origin == ORIGIN_FILE || origin == ORIGIN_SET;
}

bool case_has(const Case *c, const void *field) {
    return source_of(c, field)->origin != ORIGIN_NONE;
}

void case_fill(Case *c, void *field, double value) {
    const Key *key = key_of(c, field);
    if (case_given(c, field)) {
        SCRATCH_POOL(pool);
        Case derived = *c;
        value_store(key, value, &derived);
        if (c->uses[key_index(key)] == USE_NONE &&
            strcmp(value_text(&pool, key, &derived), value_text(&pool, key, c)) == 0)
            c->uses[key_index(key)] = USE_AS_DERIVED;
        return;
    }
    value_store(key, value, c);
    c->sources[key_index(key)].origin = ORIGIN_FILLED;
}

void case_forget(Case *c, void *field) {
    const Key *key = key_of(c, field);
    value_store(key, 0, c);
    c->sources[key_index(key)] = (CaseSource){0};
}

Status case_require(const Case *c, const void *field) {
    const Key *key = key_of(c, field);
    for (const Key *other = KEYS; other->name; other++)
        if ((other == key || keys_are_alternatives(key, other)) && case_has(c, key_field(other, c)))
            return STATUS_OK;
    SCRATCH_POOL(pool);
    const char *others = key_alternatives(&pool, key);
    error_set("%s: %s.%s is missing (%s); under [%s] set %s%s%s to %s", c->path, key->section,
              key->name, key->help, key->section, key->name, others ? " or " : "",
              others ? others : "", value_describe(&pool, key));
    return STATUS_BAD_INPUT;
}

static const char *place(Pool *pool, const Case *c, const Key *key) {
    const CaseSource *source = &c->sources[key_index(key)];
    const char *name = pool_print(pool, "%s.%s", key->section, key->name);
    if (source->origin == ORIGIN_FILE)
        return pool_print(pool, "%s:%zu: %s = %.300s", c->path, source->line, name, source->text);
    if (source->origin == ORIGIN_SET)
        return pool_print(pool, "--set %s=%.300s", name, source->text);
    if (source->origin == ORIGIN_NONE)
        return pool_print(pool, "%s: %s (not given)", c->path, name);
    return pool_print(pool, "%s: %s (default %s)", c->path, name,
                      source->origin == ORIGIN_DEFAULT ? key->preset : value_text(pool, key, c));
}

Status case_fail(const Case *c, const void *field, const char *format, ...) {
    char cause[ERROR_CAPACITY] = "";
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    SCRATCH_POOL(pool);
    error_set("%s: %s", place(&pool, c, key_of(c, field)), cause);
    return STATUS_BAD_INPUT;
}

void case_warn(const Case *c, const void *field, const char *format, ...) {
    char cause[ERROR_CAPACITY] = "";
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    SCRATCH_POOL(pool);
    warning("%s: %s", place(&pool, c, key_of(c, field)), cause);
}

Status case_blame(const Case *c, const void *field, Status status) {
    if (status != STATUS_OK)
        case_fail(c, field, "%s", error_message());
    return status;
}
