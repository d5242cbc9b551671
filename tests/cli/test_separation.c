/* Layers under a given free stream: the laminar bubble, its control, and what is refused. */
#include "tests/support/program.h"

#define LID "0.05*(130-x)/35*exp((1-((130-x)/35)^2)/2)"
#define SLOT "actuator.slot.shape=-0.004*exp(-((x-100)/20)^2) "
#define BUBBLE "bubble.ini free_stream.v=" LID " "
/* Too coarse for its figures, and not settled. */
#define COARSE "grid.nx=64 grid.ny=25 initial.settle=0 time.end=20 "
#define SMALL BUBBLE COARSE

/* Of an independent steady solver without a fringe: 1000 c_f at x = 25, 50, .. 250, and its zeros.
 */
static const double PLAIN[] = {3.231, 2.249, 0.651, -0.254, -0.412, -0.215,
                               2.276, 3.572, 3.177, 2.691,  88.7,   154.1};
static const double SUCKED[] = {3.232, 2.256, 0.657, -0.931, -0.931, -0.330,
                                2.928, 3.957, 3.415, 2.865,  84.5,   153.6};
static const double INFLOW_FRICTION = 3.81;
enum { NX = 160, NY = 41, STATIONS = 10 };

static int write_bubble(void **fixture) {
    (void)fixture;
    const char *text =
        "[flow]\nkind = boundary_layer\nreynolds = 300\n[grid]\nnx = 160\nny = 41\n"
        "lx = 400\nly = 15\n[fringe]\nlength = 100\n[time]\nend = 1\n[output]\nfigures = no\n";
    scratch_write("bubble.ini", text);
    scratch_write("bounded.ini", TEXT("%s[parameters]\nw = 20 in 10 to 30\n", text));
    return 0;
}

static void assert_bubble(Outcome run, const double *expected) {
    const Values stress = column(run, "streamwise.csv", "wall_stress");
    for (size_t n = 0; n < STATIONS; n++)
        assert_near(2000 * stress.at[(n + 1) * NX / 16], expected[n], 0.02 * INFLOW_FRICTION);
    assert_near(result(run, "separation"), expected[STATIONS], 1);
    assert_near(result(run, "reattachment"), expected[STATIONS + 1], 1);
    assert_relative(result(run, "reversed_length"),
                    result(run, "reattachment") - result(run, "separation"), 1e-12);
    /* Where the streamlines are straight, the pressure is that of Bernoulli's law at the top. */
    const Values pressure = column(run, "streamwise.csv", "pressure_coefficient"),
                 u = variable(run, "field.nc", "u");
    const double *top = u.at + u.count - NX;
    assert_near(pressure.at[0], 0, 1e-3);
    assert_near(pressure.at[NX * 10 / 16], square(top[0]) - square(top[NX * 10 / 16]), 2e-3);
}

static const char *table_of_top(Outcome run, const char *component) {
    const Values values = variable(run, "field.nc", component);
    const char *text = TEXT("x,%s\n", component);
    for (size_t i = 0; i <= NX * 3 / 4; i++)
        text = TEXT("%s%g,%.17g\n", text, 400.0 * (double)i / NX,
                    values.at[(size_t)(NY - 1) * NX + i]);
    return scratch_write("top.csv", text);
}

TEST(the_bubble_is_the_reference_under_v_with_suction_and_under_its_own_u) {
    skip_if_sanitized();
    const Outcome plain = SUCCEED("plain", "run " BUBBLE);
    assert_bubble(plain, PLAIN);
    assert_files(plain, "streamlines.csv");
    assert_null(strstr(plain.err, "warning"));
    const Outcome sucked = SUCCEED(
        "sucked", "run " BUBBLE SLOT "initial.settle=0 initial.file=plain/field.nc time.end=1200");
    assert_bubble(sucked, SUCKED);
    const Values v = variable(sucked, "field.nc", "v"), before = variable(plain, "field.nc", "v");
    for (size_t i = 0; i < NX * 3 / 4; i++) {
        assert_near(v.at[i], -0.004 * exp(-square((2.5 * (double)i - 100) / 20)), 1e-10);
        assert_near(v.at[v.count - NX + i], before.at[v.count - NX + i], 1e-6);
    }
    assert_bubble(
        SUCCEED("given_u", "run bubble.ini free_stream.file=%s", table_of_top(plain, "u")), PLAIN);
}

