#include "io/case/address.h"

#include <string.h>

#include "io/text.h"

/* Of a name in a message. */
enum { NAME_LIMIT = 40 };

char *address_clean(char *name) {
    char *rest = text_trim(name);
    char *quoted = text_unquote(&rest);
    return text_trim(quoted && *rest == '\0' ? quoted : name);
}

const Key *key_anywhere(const char *name) {
    for (const Key *key = KEYS; key->name; key++)
        if (strcmp(key->name, name) == 0)
            return key;
    return NULL;
}

/* Names that begin alike, such as re and reynolds, are nearer than their edits say. */
static size_t remoteness(const char *typed, const char *known) {
    const size_t edits = text_distance(typed, known);
    const bool begins = strncmp(typed, known, strlen(typed)) == 0;
    return begins && edits > 1 ? 3 : 2 * edits;
}

static bool has_named_sections(const char *section) {
    const ItemKind kind = section_items(section);
    return kind != ITEM_KINDS && kind != ITEM_PARAMETER;
}

static Status check_section(const char *name) {
    if (section_find(name))
        return STATUS_OK;
    const Section *best = SECTIONS;
    for (const Section *section = SECTIONS; section->name; section++)
        if (remoteness(name, section->name) < remoteness(name, best->name))
            best = section;
    if (!text_is_close(name, best->name))
        return FAIL(STATUS_BAD_INPUT, "unknown section [%.*s]; shearwater --help lists them all",
                    NAME_LIMIT, name);
    return FAIL(STATUS_BAD_INPUT, "unknown section [%.*s]; did you mean [%s%s]?", NAME_LIMIT, name,
                best->name, has_named_sections(best->name) ? ".NAME" : "");
}

static Status unknown_key(Pool *pool, const char *section, const char *name) {
    const char *nearest = NULL, *homes = NULL;
    for (const Key *key = section_keys(section); key->name; key++) {
        if (strcmp(key->name, name) == 0)
            homes = homes ? pool_print(pool, "%s or [%s]", homes, key->section)
                          : pool_print(pool, "[%s]", key->section);
        if (strcmp(key->section, section) == 0 &&
            (!nearest || remoteness(name, key->name) < remoteness(name, nearest)))
            nearest = key->name;
    }
    if (!nearest)
        return FAIL(STATUS_BAD_INPUT, "%s stands before any section; put it under %s", name,
                    homes ? homes : "one, such as [flow]");
    if (homes)
        return FAIL(STATUS_BAD_INPUT, "unknown key %s.%s; it belongs in %s%s", section, name, homes,
                    text_is_close(name, nearest)
                        ? pool_print(pool, " (the nearest here is %s)", nearest)
                        : "");
    if (!text_is_close(name, nearest))
        return FAIL(STATUS_BAD_INPUT,
                    "unknown key %s.%.*s; shearwater --help lists the keys of [%s]", section,
                    NAME_LIMIT, name, section);
    return FAIL(STATUS_BAD_INPUT, "unknown key %s.%.*s; did you mean %s?", section, NAME_LIMIT,
                name, nearest);
}

Status address_section(Pool *pool, const char *typed, Address *address) {
    char *whole = address_clean(pool_print(pool, "%s", typed));
    const size_t length = strcspn(whole, ".: \t");
    const char *word = text_lower(pool_print(pool, "%.*s", (int)length, whole));
    *address = (Address){.section = word};
    if (!has_named_sections(word)) {
        TRY(check_section(word));
        return check_section(text_lower(whole));
    }
    if (whole[length] != '.')
        return FAIL(STATUS_BAD_INPUT, "each %s has a name after a dot; write %s.NAME", word, word);
    address->item = address_clean(whole + length + 1);
    return item_check_name(section_items(word), address->item);
}

Status address_key(Pool *pool, const char *typed, Address *address) {
    char *name = address_clean(pool_print(pool, "%s", typed));
    if (section_items(address->section) == ITEM_PARAMETER) {
        *address = (Address){address->section, name, ITEM_KEYS[ITEM_PARAMETER]};
        return item_check_name(ITEM_PARAMETER, name);
    }
    address->key = key_find(address->section, text_lower(name));
    return address->key ? STATUS_OK : unknown_key(pool, address->section, name);
}

Status address_split(Pool *pool, const char *typed, Address *address, const char **rest) {
    const char *dot = typed + strcspn(typed, ".");
    const char *word =
        text_lower(address_clean(pool_print(pool, "%.*s", (int)(dot - typed), typed)));
    if (has_named_sections(word) && strrchr(dot, '.') == dot)
        return FAIL(STATUS_BAD_INPUT, "the name or the key is missing; write %s.NAME.key", word);
    dot = has_named_sections(word) ? strrchr(dot, '.') : dot;
    *rest = *dot ? dot + 1 : dot;
    return address_section(pool, pool_print(pool, "%.*s", (int)(dot - typed), typed), address);
}
