#include "io/case/value.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "io/case/expression.h"
#include "io/number.h"
#include "io/system/files.h"
#include "io/text.h"

_Static_assert(sizeof(FlowKind) == sizeof(unsigned), "choices are stored as unsigned");

/* Doubles hold every whole number below this. */
static const double COUNT_LIMIT = 0x1p53;
static const char SIZE_PREFIXES[] = "KMGT";

static const char *describe_range(Pool *pool, const Range *range) {
    const NumberText low = number_text(range->low), high = number_text(range->high);
    if (isinf(range->low))
        return "";
    if (isinf(range->high))
        return pool_print(pool, range->above ? " above %s" : " of %s or more", low.text);
    return pool_print(pool, range->above ? " above %s, up to %s" : " from %s to %s", low.text,
                      high.text);
}

const char *value_describe(Pool *pool, const Key *key) {
    switch (key->type) {
    case KEY_NUMBER:
        return pool_print(pool, "a number%s%s%s", describe_range(pool, &key->range),
                          key->word ? ", or " : "", key->word ? key->word : "");
    case KEY_COUNT:
    case KEY_COUNT_OR_ALL:
        return pool_print(pool, "a whole number%s%s", describe_range(pool, &key->range),
                          key->type == KEY_COUNT ? "" : ", or all");
    case KEY_SWITCH:
        return "yes or no";
    case KEY_PATH:
        return "a path";
    case KEY_TEXT:
        return "a name";
    case KEY_SIZE:
        return "a size such as 512M or 2G";
    case KEY_DURATION:
        return "a duration: seconds, 90m, 12h or hh:mm:ss";
    case KEY_DISK:
        return "no, yes, a size such as 50G, or a folder such as ./scratch";
    case KEY_LIST:
        return "numbers with commas or blanks between them";
    case KEY_FORMULA:
        return "a formula";
    case KEY_PARAMETER:
        return "a number, as in 0.1, or one with bounds, as in 0.1 in 0 to 0.3";
    case KEY_CHOICE:
    case KEY_CHOICES:
        break;
    }
    const char *list =
        pool_print(pool, "%s%s", key->type == KEY_CHOICES ? "a list of " : "", key->choices[0]);
    for (const char *const *choice = key->choices + 1; *choice; choice++)
        list = pool_print(pool, "%s%s%s", list, choice[1] ? ", " : " or ", *choice);
    return list;
}

static Status refuse(Pool *pool, const Key *key, const char *cause) {
    return FAIL(STATUS_BAD_INPUT, "%s; give %s", cause, value_describe(pool, key));
}

static bool read_switch(const char *word, double *value) {
    static const char *const WORDS[] = {"no", "yes", "false", "true", "off",     "on",
                                        "0",  "1",   "n",     "y",    ".false.", ".true."};
    for (size_t i = 0; i < sizeof WORDS / sizeof *WORDS; i++) {
        if (strcmp(word, WORDS[i]) == 0) {
            *value = (double)(i % 2);
            return true;
        }
    }
    return false;
}

static Status read_choice(Pool *pool, const Key *key, const char *word, double *value) {
    size_t best = 0;
    for (size_t i = 1; key->choices[i]; i++)
        if (text_distance(word, key->choices[i]) < text_distance(word, key->choices[best]))
            best = i;
    *value = (double)best;
    if (strcmp(word, key->choices[best]) == 0)
        return STATUS_OK;
    return refuse(pool, key,
                  text_is_close(word, key->choices[best])
                      ? pool_print(pool, "unknown choice (the nearest is %s)", key->choices[best])
                      : "unknown choice");
}

static Status read_choices(Pool *pool, const Key *key, const char *list, double *value) {
    static const char SEPARATORS[] = ", \t";
    unsigned bits = 0;
    while (*(list += strspn(list, SEPARATORS))) {
        const int length = (int)strcspn(list, SEPARATORS);
        TRY(read_choice(pool, key, pool_print(pool, "%.*s", length, list), value));
        bits |= 1U << (unsigned)*value;
        list += length;
    }
    *value = bits;
    return bits ? STATUS_OK : refuse(pool, key, "no value");
}

/* Whether the word is a number and at most a word of letters, which becomes the unit. */
static bool split_unit(const char *word, double *value, const char **unit) {
    const size_t length = number_scan(word, value);
    *unit = word + length + text_blanks(word + length);
    return length > 0 && isfinite(*value) && (*unit)[strspn(*unit, "bcdeghikmnorstuy")] == '\0';
}

