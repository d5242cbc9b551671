/* A summary as JSON. The reader takes the forms that the writer makes, in any layout. */
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "io/number.h"
#include "io/summary.h"
#include "io/system/files.h"
#include "io/text.h"

enum { JSON_FILE_LIMIT = 16 << 20, JSON_KEY_LIMIT = 10000 };

/* Each character, and the letter that stands for it after a backslash. */
static const char ESCAPED[] = "\"\\\b\f\n\r\t/", ESCAPES[] = "\"\\bfnrt/";

static bool escape_json(FILE *stream, char c) {
    const char *known = c == '/' ? NULL : strchr(ESCAPED, c);
    if (known)
        fprintf(stream, "\\%c", ESCAPES[known - ESCAPED]);
    else if (c < ' ')
        fprintf(stream, "\\u%04x", (unsigned)c);
    return known || c < ' ';
}

static void write_string(FILE *stream, const char *text) {
    fputc('"', stream);
    text_write_escaped(stream, text, escape_json);
    fputc('"', stream);
}

/* A whole number gets ".0", which tells it from a count. */
static void write_number(FILE *stream, double value) {
    const NumberText number = number_text(value);
    if (isfinite(value))
        fprintf(stream, "%s%s", number.text, strpbrk(number.text, ".e") ? "" : ".0");
    else
        fputs("null", stream);
}

static void write_list(FILE *stream, const SummaryEntry *entry, int indent) {
    fputc('[', stream);
    for (size_t i = 0; i < entry->count; i++) {
        fprintf(stream, "%s\n%*s", i > 0 ? "," : "", indent + 2, "");
        if (entry->kind == SUMMARY_TEXTS) {
            write_string(stream, entry->texts[i]);
            continue;
        }
        fputc('[', stream);
        write_number(stream, creal(entry->pairs[i]));
        fputs(", ", stream);
        write_number(stream, cimag(entry->pairs[i]));
        fputc(']', stream);
    }
    if (entry->count > 0)
        fprintf(stream, "\n%*s", indent, "");
    fputc(']', stream);
}

static void write_object(FILE *stream, const Summary *summary, int indent) {
    fputc('{', stream);
    for (const SummaryEntry *entry = summary->first; entry; entry = entry->next) {
        fprintf(stream, "%s\n%*s", entry == summary->first ? "" : ",", indent + 2, "");
        write_string(stream, entry->key);
        fputs(": ", stream);
        if (entry->kind == SUMMARY_NUMBER)
            write_number(stream, entry->number);
        else if (entry->kind == SUMMARY_COUNT)
            fprintf(stream, "%zu", entry->count);
        else if (entry->kind == SUMMARY_TEXT)
            write_string(stream, entry->text);
        else if (entry->kind == SUMMARY_GROUP)
            write_object(stream, entry->group, indent + 2);
        else
            write_list(stream, entry, indent + 2);
    }
    fprintf(stream, "\n%*s}", indent, "");
}

static void write_document(FILE *stream, const void *summary) {
    write_object(stream, summary, 0);
    fputc('\n', stream);
}

Status summary_write(const Summary *summary, const char *path) {
    return file_write_with(path, write_document, summary);
}

typedef struct {
    Pool *scratch;
    const char *rest;
    size_t keys;
} Parser;

static char peek(Parser *parser) {
    parser->rest += strspn(parser->rest, " \t\n");
    return *parser->rest;
}

static bool take(Parser *parser, const char *token) {
    return peek(parser) && text_take(&parser->rest, token);
}

/* \uXXXX, or 0. */
static unsigned long take_unit(const char **rest) {
    char digits[5] = "";
    if (!text_take(rest, "\\u") || strspn(*rest, "0123456789abcdefABCDEF") < 4)
        return 0;
    memcpy(digits, *rest, 4);
    *rest += 4;
    return strtoul(digits, NULL, 16);
}

