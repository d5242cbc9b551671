#include "io/table/tecplot.h"

#include <string.h>

#include "io/number.h"
#include "io/text.h"

enum { ZONE_LIMIT = 4096, LISTED_ZONES = 20 };

typedef struct {
    char *record, *rows, *end;
    const char *title;
} Zone;

static char *after_line(char *line) {
    line += strcspn(line, "\n");
    return line + (*line == '\n');
}

/* What follows the word, in any letter case, if the text starts with it; else NULL. */
static const char *after_word(const char *text, const char *word) {
    text += text_blanks(text);
    char start[16] = "";
    const size_t length = strnlen(text, strlen(word));
    memcpy(start, text, length);
    return text_same(start, word) && strchr(" \t\n,=", text[length]) ? text + length : NULL;
}

/* What follows "key =", likewise. */
static const char *after_key(const char *text, const char *key) {
    const char *rest = after_word(text, key);
    if (!rest || rest[text_blanks(rest)] != '=')
        return NULL;
    rest += text_blanks(rest) + 1;
    return rest + text_blanks(rest);
}

static bool starts_with_number(const char *line) {
    double value = 0;
    return number_scan(line + text_blanks(line), &value) > 0;
}

static char *copy_between(Pool *pool, const char *start, const char *end) {
    return memcpy(POOL_NEW(pool, (size_t)(end - start) + 1, char), start, (size_t)(end - start));
}

/* The value of a key of the zone's record, without its quotes; "" if it has none. */
static const char *zone_value(Pool *pool, const Zone *zone, const char *key) {
    bool quoted = false;
    for (const char *at = zone->record; at + 1 < zone->rows; at++) {
        quoted ^= *at == '"';
        const bool starts = !quoted && strchr(" \t\n,", *at) && !text_blanks(at + 1);
        const char *value = starts ? after_key(at + 1, key) : NULL;
        if (!value)
            continue;
        const bool quote = text_take(&value, "\"");
        return copy_between(pool, value, value + strcspn(value, quote ? "\"\n" : " \t\n,"));
    }
    return "";
}

/* The names may go on over lines that start with a quote. Returns the line after them. */
static char *read_names(Pool *pool, char *record, Tecplot *tecplot) {
    char *end = after_line(record);
    while (end[text_blanks(end)] == '"')
        end = after_line(end);
    char *names = copy_between(pool, after_key(record, "variables"), end);
    bool quoted = false;
    for (char *at = names; *at; at++) {
        quoted ^= *at == '"';
        if (*at == '\n' || (*at == ',' && !quoted))
            *at = ' ';
    }
    tecplot->names = names;
    return end;
}

/* Counts one beyond the limit if there are too many. The first zone needs no record. */
static size_t find_zones(Pool *pool, char *line, Zone *zones) {
    size_t count = 0;
    for (; *line && count <= ZONE_LIMIT; count++) {
        Zone *zone = &zones[count];
        zone->record = line;
        while (*line && !starts_with_number(line))
            line = after_line(line);
        zone->rows = line;
        while (*line && !after_word(line, "zone"))
            line = after_line(line);
        zone->end = line;
        zone->title = zone_value(pool, zone, "t");
    }
    return count;
}

/* NULL unless exactly one zone answers to the name. */
static const Zone *choose_zone(Pool *pool, const Zone *zones, size_t count, const char *name) {
    if (!name)
        return count == 1 ? zones : NULL;
    for (size_t i = 0; i < count; i++)
        if (text_same(zones[i].title, name))
            return &zones[i];
    double number = 0;
    if (name[strspn(name, "0123456789")] == '\0' && number_scan(name, &number) > 0 && number >= 1 &&
        number <= (double)count)
        return &zones[(size_t)number - 1];
    const char *part = text_lower(pool_print(pool, "%s", name));
    const Zone *found = NULL;
    size_t matches = 0;
    for (size_t i = 0; i < count; i++) {
        if (strstr(text_lower(pool_print(pool, "%s", zones[i].title)), part)) {
            found = &zones[i];
            matches++;
        }
    }
    return matches == 1 ? found : NULL;
}

static Status list_zones(const char *path, const Zone *zones, size_t count, const char *name) {
    if (name)
        error_set("%s has no single zone \"%.60s\"; give the title or number of one of:", path,
                  name);
    else
        error_set("%s has %zu zones; choose one, or copy it to a file of its own:", path, count);
    for (size_t i = 0; i < count && i < LISTED_ZONES; i++)
        error_set("%s%s %zu \"%.40s\"", error_message(), i > 0 ? "," : "", i + 1, zones[i].title);
    return STATUS_BAD_INPUT;
}

static const char CELL_GAP[] = " \t,\n";

static size_t count_names(const char *names) {
    size_t count = 0;
    while (*(names += strspn(names, CELL_GAP))) {
        const bool quoted = text_take(&names, "\"");
        names += strcspn(names, quoted ? "\"" : CELL_GAP);
        names += quoted && *names;
        count++;
    }
    return count;
}

/* Tecplot takes the values as a stream, whatever the lines. If the first line is no whole record,
 * each record gets a line here, and messages then count records. */
static void give_records_lines(const Zone *zone, size_t columns) {
    size_t count = 0;
    for (char *at = zone->rows + strspn(zone->rows, " \t"); *at && !strchr("\n#%!", *at); count++) {
        at += strcspn(at, CELL_GAP);
        at += strspn(at, " \t,");
    }
    if (count == columns || columns == 0)
        return;
    count = 0;
    for (char *at = zone->rows; *at;) {
        const size_t gap = strspn(at, CELL_GAP),
                     comment = at[gap] == '#' ? strcspn(at + gap, "\n") : 0;
        memset(at, ' ', gap + comment);
        if (gap > 0 && comment == 0 && count > 0 && count % columns == 0)
            *at = '\n';
        at += gap + comment;
        at += strcspn(at, CELL_GAP);
        count += comment == 0;
    }
}

Status tecplot_select(Pool *pool, const char *path, char *text, const char *zone,
                      Tecplot *tecplot) {
    *tecplot = (Tecplot){.line = 1};
    char *line = text;
    for (; *line && !starts_with_number(line) && !after_key(line, "variables"); tecplot->line++)
        line = after_line(line);
    if (!after_key(line, "variables"))
        return zone ? FAIL(STATUS_BAD_INPUT, "%s is not a Tecplot file, so name no zone", path)
                    : STATUS_OK;
    Zone *zones = POOL_NEW(pool, ZONE_LIMIT + 1, Zone);
    const size_t count = find_zones(pool, read_names(pool, line, tecplot), zones);
    if (count == 0 || count > ZONE_LIMIT)
        return FAIL(STATUS_BAD_INPUT, "%s must have from 1 to %d zones of rows", path, ZONE_LIMIT);
    const Zone *chosen = choose_zone(pool, zones, count, zone);
    if (!chosen)
        return list_zones(path, zones, count, zone);
    if (text_same(zone_value(pool, chosen, "datapacking"), "block") ||
        text_same(zone_value(pool, chosen, "f"), "block"))
        return FAIL(STATUS_BAD_INPUT, "%s is packed in blocks; save it with DATAPACKING=POINT",
                    path);
    for (char *at = text; at < chosen->rows; at++)
        if (*at != '\n')
            *at = ' ';
    *chosen->end = '\0';
    give_records_lines(chosen, count_names(tecplot->names));
    tecplot->title = chosen->title;
    return STATUS_OK;
}
