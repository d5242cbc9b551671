#include "io/case/sweep.h"

#include <math.h>
#include <string.h>

#include "io/case/entry.h"
#include "io/case/expression.h"
#include "io/case/value.h"
#include "io/number.h"
#include "io/text.h"

/* Enough to shed the round-off of a range: 0.3, not 0.30000000000000004. */
enum { RANGE_DIGITS = 14 };
static const char RANGE_FORMS[] = "write A to B step S, A to B in N, or A to B in N log";

typedef struct {
    Pool *pool;
    const Key *key;
    const char *folder;
    const char **values;
    size_t count;
} List;

static Status add_value(List *list, const char *text) {
    AnyValue trial;
    if (list->count == SWEEP_MEMBER_LIMIT)
        return FAIL(STATUS_BAD_INPUT, "more than %d values; give fewer", SWEEP_MEMBER_LIMIT);
    if (value_parse(list->pool, list->key, text, list->folder, &trial) != STATUS_OK)
        return FAIL(STATUS_BAD_INPUT, "value %zu, \"%.60s\": %s", list->count + 1, text,
                    error_message());
    list->values[list->count++] = value_text(list->pool, list->key, &trial);
    return STATUS_OK;
}

typedef struct {
    double first, last, intervals;
    bool logarithmic;
} SweepSpan;

/* The last value is the last whole step that does not pass the end. */
static Status step_span(const char *text, SweepSpan *span) {
    double step = 1;
    if (text)
        TRY(expression_evaluate(text, &step));
    const double steps = fabs((span->last - span->first) / step);
    if (step == 0 || (step < 0 && span->last > span->first))
        return FAIL(STATUS_BAD_INPUT, "the step does not lead to the end; give one above 0");
    span->intervals = floor(steps + 1e-9);
    if (steps - span->intervals > 1e-9)
        span->last = span->first + copysign(step * span->intervals, span->last - span->first);
    return STATUS_OK;
}

static Status read_span(const Key *key, char *text, SweepSpan *span) {
    char *end = text_cut_at(text, " to "), *step = text_cut_at(end, " step "),
         *count = text_cut_at(end, " in ");
    const char *after_log = count ? text_cut_at(count, " log") : NULL;
    if ((step && count) || (after_log && *after_log) ||
        (!step && !count && (key->type == KEY_NUMBER || key->type == KEY_PARAMETER)))
        return FAIL(STATUS_BAD_INPUT, "cannot read the range; %s", RANGE_FORMS);
    *span = (SweepSpan){.logarithmic = after_log != NULL};
    TRY(expression_evaluate(text, &span->first));
    TRY(expression_evaluate(end, &span->last));
    if (!count)
        return step_span(step, span);
    TRY(expression_evaluate(count, &span->intervals));
    if (--span->intervals < 1 || span->intervals != floor(span->intervals))
        return FAIL(STATUS_BAD_INPUT, "a range needs a whole number of values; give 2 or more");
    if (span->logarithmic && !(span->last / span->first > 0 && span->first != 0))
        return FAIL(STATUS_BAD_INPUT, "a log range cannot reach or cross 0; move its ends");
    return STATUS_OK;
}

static Status add_range(List *list, char *text) {
    SweepSpan span;
    TRY(read_span(list->key, text_lower(text), &span));
    if (!(span.intervals < SWEEP_MEMBER_LIMIT))
        return FAIL(STATUS_BAD_INPUT, "more than %d values; give fewer", SWEEP_MEMBER_LIMIT);
    TRY(add_value(list, number_text(span.first).text));
    for (size_t n = 1; n < (size_t)span.intervals; n++) {
        const double part = (double)n / span.intervals;
        double value = span.logarithmic ? span.first * pow(span.last / span.first, part)
                                        : span.first + (span.last - span.first) * part;
        if (!span.logarithmic && fabs(value) < 1e-14 * fabs(span.first))
            value = 0;
        TRY(add_value(list, number_rounded(value, RANGE_DIGITS).text));
    }
    return span.intervals > 0 ? add_value(list, number_text(span.last).text) : STATUS_OK;
}

