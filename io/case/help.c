/* The table of keys for people: on a terminal, and in the manual. */
#include <string.h>

#include "io/case/entry.h"
#include "io/case/value.h"
#include "io/text.h"

enum { HELP_WIDTH = 80, HELP_INDENT = 20 };

/* The cursor stands at the indent. */
static void write_wrapped(FILE *stream, const char *text, size_t indent) {
    size_t column = indent;
    while (*text) {
        const size_t length = strcspn(text, " ");
        if (column > indent && column + 1 + length > HELP_WIDTH) {
            fprintf(stream, "\n%*s", (int)indent, "");
            column = indent;
        }
        fprintf(stream, "%s%.*s", column > indent ? " " : "", (int)length, text);
        column += length + (column > indent);
        text += length + strspn(text + length, " ");
    }
    fputc('\n', stream);
}

static const char *meaning(Pool *pool, const Key *key) {
    const char *others = key_alternatives(pool, key);
    return others ? pool_print(pool, "%s. Instead of %s", key->help, others) : key->help;
}

/* The key after this one, through all the lists; NULL after the last. */
static const Key *next_key(const Key *key) {
    const ItemKind kind = section_items(key->section), next = kind == ITEM_KINDS ? 0 : kind + 1;
    return key[1].name ? key + 1 : (next < ITEM_KINDS ? ITEM_KEYS[next] : NULL);
}

/* NULL unless the key is the first of its section. */
static const char *heading(Pool *pool, const Key *key) {
    const Key *list = section_keys(key->section);
    if (key != list && strcmp(key->section, key[-1].section) == 0)
        return NULL;
    return pool_print(pool, "[%s]", key_section_name(pool, key, list == KEYS ? NULL : "NAME"));
}

void case_write_help(FILE *stream) {
    SCRATCH_POOL(pool);
    for (const Key *key = KEYS; key; key = next_key(key)) {
        if (heading(&pool, key)) {
            fprintf(stream, "%s%-*s", key == KEYS ? "" : "\n", HELP_INDENT, heading(&pool, key));
            write_wrapped(stream, section_find(key->section)->help, HELP_INDENT);
        }
        const char *preset = key->derived ? key->derived : key->preset;
        fprintf(stream, "  %-*s", HELP_INDENT - 2, key->name);
        write_wrapped(stream,
                      pool_print(&pool, "%s (%s%s%s)", meaning(&pool, key),
                                 value_describe(&pool, key), preset ? "; default: " : "",
                                 preset ? preset : ""),
                      HELP_INDENT);
    }
}

static bool escape_markdown(FILE *stream, char c) {
    if (c == '|' || c == '*')
        fputc('\\', stream);
    return false;
}

void case_write_reference(FILE *stream) {
    SCRATCH_POOL(pool);
    for (const Key *key = KEYS; key; key = next_key(key)) {
        if (heading(&pool, key))
            fprintf(stream, "%s## `%s`\n\n%s\n\n| Key | Takes | Default | Meaning |\n%s\n",
                    key == KEYS ? "" : "\n", heading(&pool, key), section_find(key->section)->help,
                    "|---|---|---|---|");
        const char *preset =
            key->preset && !key->derived ? pool_print(&pool, "`%s`", key->preset) : key->derived;
        fprintf(stream, "| `%s` | %s | %s | ", key->name, value_describe(&pool, key),
                preset ? preset : "none");
        text_write_escaped(stream, meaning(&pool, key), escape_markdown);
        fputs(" |\n", stream);
    }
}
