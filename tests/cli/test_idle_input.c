/* Input without effect gets a warning, and input with effect none. */
#include "tests/support/cases.h"
#include "tests/support/foreign.h"

static int write_files(void **fixture) {
    scratch_write("bare.ini", "[flow]\nreynolds = 100\n[grid]\nnx = 4\nny = 9\n[time]\nend = "
                              "0.1\n[output]\nfigures = no\n");
    return write_cases(fixture);
}

/* The last word of each is the key, and the run is the same without it. */
TEST(a_key_that_changes_nothing_is_named) {
    const char *const cases[][2] = {
        {"", "initial.noise=1"},
        {"", "initial.seed=3"},
        {"", "feedback.penalty=1"},
        {"", "flow.top=neumann"},
        {"", "fringe.strength=2"},
        {"", "forcing.omega=1"},
        {"", "strip.x=2"},
        {"", "trip.omega=1"},
        {"", "optimizer.iterations=3"},
        {"", "adjoint.memory=1G"},
        {"", "stability.alpha=1"},
        {"", "nozzle.cells=50"},
        {"", "control.limit=1"},
        {"", "statistics.x=1"},
        {"flow.driving=pressure_gradient", "flow.bulk_velocity=2"},
        {"", "objective.smoothing=1"},
        {"", "wall.hickel_height=8"},
        {"", "control.net_flux=yes"},
        {"", "campaign.jobs=1"},
        {"initial.kind=noise", "initial.alpha=1"},
        {"initial.kind=noise feedback.kind=opposition", "feedback.penalty=1"},
        {"initial.kind=noise feedback.kind=opposition", "control.interval=0.01"},
        {"initial.kind=noise les.model=dynamic", "les.constant=0.2"},
        {"initial.kind=noise les.model=smagorinsky", "les.averaging=lagrangian"},
        {"initial.kind=noise les.model=none", "les.similarity=0.5"},
        {"initial.kind=noise wall.model=prescribed", "wall.penalty=1"}};
    for (size_t n = 0; n < sizeof cases / sizeof *cases; n++) {
        const char *key = TEXT("%.*s", (int)strcspn(cases[n][1], "="), cases[n][1]);
        const Outcome plain = SUCCEED("plain", "run bare.ini %s --force", cases[n][0]);
        const Outcome idle =
            SUCCEED("idle", "run bare.ini %s %s --force", cases[n][0], cases[n][1]);
        assert_null(strstr(plain.err, "--set"));
        assert_contains(idle.err, TEXT("warning: --set: %s", key));
        assert_near(field_difference(plain, idle), 0, 0);
    }
}

TEST(every_command_names_the_keys_that_it_leaves) {
    assert_contains(SUCCEED("a", "stability bare.ini stability.alpha=1").err,
                    "bare.ini:4: grid.nx has no effect");
    assert_contains(SUCCEED("b", "gradcheck channel.ini optimizer.history=3").err,
                    "optimizer.history");
    assert_contains(SUCCEED("c", "riccati bare.ini").err, "time.end");
    assert_contains(SUCCEED(NULL, "check bare.ini feedback.penalty=1").err, "feedback.penalty");
    assert_contains(SUCCEED("d", "run bare.ini sweep.flow.reynolds=100,200").err, "[sweep]");
    assert_contains(SUCCEED("e", "campaign bare.ini sweep.les.constant=0.1,0.2").err,
                    "les.constant");
    assert_contains(SUCCEED(NULL, "convert d/field.nc copy.nc time.end=3").err, "time.end");
}

TEST(a_case_as_run_is_quiet_until_it_is_edited) {
    const char *const cases[][2] = {
        {"run", "wall.ini"},
        {"run", "turbulent.ini"},
        {"optimize", "swept.ini optimizer.iterations=0 optimizer.verify=no"}};
    for (size_t n = 0; n < sizeof cases / sizeof *cases; n++) {
        SUCCEED("first", "%s %s --force", cases[n][0], cases[n][1]);
        assert_null(strstr(SUCCEED("again", "%s first/case.ini --force", cases[n][0]).err,
                           "first/case.ini:"));
    }
    SUCCEED("first", "run bare.ini --force");
    char *text = TEXT("%s", scratch_read(scratch_path("first/case.ini")));
    strstr(text, "constant = 0.1")[strlen("constant = 0.")] = '2';
    scratch_write("edited.ini", text);
    assert_contains(SUCCEED("again", "run edited.ini --force").err, "les.constant");
}

