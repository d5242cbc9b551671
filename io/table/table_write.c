#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "io/number.h"
#include "io/system/files.h"
#include "io/table/table.h"
#include "io/text.h"

struct TableWriter {
    const char *path;
    int file;
    size_t columns;
    off_t size; /* up to the end of the last whole row */
    char *line;
};

static const char *header_line(Pool *pool, const char *const *names, size_t columns) {
    const char *line = "";
    for (size_t i = 0; i < columns; i++)
        line = pool_print(pool, "%s%s%c", line,
                          strpbrk(names[i], ",;#\"' \t") ? text_quote(pool, names[i]) : names[i],
                          i + 1 < columns ? ',' : '\n');
    return line;
}

/* Writes at most sizeof(NumberText) bytes, the NUL among them, and returns the end. */
static char *put_cell(char *out, double value, bool last) {
    return stpcpy(stpcpy(out, number_text(value).text), last ? "\n" : ",");
}

static void close_writer(void *resource) {
    const TableWriter *writer = resource;
    close(writer->file);
}

/* Finds the end of the kept rows. A last row without its newline was cut off, and is not one. */
static Status measure_kept(FILE *stream, const char *header, size_t keep, TableWriter *writer) {
    for (const char *at = header; *at; at++)
        if (fgetc(stream) != (unsigned char)*at)
            return FAIL(STATUS_RESOURCE,
                        "cannot continue %s: it has other columns than this run writes; start "
                        "afresh",
                        writer->path);
    for (size_t rows = 0; rows < keep;) {
        const int c = fgetc(stream);
        if (c == EOF)
            return FAIL(STATUS_RESOURCE,
                        "cannot continue %s: it has %zu rows of the %zu expected; start afresh",
                        writer->path, rows, keep);
        rows += c == '\n';
    }
    writer->size = ftello(stream);
    return STATUS_OK;
}

/* A table that lacks only the last of the columns gets them, without values in its rows so far. */
static Status add_columns(Pool *pool, const char *path, const char *header) {
    char *line = NULL;
    size_t capacity = 0;
    FILE *stream = fopen(path, "rb");
    ssize_t length = stream ? getline(&line, &capacity, stream) : 0;
    Replacement *file = NULL;
    Status status = STATUS_OK;
    if (length > 1 && strncmp(line, header, (size_t)length - 1) == 0 && header[length - 1] == ',')
        status = replacement_begin(pool, path, &file);
    if (file && status == STATUS_OK) {
        const char *added = header + length - 1;
        fputs(header, file->stream);
        while ((length = getline(&line, &capacity, stream)) > 0 && line[length - 1] == '\n') {
            fwrite(line, 1, (size_t)length - 1, file->stream);
            for (const char *comma = added; comma; comma = strchr(comma + 1, ','))
                fputs(",nan", file->stream);
            fputc('\n', file->stream);
        }
        status = replacement_commit(file);
    }
    free(line);
    if (stream)
        fclose(stream);
    return status;
}

Status table_open(Pool *pool, const char *path, const char *const *names, size_t columns,
                  size_t keep, TableWriter **writer) {
    if (!path)
        return STATUS_OK;
    TableWriter *table = POOL_NEW(pool, 1, TableWriter);
    *table = (TableWriter){.path = pool_print(pool, "%s", path),
                           .columns = columns,
                           .line = POOL_NEW(pool, columns * sizeof(NumberText), char)};
    const char *header = header_line(pool, names, columns);
    TRY(keep == 0 ? file_write(path, header) : add_columns(pool, path, header));
    FILE *stream = fopen(path, "rb");
    if (!stream)
        return file_fail("continue", path);
    const Status status = measure_kept(stream, header, keep, table);
    fclose(stream);
    TRY(status);
    table->file = open(path, O_WRONLY | O_APPEND | O_CLOEXEC);
    if (table->file < 0)
        return file_fail("write", path);
    pool_defer(pool, close_writer, table);
    *writer = table;
    return ftruncate(table->file, table->size) == 0 ? STATUS_OK : file_fail("write", path);
}

Status table_append(TableWriter *writer, const double *row) {
    if (!writer)
        return STATUS_OK;
    char *end = writer->line;
    for (size_t i = 0; i < writer->columns; i++)
        end = put_cell(end, row[i], i + 1 == writer->columns);
    for (const char *at = writer->line; at < end;) {
        const ssize_t written = write(writer->file, at, (size_t)(end - at));
        if (written >= 0) {
            at += written;
        } else if (errno != EINTR) {
            const Status status = file_fail("write", writer->path);
            return ftruncate(writer->file, writer->size) == 0
                       ? status
                       : FAIL(status, "%s; its last row is cut off", error_message());
        }
    }
    writer->size += end - writer->line;
    return STATUS_OK;
}

Status table_sync(TableWriter *writer) {
    return !writer || file_sync(writer->path) ? STATUS_OK : file_fail("write", writer->path);
}

typedef struct {
    const char *const *names;
    const double *const *values;
    size_t columns, rows;
} Columns;

static void write_columns(FILE *stream, const void *data) {
    const Columns *table = data;
    SCRATCH_POOL(pool);
    fputs(header_line(&pool, table->names, table->columns), stream);
    for (size_t row = 0; row < table->rows; row++) {
        for (size_t i = 0; i < table->columns; i++) {
            NumberText cell;
            put_cell(cell.text, table->values[i][row], i + 1 == table->columns);
            fputs(cell.text, stream);
        }
    }
}

Status table_write(const char *path, const char *const *names, const double *const *values,
                   size_t columns, size_t rows) {
    return file_write_with(path, write_columns, &(Columns){names, values, columns, rows});
}
