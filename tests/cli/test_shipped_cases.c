/* Every file in runs/, as shearwater new copies it: with the files that it needs and no others. */
#include <ftw.h>

#include "io/case/case.h"
#include "tests/support/program.h"

enum { MOST_CASES = 1024, STEPS = 4 };
static const char *cases[MOST_CASES];
static size_t case_count;

static int collect(const char *path, const struct stat *about, int type) {
    (void)about;
    const char *suffix = strrchr(path, '.');
    if (type == FTW_F && suffix && strcmp(suffix, ".ini") == 0)
        cases[case_count++] = TEXT("%s", path);
    return case_count == MOST_CASES;
}

static const char *copy_of(size_t i) {
    return TEXT("case%zu%s", i, strrchr(cases[i], '/'));
}

static int copy_cases(void **fixture) {
    (void)fixture;
    assert_int_equal(ftw("runs", collect, 16), 0);
    assert_true(case_count > 0);
    for (size_t i = 0; i < case_count; i++)
        SUCCEED(TEXT("case%zu", i), "new %s", cases[i]);
    return 0;
}

/* The command of the file's opening comment. */
static const char *stated_command(const char *path) {
    static const char lead[] = "#   shearwater ";
    const char *line = strstr(scratch_read(path), lead);
    if (!line)
        fail_msg("%s does not state its command", path);
    const char *command = line ? line + strlen(lead) : "";
    return TEXT("%.*s", (int)strcspn(command, " "), command);
}

static bool grows(const Case *c) {
    return c->flow.kind == FLOW_BOUNDARY_LAYER && c->flow.growth == GROWTH_SPATIAL;
}

/* Overrides that bring a large grid down. A wall model's height needs its points in y. */
static const char *small_grid(const Case *c) {
    return TEXT("grid.nx=%zu grid.ny=%zu grid.nz=%zu", size_min(c->grid.nx, grows(c) ? 24 : 8),
                c->wall.model == WALL_NO_SLIP ? size_min(c->grid.ny, 33) : c->grid.ny,
                size_min(c->grid.nz, 8));
}

/* Overrides that fit each of the case's times into a few steps. */
static const char *short_times(const Case *c) {
    const double end = case_has(c, &c->time.dt) ? STEPS * c->time.dt : 1e-3 * c->time.end;
    const struct {
        const char *key;
        const double *field;
        double part;
    } times[] = {{"control.start", &c->control.start, 0},
                 {"control.end", &c->control.end, 1},
                 {"control.interval", &c->control.interval, 0.25},
                 {"objective.start", &c->objective.start, 0},
                 {"objective.end", &c->objective.end, 1},
                 {"optimizer.horizon", &c->optimizer.horizon, 0.5},
                 {"optimizer.advance", &c->optimizer.advance, 0.25},
                 {"statistics.start", &c->statistics.start, 0},
                 {"initial.spin_up", &c->initial.spin_up, 1}};
    const char *line = TEXT("time.end=%.17g", end);
    for (size_t i = 0; i < sizeof times / sizeof *times; i++)
        if (case_has(c, times[i].field) && *times[i].field != 0)
            line = TEXT("%s %s=%.17g", line, times[i].key, times[i].part * end);
    return grows(c) ? TEXT("%s initial.settle=%.17g", line, end) : line;
}

TEST(every_case_passes_check) {
    skip_if_sanitized();
    for (size_t i = 0; i < case_count; i++)
        assert_contains(SUCCEED(NULL, "check %s", copy_of(i)).out, "valid");
}

TEST(every_case_runs_a_few_steps) {
    skip_if_sanitized();
    for (size_t i = 0; i < case_count; i++) {
        Case c;
        const char *path = scratch_path(copy_of(i));
        assert_ok(case_load(scratch_pool(), path, NULL, 0, &c));
        const char *cuts =
            case_has(&c, &c.time.end)
                ? TEXT("%s %s", small_grid(&c), short_times(&c))
                : (case_has(&c, &c.grid.ny) || c.stability.neutral ? "grid.ny=41" : "");
        const Outcome outcome =
            SUCCEED(TEXT("result%zu", i),
                    "%s %s %s optimizer.iterations=1 feedback.penalty=10 output.figures=no",
                    stated_command(path), copy_of(i), cuts);
        assert_string_equal(summary_text(outcome.summary, "status"), "done");
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_case_passes_check),
        cmocka_unit_test(every_case_runs_a_few_steps),
    };
    return cmocka_run_group_tests(tests, copy_cases, NULL);
}
