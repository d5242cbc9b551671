#include "io/case/entry.h"

#include <stdlib.h>
#include <string.h>

#include "io/case/expression.h"
#include "io/case/value.h"
#include "io/table/table.h"
#include "io/text.h"

enum { ITEM_NAME_LIMIT = 30 };
/* A table has a column for each actuator or sensor, and one for the time. */
static const size_t ITEM_LIMITS[ITEM_KINDS] = {PARAMETER_LIMIT, TABLE_COLUMN_LIMIT - 1,
                                               TABLE_COLUMN_LIMIT - 1};

static Entry table_entry(const Case *c, const Key *key) {
    return (Entry){key,
                   ITEM_KINDS,
                   NULL,
                   (void *)key_field(key, c),
                   (CaseSource *)&c->sources[key_index(key)],
                   &c->uses[key_index(key)]};
}

static Entry item_entry(ItemKind kind, CaseItem *item, const Key *key) {
    const ptrdiff_t index = key - ITEM_KEYS[kind];
    return (Entry){
        key, kind, item, (char *)item + key->offset, &item->sources[index], &item->uses[index]};
}

static CaseItem *item_find(const Case *c, ItemKind kind, const char *name) {
    for (size_t n = 0; n < c->items[kind].count; n++)
        if (text_same(c->items[kind].at[n].name, name))
            return &c->items[kind].at[n];
    return NULL;
}

Entry entry_find(const Case *c, const Key *key, const char *item) {
    const ItemKind kind = item ? section_items(key->section) : ITEM_KINDS;
    if (kind == ITEM_KINDS)
        return table_entry(c, key);
    CaseItem *found = item_find(c, kind, item);
    return found ? item_entry(kind, found, key) : (Entry){0};
}

Entry entry_of(const Case *c, const void *field) {
    for (ItemKind kind = 0; kind < ITEM_KINDS; kind++) {
        const size_t index = ((uintptr_t)field - (uintptr_t)c->items[kind].at) / sizeof(CaseItem);
        for (const Key *key = ITEM_KEYS[kind]; index < c->items[kind].count && key->name; key++)
            if ((char *)&c->items[kind].at[index] + key->offset == field)
                return item_entry(kind, &c->items[kind].at[index], key);
    }
    for (const Key *key = KEYS; key->name; key++)
        if (key_field(key, c) == field)
            return table_entry(c, key);
    abort(); /* the caller passed no field of this case */
}

Entry entry_next(const Case *c, Entry entry) {
    const size_t index = entry.item ? (size_t)(entry.item - c->items[entry.kind].at) : 0;
    if (entry.key[1].name)
        return entry.item ? item_entry(entry.kind, &c->items[entry.kind].at[index], entry.key + 1)
                          : table_entry(c, entry.key + 1);
    size_t next = entry.item ? index + 1 : 0;
    for (ItemKind kind = entry.item ? entry.kind : 0; kind < ITEM_KINDS; kind++, next = 0)
        if (next < c->items[kind].count)
            return item_entry(kind, &c->items[kind].at[next], ITEM_KEYS[kind]);
    return (Entry){0};
}

const char *key_section_name(Pool *pool, const Key *key, const char *item) {
    return item && key->type != KEY_PARAMETER ? pool_print(pool, "%s.%s", key->section, item)
                                              : key->section;
}

const char *key_own_name(const Key *key, const char *item) {
    return item && key->type == KEY_PARAMETER ? item : key->name;
}

const char *key_full_name(Pool *pool, const Key *key, const char *item) {
    return pool_print(pool, "%s.%s", key_section_name(pool, key, item), key_own_name(key, item));
}

Status item_check_name(ItemKind kind, const char *name) {
    SCRATCH_POOL(pool);
    const char *lower = text_lower(pool_print(&pool, "%s", name));
    const size_t length =
        strspn(lower, kind == ITEM_PARAMETER ? "abcdefghijklmnopqrstuvwxyz_0123456789"
                                             : "abcdefghijklmnopqrstuvwxyz_0123456789-");
    if (length == 0 || lower[length] != '\0' || length > ITEM_NAME_LIMIT ||
        (kind == ITEM_PARAMETER && *lower <= '9'))
        return FAIL(STATUS_BAD_INPUT,
                    "\"%.40s\" is no name; use at most %d letters, digits and underscores%s", name,
                    ITEM_NAME_LIMIT, kind == ITEM_PARAMETER ? ", and start with a letter" : "");
    if (kind == ITEM_PARAMETER && vocabulary_reserves(name))
        return FAIL(STATUS_BAD_INPUT,
                    "%s has its own meaning in formulas, where letter case does not count; choose "
                    "another name",
                    name);
    if (kind != ITEM_PARAMETER && strcmp(lower, "time") == 0)
        return FAIL(STATUS_BAD_INPUT,
                    "time is the first column of the tables; choose another name");
    return STATUS_OK;
}

static void items_move(Pool *pool, CaseItems *items, size_t room) {
    CaseItem *moved = POOL_NEW(pool, room, CaseItem);
    for (size_t n = 0; n < items->count; n++)
        moved[n] = items->at[n];
    *items = (CaseItems){moved, items->count, room};
}

Status item_provide(Pool *pool, Case *c, ItemKind kind, const char *name, CaseItem **item) {
    CaseItems *items = &c->items[kind];
    *item = item_find(c, kind, name);
    if (*item)
        return STATUS_OK;
    if (items->count == ITEM_LIMITS[kind])
        return FAIL(STATUS_BAD_INPUT, "a case has at most %zu of these; remove some",
                    ITEM_LIMITS[kind]);
    if (items->count == items->room)
        items_move(pool, items, 2 * items->room + 1);
    *item = &items->at[items->count++];
    **item = (CaseItem){.name = pool_print(pool, "%s", name)};
    for (const Key *key = ITEM_KEYS[kind]; key->name; key++) {
        const Entry entry = item_entry(kind, *item, key);
        if (key->preset) {
            TRY(value_parse(pool, key, key->preset, "", entry.field));
            entry.source->origin = ORIGIN_DEFAULT;
        }
    }
    return STATUS_OK;
}

void case_detach(Pool *pool, Case *c) {
    c->uses = POOL_NEW(pool, CASE_KEY_CAPACITY, KeyUse);
    for (ItemKind kind = 0; kind < ITEM_KINDS; kind++)
        items_move(pool, &c->items[kind], c->items[kind].count);
}
