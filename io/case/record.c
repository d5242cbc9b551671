/* The case as run: its text, and how it differs from a stored one. */
#include <string.h>

#include "io/case/entry.h"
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
static const char *recorded(Pool *pool, const Case *c, Entry entry) {
    const Key *key = entry.key;
    const Origin origin = key ? entry.source->origin : ORIGIN_NONE;
    if (origin == ORIGIN_NONE || (origin == ORIGIN_FILLED && displaced(c, key)))
        return NULL;
    const char *text = value_text(pool, key, entry.field);
    if (origin != ORIGIN_FILLED)
        return text;
    /* A refusal here is no failure, and must not replace the message of one. */
    const char *message = pool_print(pool, "%s", error_message());
    AnyValue trial;
    const bool loads = value_parse(pool, key, text, "", &trial) == STATUS_OK;
    error_set("%s", message);
    return loads ? text : NULL;
}

/* The text so far is kept once, as a case may have thousands of lines. */
static void append(Pool *pool, char **text, size_t *room, const char *more) {
    const size_t used = strlen(*text), size = strlen(more) + 1;
    if (used + size > *room) {
        *room = 2 * (used + size);
        *text = memcpy(POOL_NEW(pool, *room, char), *text, used + 1);
    }
    memcpy(*text + used, more, size);
}

char *case_text(Pool *pool, const Case *c) {
    SCRATCH_POOL(scratch);
    size_t room = 1;
    char *text = POOL_NEW(&scratch, room, char);
    const char *before = "";
    FOR_ENTRIES (entry, c) {
        const char *value = recorded(&scratch, c, entry),
                   *section = key_section_name(&scratch, entry.key, entry_item(entry));
        if (!value)
            continue;
        if (strcmp(section, before) != 0)
            append(&scratch, &text, &room,
                   pool_print(&scratch, "%s[%s]\n", *text ? "\n" : "", section));
        before = section;
        if (*value == '/' || entry.key->type == KEY_TEXT ||
            (entry.key->type == KEY_FORMULA &&
             (strpbrk(value, ";#!\"'") || text_blanks(value) > 0)))
            value = text_quote(&scratch, value);
        append(
            &scratch, &text, &room,
            pool_print(&scratch, "%s = %s\n", key_own_name(entry.key, entry_item(entry)), value));
    }
    return pool_print(pool, "%s%s", text, sweep_text(&scratch, c));
}

/* Stored work holds the values of the items in their order. */
static const char *item_difference(Pool *pool, const Case *c, const Case *stored) {
    for (ItemKind kind = 0; kind < ITEM_KINDS; kind++) {
        const CaseItems *now = &c->items[kind], *then = &stored->items[kind];
        for (size_t n = 0; n < now->count || n < then->count; n++)
            if (n >= now->count || n >= then->count ||
                strcmp(now->at[n].name, then->at[n].name) != 0)
                return pool_print(pool, "number %zu of [%s] is %s, but was %s", n + 1,
                                  ITEM_KEYS[kind]->section,
                                  n < now->count ? now->at[n].name : "not set",
                                  n < then->count ? then->at[n].name : "not set");
    }
    return NULL;
}

const char *case_difference(Pool *pool, const Case *c, const char *stored_text,
                            const char *const *ignored) {
    Case stored;
    if (case_parse(pool, "case", pool_print(pool, "%s", stored_text), &stored) != STATUS_OK)
        return pool_print(pool, "the stored case cannot be read (%s)", error_message());
    const char *items = item_difference(pool, c, &stored);
    if (items)
        return items;
    FOR_ENTRIES (entry, c) {
        const Key *key = entry.key;
        const Entry earlier = entry_find(&stored, key, entry_item(entry));
        const char *now = recorded(pool, c, entry), *then = recorded(pool, &stored, earlier);
        if (key->former && entry.source->origin >= ORIGIN_FILLED && !entry_given(earlier))
            then = key->former;
        if (key->former && !now && then && strcmp(then, key->former) == 0)
            continue;
        now = now ? now : "not set";
        then = then ? then : "not set";
        if (strcmp(now, then) != 0 && !key_is_among(key, ignored))
            return pool_print(pool, "%s is %.300s, but was %.300s", entry_name(pool, entry), now,
                              then);
    }
    return sweep_difference(pool, c, &stored);
}