TEST(a_table_gives_the_flow_of_its_formula) {
    const char *text = "# the lid\nx; V\n";
    for (int x = 0; x <= 400; x += 2)
        text = TEXT("%s%d; %.15g\n", text, x,
                    0.05 * (130 - x) / 35 * exp((1 - square((130.0 - x) / 35)) / 2));
    scratch_write("lid.csv", text);
    assert_below(
        field_difference(SUCCEED("formula", "run " SMALL),
                         SUCCEED("table", "run bubble.ini " COARSE "free_stream.file=lid.csv")),
        1e-7);
}

/* The local profiles of the bubble have an inflection point, and the Blasius layer's are stable. */
TEST(stability_takes_the_settled_flow) {
    skip_if_sanitized();
    const char *wave = "grid.nx=96 stability.x=110 stability.alpha=0.25";
    const Outcome bubble = SUCCEED("inflected", "stability " BUBBLE "%s", wave);
    const Outcome flat = SUCCEED("flat", "stability bubble.ini free_stream.v=0 %s", wave);
    const Outcome blasius = SUCCEED("blasius", "stability bubble.ini %s", wave);
    const double complex omega = *summary_find(blasius.summary, "eigenvalues")->pairs;
    assert_above(cimag(*summary_find(bubble.summary, "eigenvalues")->pairs), 0.01);
    assert_below(cabs(*summary_find(flat.summary, "eigenvalues")->pairs - omega), 5e-4);
}

/* At so high a penalty only unstable waves get a gain, and the Blasius layer has none. */
TEST(gains_are_made_for_the_settled_flow) {
    skip_if_sanitized();
    const char *line =
        "riccati bubble.ini grid.nx=64 grid.ny=25 feedback.x=110 feedback.penalty=1e6";
    const double blasius =
        largest_size(variable(SUCCEED("stable", "%s", line), "gains.nc", "gain_lower"));
    const Outcome bubble = SUCCEED("unstable", "%s free_stream.v=" LID, line);
    assert_above(largest_size(variable(bubble, "gains.nc", "gain_lower")), 100 * blasius);
}

TEST(the_gradient_is_exact_with_a_net_flux) {
    static const char *const controls[] = {
        "actuator.slot.signal=constant " SLOT "objective.kind=separation",
        "actuator.slot.shape=-0.004*exp(-((x-100)/w)^2) grid.nz=4 initial.kind=noise",
        "control.kind=blowing control.net_flux=yes control.interval=5 control.x_start=60 "
        "control.x_end=160 objective.kind=separation " SLOT,
        "control.kind=blowing control.net_flux=yes control.interval=5 free_stream.u=1-x/3000"};
    for (size_t n = 0; n < sizeof controls / sizeof *controls; n++) {
        const Outcome check =
            SUCCEED(TEXT("check%zu", n), "gradcheck %s.ini " COARSE "%s %s",
                    n == 1 ? "bounded" : "bubble", n < 3 ? "free_stream.v=" LID : "", controls[n]);
        assert_below(result(check, "finite_difference_error"), 1e-8);
        assert_below(result(check, "transpose_error"), 1e-12);
    }
}

static double mean_of(Values values) {
    double sum = 0;
    for (size_t n = 0; n < values.count; n++)
        sum += values.at[n];
    return sum / (double)values.count;
}

TEST(an_optimised_control_has_a_net_flux_only_when_asked_and_a_run_repeats_it) {
    const char *search = SMALL
        "time.dt=0.25 control.kind=blowing control.interval=5 control.x_start=60 control.x_end=160 "
        "objective.kind=separation control.penalty=100 optimizer.iterations=2 optimizer.verify=no";
    const Outcome balanced = SUCCEED("balanced", "optimize %s", search);
    const Outcome free = SUCCEED("free", "optimize %s control.net_flux=yes", search);
    assert_near(mean_of(variable(balanced, "control.nc", "v_lower")), 0, 1e-16);
    assert_above(fabs(mean_of(variable(free, "control.nc", "v_lower"))), 1e-6);
    assert_below(result(free, "objective_final"), result(free, "objective_uncontrolled"));
    assert_relative(
        result(SUCCEED("repeated", "run %s control.file=free/control.nc", search), "objective"),
        result(free, "objective_final"), 1e-10);
}

