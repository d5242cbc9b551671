/* The keys that one case has: those of the table, then those of each of its items. */
#pragma once

#include "io/case/keys.h"

typedef struct {
    const Key *key; /* NULL for no entry */
    ItemKind kind;
    const CaseItem *item; /* NULL for a key of the table */
    void *field;
    CaseSource *source;
    KeyUse *use;
} Entry;

/* The item is named in any letter case, and is NULL for a key of the table. */
Entry entry_find(const Case *c, const Key *key, const char *item);
/* The one whose field has this address. */
Entry entry_of(const Case *c, const void *field);
Entry entry_next(const Case *c, Entry entry);
/* NOLINTNEXTLINE(bugprone-macro-parentheses): the entry is declared here */
#define FOR_ENTRIES(entry, c)                                                                      \
    for (Entry entry = entry_find(c, KEYS, NULL); (entry).key; (entry) = entry_next(c, entry))

static inline bool entry_given(Entry entry) {
    return entry.key && entry.source->origin >= ORIGIN_FILE;
}

/* As they stand in a case file: grid and nx, actuator.NAME and shape, or parameters and NAME. */
const char *key_section_name(Pool *pool, const Key *key, const char *item);
const char *key_own_name(const Key *key, const char *item);
/* Both, with a dot between them. */
const char *key_full_name(Pool *pool, const Key *key, const char *item);

static inline const char *entry_item(Entry entry) {
    return entry.item ? entry.item->name : NULL;
}

static inline const char *entry_name(Pool *pool, Entry entry) {
    return key_full_name(pool, entry.key, entry_item(entry));
}

/* Fails unless an item of this kind may have the name. */
Status item_check_name(ItemKind kind, const char *name);
/* The item of this name, which is added with its defaults if it is new. */
Status item_provide(Pool *pool, Case *c, ItemKind kind, const char *name, CaseItem **item);
/* Gives a copy of a case its own items, and its own marks of use. */
void case_detach(Pool *pool, Case *c);
