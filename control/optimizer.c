#include "control/optimizer.h"

#include <string.h>

#include "core/support/numbers.h"
#include "core/support/pool.h"

typedef LBFGSB_INTEGER FortranInt;
enum { TEXT_LENGTH = 60 };
/* The library's codes, by [has a lower bound][has an upper bound]. */
static const FortranInt BOUND_CODES[2][2] = {{0, 3}, {1, 2}};

/* The library has no header. String lengths come last, as gfortran and f2c both have it. */
void setulb_(FortranInt *n, FortranInt *m, double *x, double *lower, double *upper,
             FortranInt *bounds, double *f, double *g, double *factr, double *pgtol, double *work,
             FortranInt *integer_work, char *task, FortranInt *print, char *saved_text,
             FortranInt *saved_flags, FortranInt *saved_integers, double *saved_reals,
             size_t task_length, size_t text_length);

/* L-BFGS-B's first step has unit length, and its tests assume a value near 1. So it sees the value
 * over the first value, and x in units of the step that would take a linear J to zero. */
typedef struct {
    FortranInt size, history;
    double *x, *lower, *upper, f, *g, *work;
    FortranInt *bounds, *integer_work, saved_flags[4], saved_integers[44];
    char task[TEXT_LENGTH], saved_text[TEXT_LENGTH];
    double saved_reals[29];
    double unit_x, unit_f;
} Library;

typedef struct {
    const Functional *functional;
    const OptimizerSettings *settings;
    OptimizerReport *report;
    Library library;
    double *best, *trial, *gradient;
    double *iterate_x, *iterate_g, iterate_f; /* where the line search starts, as scaled */
} Search;

static double workspace(size_t size, size_t history) {
    const double m = (double)history;
    return (2 * m + 5) * (double)size + 11 * m * m + 8 * m;
}

double optimizer_bytes(size_t size, size_t history) {
    return (workspace(size, history) + 12 * (double)size) * sizeof(double);
}

bool optimizer_fits(size_t size, size_t history) {
    return workspace(size, history) < ldexp(1, 8 * (int)sizeof(FortranInt) - 1);
}

const char *stop_reason_name(StopReason reason) {
    static const char *const names[] = {"converged", "iteration_limit", "no_progress",
                                        "interrupted"};
    return names[reason];
}

static bool task_is(const Library *library, const char *start) {
    return strncmp(library->task, start, strlen(start)) == 0;
}

/* Its own stopping tests are switched off: convergence is judged here. */
static void call_library(Library *library) {
    double factr = 0, pgtol = 0;
    FortranInt silent = -1;
    setulb_(&library->size, &library->history, library->x, library->lower, library->upper,
            library->bounds, &library->f, library->g, &factr, &pgtol, library->work,
            library->integer_work, library->task, &silent, library->saved_text,
            library->saved_flags, library->saved_integers, library->saved_reals, TEXT_LENGTH,
            TEXT_LENGTH);
}

static double projected_norm(const Functional *functional, const double *x,
                             const double *gradient) {
    double sum = 0;
    for (size_t i = 0; i < functional->size; i++) {
        const double width = functional->lower ? functional->upper[i] - functional->lower[i] : 0;
        const double slack = 1e-12 * (isinf(width) ? fabs(x[i]) : width);
        const bool held =
            functional->lower && (gradient[i] > 0 ? x[i] <= functional->lower[i] + slack
                                                  : x[i] >= functional->upper[i] - slack);
        sum += held ? 0 : square(gradient[i]);
    }
    return sqrt(sum);
}

static void take_gradient(Search *search, double value) {
    Library *library = &search->library;
    library->f = value / library->unit_f;
    for (size_t i = 0; i < search->functional->size; i++)
        library->g[i] = search->gradient[i] * library->unit_x / library->unit_f;
}

static void start_library(Pool *pool, Search *search) {
    const Functional *functional = search->functional;
    const size_t size = functional->size, history = search->settings->history;
    const double unit_f = search->report->value != 0 ? fabs(search->report->value) : 1;
    Library *library = &search->library;
    *library = (Library){.size = (FortranInt)size,
                         .history = (FortranInt)history,
                         .x = POOL_NEW(pool, size, double),
                         .lower = POOL_NEW(pool, size, double),
                         .upper = POOL_NEW(pool, size, double),
                         .g = POOL_NEW(pool, size, double),
                         .work = POOL_NEW(pool, (size_t)workspace(size, history), double),
                         .bounds = POOL_NEW(pool, size, FortranInt),
                         .integer_work = POOL_NEW(pool, 3 * size, FortranInt),
                         .unit_x = unit_f / search->report->gradient_norm,
                         .unit_f = unit_f};
    for (size_t i = 0; i < size; i++) {
        library->x[i] = search->best[i] / library->unit_x;
        if (functional->lower) {
            library->lower[i] = functional->lower[i] / library->unit_x;
            library->upper[i] = functional->upper[i] / library->unit_x;
            library->bounds[i] =
                BOUND_CODES[!isinf(functional->lower[i])][!isinf(functional->upper[i])];
        }
    }
    memset(library->task, ' ', TEXT_LENGTH);
    memcpy(library->task, "START",
           strlen("START")); /* NOLINT(bugprone-not-null-terminated-result) */
    call_library(library);
    take_gradient(search, search->report->value);
}

