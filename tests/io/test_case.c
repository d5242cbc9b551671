#include "core/support/numbers.h"
#include "io/case/keys.h"
#include "io/system/files.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

static Case c;

static Status load(const char *text, const char *first, const char *second) {
    const char *const overrides[] = {first, second};
    return case_load(scratch_pool(), scratch_write("my case/a.ini", text), overrides,
                     (first != NULL) + (second != NULL), &c);
}

static Status set(const char *key, const char *value) {
    return load("", pool_print(scratch_pool(), "%s=%s", key, value), NULL);
}

static const char *text_of_case(void) {
    return case_text(scratch_pool(), &c);
}

#define assert_refused(call, part) assert_fails(call, STATUS_BAD_INPUT, part)

TEST(values_reach_their_fields) {
    assert_ok(load("[flow]\nkind = boundary_layer\nreynolds = 500\n[grid]\nnx = 3*16\n"
                   "dealias_y = yes\n[initial]\nfile = in/f.nc\n[adjoint]\nsnapshots = all\n",
                   "control.walls=upper", "control.file=c#1 ;.nc"));
    assert_true(c.flow.kind == FLOW_BOUNDARY_LAYER && c.flow.reynolds == 500 && c.grid.nx == 48);
    assert_true(c.grid.dealias_y && c.grid.nz == 1 && c.grid.lx == 2 * M_PI && c.output.figures);
    assert_true(c.control.walls == WALLS_UPPER && c.adjoint.snapshots == SIZE_MAX);
    assert_string_equal(c.initial.file, scratch_path("my case/in/f.nc"));
    const char *here = NULL;
    assert_ok(path_absolute(scratch_pool(), "c#1 ;.nc", &here));
    assert_string_equal(c.control.file, here);
    assert_null(c.objective.file);
    assert_fails(case_load(scratch_pool(), scratch_path("no.ini"), NULL, 0, &c), STATUS_RESOURCE,
                 "no.ini: No such file");
}

TEST(numbers_are_expressions) {
    const struct {
        const char *text;
        double value;
    } good[] = {{"4*pi/3", 4 * M_PI / 3},
                {"2Pi", 2 * M_PI},
                {"4 π/3", 4 * M_PI / 3},
                {"1.D-5", 1e-5},
                {"-2^2", -4},
                {"2**-1", 0.5},
                {"1-2-3", -4},
                {"8/2/2", 2},
                {"(1+2)*.5", 1.5},
                {"sqrt(16)", 4},
                {"−3", -3},
                {"010", 10}};
    for (size_t i = 0; i < sizeof good / sizeof *good; i++) {
        assert_ok(set("flow.m", good[i].text));
        assert_near(c.flow.m, good[i].value, 0);
    }
    const char *const bad[][2] = {{"0,5", "decimal comma"},
                                  {"nan", "finite"},
                                  {"-inf", "finite"},
                                  {"1/1e999", "finite"},
                                  {"1/0", "zero"},
                                  {"1 000", "\"000\""},
                                  {"0x10", "\"x10\""},
                                  {"(1", "ends early"},
                                  {"1/2pi", "ambiguous"},
                                  {"1e", "not a number"},
                                  {"", "no value"},
                                  {"sqrt(-1)", "finite"},
                                  {"((((((((((((((((((((((((((((((((((1", "32 deep"}};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        assert_refused(set("flow.m", bad[i][0]), bad[i][1]);
}

TEST(sizes_and_durations_have_units) {
    assert_ok(load("[adjoint]\nmemory = 1.5 GiB\ndisk = 512M", "time.wall_clock=90m", NULL));
    assert_true(c.adjoint.memory == 0x1.8p30 && c.time.wall_clock == 5400);
    assert_true(c.adjoint.disk.enabled && c.adjoint.disk.bytes == 0x1p29 && !c.adjoint.disk.folder);
    assert_ok(load("[adjoint]\ndisk = Tmp", "time.wall_clock=1-02:03:04", NULL));
    assert_string_equal(c.adjoint.disk.folder, scratch_path("my case/Tmp"));
    assert_near(c.time.wall_clock, 93784, 0);
    assert_refused(set("time.wall_clock", "12:30"), "hh:mm:ss");
    assert_refused(set("time.wall_clock", "1d2h"), "hh:mm:ss");
    assert_refused(set("adjoint.disk", "50X"), "a size such as");
    assert_refused(set("adjoint.memory", "1,5G"), "decimal comma");
    assert_refused(set("adjoint.memory", "-1G"), "out of range");
}

