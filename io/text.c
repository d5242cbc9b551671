#include "io/text.h"

#include <string.h>

#include "core/support/numbers.h"
#include "io/system/files.h"

bool text_take(const char **rest, const char *prefix) {
    const size_t length = strlen(prefix);
    const bool found = strncmp(*rest, prefix, length) == 0;
    if (found)
        *rest += length;
    return found;
}

char *text_put_code(char *out, unsigned long code) {
    static const unsigned LEAD[] = {0, 0xC0, 0xE0, 0xF0};
    const int following = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *out++ = (char)(LEAD[following] | code >> (6 * following));
    for (int i = following - 1; i >= 0; i--)
        *out++ = (char)(0x80 | (code >> (6 * i) & 0x3F));
    return out;
}

unsigned long text_join_surrogates(unsigned long high, unsigned long low) {
    if (high >> 10 != 0x36 || low >> 10 != 0x37)
        return 0;
    return 0x10000 + ((high & 0x3FF) << 10) + (low & 0x3FF);
}

/* high is the place of a unit's high byte. */
static unsigned long unit_at(const unsigned char *bytes, size_t high) {
    return (unsigned long)bytes[high] << 8 | bytes[1 - high];
}

static char *from_utf16(Pool *pool, const unsigned char *bytes, size_t high, size_t *size) {
    char *text = POOL_NEW(pool, *size / 2 * 3 + 1, char), *out = text;
    for (size_t i = 0; i + 2 <= *size; i += 2) {
        const unsigned long unit = unit_at(bytes + i, high);
        const unsigned long joined =
            i + 4 <= *size ? text_join_surrogates(unit, unit_at(bytes + i + 2, high)) : 0;
        out = text_put_code(out, joined ? joined : unit);
        i += joined ? 2 : 0;
    }
    *size = (size_t)(out - text);
    return text;
}

/* Drops byte-order marks (joined files have several) and makes every line end a \n. */
static void normalise(char *text) {
    char *out = text;
    for (const char *in = text; *in;) {
        if (*in == '\r') {
            in += in[1] == '\n' ? 2 : 1;
            *out++ = '\n';
        } else if (*in != '\xEF' || !text_take(&in, "\xEF\xBB\xBF")) {
            *out++ = *in++;
        }
    }
    /* DOS editors end a file with Ctrl-Z. */
    if (out > text && out[-1] == '\x1A')
        out--;
    *out = '\0';
}

Status text_read(Pool *pool, FileReader *read, const char *path, size_t limit, char **text) {
    size_t size = 0;
    TRY(read(pool, path, limit, text, &size));
    const unsigned char *bytes = (const unsigned char *)*text;
    /* Without a mark, UTF-16 shows by the zero byte of a first character in ASCII. */
    for (size_t high = 0; high < 2 && size >= 2 && size % 2 == 0; high++) {
        if (unit_at(bytes, high) == 0xFEFF || bytes[high] == 0) {
            *text = from_utf16(pool, bytes, high, &size);
            break;
        }
    }
    if (strlen(*text) != size)
        return FAIL(STATUS_BAD_INPUT, "%s is not text in UTF-8 or UTF-16; save it as plain text",
                    path);
    normalise(*text);
    return STATUS_OK;
}

char *text_next_line(char **rest) {
    char *line = *rest;
    if (*line == '\0')
        return NULL;
    *rest += strcspn(line, "\n");
    if (**rest == '\n')
        *(*rest)++ = '\0';
    return line;
}

static size_t blank_length(const char *text) {
    if ((unsigned char)*text < 0x80)
        return *text == ' ' || *text == '\t' || *text == '\f' || *text == '\v';
    static const char *const WIDE[] = {"\u00A0", "\u2009", "\u200B", "\u202F", "\u3000"};
    const char *rest = text;
    for (size_t i = 0; i < sizeof WIDE / sizeof *WIDE; i++)
        if (text_take(&rest, WIDE[i]))
            break;
    return (size_t)(rest - text);
}

char *text_cut_at(char *text, const char *word) {
    char *found = strstr(text, word);
    if (!found)
        return NULL;
    *found = '\0';
    return found + strlen(word);
}

