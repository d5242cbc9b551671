/* Tables of numbers as CSV with one header row. Numbers are written to read back exactly. */
#pragma once

#include <stdbool.h>

#include "core/support/error.h"
#include "core/support/pool.h"

/* A table that grows by whole rows, so that it can be read during a run. The pool closes it.
 * Without a path it stays NULL, which takes rows and writes nothing. */
typedef struct TableWriter TableWriter;

/* Starts the file afresh if keep is 0. Otherwise cuts the existing file, which must have these
 * columns and at least that many rows, back to its first keep rows. */
Status table_open(Pool *pool, const char *path, const char *const *names, size_t columns,
                  size_t keep, TableWriter **writer);
/* One value a column. A row that cannot be written whole is taken back. */
Status table_append(TableWriter *writer, const double *row);
/* Puts the rows on the disk; call it before saving a restart that counts them. */
Status table_sync(TableWriter *writer);

/* Replaces the file atomically. values[column][row]. */
Status table_write(const char *path, const char *const *names, const double *const *values,
                   size_t columns, size_t rows);

enum {
    TABLE_FILE_LIMIT = 1 << 30, /* bytes */
    TABLE_LINE_LIMIT = 1 << 16, /* bytes */
    TABLE_COLUMN_LIMIT = 1024,
    TABLE_TITLE_LIMIT = 1000, /* rows of words above the numbers */
};

typedef enum {
    TABLE_HEADER_ROW,
    TABLE_HEADER_COMMENT, /* which may be prose that happens to have a word for each column */
    TABLE_HEADER_NONE,    /* the columns are named 1, 2, ... */
} TableHeader;

typedef struct {
    const char *path;
    const char *zone; /* its title, in a Tecplot file */
    TableHeader header;
    size_t columns, rows;
    const char **names;
    double **values;     /* [column][row] */
    size_t *lines;       /* [row]: its line in the file */
    const char **faults; /* [column]: the message for its first cell that is no number, or NULL */
    bool *read;          /* [column]: it has been asked for */
} Table;

/* Takes commas, semicolons, tabs or blanks between cells, #, % and ! comments, blank, title and
 * unit rows, and Tecplot's text format. The header is the last row of words before the first row of
 * numbers, or a comment with a name for each column. There may be no rows. */
Status table_read(Pool *pool, const char *path, Table *table);
/* The same for the user's input, which the first rank reads for all. Collective. */
Status table_read_for_team(Pool *pool, const char *path, Table *table);
/* Likewise, but the header may be missing. zone is as for tecplot_select. */
Status table_read_zone(Pool *pool, const char *path, const char *zone, Table *table);
/* By name, in any letter case; NULL if there is none. A cell that is no number is NaN. */
const double *table_find(const Table *table, const char *name);
/* For a user's table, once all that is wanted has been asked for. */
void table_warn_of_unread(const Table *table);
/* For input: a missing column, or a value in it that is not finite, is STATUS_BAD_INPUT. */
Status table_column(const Table *table, const char *name, const double **values);
