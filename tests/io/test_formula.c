/* Formulas: their values, their derivatives, their split, and the reader's messages. */
#include "core/formula/line.h"
#include "core/support/numbers.h"
#include "io/case/expression.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

enum { SYMBOL_A = SYMBOL_PARAMETERS, SYMBOL_PITCH, SYMBOLS };
static const SymbolValues POINT = {{0.3, 0.4, 0.6, 0.7, 0.45, 1.25}};

static Status parse(const char *text, Formula *formula) {
    Vocabulary vocabulary = vocabulary_new();
    vocabulary.names[vocabulary.count++] = "A";
    vocabulary.names[vocabulary.count++] = "pitch";
    return formula_parse(scratch_pool(), text, &vocabulary, formula);
}

static FormulaLine point_of(const char *text) {
    Formula formula;
    assert_ok(parse(text, &formula));
    return formula_line_new(scratch_pool(), &formula, 1, 0);
}

static double value_of(FormulaLine line, SymbolValues at) {
    formula_line_evaluate(&line, &at, NULL);
    return *line.value;
}

static double fresh_value(const Formula *formula, SymbolValues at) {
    SCRATCH_POOL(pool);
    return value_of(formula_line_new(&pool, formula, 1, 0), at);
}

TEST(values_are_those_of_c) {
    const double x = 0.3, y = 0.4, z = 0.6, t = 0.7, a = 0.45, pitch = 1.25;
    const struct {
        const char *text;
        double value;
    } cases[] = {{"-x^2 + 2**-y", -x * x + pow(2, -y)},
                 {"x - y - z / t / a", x - y - z / t / a},
                 {"a^pitch^2", pow(a, pitch * pitch)},
                 {"2pi*Pitch \u2212 1.d-1", 2 * M_PI * pitch - 0.1},
                 {"EXP(-((x - 1)/A)^2) * sin (t)", exp(-square((x - 1) / a)) * sin(t)},
                 {"min(z, y, x) + max(x, 2, y) + mod(-t, 0.5)", x + 2 + 0.3},
                 {"erf(x) + erfc(y) + atan2(z, -t) + sech(a)",
                  erf(x) + erfc(y) + atan2(z, -t) + 1 / cosh(a)},
                 {"step(x - y) + sign(-z) + floor(pitch) + ceil(a) + step(0)", 1.5}};
    for (size_t n = 0; n < sizeof cases / sizeof *cases; n++)
        assert_relative(value_of(point_of(cases[n].text), POINT), cases[n].value, 1e-14);
}

/* Fourth-order differences. */
static void assert_slope(const Formula *formula, size_t symbol, double tolerance) {
    SCRATCH_POOL(pool);
    FormulaLine line = formula_line_new(&pool, formula, 1, 0);
    const SymbolValues unit = symbol_unit(symbol);
    const double h = 1e-4, weights[] = {1, -8, 0, 8, -1};
    double difference = 0;
    for (size_t n = 0; n < 5; n++) {
        SymbolValues at = POINT;
        at.of[symbol] += h * ((double)n - 2);
        difference += weights[n] * fresh_value(formula, at) / (12 * h);
    }
    formula_line_evaluate(&line, &POINT, &unit);
    assert_near(*line.slope, difference, tolerance * (1 + fabs(difference) + fabs(*line.value)));
}

TEST(every_function_has_its_derivative) {
    for (const Operation *function = OPERATIONS + OPERATION_FUNCTIONS; function->name; function++)
        for (size_t swap = 0; swap < function->arguments; swap++) {
            Formula formula;
            assert_ok(
                parse(pool_print(scratch_pool(), "%s(%s)", function->name,
                                 function->arguments == 1 ? "a" : (swap ? "a, pitch" : "pitch, a")),
                      &formula));
            assert_slope(&formula, SYMBOL_A, 1e-9);
            assert_slope(&formula, SYMBOL_PITCH, 1e-9);
            assert_int_equal(formula_jumps(&formula) != 0, !function->by[0]);
        }
}

/* Each is finite and smooth near the point. */
static const char *random_formula(Pool *pool, uint64_t key, size_t depth) {
    static const char *const leaves[] = {"x", "y", "z", "t", "a", "pitch", "0.7", "pi"};
    static const char *const forms[][3] = {{"(", " + ", ")"},
                                           {"(", " - ", ")"},
                                           {"", " * ", ""},
                                           {"", "*", ""},
                                           {"-", " / (2 + cos(", "))"},
                                           {"sin(", ") * exp(tanh(", "))"},
                                           {"(1 + (", ")^2)^sin(", ")"}};
    const uint64_t choice = random_key(key, 0);
    if (depth == 0 || choice % 5 == 0)
        return leaves[choice / 5 % 8];
    const char *const *form = forms[choice / 5 % 7];
    return pool_print(pool, "%s%s%s%s%s", form[0],
                      random_formula(pool, random_key(key, 1), depth - 1), form[1],
                      random_formula(pool, random_key(key, 2), depth - 1), form[2]);
}