/* With little smoothing, D is the reversed length times the width of the box. */
TEST(the_objective_is_the_reversed_area) {
    const Outcome run =
        SUCCEED("area", "run " BUBBLE
                        "grid.ny=25 initial.settle=0 time.end=400 grid.lz=3 objective.start=399 "
                        "objective.kind=separation objective.smoothing=0.005");
    assert_above(result(run, "reversed_length"), 40);
    assert_near(result(run, "objective") / 3, result(run, "reversed_length"), 1.5);
}

TEST(suction_goes_on_after_a_stop_and_from_a_field) {
    const char *line = "run " SMALL SLOT "time.dt=0.25 statistics.start=0";
    const Outcome whole = SUCCEED("whole", "%s", line),
                  half = SUCCEED("parts", "%s time.end=10", line);
    assert_below(
        field_difference(
            SUCCEED("continued", "%s initial.file=%s", line, output_path(half, "field.nc")), whole),
        1e-12);
    assert_near(field_difference(SUCCEED("parts", "%s --resume", line), whole), 0, 0);
    const Values v = variable(whole, "stats.nc", "v_mean");
    assert_relative(mean_of(v), -0.004 * 20 * sqrt(M_PI) / 400, 0.02);
    assert_contains(SUCCEED(NULL, "check %s", line + strlen("run ")).out, "valid");
}

TEST(a_free_stream_that_cannot_be_had_is_refused) {
    scratch_write("short.csv", "x,v\n0,0\n200,0\n");
    scratch_write("both.csv", "x,u,v\n0,1,0\n400,1,0\n");
    scratch_write("unsorted.csv", "x,u\n0,1\n400,1\n300,1\n");
    static const char *const cases[][2] = {
        {"free_stream.file=short.csv", "does not cover the box"},
        {"free_stream.file=both.csv", "both u and v"},
        {"free_stream.file=unsorted.csv", "unsorted.csv:4"},
        {"free_stream.u=1-x/200", "reverses"},
        {"free_stream.v=0.1", "reverses"},
        {"free_stream.v=0.01*sqrt(100-x)", "not finite"},
        {"free_stream.v=0.01*y", "free_stream.v"},
        {"free_stream.v=0 flow.top=neumann", "flow.top"},
        {"free_stream.v=0 flow.growth=parallel", "growing layer"},
        {"flow.suction=0.01", "suction_layer"},
        {"les.model=dynamic wall.model=equilibrium grid.ny=65 wall.height_factor=1+x",
         "matching height"}};
    for (size_t n = 0; n < sizeof cases / sizeof *cases; n++)
        assert_refused(2, cases[n][1], TEXT("run bubble.ini %s", cases[n][0]));
    assert_refused(2, "has bounds", "run bounded.ini free_stream.v=0.001*w");
}

TEST(a_bubble_that_the_box_cannot_hold_is_reported) {
    const char *line = "run bubble.ini grid.nx=96 grid.ny=25 time.end=500";
    assert_contains(
        SUCCEED("long", "%s initial.settle=0 free_stream.v=0.03*exp(-((x-260)/60)^2)", line).err,
        "bubble reaches the fringe");
    assert_contains(
        SUCCEED("high", "%s initial.settle=0 grid.ly=6 free_stream.v=" LID "*0.9", line).err,
        "reaches the lid");
    const Outcome unsettled = SUCCEED("unsettled", "run " SMALL "initial.settle=30");
    assert_contains(unsettled.err, "no steady flow was found");
    assert_contains(unsettled.err, "objective.target");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_bubble_is_the_reference_under_v_with_suction_and_under_its_own_u),
        cmocka_unit_test(a_table_gives_the_flow_of_its_formula),
        cmocka_unit_test(stability_takes_the_settled_flow),
        cmocka_unit_test(gains_are_made_for_the_settled_flow),
        cmocka_unit_test(the_gradient_is_exact_with_a_net_flux),
        cmocka_unit_test(an_optimised_control_has_a_net_flux_only_when_asked_and_a_run_repeats_it),
        cmocka_unit_test(the_objective_is_the_reversed_area),
        cmocka_unit_test(suction_goes_on_after_a_stop_and_from_a_field),
        cmocka_unit_test(a_free_stream_that_cannot_be_had_is_refused),
        cmocka_unit_test(a_bubble_that_the_box_cannot_hold_is_reported),
    };
    return cmocka_run_group_tests(tests, write_bubble, NULL);
}
