/* The operators and functions of formulas, with their derivatives. */
#include <math.h>

#include "core/formula/formula.h"
#include "core/support/numbers.h"

#define FUNCTION(name, expression)                                                                 \
    static double name(double a, double b) {                                                       \
        (void)a, (void)b;                                                                          \
        return expression;                                                                         \
    }

/* clang-format off */
FUNCTION(one, 1)
FUNCTION(minus_one, -1)
FUNCTION(first, a)
FUNCTION(second, b)
FUNCTION(sum, a + b)
FUNCTION(difference, a - b)
FUNCTION(product, (a) * (b))
FUNCTION(quotient, a / b)
FUNCTION(quotient_by_first, 1 / b)
FUNCTION(quotient_by_second, -a / square(b))
FUNCTION(power, b == 2 ? square(a) : pow(a, b))
FUNCTION(power_by_first, b == 0 ? 0 : b * pow(a, b - 1))
FUNCTION(power_by_second, a == 0 ? 0 : log(a) * pow(a, b))
FUNCTION(negative, -a)
FUNCTION(sine, sin(a))
FUNCTION(cosine, cos(a))
FUNCTION(cosine_slope, -sin(a))
FUNCTION(tangent, tan(a))
FUNCTION(tangent_slope, 1 / square(cos(a)))
FUNCTION(arcsine, asin(a))
FUNCTION(arcsine_slope, 1 / sqrt(1 - square(a)))
FUNCTION(arccosine, acos(a))
FUNCTION(arccosine_slope, -1 / sqrt(1 - square(a)))
FUNCTION(arctangent, atan(a))
FUNCTION(arctangent_slope, 1 / (1 + square(a)))
FUNCTION(angle, atan2(a, b))
FUNCTION(angle_by_first, b / (square(a) + square(b)))
FUNCTION(angle_by_second, -a / (square(a) + square(b)))
FUNCTION(hyperbolic_sine, sinh(a))
FUNCTION(hyperbolic_cosine, cosh(a))
FUNCTION(hyperbolic_tangent, tanh(a))
FUNCTION(hyperbolic_tangent_slope, 1 / square(cosh(a)))
FUNCTION(hyperbolic_secant, 1 / cosh(a))
FUNCTION(hyperbolic_secant_slope, -tanh(a) / cosh(a))
FUNCTION(exponential, exp(a))
FUNCTION(logarithm, log(a))
FUNCTION(logarithm_slope, 1 / a)
FUNCTION(common_logarithm, log10(a))
FUNCTION(common_logarithm_slope, M_LOG10E / a)
FUNCTION(root, sqrt(a))
FUNCTION(root_slope, 0.5 / sqrt(a))
FUNCTION(error_function, erf(a))
FUNCTION(error_function_slope, exp(-square(a)) * M_2_SQRTPI)
FUNCTION(error_complement, erfc(a))
FUNCTION(error_complement_slope, -exp(-square(a)) * M_2_SQRTPI)
FUNCTION(magnitude, fabs(a))
FUNCTION(sign, isnan(a) ? a : (a > 0) - (a < 0))
FUNCTION(step, (1 + sign(a, b)) / 2)
FUNCTION(whole_below, floor(a))
FUNCTION(whole_above, ceil(a))
FUNCTION(least, isnan(a) || a <= b ? a : b)
FUNCTION(greatest, isnan(a) || a > b ? a : b)
FUNCTION(first_is_least, a <= b)
FUNCTION(first_is_greatest, a > b)
FUNCTION(modulo, a - b * floor(a / b))
FUNCTION(modulo_by_second, -floor(a / b))

const Operation OPERATIONS[] = {
    [OPERATION_ADD] = {"+", 2, sum, {one, one}},
    [OPERATION_SUBTRACT] = {"-", 2, difference, {one, minus_one}},
    [OPERATION_MULTIPLY] = {"*", 2, product, {second, first}},
    [OPERATION_DIVIDE] = {"/", 2, quotient, {quotient_by_first, quotient_by_second}},
    [OPERATION_POWER] = {"^", 2, power, {power_by_first, power_by_second}},
    [OPERATION_NEGATE] = {"-", 1, negative, {minus_one}},
    {"sin", 1, sine, {cosine}},
    {"cos", 1, cosine, {cosine_slope}},
    {"tan", 1, tangent, {tangent_slope}},
    {"asin", 1, arcsine, {arcsine_slope}},
    {"acos", 1, arccosine, {arccosine_slope}},
    {"atan", 1, arctangent, {arctangent_slope}},
    {"atan2", 2, angle, {angle_by_first, angle_by_second}},
    {"sinh", 1, hyperbolic_sine, {hyperbolic_cosine}},
    {"cosh", 1, hyperbolic_cosine, {hyperbolic_sine}},
    {"tanh", 1, hyperbolic_tangent, {hyperbolic_tangent_slope}},
    {"sech", 1, hyperbolic_secant, {hyperbolic_secant_slope}},
    {"exp", 1, exponential, {exponential}},
    {"log", 1, logarithm, {logarithm_slope}},
    {"ln", 1, logarithm, {logarithm_slope}},
    {"log10", 1, common_logarithm, {common_logarithm_slope}},
    {"sqrt", 1, root, {root_slope}},
    {"pow", 2, power, {power_by_first, power_by_second}},
    {"erf", 1, error_function, {error_function_slope}},
    {"erfc", 1, error_complement, {error_complement_slope}},
    {"abs", 1, magnitude, {sign}},
    {"min", 2, least, {first_is_least, first_is_greatest}},
    {"max", 2, greatest, {first_is_greatest, first_is_least}},
    {"mod", 2, modulo, {one, modulo_by_second}},
    {"sign", 1, sign, {NULL}},
    {"step", 1, step, {NULL}},
    {"floor", 1, whole_below, {NULL}},
    {"ceil", 1, whole_above, {NULL}},
    {0},
};
/* clang-format on */