/* Takes one item and its comma off the list, and leaves *rest NULL after the last. */
static Status add_item(List *list, char **rest) {
    const KeyType type = list->key->type;
    *rest += text_blanks(*rest);
    char *quoted = text_unquote(rest), *item = *rest, *end = item + strcspn(item, ",;#");
    if (*end == ';' && end > item && text_blanks(end - 1) == 0 && end[1] != '\0')
        return FAIL(STATUS_BAD_INPUT, "separate the values with commas, and put a blank before a "
                                      "comment");
    *rest = *end == ',' ? end + 1 : NULL;
    *end = '\0';
    item = text_trim(item);
    if (quoted && *item)
        return FAIL(STATUS_BAD_INPUT, "text follows a closing quote; put a comma there");
    const bool numeric = type == KEY_NUMBER || type == KEY_COUNT || type == KEY_COUNT_OR_ALL ||
                         type == KEY_PARAMETER;
    const char *to = numeric ? strstr(text_lower(item), " to ") : NULL, *in = strstr(item, " in ");
    if (to && !(type == KEY_PARAMETER && in && in < to))
        return add_range(list, item);
    return add_value(list, quoted ? quoted : item);
}

Status sweep_assign(Pool *pool, const Key *key, const char *item, const char *list,
                    const char *folder, CaseSource source, Case *c) {
    const char *name = key_full_name(pool, key, item);
    size_t axis = 0;
    while (axis < c->sweep.count && !text_same(c->sweep.axes[axis].name, name))
        axis++;
    if (strcmp(key->section, "campaign") == 0)
        return FAIL(STATUS_BAD_INPUT, "the keys of [campaign] cannot be swept; set it there");
    if (axis == SWEEP_AXIS_LIMIT)
        return FAIL(STATUS_BAD_INPUT, "more than %d keys are swept; remove one", SWEEP_AXIS_LIMIT);
    if (axis < c->sweep.count && source.origin == ORIGIN_FILE)
        return FAIL(STATUS_BAD_INPUT, "repeated from line %zu; keep one",
                    c->sweep.axes[axis].source.line);
    List values = {pool, key, folder, POOL_NEW(pool, SWEEP_MEMBER_LIMIT, const char *), 0};
    for (char *rest = pool_print(pool, "%s", list); rest;)
        TRY(add_item(&values, &rest));
    source.text = pool_print(pool, "%s", list);
    c->sweep.axes[axis] = (SweepAxis){name, key, item, values.values, values.count, source};
    c->sweep.count += axis == c->sweep.count;
    return STATUS_OK;
}

/* Numbers stand as typed, since a range in full could be too long for a line. */
static const char *axis_text(Pool *pool, const SweepAxis *axis) {
    const KeyType type = axis->key->type;
    if (type != KEY_PATH && type != KEY_DISK && type != KEY_TEXT && type != KEY_FORMULA)
        return text_trim(pool_print(pool, "%s", axis->source.text));
    const char *text = "";
    for (size_t n = 0; n < axis->count; n++)
        text =
            pool_print(pool, "%s%s%s", text, n > 0 ? ", " : "", text_quote(pool, axis->values[n]));
    return text;
}

const char *sweep_text(Pool *pool, const Case *c) {
    const char *text = c->sweep.count > 0 ? "\n[sweep]\n" : "";
    for (const SweepAxis *axis = c->sweep.axes; axis < c->sweep.axes + c->sweep.count; axis++)
        text = pool_print(pool, "%s%s = %s\n", text, axis->name, axis_text(pool, axis));
    return text;
}

static bool same_values(const SweepAxis *a, const SweepAxis *b) {
    for (size_t n = 0; n < a->count && a->count == b->count; n++)
        if (strcmp(a->values[n], b->values[n]) != 0)
            return false;
    return a->count == b->count;
}

const char *sweep_difference(Pool *pool, const Case *now, const Case *then) {
    for (size_t i = 0; i < now->sweep.count || i < then->sweep.count; i++) {
        const SweepAxis *a = &now->sweep.axes[i], *b = &then->sweep.axes[i];
        if (a->key != b->key || !text_same(a->name, b->name))
            return pool_print(pool, "key %zu of [sweep] is %s, but was %s", i + 1,
                              a->key ? a->name : "not set", b->key ? b->name : "not set");
        if (!same_values(a, b))
            return pool_print(pool, "sweep.%s is %.200s, but was %.200s", a->name,
                              axis_text(pool, a), axis_text(pool, b));
    }
    return NULL;
}