static bool read_string(Parser *parser, const char **text) {
    if (!take(parser, "\""))
        return false;
    const char *end = parser->rest;
    while (*end && *end != '"')
        end += *end == '\\' && end[1] ? 2 : 1;
    char *out = POOL_NEW(parser->scratch, (size_t)(end - parser->rest) + 1, char);
    *text = out;
    while (parser->rest < end) {
        const char *in = parser->rest;
        const char *known = in[0] == '\\' && in[1] ? strchr(ESCAPES, in[1]) : NULL;
        if (known) {
            *out++ = ESCAPED[known - ESCAPES];
            parser->rest += 2;
        } else if (*in != '\\') {
            *out++ = *parser->rest++;
        } else {
            unsigned long code = take_unit(&parser->rest);
            if (code >= 0xD800 && code <= 0xDFFF)
                code = text_join_surrogates(code, take_unit(&parser->rest));
            if (code == 0)
                return false;
            out = text_put_code(out, code);
        }
    }
    return take(parser, "\"");
}

static bool read_number(Parser *parser, double *value) {
    *value = NAN;
    if (take(parser, "null"))
        return true;
    const size_t length = number_scan(parser->rest, value);
    parser->rest += length;
    return length > 0;
}

static bool read_pair(Parser *parser, double complex *pair) {
    double parts[2] = {0};
    const bool read = take(parser, "[") && read_number(parser, &parts[0]) && take(parser, ",") &&
                      read_number(parser, &parts[1]) && take(parser, "]");
    memcpy(pair, parts, sizeof parts);
    return read;
}

/* Reads the items twice: to count them, and to keep them. */
static bool read_list(Parser *parser, Summary *summary, const char *key) {
    const bool paired = peek(parser) == '[';
    size_t count = 0;
    for (Parser ahead = *parser; !take(&ahead, "]"); count++) {
        double complex pair = 0;
        const char *text = NULL;
        if ((count > 0 && !take(&ahead, ",")) ||
            !(paired ? read_pair(&ahead, &pair) : read_string(&ahead, &text))) {
            *parser = ahead;
            return false;
        }
    }
    double complex *pairs = POOL_NEW(parser->scratch, count, double complex);
    const char **texts = POOL_NEW(parser->scratch, count, const char *);
    for (size_t i = 0; i < count; i++)
        if (paired ? read_pair(parser, &pairs[i]) : read_string(parser, &texts[i]))
            take(parser, ",");
    if (paired)
        summary_set_pairs(summary, key, pairs, count);
    else
        summary_set_texts(summary, key, texts, count);
    return take(parser, "]");
}

static bool read_value(Parser *parser, Summary *summary, const char *key) {
    if (take(parser, "["))
        return read_list(parser, summary, key);
    if (peek(parser) == '"') {
        const char *text = "";
        const bool read = read_string(parser, &text);
        summary_set_text(summary, key, text);
        return read;
    }
    const char *start = parser->rest;
    double value = 0;
    if (!read_number(parser, &value))
        return false;
    errno = 0;
    const size_t count = strtoull(start, NULL, 10);
    if (errno == 0 && start + strspn(start, "0123456789") == parser->rest)
        summary_set_count(summary, key, count);
    else
        summary_set_number(summary, key, value);
    return true;
}

static bool read_object(Parser *parser, Summary *summary, bool nested) {
    if (!take(parser, "{"))
        return false;
    if (take(parser, "}"))
        return true;
    do {
        const char *key = NULL;
        if (++parser->keys > JSON_KEY_LIMIT || !read_string(parser, &key) || !take(parser, ":"))
            return false;
        const bool group = !nested && peek(parser) == '{';
        if (group ? !read_object(parser, summary_group(summary, key), true)
                  : !read_value(parser, summary, key))
            return false;
    } while (take(parser, ","));
    return take(parser, "}");
}

static Status read_document(Pool *scratch, const char *path, Summary *summary) {
    char *text = NULL;
    if (text_read(scratch, file_read, path, JSON_FILE_LIMIT, &text) != STATUS_OK)
        return STATUS_RESOURCE;
    Parser parser = {scratch, text, 0};
    if (read_object(&parser, summary, false) && peek(&parser) == '\0')
        return STATUS_OK;
    size_t line = 1;
    for (const char *at = text; at < parser.rest; at++)
        line += *at == '\n';
    return FAIL(STATUS_RESOURCE, "%s:%zu: the summary is damaged; run its case again", path, line);
}

Status summary_read(Pool *pool, const char *path, Summary **summary) {
    SCRATCH_POOL(scratch);
    *summary = summary_new(pool);
    return read_document(&scratch, path, *summary);
}