size_t text_blanks(const char *text) {
    size_t length = 0;
    while (blank_length(text + length) > 0)
        length += blank_length(text + length);
    return length;
}

char *text_trim(char *text) {
    text += text_blanks(text);
    char *end = text;
    for (char *at = text; *at; at += text_blanks(at))
        end = ++at;
    *end = '\0';
    return text;
}

static char lower(char c) {
    return (char)(c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c);
}

char *text_lower(char *text) {
    for (char *at = text; *at; at++)
        *at = lower(*at);
    return text;
}

bool text_same(const char *a, const char *b) {
    for (; *a && lower(*a) == lower(*b); a++)
        b++;
    return *a == *b;
}

/* Finds the end of a quotation, and copies its content if out is given. */
static const char *scan_quotation(const char *in, const char *closing, char *out) {
    while (*in) {
        const char *start = in;
        const bool quote = text_take(&in, closing);
        if (quote && !text_take(&in, closing)) {
            if (out)
                *out = '\0';
            return in;
        }
        const size_t length = quote ? strlen(closing) : 1;
        if (out)
            out = (char *)memmove(out, start, length) + length;
        in += !quote;
    }
    return NULL;
}

char *text_unquote(char **rest) {
    static const char *const QUOTES[][2] = {
        {"\"", "\""}, {"'", "'"}, {"\u201C", "\u201D"}, {"\u2018", "\u2019"}};
    char *content = *rest;
    for (size_t i = 0; i < sizeof QUOTES / sizeof *QUOTES; i++) {
        const char *in = content;
        if (text_take(&in, QUOTES[i][0]) && scan_quotation(in, QUOTES[i][1], NULL)) {
            *rest += scan_quotation(in, QUOTES[i][1], content) - content;
            return content;
        }
    }
    return NULL;
}

char *text_quote(Pool *pool, const char *text) {
    char *quoted = POOL_NEW(pool, 2 * strlen(text) + 3, char), *out = quoted;
    *out++ = '"';
    for (; *text; text++) {
        if (*text == '"')
            *out++ = '"';
        *out++ = *text;
    }
    *out = '"';
    return quoted;
}

bool text_is_close(const char *typed, const char *known) {
    const size_t length = size_min(strlen(typed), strlen(known));
    return 3 * text_distance(typed, known) <= size_max(strlen(typed), strlen(known)) + 1 ||
           (length > 1 && strncmp(typed, known, length) == 0);
}

size_t text_distance(const char *a, const char *b) {
    enum { LONGEST = 48 };
    const size_t m = strnlen(a, LONGEST), n = strnlen(b, LONGEST);
    size_t d[LONGEST + 1][LONGEST + 1] = {{0}};
    for (size_t i = 0; i <= m; i++) {
        for (size_t j = 0; j <= n; j++) {
            if (i == 0 || j == 0) {
                d[i][j] = i + j;
                continue;
            }
            const size_t changed = d[i - 1][j - 1] + (lower(a[i - 1]) != lower(b[j - 1]));
            d[i][j] = size_min(changed, size_min(d[i - 1][j], d[i][j - 1]) + 1);
            if (i > 1 && j > 1 && lower(a[i - 1]) == lower(b[j - 2]) &&
                lower(a[i - 2]) == lower(b[j - 1]))
                d[i][j] = size_min(d[i][j], d[i - 2][j - 2] + 1);
        }
    }
    return d[m][n];
}

/* The bytes of a valid multi-byte character, or 0. */
static size_t sequence_length(const char *text) {
    static const unsigned long LEAST[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    if (bytes[0] < 0xC0 || bytes[0] >= 0xF8)
        return 0;
    const size_t length = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : 2;
    unsigned long code = bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if (bytes[i] >> 6 != 2)
            return 0;
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
    return code < LEAST[length] || code > 0x10FFFF || surrogate ? 0 : length;
}

void text_write_escaped(FILE *stream, const char *text, bool (*escape)(FILE *, char)) {
    while (*text) {
        const size_t length = sequence_length(text);
        if (length > 0)
            fwrite(text, 1, length, stream);
        else if ((unsigned char)*text >= 0x80)
            fputs("\uFFFD", stream);
        else if (!escape(stream, *text))
            fputc(*text, stream);
        text += size_max(length, 1);
    }
}