TEST(windows_and_controls_that_miss_the_run_are_named) {
    SUCCEED("early", "run channel.ini feedback.kind=opposition time.end=0.5");
    const char *const cases[][2] = {
        {"initial.kind=file initial.file=early/field.nc control.file=early/control.nc",
         "misses the run"},
        {"feedback.kind=opposition control.start=3 control.end=4", "control.start"},
        {"feedback.kind=opposition control.start=3", "misses the run"},
        {"initial.kind=file initial.file=early/field.nc objective.end=0.5", "misses the run"},
        {"objective.start=-2 objective.end=-1", "objective.end"},
        {"statistics.start=5", "statistics.start"},
        {"output.fields_every=5", "output.fields_every"}};
    for (size_t n = 0; n < sizeof cases / sizeof *cases; n++)
        assert_contains(SUCCEED("missed", "run channel.ini %s --force --quiet", cases[n][0]).err,
                        cases[n][1]);
}

static double parabola(Sample at) {
    return at.component == 0 ? 1 - at.y * at.y : 0;
}

static double wave(Sample at) {
    return 0.01 * cos(at.x);
}

TEST(variables_and_columns_that_are_not_read_are_named) {
    const Values x = even_points(4, 0, M_PI / 2), z = even_points(1, 0, 0);
    write_foreign("more.nc", (Foreign){.z = z,
                                       .y = chebyshev_points(9, -1, 2),
                                       .x = x,
                                       .velocity = parabola,
                                       .components = {"u", "v", "w", "theta"}});
    assert_contains(SUCCEED("field", "run bare.ini initial.file=more.nc").err, "not read: theta");
    write_foreign("wall.nc", (Foreign){.time = even_points(2, 0, 1),
                                       .z = z,
                                       .x = x,
                                       .velocity = wave,
                                       .components = {"v_lower", "v_top"}});
    assert_contains(SUCCEED("control", "run bare.ini control.file=wall.nc").err, "not read: v_top");
    scratch_write("mean.csv", "y_plus,u_plus,u_rsm\n0,0,0\n5,4.8,1\n30,13.4,2\n");
    assert_contains(SUCCEED("table", "run bare.ini statistics.reference=mean.csv").err,
                    "not read: u_rsm");
    scratch_write("mode.csv",
                  "y,u_re,u_im,v_re,v_im,w_re,w_im\n0,0,0,0,0,0,0\n1,1,0,0,0,0,0\n8,0,0,0,0,0,0\n");
    assert_contains(SUCCEED(NULL, "check swept.ini inflow.file=mode.csv").err, "inflow.omega");
}

TEST(a_hint_is_given_only_when_it_is_close) {
    const char *const far[] = {"run bare.ini flow.temperature=3", "run bare.ini thermal.x=3",
                               "run bare.ini flow.kind=pipe", "simulate bare.ini", "new zzzzzz"};
    for (size_t n = 0; n < sizeof far / sizeof *far; n++) {
        const char *said = END_WITH(2, NULL, "%s", far[n]).err;
        assert_null(strstr(said, "did you mean"));
        assert_null(strstr(said, "nearest"));
    }
    assert_refused(2, "did you mean reynolds", "run bare.ini flow.re=3");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_key_that_changes_nothing_is_named),
        cmocka_unit_test(every_command_names_the_keys_that_it_leaves),
        cmocka_unit_test(a_case_as_run_is_quiet_until_it_is_edited),
        cmocka_unit_test(windows_and_controls_that_miss_the_run_are_named),
        cmocka_unit_test(variables_and_columns_that_are_not_read_are_named),
        cmocka_unit_test(a_hint_is_given_only_when_it_is_close),
    };
    return cmocka_run_group_tests(tests, write_files, NULL);
}
