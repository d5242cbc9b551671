#include "tests/support/parsers.h"

#include "core/formula/line.h"
#include "io/case/expression.h"
#include "io/field/stored.h"
#include "io/number.h"
#include "io/summary.h"
#include "io/system/progress.h"
#include "io/table/profile.h"
#include "io/text.h"
#include "simulation/setup/mean_flow.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

/* The case as run loads to the same case. */
static Status try_case(Pool *pool, const char *path) {
    Case c;
    TRY(case_load(pool, path, NULL, 0, &c));
    const char *difference = case_difference(pool, &c, case_text(pool, &c), NULL);
    assert_string_equal(difference ? difference : "", "");
    return STATUS_OK;
}

/* The value is finite, and its text gives it back. */
static Status try_expression(Pool *pool, const char *path) {
    char *text = NULL;
    double value = NAN, again = NAN;
    TRY(text_read(pool, file_read, path, CASE_LINE_LIMIT, &text));
    if (expression_evaluate(text, &value) != STATUS_OK)
        return FAIL(STATUS_BAD_INPUT, "%s: %s", path, error_message());
    assert_ok(expression_evaluate(number_text(value).text, &again));
    assert_true(isfinite(value) && again == value);
    return STATUS_OK;
}

/* It can be split and evaluated, and its two parts use what it does. */
static Status try_formula(Pool *pool, const char *path) {
    char *text = NULL;
    Formula formula;
    Vocabulary vocabulary = vocabulary_new();
    vocabulary.names[vocabulary.count++] = "a";
    vocabulary.names[vocabulary.count++] = "x0";
    TRY(text_read(pool, file_read, path, CASE_LINE_LIMIT, &text));
    if (formula_parse(pool, text, &vocabulary, &formula) != STATUS_OK)
        return FAIL(STATUS_BAD_INPUT, "%s: %s", path, error_message());
    assert_between((double)formula.count, 1, (double)strlen(text));
    const FormulaSplit split = formula_split(pool, &formula);
    assert_true((formula_uses(&split.pattern) | formula_uses(&split.factor)) ==
                formula_uses(&formula));
    const SymbolValues at = {{0.1, 0.2, 0.3, 0.4, 0.5, 0.6}};
    FormulaLine line = formula_line_new(pool, &split.pattern, 3, 1);
    formula_line_evaluate(&line, &at, &at);
    return STATUS_OK;
}

static void check_profile(const Profile *profile) {
    const double *y = profile_distance(profile);
    const double *const columns[] = {profile->y,  profile->y_plus, profile->u_plus, profile->uu,
                                     profile->vv, profile->ww,     profile->uv};
    for (size_t j = 0; j < profile->rows; j++) {
        assert_true(j > 0 ? y[j] > y[j - 1] : y[j] >= 0);
        for (size_t i = 0; i < sizeof columns / sizeof *columns; i++)
            assert_true(!columns[i] || isfinite(columns[i][j]));
    }
}

/* The matching point of the wallmodel command lies among the rows. */
static Status try_mean_flow(Pool *pool, const char *path) {
    const char *const keys[] = {pool_print(pool, "wallmodel.file=%s", path),
                                "wallmodel.viscosity=1"};
    Case c;
    KnownProfile flow;
    assert_ok(case_load(pool, "/dev/null", keys, 2, &c));
    TRY(setup_known_profile(pool, &c, &flow));
    assert_between(flow.height, flow.y[0], flow.y[flow.rows - 1]);
    return STATUS_OK;
}

/* Rows keep their order, and a profile is finite and ascends. */
static Status try_table(Pool *pool, const char *path) {
    Table table;
    Profile profile;
    if (table_read_zone(pool, path, "2", &table) != STATUS_OK)
        TRY(table_read_zone(pool, path, NULL, &table));
    for (size_t row = 1; row < table.rows; row++)
        assert_true(table.lines[row] > table.lines[row - 1]);
    const Status own_units = try_mean_flow(pool, path);
    if (profile_from_table(pool, &table, &profile) != STATUS_OK)
        return own_units == STATUS_OK ? STATUS_OK : STATUS_BAD_INPUT;
    check_profile(&profile);
    return STATUS_OK;
}

/* What is read can be shown, written and read again. */
static Status try_summary(Pool *pool, const char *path) {
    Summary *summary = NULL;
    TRY(summary_read(pool, path, &summary));
    for (const SummaryRow *row = summary_rows(pool, summary); row; row = row->next)
        assert_true(row->key && row->value);
    assert_ok(summary_write(summary, path));
    assert_ok(summary_read(pool, path, &summary));
    return STATUS_OK;
}

/* The heights ascend, and a plane can be read. */
static Status try_field(Pool *pool, const char *path) {
    StoredField stored;
    TRY(stored_open(pool, path, NULL, &stored));
    for (size_t j = 1; j < stored.size.y; j++)
        assert_true(stored.y[j] > stored.y[j - 1]);
    double *plane = POOL_NEW(pool, stored.size.x * stored.size.z, double);
    return stored.read(stored.context, COMPONENT_W, stored.size.y - 1, plane);
}

static const struct {
    const char *name;
    Status (*try)(Pool *pool, const char *path);
} TARGETS[] = {{"case", try_case},       {"expression", try_expression}, {"table", try_table},
               {"summary", try_summary}, {"netcdf", try_field},          {"simson", try_field},
               {"formula", try_formula}};

bool parser_try(const char *name, const void *bytes, size_t size) {
    size_t target = 0;
    while (name && target < sizeof TARGETS / sizeof *TARGETS &&
           strcmp(name, TARGETS[target].name) != 0)
        target++;
    if (!name || target == sizeof TARGETS / sizeof *TARGETS) {
        fail_msg("name a folder of tests/fuzz/samples as the parser");
        return false;
    }
    Pool pool = {0};
    const char *path = pool_print(&pool, "%s/input", scratch_folder());
    remove(path);
    FILE *stream = fopen(path, "wb");
    assert_true(stream && fwrite(bytes, 1, size, stream) == size && fclose(stream) == 0);
    progress_set_mute(true);
    error_set("no message");
    const Status status = TARGETS[target].try(&pool, path);
    if (status != STATUS_OK) {
        assert_true(status == STATUS_BAD_INPUT || status == STATUS_RESOURCE);
        assert_contains(error_message(), path);
    }
    pool_release(&pool);
    return status == STATUS_OK;
}
