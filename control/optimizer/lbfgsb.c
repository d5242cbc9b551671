#include "control/optimizer/lbfgsb.h"

#include <string.h>

/* The library's codes, by [has a lower bound][has an upper bound]. */
static const FortranInt BOUND_CODES[2][2] = {{0, 3}, {1, 2}};

/* The library has no header. String lengths come last, as gfortran and f2c both have it. */
void setulb_(FortranInt *n, FortranInt *m, double *x, double *lower, double *upper,
             FortranInt *bounds, double *f, double *g, double *factr, double *pgtol, double *work,
             FortranInt *integer_work, char *task, FortranInt *print, char *saved_text,
             FortranInt *saved_flags, FortranInt *saved_integers, double *saved_reals,
             size_t task_length, size_t text_length);

static double workspace(size_t size, size_t history) {
    const double m = (double)history;
    return size > 0 ? (2 * m + 5) * (double)size + 11 * m * m + 8 * m : 0;
}

bool lbfgsb_fits(size_t size, size_t history) {
    return workspace(size, history) < ldexp(1, 8 * (int)sizeof(FortranInt) - 1);
}

Library lbfgsb_new(Pool *pool, size_t size, size_t history) {
    return (Library){.size = (FortranInt)size,
                     .history = (FortranInt)history,
                     .x = POOL_ROOM(pool, size, double),
                     .lower = POOL_ROOM(pool, size, double),
                     .upper = POOL_ROOM(pool, size, double),
                     .g = POOL_ROOM(pool, size, double),
                     .work = POOL_ROOM(pool, (size_t)workspace(size, history), double),
                     .bounds = POOL_ROOM(pool, size, FortranInt),
                     .integer_work = POOL_ROOM(pool, 3 * size, FortranInt)};
}

void lbfgsb_bound(const Library *library, size_t i, double lower, double upper) {
    library->lower[i] = lower;
    library->upper[i] = upper;
    library->bounds[i] = BOUND_CODES[!isinf(lower)][!isinf(upper)];
}

bool lbfgsb_task_is(const Library *library, const char *start) {
    return strncmp(library->task, start, strlen(start)) == 0;
}

/* Its own stopping tests are switched off: convergence is judged here. */
void lbfgsb_call(const Functional *functional, Library *library) {
    double factr = 0, pgtol = 0;
    FortranInt silent = -1;
    if (!functional->collective || team_is_root())
        setulb_(&library->size, &library->history, library->x, library->lower, library->upper,
                library->bounds, &library->f, library->g, &factr, &pgtol, library->work,
                library->integer_work, library->task, &silent, library->saved_text,
                library->saved_flags, library->saved_integers, library->saved_reals, TEXT_LENGTH,
                TEXT_LENGTH);
    functional_share(functional, library->task, sizeof library->task);
    functional_share(functional, &library->f, sizeof library->f);
    functional_share(functional, library->saved_reals, sizeof library->saved_reals);
}

void lbfgsb_start(const Functional *functional, Library *library) {
    memset(library->task, ' ', TEXT_LENGTH);
    memcpy(library->task, "START",
           strlen("START")); /* NOLINT(bugprone-not-null-terminated-result) */
    lbfgsb_call(functional, library);
}

static void keep_integers(const Archive *archive, const char *name, FortranInt *integers,
                          size_t count) {
    SCRATCH_POOL(pool);
    double *values = POOL_NEW(&pool, count, double);
    for (size_t i = 0; i < count; i++)
        values[i] = (double)integers[i];
    keep_values(archive, name, values, count);
    for (size_t i = 0; i < count; i++)
        integers[i] = (FortranInt)values[i];
}

static void keep_text(const Archive *archive, const char *name, char *text) {
    FortranInt codes[TEXT_LENGTH];
    for (size_t i = 0; i < TEXT_LENGTH; i++)
        codes[i] = (unsigned char)text[i];
    keep_integers(archive, name, codes, TEXT_LENGTH);
    for (size_t i = 0; i < TEXT_LENGTH; i++)
        text[i] = (char)codes[i];
}

void lbfgsb_keep(Library *library, const Archive *archive) {
    const size_t size = (size_t)library->size;
    keep_number(archive, "lbfgsb.unit_x", &library->unit_x);
    keep_number(archive, "lbfgsb.unit_f", &library->unit_f);
    keep_number(archive, "lbfgsb.f", &library->f);
    keep_values(archive, "lbfgsb.x", library->x, size);
    keep_values(archive, "lbfgsb.g", library->g, size);
    keep_values(archive, "lbfgsb.wa", library->work,
                (size_t)workspace(size, (size_t)library->history));
    keep_integers(archive, "lbfgsb.iwa", library->integer_work, 3 * size);
    keep_text(archive, "lbfgsb.task", library->task);
    keep_text(archive, "lbfgsb.csave", library->saved_text);
    keep_integers(archive, "lbfgsb.lsave", library->saved_flags, SAVED_FLAGS);
    keep_integers(archive, "lbfgsb.isave", library->saved_integers, SAVED_INTEGERS);
    keep_values(archive, "lbfgsb.dsave", library->saved_reals, SAVED_REALS);
}
