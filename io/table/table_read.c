#include <math.h>
#include <string.h>

#include "core/support/numbers.h"
#include "io/number.h"
#include "io/system/progress.h"
#include "io/table/table.h"
#include "io/table/tecplot.h"
#include "io/text.h"

typedef struct {
    char *cells[TABLE_COLUMN_LIMIT + 1];
    size_t count; /* without the empty cells that end the row */
    size_t total; /* with them */
} Row;

typedef struct {
    const char *text;
    size_t number;
} Line;

enum { KEPT_COMMENTS = 8 };

typedef struct {
    Pool *pool;
    Table *table;
    char *rest;
    size_t line;
    char separator; /* a space stands for any run of blanks */
    Row row;
    Line comments[KEPT_COMMENTS]; /* the last ones, as a ring */
    size_t comment_count;
} Reader;

/* A spreadsheet's error value starts like a comment, but its row must not vanish. */
static bool is_comment(const char *text) {
    static const char *const ERRORS[] = {"#N/A",   "#DIV/0!", "#VALUE!", "#REF!",
                                         "#NAME?", "#NUM!",   "#NULL!"};
    for (size_t i = 0; *text == '#' && i < sizeof ERRORS / sizeof *ERRORS; i++)
        if (text_take(&text, ERRORS[i]))
            return false;
    return *text == '#' || *text == '\0';
}

/* A semicolon before a comma before a tab before blanks. Quoted text has no say. */
static char find_separator(const char *header) {
    char found = ' ';
    bool quoted = false;
    for (const char *at = header; *at && (quoted || !is_comment(at)); at++) {
        quoted ^= *at == '"';
        if (!quoted &&
            (*at == ';' || (*at == ',' && found != ';') || (*at == '\t' && found == ' ')))
            found = *at;
    }
    return found;
}

/* A remark after the cells, as MATLAB and Fortran mark it. A lone % may be a unit, and stays. */
static void cut_remark(char *line) {
    bool quoted = false;
    for (char *at = line; *at; at++) {
        quoted ^= *at == '"';
        if (!quoted && text_blanks(at) == 1 && (at[1] == '%' || at[1] == '!') &&
            !strchr(",;\t", at[2 + strspn(at + 2, " ")])) {
            *at = '\0';
            return;
        }
    }
}

/* Cuts the line up in place. Cells beyond the limit are dropped, with the count left above it. */
static void split(char *line, char separator, Row *row) {
    const char stops[] = {'#', separator, separator == ' ' ? '\t' : '\0', '\0'};
    row->count = 0;
    for (size_t i = 0; i <= TABLE_COLUMN_LIMIT; i++) {
        line += separator == '\t' ? strspn(line, " ") : text_blanks(line);
        char *quoted = text_unquote(&line);
        char *end = line + strcspn(line, stops);
        while (*end == '#' && !is_comment(end))
            end += 1 + strcspn(end + 1, stops);
        const bool last = is_comment(end);
        *end = '\0';
        /* Text after a closing quote spoils the cell. */
        char *bare = text_trim(line);
        row->cells[i] = quoted && *bare == '\0' ? text_trim(quoted) : quoted ? "\"" : bare;
        if (*row->cells[i] != '\0')
            row->count = i + 1;
        row->total = i + 1;
        if (last)
            return;
        line = end + 1;
    }
}

/* The next line that is neither a comment nor an empty row. */
static char *next_row(Reader *reader) {
    for (char *line; (line = text_next_line(&reader->rest));) {
        reader->line++;
        const char *start = line + text_blanks(line);
        start += strspn(start, ",;\" \t");
        if (!is_comment(start) && *start != '%' && *start != '!') {
            cut_remark(line);
            return line;
        }
        start += strspn(start, "#%!");
        if (start[strspn(start, "-=*_,; \t")] != '\0')
            reader->comments[reader->comment_count++ % KEPT_COMMENTS] = (Line){start, reader->line};
    }
    return NULL;
}

