/* inih's limits and its handling of indentation, comments and long lines depend on how it was
 * built. So it gets only short, clean lines, "[section]" and "key=", and values pass beside it. */
#include "io/case/read.h"

#include <ini.h>
#include <string.h>

#include "io/case/sweep.h"
#include "io/case/value.h"
#include "io/number.h"
#include "io/system/files.h"
#include "io/text.h"

/* Longer than every known name, and shorter than inih's buffers. */
enum { NAME_LIMIT = 40 };

typedef struct {
    Pool *pool;
    Case *c;
    const char *folder; /* of relative paths */
    Origin origin;
    char *rest;
    size_t line;
    char *value; /* of the line that inih holds */
    bool in_section;
    size_t section_lines[CASE_KEY_CAPACITY];
    Status status;
} Reader;

/* The key of this name in any section; if several have it, the first. */
static const Key *key_anywhere(const char *name) {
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
    return FAIL(STATUS_BAD_INPUT, "unknown section [%.*s]; did you mean [%s]?", NAME_LIMIT, name,
                best->name);
}

static Status unknown_key(Pool *pool, const char *section, const char *name) {
    const char *nearest = NULL, *homes = NULL;
    for (const Key *key = KEYS; key->name; key++) {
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

/* Puts the reader's place before the message of a failure. */
static Status locate(const Reader *reader, Status status) {
    if (status == STATUS_OK)
        return status;
    if (reader->origin == ORIGIN_SET)
        return FAIL(status, "--set %.200s: %s", reader->rest, error_message());
    return FAIL(status, "%s:%zu: %s", reader->c->path, reader->line, error_message());
}

static bool is_comment(const char *text) {
    text += text_blanks(text);
    return *text == '\0' || *text == ';' || *text == '#' || *text == '!';
}

static char *clean_name(char *name) {
    char *rest = text_trim(name);
    char *quoted = text_unquote(&rest);
    return text_lower(text_trim(quoted && *rest == '\0' ? quoted : name));
}

/* A comment after a list may rather be the rest of it, with semicolons between the items. */
static Status check_list_comment(const char *comment) {
    double value = 0;
    comment += text_blanks(comment);
    if (!text_take(&comment, ";"))
        return STATUS_OK;
    comment += text_blanks(comment);
    const size_t length = number_scan(comment, &value);
    if (length > 0 && (strchr(",*/", comment[length]) || is_comment(comment + length)))
        return FAIL(STATUS_BAD_INPUT,
                    "the ; starts a comment, but numbers follow; separate the values with commas, "
                    "use decimal points, and start a comment with #");
    return STATUS_OK;
}

/* Removes quotes and a comment. A path may hold ; and #, so there a comment follows a blank, as
 * one after ! always does. */
static Status clean_value(const Reader *reader, const Key *key, char **value) {
    char *rest = *value + text_blanks(*value);
    char *quoted = text_unquote(&rest);
    if (quoted) {
        *value = quoted;
        return is_comment(rest) ? STATUS_OK
                                : FAIL(STATUS_BAD_INPUT, "text follows the closing quote; put "
                                                         "the whole value in one pair of quotes");
    }
    if (*rest == '"' || *rest == '\'')
        return FAIL(STATUS_BAD_INPUT, "the quote is not closed; close or remove it");
    const bool path = key->type == KEY_PATH || key->type == KEY_TEXT ||
                      (key->type == KEY_DISK && strchr(rest, '/'));
    for (char *at = *value; *at && reader->origin == ORIGIN_FILE; at++) {
        if (((!path && *at != '!') || text_blanks(at) > 0) && is_comment(at)) {
            if (key->type == KEY_LIST)
                TRY(check_list_comment(at));
            *at = '\0';
            break;
        }
    }
    *value = text_trim(*value);
    return STATUS_OK;
}

/* One of a set given by --set displaces the file's; two from one place contradict each other. */
static Status settle_alternatives(const Reader *reader, const Key *key) {
    for (const Key *other = KEYS; other->name; other++) {
        CaseSource *source = &reader->c->sources[key_index(other)];
        if (!keys_are_alternatives(key, other))
            continue;
        if (source->origin == reader->origin)
            return FAIL(STATUS_BAD_INPUT, "%s is given too, and they are alternatives; keep one",
                        other->name);
        *source = (CaseSource){0};
        value_store(other, 0, reader->c);
    }
    return STATUS_OK;
}

/* Cuts the comment off a list of numbers, and refuses what could be read in two ways. */
static Status clean_numbers(const Key *key, char *list) {
    if (key->type != KEY_NUMBER && key->type != KEY_COUNT && key->type != KEY_COUNT_OR_ALL)
        return STATUS_OK;
    char *comment = list + strcspn(list, ";#!");
    TRY(check_list_comment(comment));
    *comment = '\0';
    return key->type == KEY_NUMBER ? value_check_commas(text_trim(list), false) : STATUS_OK;
}

static Status assign_sweep(const Reader *reader, const char *name, char *list) {
    const char *dot = strchr(name, '.');
    if (!dot) {
        const Key *meant = key_anywhere(name);
        return FAIL(STATUS_BAD_INPUT, "in [sweep] a key needs its section; write it as %s.%s",
                    meant ? meant->section : "control", meant ? meant->name : "penalty");
    }
    const char *section = pool_print(reader->pool, "%.*s", (int)(dot - name), name);
    TRY(check_section(section));
    const Key *key = key_find(section, dot + 1);
    if (!key)
        return unknown_key(reader->pool, section, dot + 1);
    Status status = clean_numbers(key, list);
    if (status == STATUS_OK)
        status = sweep_assign(reader->pool, key, list, reader->folder,
                              (CaseSource){reader->origin, reader->line, NULL}, reader->c);
    return status == STATUS_OK ? status : FAIL(status, "sweep.%s: %s", name, error_message());
}

static Status assign(const Reader *reader, const char *section, const char *name, char *value) {
    if (strcmp(section, "sweep") == 0)
        return locate(reader, assign_sweep(reader, name, value));
    const Key *key = key_find(section, name);
    if (!key)
        return locate(reader, unknown_key(reader->pool, section, name));
    Case *c = reader->c;
    CaseSource *source = &c->sources[key_index(key)];
    const CaseSource earlier = *source;
    Status status = clean_value(reader, key, &value);
    *source = (CaseSource){reader->origin, reader->line, pool_print(reader->pool, "%s", value)};
    if (earlier.origin == ORIGIN_FILE && reader->origin == ORIGIN_FILE)
        status = FAIL(STATUS_BAD_INPUT, "repeated from line %zu; keep one", earlier.line);
    if (status == STATUS_OK)
        status = value_parse(reader->pool, key, source->text, reader->folder, c);
    if (status == STATUS_OK)
        status = settle_alternatives(reader, key);
    return status == STATUS_OK ? status : case_fail(c, key_field(key, c), "%s", error_message());
}

/* Sections are checked here, as inih does not report one that has no keys. */
static Status prepare_section(Reader *reader, char *line, char *out, size_t size) {
    char *end = strchr(line, ']');
    if (!end || !is_comment(end + 1))
        return FAIL(STATUS_BAD_INPUT, "cannot read \"%.60s\"; write [section] alone on its line",
                    line);
    *end = '\0';
    const char *name = clean_name(line + 1);
    TRY(check_section(name));
    size_t *first = &reader->section_lines[section_find(name) - SECTIONS];
    if (*first > 0)
        return FAIL(STATUS_BAD_INPUT, "[%s] is repeated from line %zu; join the two", name, *first);
    *first = reader->line;
    reader->in_section = true;
    snprintf(out, size, "[%s]\n", name);
    return STATUS_OK;
}

/* Prose above the first section. A line that starts with a key is a mistake, not a title. */
static bool is_title(const Reader *reader, const char *line) {
    if (reader->in_section || line[strcspn(line, "=]")] != '\0')
        return false;
    char *word = pool_print(reader->pool, "%.*s", (int)strcspn(line, " \t:"), line);
    return !key_anywhere(text_lower(word));
}

static Status prepare_line(Reader *reader, char *line, char *out, size_t size) {
    snprintf(out, size, "\n");
    if (is_comment(line))
        return STATUS_OK;
    line = text_trim(line);
    if (strlen(line) > CASE_LINE_LIMIT)
        return FAIL(STATUS_BAD_INPUT, "the line is above the limit of %d bytes; shorten it",
                    CASE_LINE_LIMIT);
    if (*line == '[')
        return prepare_section(reader, line, out, size);
    if (is_title(reader, line))
        return STATUS_OK;
    const size_t length = strcspn(line, "=:;#");
    const char *name = clean_name(pool_print(reader->pool, "%.*s", (int)length, line));
    if (is_comment(line + length) || is_comment(name) || *name == '[' || strlen(name) > NAME_LIMIT)
        return FAIL(STATUS_BAD_INPUT,
                    "cannot read \"%.60s\"; write key = value on one line, [section], or ; "
                    "before a comment",
                    line);
    reader->value = line + length + 1;
    snprintf(out, size, "%s=\n", name);
    return STATUS_OK;
}

static char *next_line(char *out, int size, void *data) {
    Reader *reader = data;
    char *line = reader->status == STATUS_OK ? text_next_line(&reader->rest) : NULL;
    if (!line)
        return NULL;
    reader->line++;
    reader->status = locate(reader, prepare_line(reader, line, out, (size_t)size));
    return reader->status == STATUS_OK ? out : NULL;
}

static int take_key(void *data, const char *section, const char *name, const char *value) {
    (void)value;
    Reader *reader = data;
    if (name)
        reader->status = assign(reader, section, name, reader->value);
    return reader->status == STATUS_OK;
}

Status case_parse(Pool *pool, const char *path, char *text, Case *c) {
    *c = (Case){.path = pool_print(pool, "%s", path),
                .uses = POOL_NEW(pool, CASE_KEY_CAPACITY, KeyUse)};
    for (const Key *key = KEYS; key->name; key++) {
        if (key->preset) {
            TRY(value_parse(pool, key, key->preset, "", c));
            c->sources[key_index(key)].origin = ORIGIN_DEFAULT;
        }
    }
    Reader reader = {.pool = pool, .c = c, .origin = ORIGIN_FILE, .rest = text};
    TRY(path_absolute(pool, path, &reader.folder));
    reader.folder = path_folder(pool, reader.folder);
    const int failed = ini_parse_stream(next_line, &reader, take_key, &reader);
    TRY(reader.status);
    if (failed < 0)
        return FAIL(STATUS_RESOURCE, "out of memory when reading %s", path);
    if (failed)
        return FAIL(STATUS_BAD_INPUT, "%s:%d: cannot read the line; write key = value", path,
                    failed);
    return STATUS_OK;
}

Status case_override(Pool *pool, const char *override, Case *c) {
    Reader reader = {.pool = pool, .c = c, .origin = ORIGIN_SET};
    reader.rest = pool_print(pool, "%s", override);
    TRY(path_absolute(pool, "", &reader.folder));
    if (strlen(override) > CASE_LINE_LIMIT || strpbrk(override, "\r\n"))
        return locate(&reader,
                      FAIL(STATUS_BAD_INPUT, "give one line of at most %d bytes", CASE_LINE_LIMIT));
    char *section = pool_print(pool, "%s", override);
    char *value = section + strcspn(section, "=");
    const bool valued = *value == '=';
    *value = '\0';
    char *dot = strchr(section, '.');
    if (!valued || !dot) {
        const Key *key = key_anywhere(clean_name(dot ? dot + 1 : section));
        return locate(&reader, FAIL(STATUS_BAD_INPUT, "write section.key=value, such as %s.%s=...",
                                    key ? key->section : "grid", key ? key->name : "nx"));
    }
    *dot = '\0';
    section = clean_name(section);
    TRY(locate(&reader, check_section(section)));
    return assign(&reader, section, clean_name(dot + 1), value + 1);
}

Status case_load(Pool *pool, const char *path, const char *const *overrides, size_t count,
                 Case *c) {
    char *text = NULL;
    TRY(text_read(pool, path, CASE_FILE_LIMIT, &text));
    TRY(case_parse(pool, path, text, c));
    for (size_t i = 0; i < count; i++)
        TRY(case_override(pool, overrides[i], c));
    return STATUS_OK;
}
