/* One key's value, to and from text. */
#pragma once

#include "io/case/keys.h"

/* Room for the field of any key. */
typedef union {
    double number;
    CaseDisk disk;
    CaseList list;
    CaseParameter parameter;
} AnyValue;

/* Relative paths start from the absolute folder. A message does not say which key failed. */
Status value_parse(Pool *pool, const Key *key, const char *text, const char *folder, void *field);
/* Any value but a disk. A path or a list is cleared. */
void value_store(const Key *key, double value, void *field);
/* Refuses a list of numbers that may hold a decimal comma. may_be_one: one item makes sense. */
Status value_check_commas(const char *list, bool may_be_one);
/* What value_parse reads back to the same value, once it is unquoted. */
const char *value_text(Pool *pool, const Key *key, const void *field);
/* What the key takes, as a phrase: "a whole number from 9 to 2049". */
const char *value_describe(Pool *pool, const Key *key);
