/* From names as they are typed to a key. A message gives the nearest known name, but no place. */
#pragma once

#include "io/case/entry.h"

typedef struct {
    const char *section;
    const char *item; /* NULL for a section that has none */
    const Key *key;
} Address;

/* Removes blanks and quotes, in place. */
char *address_clean(char *name);
/* The key of this name in any section of the table; if several have it, the first. */
const Key *key_anywhere(const char *name);

/* Reads a section, such as grid or actuator.NAME; and then a key within it. */
Status address_section(Pool *pool, const char *typed, Address *address);
Status address_key(Pool *pool, const char *typed, Address *address);
/* Reads the section of a name with a dot, such as grid.nx, and gives the rest. */
Status address_split(Pool *pool, const char *typed, Address *address, const char **rest);
