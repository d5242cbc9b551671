/* cmocka, and assertions for floating-point results. A NaN fails them all. */
#pragma once

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "core/support/error.h"

#define TEST(name) static void name(void **fixture __attribute__((unused)))

/* For a long test of accuracy whose code the short tests also run. */
#ifdef __SANITIZE_ADDRESS__
#define skip_if_sanitized() skip()
#else
#define skip_if_sanitized() ((void)0)
#endif

void check_between(double value, double low, double high, const char *text, const char *file,
                   int line);
void check_near(double value, double expected, double absolute, double relative, const char *text,
                const char *file, int line);
void check_contains(const char *text, const char *part, const char *file, int line);
void check_status(int status, int expected, const char *file, int line);

#define assert_between(value, low, high) check_between(value, low, high, #value, __FILE__, __LINE__)
#define assert_below(value, bound) assert_between(value, -INFINITY, bound)
#define assert_above(value, bound) assert_between(value, bound, INFINITY)
#define assert_near(value, expected, tolerance)                                                    \
    check_near(value, expected, tolerance, 0, #value, __FILE__, __LINE__)
#define assert_relative(value, expected, tolerance)                                                \
    check_near(value, expected, 0, tolerance, #value, __FILE__, __LINE__)
#define assert_contains(text, part) check_contains(text, part, __FILE__, __LINE__)
#define assert_ok(call) check_status(call, STATUS_OK, __FILE__, __LINE__)
/* The call fails with this status, and its message holds this text. */
#define assert_fails(call, status, part)                                                           \
    (check_status(call, status, __FILE__, __LINE__), assert_contains(error_message(), part))