/* 2G, 2GB and 2GiB are all 2^31 bytes, as batch systems have it. */
static bool read_size(const char *word, double *bytes) {
    const char *unit = NULL;
    if (!split_unit(word, bytes, &unit))
        return false;
    for (int i = 0; SIZE_PREFIXES[i]; i++) {
        if (*unit == SIZE_PREFIXES[i] - 'A' + 'a') {
            *bytes = ldexp(*bytes, 10 * (i + 1));
            unit += unit[1] == 'i' ? 2 : 1;
            break;
        }
    }
    return *unit == '\0' || strcmp(unit, "b") == 0;
}

/* [days-]hours:minutes:seconds. Two parts are refused: they may be hh:mm or mm:ss. */
static bool read_clock(const char *word, double *seconds) {
    static const double UNITS[] = {86400, 3600, 60, 1};
    *seconds = 0;
    for (size_t part = strchr(word, '-') ? 0 : 1; part < 4; part++) {
        const size_t digits = strspn(word, "0123456789");
        double value = 0;
        if (digits == 0 || word[digits] != "-::"[part] || number_scan(word, &value) != digits ||
            (part >= 2 && value >= 60))
            return false;
        *seconds += value * UNITS[part];
        word += digits + 1;
    }
    return true;
}

static bool read_duration(const char *word, double *seconds) {
    static const struct {
        const char *name;
        double seconds;
    } UNITS[] = {{"s", 1},        {"sec", 1},      {"seconds", 1}, {"m", 60},
                 {"min", 60},     {"minutes", 60}, {"h", 3600},    {"hour", 3600},
                 {"hours", 3600}, {"d", 86400},    {"day", 86400}, {"days", 86400}};
    if (strchr(word, ':'))
        return read_clock(word, seconds);
    const char *unit = NULL;
    if (!split_unit(word, seconds, &unit) || *unit == '\0')
        return expression_evaluate(word, seconds) == STATUS_OK;
    /* 1d2h is not 100 hours. */
    if (memchr(word, 'd', (size_t)(unit - word)))
        return false;
    for (size_t i = 0; i < sizeof UNITS / sizeof *UNITS; i++) {
        if (strcmp(unit, UNITS[i].name) == 0) {
            *seconds *= UNITS[i].seconds;
            return true;
        }
    }
    return false;
}

static Status check_range(Pool *pool, const Key *key, double value) {
    const Range *range = &key->range;
    const bool counted = key->type == KEY_COUNT || key->type == KEY_COUNT_OR_ALL;
    if (!isfinite(value) || value < range->low || value > range->high ||
        (range->above && value == range->low))
        return refuse(pool, key, "out of range");
    if (counted && value >= COUNT_LIMIT)
        return FAIL(STATUS_BAD_INPUT, "too large; give a whole number below 2^53");
    return counted && value != floor(value) ? refuse(pool, key, "a fraction") : STATUS_OK;
}

/* The word is in lower case. */
static Status read_scalar(Pool *pool, const Key *key, const char *word, double *value) {
    if (key->type == KEY_CHOICE)
        return read_choice(pool, key, word, value);
    if (key->type == KEY_CHOICES)
        return read_choices(pool, key, word, value);
    if (key->word && text_is_close(word, key->word)) {
        *value = 0;
        return strcmp(word, key->word) == 0 ? STATUS_OK : refuse(pool, key, "not read");
    }
    if (key->type == KEY_SWITCH)
        return read_switch(word, value) ? STATUS_OK : refuse(pool, key, "unknown choice");
    if (key->type == KEY_COUNT_OR_ALL && strcmp(word, "all") == 0) {
        *value = INFINITY;
        return STATUS_OK;
    }
    const bool sized = key->type == KEY_SIZE || key->type == KEY_DISK;
    if (!sized && key->type != KEY_DURATION)
        TRY(expression_evaluate(word, value));
    else if (!(sized ? read_size(word, value) : read_duration(word, value)))
        return refuse(pool, key, strchr(word, ',') ? "a decimal comma is not read" : "not read");
    return check_range(pool, key, *value);
}

/* A comma right between two whole numbers may be a decimal one, unless the list is written that way
 * throughout and has too many items to be one number, as 1,0,2 has. */
