/* Keys and sections by their names. */
#include <string.h>

#include "io/case/keys.h"
#include "io/text.h"

ItemKind section_items(const char *section) {
    ItemKind kind = 0;
    while (kind < ITEM_KINDS && strcmp(ITEM_KEYS[kind]->section, section) != 0)
        kind++;
    return kind;
}

const Key *section_keys(const char *section) {
    const ItemKind kind = section_items(section);
    return kind < ITEM_KINDS ? ITEM_KEYS[kind] : KEYS;
}

const Key *key_find(const char *section, const char *name) {
    for (const Key *key = section_keys(section); key->name; key++)
        if (strcmp(key->section, section) == 0 && strcmp(key->name, name) == 0)
            return key;
    return NULL;
}

bool key_is_among(const Key *key, const char *const *names) {
    for (; names && *names; names++) {
        const char *rest = *names;
        if (text_take(&rest, key->section) &&
            (*rest == '\0' || (*rest == '.' && strcmp(rest + 1, key->name) == 0)))
            return true;
    }
    return false;
}

const Section *section_find(const char *name) {
    for (const Section *section = SECTIONS; section->name; section++)
        if (strcmp(section->name, name) == 0)
            return section;
    return NULL;
}

const char *key_alternatives(Pool *pool, const Key *key) {
    const char *others = NULL;
    for (const Key *other = KEYS; other->name; other++)
        if (keys_are_alternatives(key, other))
            others = others ? pool_print(pool, "%s or %s", others, other->name) : other->name;
    return others;
}