/* Fortran drops the letter of an exponent that has three digits: 0.25-100. */
static size_t scan_with_bare_exponent(const char *cell, double *value) {
    const size_t length = number_scan(cell, value);
    const char *rest = cell + length;
    if ((*rest != '-' && *rest != '+') || strspn(rest + 1, "0123456789") != 3 || rest[1] == '0' ||
        !memchr(cell, '.', length))
        return length;
    char whole[64];
    snprintf(whole, sizeof whole, "%.*se%.4s", (int)length, cell, rest);
    return number_scan(whole, value) == length + 5 ? length + 4 : length;
}

static bool read_cell(const char *cell, double *value) {
    const bool minus = text_take(&cell, "\u2212");
    const size_t length = scan_with_bare_exponent(cell, value);
    if (length > 0) {
        *value = minus ? -*value : *value;
        return cell[length] == '\0';
    }
    const bool negative = text_take(&cell, "-") || minus;
    *value = text_same(cell, "nan") ? NAN : negative ? -INFINITY : INFINITY;
    return isnan(*value) || text_same(cell, "inf");
}

static void split_copy(Reader *reader, const char *line, char separator) {
    split(pool_print(reader->pool, "%s", line), separator, &reader->row);
}

/* Half of its cells or more are numbers, which a header's are not. A row that starts with a word,
 * as "Re 180" does, is a title all the same, unless it stands under as many names. */
static bool is_data(Reader *reader, const char *line, size_t names) {
    split_copy(reader, line, find_separator(line));
    const bool headed = names > 0 && reader->row.count <= names && reader->row.total >= names;
    size_t numbers = 0, words = 0;
    for (size_t i = 0; i < reader->row.count; i++) {
        const char *cell = reader->row.cells[i];
        double value = 0;
        const bool number =
            read_cell(cell, &value) || (number_scan(cell, &value) > 0 && strchr(cell, ','));
        if (!headed && *cell && !number && numbers == 0)
            return false;
        numbers += number;
        words += *cell && !number;
    }
    return numbers > 0 && numbers >= words;
}

/* The later of two cells with the same text, or NULL. */
static const char *repeated_name(const Row *row) {
    for (size_t i = 0; i < row->count; i++)
        for (size_t j = 0; j < i; j++)
            if (*row->cells[i] && text_same(row->cells[i], row->cells[j]))
                return row->cells[i];
    return NULL;
}

static Status take_names(Reader *reader, size_t line) {
    Table *table = reader->table;
    table->columns = reader->row.count;
    if (table->columns > TABLE_COLUMN_LIMIT)
        return FAIL(STATUS_BAD_INPUT, "%s:%zu: above the limit of %d columns; remove some",
                    table->path, line, TABLE_COLUMN_LIMIT);
    const bool named = table->header != TABLE_HEADER_NONE;
    const char *repeated = named ? repeated_name(&reader->row) : NULL;
    if (repeated)
        return FAIL(STATUS_BAD_INPUT, "%s:%zu: two columns are named %.60s; rename one",
                    table->path, line, repeated);
    table->names = POOL_NEW(reader->pool, table->columns, const char *);
    for (size_t i = 0; i < table->columns; i++)
        table->names[i] = named ? reader->row.cells[i] : pool_print(reader->pool, "%zu", i + 1);
    return STATUS_OK;
}

/* Without a header row to go by, tabs may be there only to align the cells. */
static char loose_separator(const char *line) {
    const char separator = find_separator(line);
    return (char)(separator == '\t' ? ' ' : separator);
}

/* Leaves in the row the last comment that has a name for each column. NULL if there is none. */
static const Line *find_named_comment(Reader *reader, size_t columns) {
    for (size_t back = 1; back <= size_min(reader->comment_count, KEPT_COMMENTS); back++) {
        const Line *comment = &reader->comments[(reader->comment_count - back) % KEPT_COMMENTS];
        if (is_data(reader, comment->text, columns))
            continue;
        if (reader->row.count != columns)
            split_copy(reader, comment->text, loose_separator(comment->text));
        if (reader->row.count == columns && !repeated_name(&reader->row))
            return comment;
    }
    return NULL;
}

/* The names come from the row of words above the first numbers if it fits them, else from a
 * comment that does. data is NULL if there are no rows. */