Status value_check_commas(const char *list, bool may_be_one) {
    static const char DIGITS[] = "0123456789";
    const bool one = strchr(list, ',') == strrchr(list, ',') && (may_be_one || *list == '0');
    const bool tight = !strpbrk(list, " \t") && !one;
    for (const char *at = list; *at; at++) {
        const size_t whole = at == list || !strchr("0123456789.", at[-1]) ? strspn(at, DIGITS) : 0;
        const char *comma = at + whole;
        if (whole == 0 || *comma != ',' ||
            (at > list + 1 && strchr("eEdD", at[at[-1] == '-' ? -2 : -1])))
            continue;
        const size_t fraction = strspn(comma + 1, DIGITS);
        const bool leading_zero = fraction > 1 && comma[1] == '0';
        if (fraction > 0 && comma[1 + fraction] != '.' && (!tight || leading_zero))
            return FAIL(STATUS_BAD_INPUT,
                        "\"%.*s\" may hold a decimal comma; write a decimal point, or a blank "
                        "after each comma between items",
                        (int)(whole + 1 + fraction), at);
    }
    return STATUS_OK;
}

/* Where there are commas, an item may be an expression with blanks. */
static Status read_list(Pool *pool, const char *word, CaseList *list) {
    TRY(value_check_commas(word, true));
    const char *separators = strchr(word, ',') ? "," : " \t";
    double *values = POOL_NEW(pool, strlen(word), double);
    *list = (CaseList){.values = values};
    for (bool more = true; more; list->count++) {
        word += text_blanks(word);
        const size_t length = strcspn(word, separators);
        const char *item = text_trim(pool_print(pool, "%.*s", (int)length, word));
        if (*item == '\0')
            return FAIL(STATUS_BAD_INPUT, "item %zu is empty; give a number or remove the comma",
                        list->count + 1);
        if (expression_evaluate(item, &values[list->count]) != STATUS_OK)
            return FAIL(STATUS_BAD_INPUT, "item %zu: %s", list->count + 1, error_message());
        more = word[length] != '\0';
        word += length + more;
    }
    return STATUS_OK;
}

static const char *resolve(Pool *pool, const char *folder, const char *path) {
    /* No shell sees a case file, nor a ~ within --set key=~/path. */
    const char *home = getenv("HOME");
    if (home && home[0] == '/' && text_take(&path, "~/"))
        folder = home;
    return path_join(pool, folder, path);
}

static Status read_parameter(Pool *pool, const Key *key, const char *word,
                             CaseParameter *parameter) {
    char *value = pool_print(pool, "%s", word), *lower = text_cut_at(value, " in ");
    const char *upper = text_cut_at(lower ? lower : value, " to ");
    *parameter = (CaseParameter){0};
    if (!lower != !upper)
        return refuse(pool, key, "cannot read the bounds");
    TRY(expression_evaluate(value, &parameter->value));
    if (!lower)
        return STATUS_OK;
    TRY(expression_evaluate(lower, &parameter->lower));
    TRY(expression_evaluate(upper, &parameter->upper));
    if (parameter->lower >= parameter->upper)
        return FAIL(STATUS_BAD_INPUT, "the bounds leave no room; put the lower one first, or "
                                      "remove them to fix the parameter");
    if (parameter->value < parameter->lower || parameter->value > parameter->upper)
        return FAIL(STATUS_BAD_INPUT,
                    "the first guess lies outside its bounds; move it, or widen them");
    return STATUS_OK;
}

Status value_parse(Pool *pool, const Key *key, const char *text, const char *folder, void *field) {
    const char *word = text_trim(text_lower(pool_print(pool, "%s", text)));
    double value = 0;
    if (*word == '\0')
        return refuse(pool, key, "no value");
    if (key->type == KEY_TEXT || key->type == KEY_FORMULA) {
        *(const char **)field = text;
    } else if (key->type == KEY_PARAMETER) {
        TRY(read_parameter(pool, key, word, field));
    } else if (key->type == KEY_PATH) {
        *(const char **)field = resolve(pool, folder, text);
    } else if (key->type == KEY_LIST) {
        TRY(read_list(pool, word, field));
    } else if (key->type != KEY_DISK) {
        TRY(read_scalar(pool, key, word, &value));
        value_store(key, value, field);
    } else if (read_switch(word, &value)) {
        *(CaseDisk *)field = (CaseDisk){.enabled = value != 0};
    } else if (number_scan(word, &value) > 0 && !strchr(word, '/')) {
        /* A mistyped size must not become a folder. */
        TRY(read_scalar(pool, key, word, &value));
        *(CaseDisk *)field = (CaseDisk){.enabled = true, .bytes = value};
    } else {
        *(CaseDisk *)field = (CaseDisk){.enabled = true, .folder = resolve(pool, folder, text)};
    }
    return STATUS_OK;
}

