#include "control/optimizer/optimizer.h"

#include <float.h>
#include <string.h>

#include "control/optimizer/lbfgsb.h"
#include "core/support/numbers.h"
#include "core/support/pool.h"

/* What is to be done next. Restarts hold these numbers. */
typedef enum { NEXT_FIRST_POINT, NEXT_START, NEXT_ITERATION, NEXT_TRIAL, NEXT_NOTHING } Next;

struct Search {
    const Functional *functional;
    const OptimizerSettings *settings;
    OptimizerReport *report;
    Library library;
    double *best, *trial, *gradient;
    double *iterate_x, *iterate_g, iterate_f; /* where the line search starts, as scaled */
    Next next;
    /* With a substitution. */
    bool stale;  /* it should be centred on the last trial */
    double step; /* the inverse curvature in the variables before; 0 at first */
};

const char *stop_reason_name(StopReason reason) {
    static const char *const names[] = {"converged", "iteration_limit", "no_progress",
                                        "interrupted"};
    return names[reason];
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
    functional_share(functional, &sum, sizeof sum);
    return sqrt(sum);
}

static Iterate iterate_at(const Search *search, const double *x, double value) {
    const Substitution *substitution = search->settings->substitution;
    return (Iterate){x, search->gradient, value,
                     substitution && substitution->gradient_norm
                         ? substitution->gradient_norm(substitution->self, x, search->gradient)
                         : projected_norm(search->functional, x, search->gradient)};
}

static void take_gradient(Search *search, double value, const double *gradient) {
    Library *library = &search->library;
    library->f = value / library->unit_f;
    for (size_t i = 0; i < search->functional->size; i++)
        library->g[i] = gradient[i] * library->unit_x / library->unit_f;
}

static void scale_bounds(Search *search) {
    const Functional *functional = search->functional;
    Library *library = &search->library;
    if (!functional->lower || search->settings->substitution)
        return;
    for (size_t i = 0; i < functional->size; i++)
        lbfgsb_bound(library, i, functional->lower[i] / library->unit_x,
                     functional->upper[i] / library->unit_x);
}

/* The units make the library's first step the substitution's. Leaves the gradient in trial. */
static void centre_substitution(Search *search) {
    const Substitution *substitution = search->settings->substitution;
    const OptimizerReport *report = search->report;
    Library *library = &search->library;
    double step = search->step > 0 ? search->step : library->unit_x / report->gradient_norm;
    substitution->centre(
        substitution->self,
        (Iterate){search->best, search->gradient, report->value, report->gradient_norm}, &step,
        search->trial);
    const double norm = functional_norm(search->functional, search->trial);
    library->unit_x = step * norm;
    library->unit_f = step * norm * norm;
    memset(library->x, 0, search->functional->size * sizeof *library->x);
}

