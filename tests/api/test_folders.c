/* Results folders that the library and the program write and resume in turn. */
#include <stdlib.h>

#include "tests/support/library.h"

/* The caller closes it. */
static Shearwater *open_in(const char *folder, const char *line, ShearwaterUse use,
                           ShearwaterFolderUse folder_use) {
    const char **words = words_of(line);
    Shearwater *flow = NULL;
    assert_ok(shearwater_open_folder(scratch_path(words[0]), words + 1, use, scratch_path(folder),
                                     folder_use, &flow));
    return flow;
}

TEST(a_run_that_is_closed_and_resumed_leaves_the_folder_of_the_command) {
    const struct {
        ShearwaterUse use;
        const char *line, *table;
    } cases[] = {{SHEARWATER_RUN, "turbulent.ini statistics.start=0 feedback.kind=opposition",
                  "profile.csv"},
                 {SHEARWATER_RUN, "swept.ini feedback.kind=riccati", "streamwise.csv"},
                 {SHEARWATER_RUN, "swept.ini feedback.kind=lqg", "estimation.csv"},
                 {SHEARWATER_OPTIMIZE,
                  "channel.ini optimizer.horizon=0.8 optimizer.iterations=2 control.interval=0.2",
                  "horizons.csv"}};
    for (size_t n = 0; n < sizeof cases / sizeof *cases; n++) {
        const Outcome whole =
            SUCCEED("whole", "%s %s --force", cases[n].use == SHEARWATER_RUN ? "run" : "optimize",
                    cases[n].line);
        Shearwater *flow = open_in("own", cases[n].line, cases[n].use, SHEARWATER_FORCE);
        for (size_t step = 0; step < 11; step++)
            assert_ok(shearwater_step(flow));
        const double time = shearwater_time(flow);
        shearwater_close(flow);
        assert_contains(scratch_read(scratch_path("own/summary.json")), "stopped");
        flow = open_in("own", cases[n].line, cases[n].use, SHEARWATER_RESUME);
        assert_near(shearwater_time(flow), time, 0);
        assert_near(final_energy(flow), result(whole, "energy_final"), 0);
        assert_near(result_of(flow, "re_tau"), result(whole, "re_tau"), 0);
        assert_near(result_of(flow, "resolution_y"), result(whole, "resolution_y"), 0);
        assert_same_file((Outcome){.folder = "own"}, whole, "history.csv");
        assert_same_file((Outcome){.folder = "own"}, whole, cases[n].table);
        assert_contains(scratch_read(scratch_path("own/summary.json")), "done");
        shearwater_close(flow);
    }
}

TEST(the_command_goes_on_from_what_the_library_saved) {
    Shearwater *flow = open_in("saved", "channel.ini", SHEARWATER_RUN, SHEARWATER_FRESH),
               *second = NULL;
    assert_ok(shearwater_step(flow));
    assert_ok(shearwater_save(flow));
    assert_near(variable((Outcome){.folder = "saved"}, "field.nc", "time").at[0],
                shearwater_time(flow), 0);
    assert_near(result_of(flow, "steps"), 1, 0);
    assert_fails(shearwater_result(flow, "resolved", &(double){0}), STATUS_BAD_INPUT, "resolved");
    shearwater_close(flow);
    assert_fails(shearwater_open_folder(scratch_path("channel.ini"), NULL, SHEARWATER_RUN,
                                        scratch_path("saved"), SHEARWATER_FRESH, &second),
                 STATUS_BAD_INPUT, "saved");
    const Outcome resumed = SUCCEED("saved", "run channel.ini --resume");
    assert_contains(resumed.err, "resuming");
    flow = open_case("channel.ini", SHEARWATER_RUN);
    assert_fails(shearwater_save(flow), STATUS_BAD_INPUT, "shearwater_open_folder");
    final_energy(flow);
    assert_near(result_of(flow, "objective"), result(resumed, "objective"), 0);
    assert_int_equal(result_of(flow, "resolved"),
                     strcmp(summary_text(resumed.summary, "resolved"), "yes") == 0);
}

TEST(own_feedback_is_resumed_and_its_record_replays) {
    const double expected = final_energy(open_case("channel.ini", SHEARWATER_RUN));
    double stop = 0.99, found = NAN;
    for (size_t part = 0; part < 2; part++, stop = INFINITY) {
        Shearwater *flow = open_in("law_in", "channel.ini", SHEARWATER_RUN, SHEARWATER_RESUME);
        assert_ok(shearwater_set_feedback(flow, oppose, &stop));
        while (!shearwater_done(flow) && shearwater_step(flow) == SHEARWATER_OK)
            continue;
        found = energy(flow);
        shearwater_close(flow);
    }
    assert_above(fabs(found / expected - 1), 1e-3);
    assert_relative(result(SUCCEED("law_again", "run channel.ini control.file=law_in/control.nc"),
                           "energy_final"),
                    found, 1e-11);
}

TEST(a_search_in_a_folder_is_resumed) {
    double value = NAN;
    for (size_t iterations = 2; iterations <= 4; iterations += 2) {
        Shearwater *flow =
            open_in("search", TEXT("channel.ini optimizer.iterations=%zu", iterations),
                    SHEARWATER_OPTIMIZE, SHEARWATER_RESUME);
        assert_ok(shearwater_optimize(flow, NEW(shearwater_control_size(flow)), &value));
        assert_near(result_of(flow, "iterations"), (double)iterations, 0);
        shearwater_close(flow);
    }
    const Outcome whole = SUCCEED("search_whole", "optimize channel.ini optimizer.iterations=4");
    assert_near(value, result(whole, "objective_final"), 0);
    assert_near(result(SUCCEED("search", "optimize channel.ini optimizer.iterations=4 --resume"),
                       "objective"),
                result(whole, "objective"), 0);
}

int main(void) {
    setenv("XDG_CACHE_HOME", scratch_path("cache"), 0);
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_run_that_is_closed_and_resumed_leaves_the_folder_of_the_command),
        cmocka_unit_test(the_command_goes_on_from_what_the_library_saved),
        cmocka_unit_test(own_feedback_is_resumed_and_its_record_replays),
        cmocka_unit_test(a_search_in_a_folder_is_resumed),
    };
    return cmocka_run_group_tests(tests, write_cases, NULL);
}
