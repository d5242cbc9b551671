#include "io/report/members.h"

#include <math.h>

#include "io/case/members.h"
#include "io/case/sweep.h"
#include "io/number.h"
#include "io/system/files.h"
#include "io/table/table.h"
#include "io/text.h"

/* The member, its swept keys and status, two results, three verdicts and an error. */
enum { MOST_COLUMNS = SWEEP_AXIS_LIMIT + 8, DIGITS = 5 };

static const char *const VERDICTS[] = {"converged", "resolved", "verified"};
enum { VERDICT_COUNT = sizeof VERDICTS / sizeof *VERDICTS };

static size_t split(char *line, const char **cells) {
    size_t count = 0;
    for (char *rest = line; rest && count < TABLE_COLUMN_LIMIT;) {
        const char *quoted = *rest == '"' ? text_unquote(&rest) : NULL;
        cells[count++] = quoted ? quoted : rest;
        rest = text_cut_at(rest, ",");
    }
    return count;
}

static bool is_shown(const Summary *summary, const char *name) {
    const char *x = summary_text(summary, "figure.x"), *y = summary_text(summary, "figure.y");
    return (x && strcmp(name, x) == 0) || (y && strcmp(name, y) == 0);
}

static const char *shortened(Pool *pool, const char *cell) {
    double value = NAN;
    const size_t length = number_scan(cell, &value);
    if (strcmp(cell, "nan") == 0)
        return "";
    return length > 0 && !cell[length] ? pool_print(pool, "%s", number_rounded(value, DIGITS).text)
                                       : cell;
}

/* A member that was refused has only a log. */
static const char *link_of(Pool *pool, const char *folder, const char *name) {
    const char *page = pool_print(pool, "%s/index.html", name),
               *log = pool_print(pool, "%s.log", name);
    if (path_exists(path_join(pool, folder, page)))
        return page;
    return path_exists(path_join(pool, folder, log)) ? log : NULL;
}

static void add_verdicts(Pool *pool, const char *path, const char **cells) {
    SCRATCH_POOL(scratch);
    Summary *summary = NULL;
    if (!path_exists(path) || summary_read(&scratch, path, &summary) != STATUS_OK)
        return;
    const char *reason = summary_text(summary, "stop_reason");
    reason = reason ? reason : summary_text(summary, "optimal.stop_reason");
    if (reason)
        cells[0] = strcmp(reason, "converged") == 0 ? "yes" : "no";
    for (size_t n = 1; n < VERDICT_COUNT; n++)
        if (summary_text(summary, VERDICTS[n]))
            cells[n] = pool_print(pool, "%s", summary_text(summary, VERDICTS[n]));
}

PageTable members_tabulate(Pool *pool, const char *folder, const Summary *summary) {
    const char *path = path_join(pool, folder, "campaign.csv");
    const double members = summary_number(summary, "members");
    char *rest = NULL, *line = NULL;
    if (!(members >= 1 && members <= SWEEP_MEMBER_LIMIT) || !path_exists(path) ||
        file_read(pool, path, TABLE_FILE_LIMIT, &rest, NULL) != STATUS_OK ||
        !(line = text_next_line(&rest)))
        return (PageTable){0};
    const char **cells = POOL_NEW(pool, TABLE_COLUMN_LIMIT, const char *);
    const char **names = POOL_NEW(pool, MOST_COLUMNS, const char *);
    const size_t count = split(line, cells);
    size_t shown[MOST_COLUMNS], columns = 0;
    bool leading = true;
    for (size_t n = 0; n < count && columns + VERDICT_COUNT + 1 < MOST_COLUMNS; n++) {
        if (leading || is_shown(summary, cells[n])) {
            names[columns] = cells[n];
            shown[columns++] = n;
        }
        leading &= strcmp(cells[n], "status") != 0;
    }
    memcpy(names + columns, VERDICTS, sizeof VERDICTS);
    names[columns + VERDICT_COUNT] = "error";
    PageTable table = {columns + VERDICT_COUNT + 1, 0, names,
                       POOL_NEW(pool, (size_t)members * MOST_COLUMNS, const char *),
                       POOL_NEW(pool, (size_t)members, const char *)};
    while (table.rows < (size_t)members && (line = text_next_line(&rest)) &&
           split(line, cells) == count) {
        const char **row = table.cells + table.rows * table.columns;
        const char *name = sweep_member_name(pool, (size_t)members, table.rows);
        for (size_t n = 0; n < columns; n++)
            row[n] = shortened(pool, cells[shown[n]]);
        add_verdicts(pool, pool_print(pool, "%s/%s/summary.json", folder, name), row + columns);
        row[table.columns - 1] = cells[count - 1];
        table.links[table.rows++] = link_of(pool, folder, name);
    }
    return table;
}
