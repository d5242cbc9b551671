/* Text as people and their editors write it. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

#include "core/support/error.h"
#include "core/support/pool.h"
#include "io/system/files.h"

/* Reads a file as UTF-8 with \n line ends, whatever its byte-order mark and line ends, and from
 * UTF-16 too. Legacy code pages pass unchanged, as only comments and paths can differ in them. */
Status text_read(Pool *pool, FileReader *read, const char *path, size_t limit, char **text);

/* Cuts the next line off *rest; NULL at the end. */
char *text_next_line(char **rest);
/* Moves *rest past the prefix, if it starts with it. */
bool text_take(const char **rest, const char *prefix);
/* Ends the text before the word, and returns what follows it; NULL without it. */
char *text_cut_at(char *text, const char *word);

/* The bytes of the blanks (no-break ones too) that start the text. */
size_t text_blanks(const char *text);
/* Removes the blanks at both ends, in place. */
char *text_trim(char *text);
/* ASCII letters only, in place. */
char *text_lower(char *text);
/* Equal but for letter case. Unlike strcasecmp, it does not depend on the locale. */
bool text_same(const char *a, const char *b);
/* If *rest starts with a quotation, straight or curly, returns its content and moves *rest past
 * it, in place. A doubled quote stands for one. NULL if there is none or it is not closed. */
char *text_unquote(char **rest);
/* The text in double quotes, for text_unquote and for CSV. */
char *text_quote(Pool *pool, const char *text);

/* The edits (swaps of neighbours among them) between two names, letter case aside. */
size_t text_distance(const char *a, const char *b);
/* Whether one may be a typo of the other: at most about a third differs, or it is a prefix. */
bool text_is_close(const char *typed, const char *known);

/* Writes valid UTF-8, with U+FFFD for each byte that is not. escape gets every ASCII character,
 * and returns false to have it written as it is. */
void text_write_escaped(FILE *stream, const char *text, bool (*escape)(FILE *, char));
/* Writes a code point as UTF-8, in at most 4 bytes, and returns the end. */
char *text_put_code(char *out, unsigned long code);
/* The code point of a UTF-16 surrogate pair, or 0 if the units are not one. */
unsigned long text_join_surrogates(unsigned long high, unsigned long low);