static Status take_header(Reader *reader, Line words, const char *data) {
    Table *table = reader->table;
    size_t columns = 0;
    if (data) {
        reader->separator = loose_separator(data);
        split_copy(reader, data, reader->separator);
        columns = reader->row.count;
    }
    const bool fits = words.text && !is_data(reader, words.text, columns) &&
                      reader->row.count == columns &&
                      loose_separator(words.text) == reader->separator;
    const Line *comment = data && !fits ? find_named_comment(reader, columns) : NULL;
    if (comment && comment->number > words.number) {
        table->header = TABLE_HEADER_COMMENT;
        return take_names(reader, comment->number);
    }
    if (words.text) {
        reader->separator = find_separator(words.text);
        split_copy(reader, words.text, reader->separator);
        return take_names(reader, words.number);
    }
    table->header = TABLE_HEADER_NONE;
    reader->row.count = columns;
    return take_names(reader, reader->line);
}

static bool is_units(const Row *row) {
    static const char *const UNITS[] = {"",   "-",   "m",    "cm", "mm",    "s",
                                        "Pa", "m/s", "mm/s", "K",  "m2/s2", "m^2/s^2"};
    for (size_t i = 0; i < row->count; i++) {
        bool unit = *row->cells[i] == '[' || *row->cells[i] == '(';
        for (size_t k = 0; k < sizeof UNITS / sizeof *UNITS; k++)
            unit = unit || strcmp(row->cells[i], UNITS[k]) == 0;
        if (!unit)
            return false;
    }
    return true;
}

/* Skips the titles, the names and a row of units. *line becomes the first line of numbers. */
static Status read_head(Reader *reader, char **line) {
    Line words = {0};
    size_t names = 0;
    for (size_t count = 0; *line && !is_data(reader, *line, names); *line = next_row(reader)) {
        if (++count > TABLE_TITLE_LIMIT)
            return FAIL(STATUS_BAD_INPUT,
                        "%s has no numbers in its first %d rows; is it the right file?",
                        reader->table->path, TABLE_TITLE_LIMIT);
        if (words.text && is_units(&reader->row))
            continue;
        words = (Line){*line, reader->line};
        names = reader->row.count;
    }
    return take_header(reader, words, *line);
}

static Status take_row(Reader *reader, char *line) {
    Table *table = reader->table;
    const bool comma = strchr(line, ',');
    split(line, reader->separator, &reader->row);
    const size_t cells = reader->separator == ' ' ? reader->row.count : reader->row.total;
    if (reader->row.count > table->columns || cells < table->columns)
        return FAIL(STATUS_BAD_INPUT,
                    "%s:%zu: %zu values under %zu column names; give one for each%s", table->path,
                    reader->line, reader->row.count, table->columns,
                    comma && reader->row.count > table->columns ? ", with no decimal commas" : "");
    for (size_t i = 0; i < table->columns; i++) {
        const char *cell = reader->row.cells[i];
        if (read_cell(cell, &table->values[i][table->rows]))
            continue;
        /* No failure yet: it may be a column of remarks that nobody asks for. */
        table->values[i][table->rows] = NAN;
        if (!table->faults[i])
            table->faults[i] =
                pool_print(reader->pool, "%s:%zu: \"%.60s\" in column %.60s is not a number; %s",
                           table->path, reader->line, cell, table->names[i],
                           strchr(cell, ',')
                               ? "write a decimal point, not a decimal comma or thousands separator"
                               : "write one such as 0.5 or 1e-5");
    }
    table->lines[table->rows++] = reader->line;
    return STATUS_OK;
}

/* Room for the row in hand and the rest, each of which has a byte or more for each column. */
static void allocate_rows(const Reader *reader) {
    Table *table = reader->table;
    size_t lines = 0, bytes = 0;
    for (; reader->rest[bytes]; bytes++)
        lines += reader->rest[bytes] == '\n';
    const size_t capacity = 2 + size_min(lines, bytes / size_max(table->columns, 1));
    table->lines = POOL_NEW(reader->pool, capacity, size_t);
    table->read = POOL_NEW(reader->pool, table->columns, bool);
    table->faults = POOL_NEW(reader->pool, table->columns, const char *);
    table->values = POOL_NEW(reader->pool, table->columns, double *);
    for (size_t i = 0; i < table->columns; i++)
        table->values[i] = POOL_NEW(reader->pool, capacity, double);
}