static void mark_iterate(Search *search) {
    const size_t bytes = search->functional->size * sizeof(double);
    memcpy(search->iterate_x, search->library.x, bytes);
    memcpy(search->iterate_g, search->library.g, bytes);
    search->iterate_f = search->library.f;
}

/* The library does not notice NaN. For a trial with no value it is shown the parabola that has
 * its minimum a quarter of the way there, so that the line search steps back. */
static void step_back(Search *search) {
    Library *library = &search->library;
    double descent = 0;
    for (size_t i = 0; i < search->functional->size; i++) {
        descent += search->iterate_g[i] * (library->x[i] - search->iterate_x[i]);
        library->g[i] = -3 * search->iterate_g[i];
    }
    library->f = search->iterate_f + fabs(descent);
    search->report->failures++;
}

static Status try_point(Search *search) {
    const Functional *functional = search->functional;
    OptimizerReport *report = search->report;
    double value = 0;
    for (size_t i = 0; i < functional->size; i++)
        search->trial[i] = search->library.x[i] * search->library.unit_x;
    const Status status =
        functional->evaluate(functional->context, search->trial, &value, search->gradient);
    if (status != STATUS_OK && status != STATUS_NUMERICAL)
        return status;
    report->evaluations++;
    if (status == STATUS_NUMERICAL || !isfinite(value)) {
        step_back(search);
        return STATUS_OK;
    }
    take_gradient(search, value);
    if (value <= report->value) {
        report->value = value;
        report->gradient_norm = projected_norm(functional, search->trial, search->gradient);
        memcpy(search->best, search->trial, functional->size * sizeof(double));
    }
    return STATUS_OK;
}

static Status record(const Search *search) {
    const OptimizerSettings *settings = search->settings;
    return settings->record ? settings->record(settings->context, search->best, search->report)
                            : STATUS_OK;
}

static bool finished(const Search *search) {
    OptimizerReport *report = search->report;
    if (report->gradient_norm <= search->settings->tolerance * report->first_gradient_norm)
        report->reason = STOP_CONVERGED;
    else if (report->iterations >= search->settings->iterations)
        report->reason = STOP_ITERATION_LIMIT;
    return report->reason != STOP_INTERRUPTED;
}

static Status iterate(Search *search) {
    Library *library = &search->library;
    mark_iterate(search);
    for (;;) {
        call_library(library);
        if (task_is(library, "FG")) {
            TRY(try_point(search));
            continue;
        }
        if (task_is(library, "ERROR"))
            return FAIL(STATUS_NUMERICAL, "L-BFGS-B refused its input: %.*s", TEXT_LENGTH,
                        library->task);
        /* Its other endings, "convergence" included, mean that it found no lower value. */
        if (!task_is(library, "NEW_X") || library->f > search->iterate_f) {
            if (!finished(search))
                search->report->reason = STOP_NO_PROGRESS;
            return STATUS_OK;
        }
        search->report->iterations++;
        mark_iterate(search);
        TRY(record(search));
        if (finished(search))
            return STATUS_OK;
    }
}

static Status run_search(Pool *pool, Search *search) {
    const Functional *functional = search->functional;
    OptimizerReport *report = search->report;
    for (size_t i = 0; functional->lower && i < functional->size; i++)
        search->best[i] = fmax(functional->lower[i], fmin(search->best[i], functional->upper[i]));
    TRY(functional->evaluate(functional->context, search->best, &report->value, search->gradient));
    report->evaluations++;
    report->gradient_norm = projected_norm(functional, search->best, search->gradient);
    if (!search->settings->earlier) {
        report->first_value = report->value;
        report->first_gradient_norm = report->gradient_norm;
        TRY(record(search));
    }
    if (finished(search))
        return STATUS_OK;
    start_library(pool, search);
    return iterate(search);
}

Status optimizer_run(const Functional *functional, const OptimizerSettings *settings, double *x,
                     OptimizerReport *report) {
    Pool pool = {0};
    const size_t size = functional->size;
    *report = settings->earlier ? *settings->earlier : (OptimizerReport){0};
    report->reason = STOP_INTERRUPTED;
    Search search = {.functional = functional,
                     .settings = settings,
                     .report = report,
                     .best = x,
                     .trial = POOL_NEW(&pool, size, double),
                     .gradient = POOL_NEW(&pool, size, double),
                     .iterate_x = POOL_NEW(&pool, size, double),
                     .iterate_g = POOL_NEW(&pool, size, double)};
    const Status status = run_search(&pool, &search);
    pool_release(&pool);
    return status;
}
