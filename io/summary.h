/* A run's results, in the order in which they were first set: summary.json and standard output. */
#pragma once

#include <complex.h>
#include <stdio.h>

#include "core/support/error.h"
#include "core/support/pool.h"

typedef enum {
    SUMMARY_NUMBER,
    SUMMARY_COUNT,
    SUMMARY_TEXT,
    SUMMARY_PAIRS,
    SUMMARY_TEXTS,
    SUMMARY_GROUP,
} SummaryKind;

typedef struct Summary Summary;
typedef struct SummaryEntry SummaryEntry;
struct SummaryEntry {
    const char *key;
    SummaryKind kind;
    double number; /* a number, or a count as one */
    size_t count;  /* a count, or the length of a list */
    const char *text;
    const double complex *pairs;
    const char *const *texts;
    Summary *group;
    SummaryEntry *next;
};
struct Summary {
    Pool *pool; /* must stay at its address */
    SummaryEntry *first;
};

Summary *summary_new(Pool *pool);

/* These copy their arguments. Setting a key again replaces its value in place. */
void summary_set_number(Summary *summary, const char *key, double value);
void summary_set_count(Summary *summary, const char *key, size_t value);
void summary_set_text(Summary *summary, const char *key, const char *text);
void summary_set_pairs(Summary *summary, const char *key, const double complex *pairs,
                       size_t count);
void summary_set_texts(Summary *summary, const char *key, const char *const *texts, size_t count);
/* Neither does anything if the key is missing. */
void summary_remove(Summary *summary, const char *key);
void summary_put_first(Summary *summary, const char *key);
/* The group of this name, added if it is new. Groups hold no groups. */
Summary *summary_group(Summary *summary, const char *key);

/* A key may be "group.key". Where it is missing these give NULL, NaN and NULL. */
const SummaryEntry *summary_find(const Summary *summary, const char *key);
double summary_number(const Summary *summary, const char *key);
const char *summary_text(const Summary *summary, const char *key);

/* JSON, replaced atomically. A number that is not finite is written as null and read as NaN. */
Status summary_write(const Summary *summary, const char *path);
/* A missing or damaged file is STATUS_RESOURCE. */
Status summary_read(Pool *pool, const char *path, Summary **summary);

/* The summary for people: "group.key" names, rounded numbers, a row for each item of a list
 * (with an empty key after the first), and long lists of pairs cut short. */
typedef struct SummaryRow SummaryRow;
struct SummaryRow {
    const char *key, *value;
    SummaryRow *next;
};
const SummaryRow *summary_rows(Pool *pool, const Summary *summary);
/* Those rows as aligned "key value" lines. */
void summary_print(const Summary *summary, FILE *stream);