TEST(mistakes_are_named_with_their_cure) {
    const char *const bad[][2] = {
        {"[flow]\n\nreynods = 1", "a.ini:3: unknown key flow.reynods; did you mean reynolds?"},
        {"[flow]\nnx = 1", "belongs in [grid]"},
        {"[gird]", "a.ini:1: unknown section [gird]; did you mean [grid]?"},
        {"[flow]\nkind = chanel", "a.ini:2: flow.kind = chanel: unknown choice (the nearest is ch"},
        {"[grid]\nny = 5", "grid.ny = 5: out of range; give a whole number from 9 to 2049"},
        {"[grid]\nnx = 1.5", "a fraction"},
        {"[time]\ndt = 0", "above 0"},
        {"[grid]\nnx = 1\nNX = 1", "repeated from line 2"},
        {"[grid]\n[flow]\n[grid]", "repeated from line 1"},
        {"[grid]\nny = 9\n\" nx\" = 1.5", "a.ini:3: grid.nx = 1.5"},
        {"[grid]\nnx                                        and = 8", "a.ini:2: cannot read"},
        {"nx = 1", "put it under [grid]"},
        {"nz 4\n[grid]", "a.ini:1: cannot read"},
        {"[grid]\nnx = 1\n  6", "a.ini:3: cannot read"},
        {"[grid] nx = 1", "alone on its line"},
        {"[initial]\nfile = \"a", "not closed"},
        {"[time]\ndt = 1\ncfl = 1", "time.cfl = 1: dt is given too"},
        {"[control]\nkind = stres", "the nearest is stress"}};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        assert_refused(load(bad[i][0], NULL, NULL), bad[i][1]);
    assert_refused(set("ny", "9"), "--set ny=9: write section.key=value, such as grid.ny=");
    assert_refused(set("grid.nq", "9"), "--set grid.nq=9: unknown key");
}

TEST(typing_does_not_matter) {
    assert_ok(load("[flow]\nkind=couette\nm=2\n[initial]\nfile=a#b.nc\n", NULL, NULL));
    const char *clean = text_of_case();
    assert_ok(load("\xEF\xBB\xBFMy case: a title\r\n [ Flow ] # x\r\n\tKIND\t= “Couette” ; y\r"
                   "    m : 2;z\r\n[initial]\n  file\u00A0= a#b.nc # caf\xE9",
                   NULL, NULL));
    assert_string_equal(text_of_case(), clean);
    assert_ok(
        load(pool_print(scratch_pool(), ";%20000s\n[flow]\nm = %5000s", "x", "7"), NULL, NULL));
    assert_near(c.flow.m, 7, 0);
    assert_refused(load(pool_print(scratch_pool(), "[flow]\nm = %9000s", "7"), NULL, NULL), "8192");
}

TEST(a_list_is_not_misread) {
    const char *const good[] = {"1,0,2", "1, 0, 2 ; 3 terms", "1 0 2", "1.0,0.0, 2",
                                "1e0,0, 2 # 4"};
    for (size_t i = 0; i < sizeof good / sizeof *good; i++) {
        assert_ok(load(pool_print(scratch_pool(), "[nozzle]\nshape = %s", good[i]), NULL, NULL));
        assert_true(c.nozzle.shape.count == 3 && c.nozzle.shape.values[2] == 2);
    }
    const char *const bad[][2] = {
        {"0,5", "decimal comma"},           {"-0,5 -1,5", "\"0,5\" may hold a decimal comma"},
        {"0.5, 1,5", "decimal comma"},      {"0,05,1,5", "decimal comma"},
        {"0,5; 1,5", "use decimal points"}, {"1; 2; 3", "numbers follow"}};
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        assert_refused(
            load(pool_print(scratch_pool(), "[nozzle]\nshape = %s", bad[i][0]), NULL, NULL),
            bad[i][1]);
    assert_ok(load("[sweep]\nflow.reynolds = 1000,2000 ! two\ngrid.nx = 8,16, 32", NULL, NULL));
    assert_true(c.sweep.axes[0].count == 2 && c.sweep.axes[1].count == 3);
    assert_refused(set("sweep.flow.m", "0,5, 1,5"), "decimal comma");
    assert_refused(set("sweep.flow.m", "0,5"), "decimal comma");
    assert_refused(set("sweep.flow.m", "1 ; 2"), "numbers follow");
}

TEST(an_override_displaces_its_alternative) {
    assert_ok(load("[flow]\nreynolds = 9\n", "flow.re_tau=100", "flow.re_tau=180"));
    assert_true(c.flow.reynolds == 0 && c.flow.re_tau == 180 && !case_has(&c, &c.flow.reynolds));
    assert_ok(case_require(&c, &c.flow.reynolds));
    assert_refused(load("", "time.dt=1", "time.cfl=1"), "alternatives");
}

