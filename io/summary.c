#include "io/summary.h"

#include <math.h>
#include <string.h>

#include "core/support/numbers.h"
#include "io/number.h"

enum { SHOWN_DIGITS = 9, SHOWN_PAIRS = 10 };

Summary *summary_new(Pool *pool) {
    Summary *summary = POOL_NEW(pool, 1, Summary);
    summary->pool = pool;
    return summary;
}

static SummaryEntry **link_to(Summary *summary, const char *key) {
    SummaryEntry **link = &summary->first;
    while (*link && strcmp((*link)->key, key) != 0)
        link = &(*link)->next;
    return link;
}

void summary_remove(Summary *summary, const char *key) {
    SummaryEntry **link = link_to(summary, key);
    if (*link)
        *link = (*link)->next;
}

void summary_put_first(Summary *summary, const char *key) {
    SummaryEntry *entry = *link_to(summary, key);
    if (!entry)
        return;
    summary_remove(summary, key);
    entry->next = summary->first;
    summary->first = entry;
}

static SummaryEntry *set(Summary *summary, const char *key, SummaryKind kind) {
    SummaryEntry **link = link_to(summary, key);
    if (!*link) {
        *link = POOL_NEW(summary->pool, 1, SummaryEntry);
        (*link)->key = pool_print(summary->pool, "%s", key);
    }
    SummaryEntry *entry = *link;
    *entry = (SummaryEntry){.key = entry->key, .kind = kind, .number = NAN, .next = entry->next};
    return entry;
}

void summary_set_number(Summary *summary, const char *key, double value) {
    set(summary, key, SUMMARY_NUMBER)->number = value;
}

void summary_set_count(Summary *summary, const char *key, size_t value) {
    SummaryEntry *entry = set(summary, key, SUMMARY_COUNT);
    entry->count = value;
    entry->number = (double)value;
}

void summary_set_text(Summary *summary, const char *key, const char *text) {
    set(summary, key, SUMMARY_TEXT)->text = pool_print(summary->pool, "%s", text);
}

void summary_set_pairs(Summary *summary, const char *key, const double complex *pairs,
                       size_t count) {
    double complex *copy = POOL_NEW(summary->pool, count, double complex);
    for (size_t i = 0; i < count; i++)
        copy[i] = pairs[i];
    SummaryEntry *entry = set(summary, key, SUMMARY_PAIRS);
    entry->pairs = copy;
    entry->count = count;
}

void summary_set_texts(Summary *summary, const char *key, const char *const *texts, size_t count) {
    const char **copy = POOL_NEW(summary->pool, count, const char *);
    for (size_t i = 0; i < count; i++)
        copy[i] = pool_print(summary->pool, "%s", texts[i]);
    SummaryEntry *entry = set(summary, key, SUMMARY_TEXTS);
    entry->texts = copy;
    entry->count = count;
}

Summary *summary_group(Summary *summary, const char *key) {
    const SummaryEntry *found = summary_find(summary, key);
    Summary *group = found && found->group ? found->group : summary_new(summary->pool);
    set(summary, key, SUMMARY_GROUP)->group = group;
    return group;
}

const SummaryEntry *summary_find(const Summary *summary, const char *key) {
    for (const SummaryEntry *entry = summary->first; entry; entry = entry->next) {
        const size_t length = strlen(entry->key);
        if (strncmp(key, entry->key, length) != 0)
            continue;
        if (key[length] == '\0')
            return entry;
        if (key[length] == '.' && entry->group)
            return summary_find(entry->group, key + length + 1);
    }
    return NULL;
}

double summary_number(const Summary *summary, const char *key) {
    const SummaryEntry *entry = summary_find(summary, key);
    return entry ? entry->number : NAN;
}

const char *summary_text(const Summary *summary, const char *key) {
    const SummaryEntry *entry = summary_find(summary, key);
    return entry ? entry->text : NULL;
}

static size_t row_count(const SummaryEntry *entry) {
    if (entry->kind == SUMMARY_PAIRS)
        return size_min(entry->count, SHOWN_PAIRS + 1);
    return entry->kind == SUMMARY_TEXTS ? entry->count : entry->kind != SUMMARY_GROUP;
}

static const char *row_value(Pool *pool, const SummaryEntry *entry, size_t row) {
    if (entry->kind == SUMMARY_NUMBER)
        return pool_print(pool, "%s", number_rounded(entry->number, SHOWN_DIGITS).text);
    if (entry->kind == SUMMARY_COUNT)
        return pool_print(pool, "%zu", entry->count);
    if (entry->kind != SUMMARY_PAIRS)
        return entry->kind == SUMMARY_TEXT ? entry->text : entry->texts[row];
    if (row == SHOWN_PAIRS)
        return pool_print(pool, "and %zu more", entry->count - row);
    const double complex pair = entry->pairs[row];
    return pool_print(pool, "%s %c %si", number_rounded(creal(pair), SHOWN_DIGITS).text,
                      cimag(pair) < 0 ? '-' : '+',
                      number_rounded(fabs(cimag(pair)), SHOWN_DIGITS).text);
}

/* Returns the link that follows the added rows. */
static SummaryRow **add_rows(Pool *pool, const Summary *summary, const char *prefix,
                             SummaryRow **link) {
    for (const SummaryEntry *entry = summary->first; entry; entry = entry->next) {
        const char *key = pool_print(pool, "%s%s", prefix, entry->key);
        if (entry->group)
            link = add_rows(pool, entry->group, pool_print(pool, "%s.", key), link);
        for (size_t i = 0; i < row_count(entry); i++) {
            *link = POOL_NEW(pool, 1, SummaryRow);
            **link = (SummaryRow){i == 0 ? key : "", row_value(pool, entry, i), NULL};
            link = &(*link)->next;
        }
    }
    return link;
}

const SummaryRow *summary_rows(Pool *pool, const Summary *summary) {
    SummaryRow *first = NULL;
    add_rows(pool, summary, "", &first);
    return first;
}

void summary_print(const Summary *summary, FILE *stream) {
    SCRATCH_POOL(pool);
    const SummaryRow *rows = summary_rows(&pool, summary);
    size_t width = 0;
    for (const SummaryRow *row = rows; row; row = row->next)
        width = size_max(width, strlen(row->key));
    for (const SummaryRow *row = rows; row; row = row->next)
        fprintf(stream, "%-*s  %s\n", (int)width, row->key, row->value);
}
