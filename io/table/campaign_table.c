#include "io/table/campaign_table.h"

#include <math.h>
#include <stdlib.h>

#include "io/number.h"
#include "io/system/files.h"
#include "io/system/progress.h"
#include "io/table/table.h"
#include "io/text.h"

static const char *const STATE_NAMES[MEMBER_STATE_COUNT] = {"pending", "done", "failed"};
enum { MOST_COLUMNS = TABLE_COLUMN_LIMIT - SWEEP_AXIS_LIMIT - 3 };

typedef struct {
    Pool *pool;
    const Case *c;
    size_t members;
    const MemberResult *results;
    Summary **cells;                   /* of each member, by column */
    const char *columns[MOST_COLUMNS]; /* of results */
    size_t count;
} Sheet;

static bool is_result(const SummaryEntry *entry) {
    if (entry->kind == SUMMARY_TEXT)
        return strcmp(entry->key, "stop_reason") == 0;
    return !strstr(entry->key, "seconds") && strcmp(entry->key, "gradient_cost") != 0;
}

static bool has_column(const Sheet *sheet, const char *name) {
    for (size_t i = 0; i < sheet->count; i++)
        if (strcmp(sheet->columns[i], name) == 0)
            return true;
    return false;
}

static void add_cell(Sheet *sheet, Summary *cells, const char *name, const char *text) {
    summary_set_text(cells, name, text);
    if (!has_column(sheet, name) && sheet->count < MOST_COLUMNS)
        sheet->columns[sheet->count++] = name;
}

/* A group's name goes before its keys. Of a list of complex numbers, the first is taken. */
static void add_cells(Sheet *sheet, Summary *cells, const Summary *summary, const char *prefix) {
    for (const SummaryEntry *entry = summary->first; entry; entry = entry->next) {
        const char *name = pool_print(sheet->pool, "%s%s", prefix, entry->key);
        if (!is_result(entry) || entry->kind == SUMMARY_TEXTS)
            continue;
        if (entry->kind == SUMMARY_GROUP) {
            add_cells(sheet, cells, entry->group, pool_print(sheet->pool, "%s_", name));
        } else if (entry->kind != SUMMARY_PAIRS) {
            add_cell(sheet, cells, name,
                     entry->kind == SUMMARY_TEXT ? entry->text : number_text(entry->number).text);
        } else if (entry->count > 0) {
            add_cell(sheet, cells, pool_print(sheet->pool, "%s_re", name),
                     number_text(creal(entry->pairs[0])).text);
            add_cell(sheet, cells, pool_print(sheet->pool, "%s_im", name),
                     number_text(cimag(entry->pairs[0])).text);
        }
    }
}

static int compare_names(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static void put_text(Pool *pool, FILE *stream, const char *text) {
    fprintf(stream, ",%s", strpbrk(text, ",;#%!\n\"'") ? text_quote(pool, text) : text);
}

/* An error stands without its cure, which may depend on where the member was resumed. */
static void write_rows(FILE *stream, const void *data) {
    const Sheet *sheet = data;
    const Case *c = sheet->c;
    fputs("member", stream);
    for (size_t axis = 0; axis < c->sweep.count; axis++)
        fprintf(stream, ",%s", c->sweep.axes[axis].name);
    fputs(",status", stream);
    for (size_t i = 0; i < sheet->count; i++)
        put_text(sheet->pool, stream, sheet->columns[i]);
    fputs(",error\n", stream);
    for (size_t member = 0; member < sheet->members; member++) {
        const MemberResult *result = &sheet->results[member];
        const char *error = result->state == MEMBER_FAILED ? result->error : "";
        fprintf(stream, "%zu", member + 1);
        for (size_t axis = 0; axis < c->sweep.count; axis++)
            put_text(sheet->pool, stream, sweep_value(c, member, axis));
        fprintf(stream, ",%s", STATE_NAMES[result->state]);
        for (size_t i = 0; i < sheet->count; i++) {
            const char *cell = summary_text(sheet->cells[member], sheet->columns[i]);
            put_text(sheet->pool, stream, cell ? cell : "nan");
        }
        put_text(sheet->pool, stream,
                 pool_print(sheet->pool, "%.*s", (int)strcspn(error, ";\n"), error));
        fputc('\n', stream);
    }
}

/* NULL if the case names none. */
static const char *named_column(const Sheet *sheet, const char *key, const char *name) {
    bool known = !name || has_column(sheet, name) || strcmp(name, "member") == 0;
    for (size_t axis = 0; axis < sheet->c->sweep.count && !known; axis++)
        known = strcmp(sheet->c->sweep.axes[axis].name, name) == 0;
    if (!known)
        warning("campaign.%s = %s is no column of campaign.csv, so the figure shows another; "
                "correct it, and --resume",
                key, name);
    return known ? name : NULL;
}

static void describe_figure(const Sheet *sheet, SweepShape shape, Summary *figure) {
    static const char *const usual[] = {"objective_final", "optimal_objective", "energy_final",
                                        "max_growth", "eigenvalues_im"};
    const Case *c = sheet->c;
    const SweepAxis *last = &c->sweep.axes[c->sweep.count - 1];
    const char *x = named_column(sheet, "x", c->campaign.x),
               *y = named_column(sheet, "y", c->campaign.y);
    if (!x && !y && strcmp(last->name, "control.penalty") == 0 &&
        has_column(sheet, "objective_flow")) {
        x = "control_energy";
        y = "objective_flow";
    }
    for (size_t i = 0; i < sizeof usual / sizeof *usual && !y; i++)
        y = has_column(sheet, usual[i]) ? usual[i] : NULL;
    const bool numeric = last->key->type == KEY_NUMBER || last->key->type == KEY_COUNT ||
                         (last->key->type == KEY_PARAMETER && !strchr(last->values[0], ' '));
    summary_set_text(figure, "x", x ? x : (numeric ? last->name : "member"));
    summary_set_text(figure, "y", y ? y : sheet->columns[0]);
    const size_t lines = shape.members / shape.line_length;
    const char **labels = POOL_NEW(sheet->pool, lines, const char *);
    for (size_t line = 0; line < lines; line++)
        labels[line] = sweep_label(sheet->pool, c, line * shape.line_length, c->sweep.count - 1);
    if (lines > 1)
        summary_set_texts(figure, "lines", labels, lines);
}

Status campaign_table_write(const char *path, const Case *c, SweepShape shape,
                            const MemberResult *results, Summary *summary) {
    SCRATCH_POOL(pool);
    Sheet sheet = {&pool, c, shape.members, results, POOL_NEW(&pool, shape.members, Summary *),
                   {0},   0};
    size_t counts[MEMBER_STATE_COUNT] = {0};
    for (size_t member = 0; member < shape.members; member++) {
        counts[results[member].state]++;
        sheet.cells[member] = summary_new(&pool);
        if (results[member].state == MEMBER_DONE)
            add_cells(&sheet, sheet.cells[member], results[member].summary, "");
    }
    qsort(sheet.columns, sheet.count, sizeof *sheet.columns, compare_names);
    summary_set_count(summary, "members", shape.members);
    for (MemberState state = MEMBER_PENDING; state < MEMBER_STATE_COUNT; state++)
        summary_set_count(summary, STATE_NAMES[state], counts[state]);
    if (sheet.count > 0)
        describe_figure(&sheet, shape, summary_group(summary, "figure"));
    return file_write_with(path, write_rows, &sheet);
}