static Status check_lines(const char *path, const char *text) {
    for (size_t line = 1; *text; line++) {
        const size_t length = strcspn(text, "\n");
        if (length > TABLE_LINE_LIMIT)
            return FAIL(STATUS_BAD_INPUT,
                        "%s:%zu: the line is above the limit of %d bytes; give each row a line",
                        path, line, TABLE_LINE_LIMIT);
        text += length + (text[length] == '\n');
    }
    return STATUS_OK;
}

static Status parse(Pool *pool, const char *path, char *text, const char *zone, Table *table) {
    *table = (Table){.path = pool_print(pool, "%s", path)};
    Reader reader = {.pool = pool, .table = table, .rest = text};
    Tecplot tecplot;
    TRY(tecplot_select(pool, path, text, zone, &tecplot));
    table->zone = tecplot.title;
    char *line = next_row(&reader);
    if (tecplot.names) {
        split_copy(&reader, tecplot.names, ' ');
        TRY(take_names(&reader, tecplot.line));
        reader.separator = loose_separator(line ? line : "");
    } else {
        TRY(read_head(&reader, &line));
    }
    allocate_rows(&reader);
    for (; line; line = next_row(&reader))
        TRY(take_row(&reader, line));
    return STATUS_OK;
}

static Status read_zone(Pool *pool, FileReader *read, const char *path, const char *zone,
                        Table *table) {
    char *text = NULL;
    TRY(text_read(pool, read, path, TABLE_FILE_LIMIT, &text));
    TRY(check_lines(path, text));
    return parse(pool, path, text, zone, table);
}

static Status check_header(const Table *table) {
    return table->header == TABLE_HEADER_NONE
               ? FAIL(STATUS_BAD_INPUT, "%s has no header; start it with a row of column names",
                      table->path)
               : STATUS_OK;
}

Status table_read(Pool *pool, const char *path, Table *table) {
    TRY(read_zone(pool, file_read, path, NULL, table));
    return check_header(table);
}

Status table_read_zone(Pool *pool, const char *path, const char *zone, Table *table) {
    return read_zone(pool, file_read_for_team, path, zone, table);
}

Status table_read_for_team(Pool *pool, const char *path, Table *table) {
    TRY(table_read_zone(pool, path, NULL, table));
    return check_header(table);
}

const double *table_find(const Table *table, const char *name) {
    for (size_t i = 0; i < table->columns; i++)
        if (text_same(table->names[i], name)) {
            table->read[i] = true;
            return table->values[i];
        }
    return NULL;
}

void table_warn_of_unread(const Table *table) {
    SCRATCH_POOL(pool);
    const char *names = NULL;
    for (size_t i = 0; i < table->columns; i++)
        if (!table->read[i] && *table->names[i])
            names = pool_print(&pool, "%.500s%s%.60s", names ? names : "", names ? ", " : "",
                               table->names[i]);
    if (names)
        warning("%s has columns that are not read: %s", table->path, names);
}

Status table_column(const Table *table, const char *name, const double **values) {
    *values = table_find(table, name);
    if (!*values) {
        error_set("%s has no column %s; name one so in its header, which has:", table->path, name);
        for (size_t i = 0; i < table->columns; i++)
            error_set("%s%s %.60s", error_message(), i > 0 ? "," : "", table->names[i]);
        return STATUS_BAD_INPUT;
    }
    for (size_t i = 0; i < table->columns; i++)
        if (table->values[i] == *values && table->faults[i])
            return FAIL(STATUS_BAD_INPUT, "%s", table->faults[i]);
    for (size_t row = 0; row < table->rows; row++)
        if (!isfinite((*values)[row]))
            return FAIL(STATUS_BAD_INPUT, "%s:%zu: %s is not finite; mend or remove the row",
                        table->path, table->lines[row], name);
    return STATUS_OK;
}
