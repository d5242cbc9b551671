/* inih's limits and its handling of indentation, comments and long lines depend on how it was
 * built. So it gets only short, clean lines, "[section]" and "key=", and names and values pass
 * beside it. */
#include "io/case/read.h"

#include <ini.h>
#include <string.h>

#include "io/case/address.h"
#include "io/case/sweep.h"
#include "io/case/value.h"
#include "io/number.h"
#include "io/system/files.h"
#include "io/text.h"

/* Longer than every known name, and shorter than inih's buffers. */
enum { NAME_LIMIT = 64 };

typedef struct {
    Pool *pool;
    Case *c;
    const char *folder; /* of relative paths */
    Origin origin;
    char *rest;
    size_t line;
    const char *name; /* of the line that inih holds, like the value */
    char *value;
    Address section;
    size_t section_lines[CASE_KEY_CAPACITY];
    Status status;
} Reader;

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
        value_store(other, 0, entry_find(reader->c, other, NULL).field);
    }
    return STATUS_OK;
}

/* Cuts the comment off a list of numbers, and refuses what could be read in two ways. */
static Status clean_numbers(const Key *key, char *list) {
    const bool number = key->type == KEY_NUMBER || key->type == KEY_PARAMETER;
    if (!number && key->type != KEY_COUNT && key->type != KEY_COUNT_OR_ALL)
        return STATUS_OK;
    char *comment = list + strcspn(list, ";#!");
    TRY(check_list_comment(comment));
    *comment = '\0';
    return number ? value_check_commas(text_trim(list), false) : STATUS_OK;
}

static Status assign_sweep(const Reader *reader, const char *name, char *list) {
    if (!strchr(name, '.')) {
        const Key *meant = key_anywhere(text_lower(pool_print(reader->pool, "%s", name)));
        return FAIL(STATUS_BAD_INPUT, "in [sweep] a key needs its section; write it as %s.%s",
                    meant ? meant->section : "control", meant ? meant->name : "penalty");
    }
    Address address;
    const char *rest = NULL;
    TRY(address_split(reader->pool, name, &address, &rest));
    TRY(address_key(reader->pool, rest, &address));
    Status status = clean_numbers(address.key, list);
    if (status == STATUS_OK)
        status = sweep_assign(reader->pool, address.key, address.item, list, reader->folder,
                              (CaseSource){reader->origin, reader->line, NULL}, reader->c);
    return status == STATUS_OK ? status : FAIL(status, "sweep.%s: %s", name, error_message());
}

static Status assign(const Reader *reader, Address address, const char *name, char *value) {
    Case *c = reader->c;
    if (strcmp(address.section, "sweep") == 0)
        return locate(reader, assign_sweep(reader, name, value));
    TRY(locate(reader, address_key(reader->pool, name, &address)));
    if (address.item)
        TRY(locate(reader, item_provide(reader->pool, c, section_items(address.section),
                                        address.item, &(CaseItem *){NULL})));
    const Key *key = address.key;
    const Entry entry = entry_find(c, key, address.item);
    CaseSource *source = entry.source;
    const CaseSource earlier = *source;
    Status status = clean_value(reader, key, &value);
    *source = (CaseSource){reader->origin, reader->line, pool_print(reader->pool, "%s", value)};
    if (earlier.origin == ORIGIN_FILE && reader->origin == ORIGIN_FILE)
        status = FAIL(STATUS_BAD_INPUT, "repeated from line %zu; keep one", earlier.line);
    if (status == STATUS_OK)
        status = value_parse(reader->pool, key, source->text, reader->folder, entry.field);
    if (status == STATUS_OK)
        status = settle_alternatives(reader, key);
    return status == STATUS_OK ? status : case_fail(c, entry.field, "%s", error_message());
}

/* Sections are checked here, as inih does not report one that has no keys. */
static Status prepare_section(Reader *reader, char *line, char *out, size_t size) {
    char *end = strchr(line, ']');
    if (!end || !is_comment(end + 1))
        return FAIL(STATUS_BAD_INPUT, "cannot read \"%.60s\"; write [section] alone on its line",
                    line);
    *end = '\0';
    TRY(address_section(reader->pool, line + 1, &reader->section));
    const char *name = reader->section.section, *named = reader->section.item;
    CaseItem *item = NULL;
    if (named)
        TRY(item_provide(reader->pool, reader->c, section_items(name), named, &item));
    size_t *first = item ? &item->line : &reader->section_lines[section_find(name) - SECTIONS];
    if (*first > 0)
        return FAIL(STATUS_BAD_INPUT, "[%s%s%s] is repeated from line %zu; join the two%s", name,
                    named ? "." : "", named ? named : "", *first, named ? ", or rename one" : "");
    *first = reader->line;
    snprintf(out, size, "[%s]\n", name);
    return STATUS_OK;
}

/* Prose above the first section. A line that starts with a key is a mistake, not a title. */
static bool is_title(const Reader *reader, const char *line) {
    if (*reader->section.section || line[strcspn(line, "=]")] != '\0')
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
    const char *name = reader->name =
        address_clean(pool_print(reader->pool, "%.*s", (int)length, line));
    if (is_comment(line + length) || is_comment(name) || *name == '[' ||
        strlen(name) > NAME_LIMIT || strstr(name, "  "))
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
    (void)section, (void)value;
    Reader *reader = data;
    if (name)
        reader->status = assign(reader, reader->section, reader->name, reader->value);
    return reader->status == STATUS_OK;
}

Status case_parse(Pool *pool, const char *path, char *text, Case *c) {
    *c = (Case){.path = pool_print(pool, "%s", path),
                .uses = POOL_NEW(pool, CASE_KEY_CAPACITY, KeyUse)};
    for (const Key *key = KEYS; key->name; key++) {
        if (key->preset) {
            TRY(value_parse(pool, key, key->preset, "", entry_find(c, key, NULL).field));
            c->sources[key_index(key)].origin = ORIGIN_DEFAULT;
        }
    }
    Reader reader = {
        .pool = pool, .c = c, .origin = ORIGIN_FILE, .rest = text, .section.section = ""};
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
        const Key *key = key_anywhere(text_lower(address_clean(dot ? dot + 1 : section)));
        return locate(&reader, FAIL(STATUS_BAD_INPUT, "write section.key=value, such as %s.%s=...",
                                    key ? key->section : "grid", key ? key->name : "nx"));
    }
    Address address;
    const char *name = NULL;
    TRY(locate(&reader, address_split(pool, section, &address, &name)));
    return assign(&reader, address, address_clean(pool_print(pool, "%s", name)), value + 1);
}

Status case_load(Pool *pool, const char *path, const char *const *overrides, size_t count,
                 Case *c) {
    char *text = NULL;
    TRY(text_read(pool, file_read_for_team, path, CASE_FILE_LIMIT, &text));
    TRY(case_parse(pool, path, text, c));
    for (size_t i = 0; i < count; i++)
        TRY(case_override(pool, overrides[i], c));
    return STATUS_OK;
}