void value_store(const Key *key, double value, void *field) {
    switch (key->type) {
    case KEY_NUMBER:
    case KEY_SIZE:
    case KEY_DURATION:
        *(double *)field = value;
        break;
    case KEY_COUNT:
    case KEY_COUNT_OR_ALL:
        *(size_t *)field = value >= COUNT_LIMIT ? SIZE_MAX : (size_t)fmax(round(value), 0);
        break;
    case KEY_CHOICE:
    case KEY_CHOICES:
        memcpy(field, &(unsigned){(unsigned)value}, sizeof(unsigned));
        break;
    case KEY_SWITCH:
        *(bool *)field = value != 0;
        break;
    case KEY_FORMULA:
    case KEY_TEXT:
    case KEY_PATH:
        *(const char **)field = NULL;
        break;
    case KEY_LIST:
        *(CaseList *)field = (CaseList){0};
        break;
    case KEY_PARAMETER:
    case KEY_DISK:
        abort();
    }
}

static const char *size_text(Pool *pool, double bytes) {
    for (int i = (int)strlen(SIZE_PREFIXES) - 1; i >= 0; i--) {
        const double scaled = ldexp(bytes, -10 * (i + 1));
        if (scaled >= 1 && fmod(scaled, 0.25) == 0)
            return pool_print(pool, "%s%c", number_text(scaled).text, SIZE_PREFIXES[i]);
    }
    return pool_print(pool, "%sB", number_text(bytes).text);
}

static const char *disk_text(Pool *pool, const CaseDisk *disk) {
    if (disk->folder)
        return disk->folder;
    if (disk->bytes > 0)
        return size_text(pool, disk->bytes);
    return disk->enabled ? "yes" : "no";
}

static const char *list_text(Pool *pool, const CaseList *list) {
    const char *text = "";
    for (size_t i = 0; i < list->count; i++)
        text =
            pool_print(pool, "%s%s%s", text, i > 0 ? ", " : "", number_text(list->values[i]).text);
    return text;
}

static const char *choices_text(Pool *pool, const Key *key, unsigned bits) {
    const char *text = "";
    for (size_t i = 0; key->choices[i]; i++)
        if (bits >> i & 1)
            text = pool_print(pool, "%s%s%s", text, *text ? " " : "", key->choices[i]);
    return text;
}

static const char *parameter_text(Pool *pool, const CaseParameter *parameter) {
    const char *bounds = pool_print(pool, " in %s to %s", number_text(parameter->lower).text,
                                    number_text(parameter->upper).text);
    return pool_print(pool, "%s%s", number_text(parameter->value).text,
                      parameter->lower < parameter->upper ? bounds : "");
}

const char *value_text(Pool *pool, const Key *key, const void *field) {
    unsigned choice = 0;
    switch (key->type) {
    case KEY_COUNT:
    case KEY_COUNT_OR_ALL:
        return *(const size_t *)field == SIZE_MAX ? "all"
                                                  : pool_print(pool, "%zu", *(const size_t *)field);
    case KEY_CHOICE:
        memcpy(&choice, field, sizeof choice);
        return key->choices[choice];
    case KEY_CHOICES:
        return choices_text(pool, key, *(const unsigned *)field);
    case KEY_SWITCH:
        return *(const bool *)field ? "yes" : "no";
    case KEY_FORMULA:
    case KEY_TEXT:
    case KEY_PATH:
        return *(const char *const *)field;
    case KEY_SIZE:
        return size_text(pool, *(const double *)field);
    case KEY_DISK:
        return disk_text(pool, field);
    case KEY_LIST:
        return list_text(pool, field);
    case KEY_PARAMETER:
        return parameter_text(pool, field);
    case KEY_NUMBER:
    case KEY_DURATION:
        break;
    }
    const double number = *(const double *)field;
    return key->word && number == 0 ? key->word : pool_print(pool, "%s", number_text(number).text);
}
