/* Questions and complaints about one key of a loaded case. */
#include "io/case/case.h"

#include <stdarg.h>
#include <string.h>

#include "io/case/entry.h"
#include "io/case/value.h"
#include "io/system/progress.h"

bool case_optimises_actuators(const Case *c) {
    const CaseItems *parameters = &c->items[ITEM_PARAMETER], *actuators = &c->items[ITEM_ACTUATOR];
    bool optimises = false;
    for (size_t n = 0; n < parameters->count && actuators->count > 0; n++)
        optimises |= parameters->at[n].parameter.lower < parameters->at[n].parameter.upper;
    for (size_t n = 0; n < actuators->count; n++)
        optimises |= actuators->at[n].actuator.signal != SIGNAL_GIVEN;
    return optimises;
}

Origin case_origin(const Case *c, const void *field) {
    return entry_of(c, field).source->origin;
}

bool case_given(const Case *c, const void *field) {
    return entry_given(entry_of(c, field));
}

bool case_has(const Case *c, const void *field) {
    return case_origin(c, field) != ORIGIN_NONE;
}

void case_fill(Case *c, void *field, double value) {
    const Entry entry = entry_of(c, field);
    if (entry_given(entry)) {
        SCRATCH_POOL(pool);
        AnyValue derived;
        value_store(entry.key, value, &derived);
        if (*entry.use == USE_NONE && strcmp(value_text(&pool, entry.key, &derived),
                                             value_text(&pool, entry.key, field)) == 0)
            *entry.use = USE_AS_DERIVED;
        return;
    }
    value_store(entry.key, value, field);
    entry.source->origin = ORIGIN_FILLED;
}

void case_forget(Case *c, void *field) {
    const Entry entry = entry_of(c, field);
    value_store(entry.key, 0, field);
    *entry.source = (CaseSource){0};
}

Status case_require(const Case *c, const void *field) {
    const Entry entry = entry_of(c, field);
    const Key *key = entry.key;
    bool has = entry.source->origin != ORIGIN_NONE;
    for (const Key *other = KEYS; other->name; other++)
        has |= keys_are_alternatives(key, other) && case_has(c, key_field(other, c));
    if (has)
        return STATUS_OK;
    SCRATCH_POOL(pool);
    const char *others = key_alternatives(&pool, key);
    const char *line =
        entry.item && entry.item->line > 0 ? pool_print(&pool, ":%zu", entry.item->line) : "";
    error_set("%s%s: %s is missing (%s); under [%s] set %s%s%s to %s", c->path, line,
              entry_name(&pool, entry), key->help, key_section_name(&pool, key, entry_item(entry)),
              key->name, others ? " or " : "", others ? others : "", value_describe(&pool, key));
    return STATUS_BAD_INPUT;
}

static const char *place(Pool *pool, const Case *c, Entry entry) {
    const CaseSource *source = entry.source;
    const char *name = entry_name(pool, entry);
    if (source->origin == ORIGIN_FILE)
        return pool_print(pool, "%s:%zu: %s = %.300s", c->path, source->line, name, source->text);
    if (source->origin == ORIGIN_SET)
        return pool_print(pool, "--set %s=%.300s", name, source->text);
    if (source->origin == ORIGIN_NONE)
        return pool_print(pool, "%s: %s (not given)", c->path, name);
    return pool_print(pool, "%s: %s (default %s)", c->path, name,
                      source->origin == ORIGIN_DEFAULT ? entry.key->preset
                                                       : value_text(pool, entry.key, entry.field));
}

Status case_fail(const Case *c, const void *field, const char *format, ...) {
    char cause[ERROR_CAPACITY] = "";
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    SCRATCH_POOL(pool);
    error_set("%s: %s", place(&pool, c, entry_of(c, field)), cause);
    return STATUS_BAD_INPUT;
}

void case_warn(const Case *c, const void *field, const char *format, ...) {
    char cause[ERROR_CAPACITY] = "";
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    SCRATCH_POOL(pool);
    warning("%s: %s", place(&pool, c, entry_of(c, field)), cause);
}

Status case_blame(const Case *c, const void *field, Status status) {
    if (status != STATUS_OK)
        case_fail(c, field, "%s", error_message());
    return status;
}