static void start_library(Search *search) {
    Library *library = &search->library;
    const bool substitutes = search->settings->substitution != NULL;
    library->unit_f = search->report->value != 0 ? fabs(search->report->value) : 1;
    library->unit_x = library->unit_f / search->report->gradient_norm;
    for (size_t i = 0; i < search->functional->size; i++)
        library->x[i] = search->best[i] / library->unit_x;
    if (substitutes)
        centre_substitution(search);
    scale_bounds(search);
    lbfgsb_start(search->functional, library);
    take_gradient(search, search->report->value, substitutes ? search->trial : search->gradient);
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

static double within_bounds(const Functional *functional, size_t i, double x) {
    return functional->lower ? fmax(functional->lower[i], fmin(x, functional->upper[i])) : x;
}

static bool has_value(const Search *search, double value) {
    bool finite = isfinite(value) && all_finite(search->functional->size, search->gradient);
    functional_share(search->functional, &finite, sizeof finite);
    return finite;
}

/* Both the library's step and our scaling can round past a bound. */
static void place_trial(const Search *search) {
    const Substitution *substitution = search->settings->substitution;
    double *scaled = substitution ? search->gradient : search->trial;
    for (size_t i = 0; i < search->functional->size; i++)
        scaled[i] = search->library.x[i] * search->library.unit_x;
    if (substitution)
        substitution->place(substitution->self, scaled, search->trial);
    for (size_t i = 0; i < search->functional->size; i++)
        search->trial[i] = within_bounds(search->functional, i, search->trial[i]);
}

static Status try_point(Search *search) {
    const Functional *functional = search->functional;
    const Substitution *substitution = search->settings->substitution;
    OptimizerReport *report = search->report;
    double value = 0;
    search->stale = false;
    place_trial(search);
    const Status status =
        functional->evaluate(functional->context, search->trial, &value, search->gradient);
    if (status != STATUS_OK && status != STATUS_NUMERICAL)
        return status;
    report->evaluations++;
    if (status == STATUS_NUMERICAL || !has_value(search, value)) {
        step_back(search);
        return STATUS_OK;
    }
    const Iterate at = iterate_at(search, search->trial, value);
    search->stale = substitution &&
                    substitution->pull_back(substitution->self, at, search->library.g) &&
                    value <= report->value;
    take_gradient(search, value, substitution ? search->library.g : search->gradient);
    if (value <= report->value) {
        report->value = value;
        report->gradient_norm = at.gradient_norm;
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

/* Whether the next step, about the gradient over the library's curvature theta, would be lost in
 * the rounding of x. The library would find that out itself, but print it, whatever it is told. */
static bool at_round_off(const Search *search) {
    enum { ROUNDINGS = 4 };
    const Library *library = &search->library;
    const double norm = search->settings->substitution
                            ? functional_norm(search->functional, library->g)
                            : search->report->gradient_norm * library->unit_x / library->unit_f;
    const double step = norm / library->saved_reals[THETA];
    return step < ROUNDINGS * DBL_EPSILON * functional_norm(search->functional, library->x);
}

/* Gives the library what it asked for, and sees what it wants next. */
static Status consult_library(Search *search) {
    Library *library = &search->library;
    lbfgsb_call(search->functional, library);
    if (lbfgsb_task_is(library, "ERROR"))
        return FAIL(STATUS_NUMERICAL, "L-BFGS-B refused its input: %.*s", TEXT_LENGTH,
                    library->task);
    if (lbfgsb_task_is(library, "FG")) {
        search->next = NEXT_TRIAL;
        return STATUS_OK;
    }
    /* Its other endings, "convergence" included, mean that it found no lower value. */
    if (!lbfgsb_task_is(library, "NEW_X") || library->f > search->iterate_f) {
        search->next = NEXT_NOTHING;
        return STATUS_OK;
    }
    search->next =
        search->stale ? NEXT_START : (at_round_off(search) ? NEXT_NOTHING : NEXT_ITERATION);
    search->step = square(library->unit_x) / (library->unit_f * library->saved_reals[THETA]);
    search->report->iterations++;
    return record(search);
}

static Status evaluate_first(Search *search) {
    const Substitution *substitution = search->settings->substitution;
    const Functional *functional = search->functional;
    OptimizerReport *report = search->report;
    for (size_t i = 0; i < functional->size; i++)
        search->best[i] = within_bounds(functional, i, search->best[i]);
    if (substitution && substitution->admit)
        substitution->admit(substitution->self, search->best);
    TRY(functional->evaluate(functional->context, search->best, &report->value, search->gradient));
    if (!has_value(search, report->value))
        return FAIL(
            STATUS_NUMERICAL,
            "the objective or its gradient is not finite at the first guess; start from another");
    search->next = NEXT_START;
    report->evaluations++;
    report->gradient_norm = iterate_at(search, search->best, report->value).gradient_norm;
    if (search->settings->earlier)
        return STATUS_OK;
    report->first_value = report->value;
    report->first_gradient_norm = report->gradient_norm;
    return record(search);
}

Status search_run(Search *search) {
    const Substitution *substitution = search->settings->substitution;
    search->report->reason = STOP_INTERRUPTED;
    if (search->next == NEXT_FIRST_POINT)
        TRY(evaluate_first(search));
    while (search->next == NEXT_TRIAL || !finished(search)) {
        if (search->next == NEXT_NOTHING) {
            search->report->reason = STOP_NO_PROGRESS;
            break;
        }
        if (substitution && substitution->prepare)
            TRY(substitution->prepare(substitution->self));
        if (search->next == NEXT_START)
            start_library(search);
        if (search->next == NEXT_TRIAL)
            TRY(try_point(search));
        else
            mark_iterate(search);
        TRY(consult_library(search));
    }
    return STATUS_OK;
}

Search *search_new(Pool *pool, const Functional *functional, const OptimizerSettings *settings,
                   double *x, OptimizerReport *report) {
    const size_t size = functional->size;
    Search *search = POOL_NEW(pool, 1, Search);
    *report = settings->earlier ? *settings->earlier : (OptimizerReport){0};
    *search = (Search){.functional = functional,
                       .settings = settings,
                       .report = report,
                       .best = x,
                       .trial = POOL_ROOM(pool, size, double),
                       .gradient = POOL_ROOM(pool, size, double),
                       .iterate_x = POOL_ROOM(pool, size, double),
                       .iterate_g = POOL_ROOM(pool, size, double)};
    search->library = lbfgsb_new(pool, size, settings->history);
    return search;
}

double optimizer_bytes(size_t size, size_t history) {
    Pool pool = {.counts = true};
    search_new(&pool, &(Functional){.size = size}, &(OptimizerSettings){.history = history},
               POOL_ROOM(&pool, size, double), &(OptimizerReport){0});
    const double bytes = pool.bytes;
    pool_release(&pool);
    return bytes;
}

void search_keep(Search *search, const Archive *archive) {
    const size_t size = search->functional->size;
    OptimizerReport *report = search->report;
    const Substitution *substitution = search->settings->substitution;
    size_t next = search->next;
    keep_count(archive, "search.next", &next);
    search->next = (Next)next;
    keep_count(archive, "search.iterations", &report->iterations);
    keep_count(archive, "search.evaluations", &report->evaluations);
    keep_count(archive, "search.failures", &report->failures);
    keep_number(archive, "search.value", &report->value);
    keep_number(archive, "search.gradient_norm", &report->gradient_norm);
    keep_number(archive, "search.first_value", &report->first_value);
    keep_number(archive, "search.first_gradient_norm", &report->first_gradient_norm);
    keep_values(archive, "search.best", search->best, size);
    if (search->next == NEXT_START)
        keep_values(archive, "search.gradient", search->gradient, size);
    if (substitution) {
        keep_number(archive, "search.step", &search->step);
        substitution->keep(substitution->self, archive);
    }
    if (search->next != NEXT_ITERATION && search->next != NEXT_TRIAL)
        return;
    keep_number(archive, "search.iterate_f", &search->iterate_f);
    keep_values(archive, "search.iterate_x", search->iterate_x, size);
    keep_values(archive, "search.iterate_g", search->iterate_g, size);
    lbfgsb_keep(&search->library, archive);
    if (archive->restoring)
        scale_bounds(search);
}

Status optimizer_run(const Functional *functional, const OptimizerSettings *settings, double *x,
                     OptimizerReport *report) {
    SCRATCH_POOL(pool);
    return search_run(search_new(&pool, functional, settings, x, report));
}