TEST(random_formulas_split_and_differentiate) {
    for (uint64_t seed = 0; seed < 300; seed++) {
        SCRATCH_POOL(pool);
        Formula formula;
        assert_ok(parse(random_formula(&pool, seed, 3), &formula));
        const FormulaSplit split = formula_split(&pool, &formula);
        assert_false(formula_uses(&split.factor) & SYMBOLS_OF_SPACE);
        assert_relative(fresh_value(&split.pattern, POINT) * fresh_value(&split.factor, POINT),
                        fresh_value(&formula, POINT), 1e-13);
        for (size_t symbol = 0; symbol < SYMBOLS; symbol++)
            assert_slope(&formula, symbol, 1e-6);
    }
}

TEST(a_line_that_is_used_again_equals_a_fresh_one) {
    for (uint64_t seed = 0; seed < 100; seed++) {
        SCRATCH_POOL(pool);
        Formula formula;
        SymbolValues at = POINT;
        assert_ok(parse(random_formula(&pool, seed, 4), &formula));
        FormulaLine used = formula_line_new(&pool, &formula, 3, 1.5);
        for (uint64_t n = 0; n < 20; n++) {
            const SymbolValues unit = symbol_unit(random_key(seed, 100 + n) % SYMBOLS);
            at.of[random_key(seed, n) % SYMBOLS] += 0.01;
            FormulaLine fresh = formula_line_new(&pool, &formula, 3, 1.5);
            formula_line_evaluate(&used, &at, n % 3 ? &unit : NULL);
            formula_line_evaluate(&fresh, &at, n % 3 ? &unit : NULL);
            for (size_t i = 0; i < 3; i++)
                assert_true(used.value[i] == fresh.value[i] && used.slope[i] == fresh.slope[i]);
        }
    }
}

TEST(a_pattern_loses_the_time_of_its_factors) {
    const FormulaLine line = point_of("-a * sin(t) * exp(-x^2) / (1 + t) * y");
    const FormulaSplit split = formula_split(scratch_pool(), &line.formula);
    assert_int_equal(formula_uses(&split.pattern), symbol_bit(SYMBOL_X) | symbol_bit(SYMBOL_Y));
}

TEST(a_fault_is_shown_at_its_place) {
    const char *const cases[][2] = {
        {"sin(x) * pich", "at character 10: unknown name pich; did you mean pitch?"},
        {"\u03C0 * q",
         "at character 5: unknown name q; define it under [parameters]\n    \u03C0 * q\n        ^"},
        {"gauss(x)", "unknown function gauss; use one of sin, cos"},
        {"2x", "at character 2: this cannot be read; write an operator"},
        {"exp(-x^2", "ends early; write an operator or a closing bracket"},
        {"x)", "the opening bracket"},
        {"sin x", "the argument of sin in brackets"},
        {"0,5*x", "decimal point"},
        {"cos(0,5*x)", "cos takes one argument"},
        {"max(x)", "second argument of max"},
        {"x/(1 - 1)", "division by zero"},
        {"x*log(0)", "not a finite number"},
        {"x +", "ends early"}};
    for (size_t n = 0; n < sizeof cases / sizeof *cases; n++)
        assert_fails(parse(cases[n][0], &(Formula){0}), STATUS_BAD_INPUT, cases[n][1]);
}

TEST(length_and_depth_have_limits) {
    char text[FORMULA_LENGTH_LIMIT + 3] = "x";
    Formula formula;
    for (size_t n = 1; n + 2 <= FORMULA_LENGTH_LIMIT; n += 2)
        memcpy(text + n, "*x", 3);
    assert_ok(parse(text, &formula));
    const FormulaSplit split = formula_split(scratch_pool(), &formula);
    assert_relative(fresh_value(&split.pattern, (SymbolValues){{1.001}}),
                    pow(1.001, FORMULA_LENGTH_LIMIT / 2.0), 1e-11);
    memcpy(text + strlen(text), "*x", 3);
    assert_fails(parse(text, &formula), STATUS_BAD_INPUT, "limit of 4096 bytes");
    memset(text, '(', 100);
    text[100] = '\0';
    assert_fails(parse(text, &formula), STATUS_BAD_INPUT, "nested more than 32 deep");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(values_are_those_of_c),
        cmocka_unit_test(every_function_has_its_derivative),
        cmocka_unit_test(random_formulas_split_and_differentiate),
        cmocka_unit_test(a_line_that_is_used_again_equals_a_fresh_one),
        cmocka_unit_test(a_pattern_loses_the_time_of_its_factors),
        cmocka_unit_test(a_fault_is_shown_at_its_place),
        cmocka_unit_test(length_and_depth_have_limits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