TEST(keys_know_their_origin) {
    assert_ok(load("[grid]\nlx = 4*pi ; long", "grid.nx=8", NULL));
    case_fill(&c, &c.grid.lx, 1);
    case_fill(&c, &c.fringe.length, 2.5);
    case_fill(&c, &c.flow.driving, DRIVING_PRESSURE_GRADIENT);
    assert_true(c.grid.lx == 4 * M_PI && c.flow.driving == DRIVING_PRESSURE_GRADIENT);
    assert_true(case_has(&c, &c.fringe.length) && !case_given(&c, &c.fringe.length));
    assert_refused(case_fail(&c, &c.grid.lx, "no %d", 1), "a.ini:2: grid.lx = 4*pi: no 1");
    assert_refused(case_fail(&c, &c.grid.nx, "no"), "--set grid.nx=8: no");
    assert_refused(case_fail(&c, &c.fringe.length, "no"), "a.ini: fringe.length (default 2.5): no");
    assert_refused(case_require(&c, &c.grid.ny), "grid.ny is missing");
}

TEST(the_text_loads_to_the_same_case) {
    assert_ok(load("[time]\ncfl = 1/3\n[adjoint]\nmemory = 1.1G\ndisk = yes\n",
                   "initial.file=/a \"b\" ;c", "control.modes_x=all"));
    case_fill(&c, &c.time.dt, 0.1);
    case_fill(&c, &c.control.end, INFINITY);
    case_fill(&c, &c.control.modes_z, 3);
    const Case first = c;
    const char *text = text_of_case();
    assert_contains(text, "[time]\ncfl = 0.3333333333333333\n\n");
    assert_null(case_difference(scratch_pool(), &c, text, NULL));
    assert_ok(load(text, NULL, NULL));
    assert_string_equal(text_of_case(), text);
    assert_string_equal(c.initial.file, "/a \"b\" ;c");
    assert_true(c.adjoint.memory == first.adjoint.memory && c.control.modes_z == 3);

    assert_ok(load(text, "grid.nz=4", "time.end=2"));
    assert_string_equal(case_difference(scratch_pool(), &c, text, NULL), "grid.nz is 4, but was 1");
    assert_string_equal(case_difference(scratch_pool(), &c, text, (const char *[]){"grid", NULL}),
                        "time.end is 2, but was not set");
    assert_null(
        case_difference(scratch_pool(), &c, text, (const char *[]){"grid", "time.end", NULL}));
}

TEST(damaged_cases_are_refused_or_load_again) {
    assert_ok(load("", "adjoint.memory=2G", "initial.file=f"));
    const char *clean = text_of_case(), alphabet[] = "[]=:;#\"'\n\r\t ,.-e(^/0\xE2\x80";
    size_t loaded = 0;
    for (uint64_t trial = 0; trial < 500; trial++) {
        char *text = pool_print(scratch_pool(), "%s", clean);
        text[random_key(1, trial) % strlen(text)] = alphabet[trial % (sizeof alphabet - 1)];
        if (load(text, NULL, NULL) != STATUS_OK) {
            assert_contains(error_message(), "a.ini:");
            continue;
        }
        assert_null(case_difference(scratch_pool(), &c, text_of_case(), NULL));
        loaded++;
    }
    assert_between(loaded, 10, 250);
}

static const char *written(void (*writer)(FILE *)) {
    FILE *stream = fopen(scratch_path("help"), "w");
    writer(stream);
    fclose(stream);
    return scratch_read(scratch_path("help"));
}

TEST(every_key_is_documented) {
    const char *help = written(case_write_help), *reference = written(case_write_reference);
    for (const Key *key = KEYS; key->name; key++) {
        assert_contains(help, pool_print(scratch_pool(), "\n  %s ", key->name));
        assert_true(key == KEYS || key->offset > key[-1].offset);
    }
    assert_contains(reference, "| `lx` | a number above 0 | `2*pi` | Length of the box |\n");
    assert_contains(reference, "largest \\|u\\|");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(values_reach_their_fields),
        cmocka_unit_test(numbers_are_expressions),
        cmocka_unit_test(sizes_and_durations_have_units),
        cmocka_unit_test(mistakes_are_named_with_their_cure),
        cmocka_unit_test(typing_does_not_matter),
        cmocka_unit_test(a_list_is_not_misread),
        cmocka_unit_test(an_override_displaces_its_alternative),
        cmocka_unit_test(keys_know_their_origin),
        cmocka_unit_test(the_text_loads_to_the_same_case),
        cmocka_unit_test(damaged_cases_are_refused_or_load_again),
        cmocka_unit_test(every_key_is_documented),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
