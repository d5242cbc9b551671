#include "io/case/members.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

#define TEXT(...) pool_print(scratch_pool(), __VA_ARGS__)

static Status load(const char *text, const char *override, Case *c) {
    return case_load(scratch_pool(), scratch_write("case.ini", text), &override, override != NULL,
                     c);
}

static const char *joined(const SweepAxis *axis) {
    const char *text = axis->values[0];
    for (size_t n = 1; n < axis->count; n++)
        text = TEXT("%s %s", text, axis->values[n]);
    return text;
}

TEST(lists_and_ranges_give_their_values_and_load_again) {
    const char *const lines[][2] = {
        {"control.penalty = 1e-2, 1/2 , 3 ; three", "0.01 0.5 3"},
        {"flow.m = -0.3 to 0.1 step 0.1", "-0.3 -0.2 -0.1 0 0.1"},
        {"flow.m = 1 to 0 step 0.375", "1 0.625 0.25"},
        {"control.penalty = 0, 100 TO 0.01 in 3 LOG # with none", "0 100 1 0.01"},
        {"grid.nx = 8 to 64 in 4 log", "8 16 32 64"},
        {"initial.seed = 1 to 3, 7", "1 2 3 7"},
        {"Feedback.Kind = None, \"riccati\"", "none riccati"},
        {"control.file = \"a, to b.nc\", c.nc",
         TEXT("%s %s", scratch_path("a, to b.nc"), scratch_path("c.nc"))}};
    for (size_t i = 0; i < sizeof lines / sizeof *lines; i++) {
        Case c;
        assert_ok(load(TEXT("[sweep]\n%s\n", lines[i][0]), NULL, &c));
        assert_string_equal(joined(c.sweep.axes), lines[i][1]);
        assert_null(case_difference(scratch_pool(), &c, case_text(scratch_pool(), &c), NULL));
    }
}

TEST(mistakes_name_the_line_and_the_cure) {
    const char *const lines[][2] = {
        {"penalty = 1, 2", "control.penalty"},
        {"control.penalti = 1", "did you mean penalty"},
        {"control.penalty = 1, -2", "value 2, \"-2\": out of range"},
        {"control.penalty = 1,, 2", "no value"},
        {"control.penalty = 1; 2", "with commas"},
        {"control.penalty = 1 to 2", "A to B step S"},
        {"control.penalty = 0 to 2 in 3 log", "cannot reach or cross 0"},
        {"control.penalty = 1 to 2 step 0", "does not lead"},
        {"control.penalty = 1 to 2 step 1e-9", "more than 10000"},
        {"control.penalty = 1 to 2 in 2.5", "whole number"},
        {"grid.nx = 4 to 5 in 3", "a fraction"},
        {"campaign.jobs = 1, 2", "cannot be swept"}};
    Case c;
    for (size_t i = 0; i < sizeof lines / sizeof *lines; i++) {
        assert_fails(load(TEXT("[sweep]\n%s\n", lines[i][0]), NULL, &c), STATUS_BAD_INPUT,
                     lines[i][1]);
        assert_contains(error_message(), "case.ini:2: ");
    }
    assert_fails(load("[sweep]\ngrid.nx = 4\ngrid.nx = 6\n", NULL, &c), STATUS_BAD_INPUT,
                 "repeated from line 2");
}

TEST(members_take_the_lists_as_a_product_or_together) {
    const char *text = "[time]\ndt = 1\n[sweep]\ngrid.nx = 4, 6\ntime.cfl = 0.1, 0.2, 0.3\n";
    Case c, member;
    SweepShape shape;
    assert_ok(load(text, NULL, &c));
    assert_ok(sweep_check(&c, &shape));
    assert_true(shape.members == 6 && shape.line_length == 3);
    assert_ok(sweep_member(scratch_pool(), &c, 4, &member));
    assert_true(member.grid.nx == 6 && member.time.cfl == 0.2 &&
                !case_has(&member, &member.time.dt));

    assert_ok(load(text, "campaign.combine=together", &c));
    assert_fails(sweep_check(&c, &shape), STATUS_BAD_INPUT, "give each as many");
    assert_ok(case_override(scratch_pool(), "sweep.grid.nx=4,6,8", &c));
    assert_ok(sweep_check(&c, &shape));
    assert_true(shape.members == 3 && shape.line_length == 3);
    assert_ok(sweep_member(scratch_pool(), &c, 2, &member));
    assert_true(member.grid.nx == 8 && member.time.cfl == 0.3);

    assert_ok(load(text, "grid.nx=12", &c));
    assert_fails(sweep_check(&c, &shape), STATUS_BAD_INPUT, "set sweep.grid.nx");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lists_and_ranges_give_their_values_and_load_again),
        cmocka_unit_test(mistakes_name_the_line_and_the_cure),
        cmocka_unit_test(members_take_the_lists_as_a_product_or_together),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
