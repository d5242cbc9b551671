/* The table of keys, for the files of this folder. */
#pragma once

#include "io/case/case.h"

typedef enum {
    KEY_NUMBER,
    KEY_COUNT,
    KEY_COUNT_OR_ALL,
    KEY_CHOICE,
    KEY_CHOICES, /* any of them, with a bit for each */
    KEY_SWITCH,
    KEY_PATH,
    KEY_TEXT,
    KEY_SIZE,
    KEY_DURATION,
    KEY_DISK,
    KEY_LIST,
    KEY_FORMULA, /* its text, which is parsed once all the parameters are known */
    KEY_PARAMETER,
} KeyType;

typedef struct {
    double low, high;
    bool above; /* low itself is excluded */
} Range;

/* Keys of one set say the same thing in different ways, so a case gives only one of them. */
typedef enum {
    ALTERNATIVES_NONE,
    ALTERNATIVES_REYNOLDS,
    ALTERNATIVES_STEP,
    ALTERNATIVES_TARGET,
    ALTERNATIVES_STREAM
} Alternatives;

typedef struct Key {
    const char *section, *name;
    size_t offset; /* of its field in Case, or in CaseItem */
    KeyType type;
    Alternatives alternatives;
    Range range;
    const char *const *choices; /* in the order of the enum, ended by NULL */
    const char *word;           /* that a number above 0 may be instead, and is then 0 */
    const char *preset;         /* the default, as a user would write it */
    const char *derived;        /* in words, where other keys decide or override it */
    const char *former;         /* the value in stored work that is older than the key */
    const char *help;
} Key;

typedef struct {
    const char *name, *help;
} Section;

/* Each list ends with an entry whose name is NULL. Keys are in the order of their sections. */
extern const Key KEYS[], *const ITEM_KEYS[ITEM_KINDS];
extern const Section SECTIONS[];

/* NULL if there is none. */
const Key *key_find(const char *section, const char *name);
const Section *section_find(const char *name);

/* The kind of a section's items, or ITEM_KINDS; and the list that holds its keys. */
ItemKind section_items(const char *section);
const Key *section_keys(const char *section);

/* The names are "section.key" or "section", and end with NULL. They may themselves be NULL. */
bool key_is_among(const Key *key, const char *const *names);

/* The key's alternatives as "re_bulk or re_tau", or NULL. */
const char *key_alternatives(Pool *pool, const Key *key);

static inline size_t key_index(const Key *key) {
    return (size_t)(key - KEYS);
}

static inline bool keys_are_alternatives(const Key *a, const Key *b) {
    return a != b && a->alternatives != ALTERNATIVES_NONE && a->alternatives == b->alternatives;
}

static inline const void *key_field(const Key *key, const Case *c) {
    return (const char *)c + key->offset;
}
