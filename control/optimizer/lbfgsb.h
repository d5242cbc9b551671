/* The arrays of L-BFGS-B 3.0, and the calls to it. */
#pragma once

#include "control/optimizer/functional.h"
#include "core/state/archive.h"

typedef LBFGSB_INTEGER FortranInt;
enum { TEXT_LENGTH = 60 };

enum { SAVED_FLAGS = 4, SAVED_INTEGERS = 44, SAVED_REALS = 29, THETA = 0 };

/* L-BFGS-B's first step has unit length, and its tests assume a value near 1. So it sees the value
 * over the first value, and x in units of the step that would take a linear J to zero. */
typedef struct {
    FortranInt size, history;
    double *x, *lower, *upper, f, *g, *work;
    FortranInt *bounds, *integer_work, saved_flags[SAVED_FLAGS], saved_integers[SAVED_INTEGERS];
    char task[TEXT_LENGTH], saved_text[TEXT_LENGTH];
    double saved_reals[SAVED_REALS];
    double unit_x, unit_f;
} Library;

Library lbfgsb_new(Pool *pool, size_t size, size_t history);
/* Whether it can index its workspace. */
bool lbfgsb_fits(size_t size, size_t history);

/* Sets the bounds of variable i, in the library's units. */
void lbfgsb_bound(const Library *library, size_t i, double lower, double upper);

/* The first call, and each later one. Every rank learns the task, f and the saved reals. */
void lbfgsb_start(const Functional *functional, Library *library);
void lbfgsb_call(const Functional *functional, Library *library);
bool lbfgsb_task_is(const Library *library, const char *start);

void lbfgsb_keep(Library *library, const Archive *archive);
