#include "simulation/setup/nozzle.h"

#include "core/nozzle/theory.h"
#include "io/case/idle.h"
#include "io/system/progress.h"
#include "io/table/table.h"

/* An evaluation takes a millisecond, and the shape's error is far above the gradient's. */
static const double DEFAULT_ITERATIONS = 500, DEFAULT_TOLERANCE = 1e-10;
/* For coordinates that were rounded when written. */
static const double X_SLACK = 1e-6;

static bool has_target(const Case *c) {
    return case_given(c, &c->nozzle.target) || case_given(c, &c->nozzle.target_file);
}

bool nozzle_is_given(const Case *c) {
    return case_given(c, &c->nozzle.shape) || case_given(c, &c->nozzle.back_pressure) ||
           has_target(c);
}

static double lower_bound(const Case *c) {
    return case_has(c, &c->nozzle.lower) ? c->nozzle.lower : -INFINITY;
}

static double upper_bound(const Case *c) {
    return case_has(c, &c->nozzle.upper) ? c->nozzle.upper : INFINITY;
}

static Status check_keys(const Case *c) {
    TRY(case_require(c, &c->nozzle.back_pressure));
    if (c->nozzle.back_pressure >= c->nozzle.total_pressure)
        return case_fail(c, &c->nozzle.back_pressure,
                         "the back pressure is at or above the total pressure, so nothing flows "
                         "forwards; set it below nozzle.total_pressure = %g",
                         c->nozzle.total_pressure);
    TRY(case_require(c, &c->nozzle.shape));
    if (lower_bound(c) >= upper_bound(c))
        return case_fail(c, &c->nozzle.upper, "the range is empty; set it above nozzle.lower = %g",
                         c->nozzle.lower);
    if (c->nozzle.smoothing > 0 && c->nozzle.variables != DESIGN_CELLS)
        return case_fail(c, &c->nozzle.smoothing,
                         "smoothing acts on values at the cells; set nozzle.variables = cells");
    if (c->nozzle.smoothing > 0 && (isfinite(lower_bound(c)) || isfinite(upper_bound(c))))
        return case_fail(c, &c->nozzle.smoothing,
                         "L-BFGS-B cannot hold bounds in this inner product; remove it, or "
                         "nozzle.lower and nozzle.upper");
    return STATUS_OK;
}

/* A shape that has no flow is bad input; one whose flow is not found is a numerical failure. */
static Status solve_shape(const Case *c, const CaseList *shape, Nozzle *nozzle) {
    nozzle_polynomial(nozzle->cells, shape->values, shape->count, nozzle->xi);
    if (theory_flow(nozzle) != STATUS_OK)
        return case_fail(c, shape, "%s", error_message());
    return case_blame(c, shape, nozzle_solve(nozzle));
}

static Status check_rows(const Table *table, const double *x, const double *pressure) {
    if (table->rows < 2)
        return FAIL(STATUS_BAD_INPUT,
                    "%s has fewer than two rows; give the pressure from x = 0 to 1", table->path);
    for (size_t i = 0; i < table->rows; i++) {
        const char *fault = NULL;
        if (x[i] < -X_SLACK || x[i] > 1 + X_SLACK)
            fault = "x is outside the nozzle; scale it to run from 0 to 1";
        else if (i > 0 && x[i] <= x[i - 1])
            fault = "x does not rise; sort the rows, and give each x once";
        else if (pressure[i] <= 0)
            fault = "the pressure is not positive; give the absolute pressure in Pa";
        if (fault)
            return FAIL(STATUS_BAD_INPUT, "%s:%zu: %s", table->path, table->lines[i], fault);
    }
    /* Cell centres stop half an interval short of the ends. */
    const size_t last = table->rows - 1;
    if (x[0] > (x[1] - x[0]) / 2 + X_SLACK || 1 - x[last] > (x[last] - x[last - 1]) / 2 + X_SLACK)
        return FAIL(STATUS_BAD_INPUT, "%s covers only x = %g to %g; add rows at x = 0 and 1",
                    table->path, x[0], x[last]);
    return STATUS_OK;
}

/* Linear between the rows, and beyond the first and last. */
static Status read_target(Pool *pool, const Case *c, double *target) {
    Table table;
    const double *x = NULL, *pressure = NULL;
    TRY(table_read_for_team(pool, c->nozzle.target_file, &table));
    TRY(table_column(&table, "x", &x));
    TRY(table_column(&table, "pressure", &pressure));
    table_warn_of_unread(&table);
    TRY(check_rows(&table, x, pressure));
    double highest = 0;
    for (size_t i = 0, row = 0; i < c->nozzle.cells; i++) {
        const double centre = nozzle_centre(c->nozzle.cells, i);
        while (row + 2 < table.rows && x[row + 1] <= centre)
            row++;
        const double share = (centre - x[row]) / (x[row + 1] - x[row]);
        target[i] = (1 - share) * pressure[row] + share * pressure[row + 1];
        highest = fmax(highest, target[i]);
    }
    if (highest > c->nozzle.total_pressure)
        warning("the target rises to %g, above the total pressure, which no flow can reach; check "
                "its unit",
                highest);
    return STATUS_OK;
}

static Nozzle *nozzle_of(Pool *pool, const Case *c) {
    return nozzle_new(pool, c->nozzle.cells, c->nozzle.back_pressure / c->nozzle.total_pressure);
}

static Status find_target(Pool *pool, const Case *c, NozzleSetup *setup, double *target) {
    if (c->nozzle.target_file)
        return case_blame(c, &c->nozzle.target_file, read_target(pool, c, target));
    if (c->nozzle.variables == DESIGN_POLYNOMIAL && c->nozzle.target.count > c->nozzle.shape.count)
        warning("nozzle.target has %zu coefficients but only the %zu of nozzle.shape vary; pad the "
                "shape with zeros to free more",
                c->nozzle.target.count, c->nozzle.shape.count);
    Nozzle *model = nozzle_of(pool, c);
    TRY(solve_shape(c, &c->nozzle.target, model));
    for (size_t i = 0; i < model->cells; i++)
        target[i] = c->nozzle.total_pressure * nozzle_gas(model, i).pressure;
    setup->target_xi = model->xi;
    return STATUS_OK;
}

Status setup_nozzle(Pool *pool, Case *c, NozzleSetup *setup) {
    TRY(check_keys(c));
    *setup = (NozzleSetup){.nozzle = nozzle_of(pool, c)};
    TRY(solve_shape(c, &c->nozzle.shape, setup->nozzle));
    CASE_USE(c, &c->nozzle.cells, &c->nozzle.total_pressure, &c->nozzle.total_temperature,
             &c->nozzle.back_pressure, &c->nozzle.shape);
    if (!has_target(c))
        return STATUS_OK;
    CASE_USE(c, &c->nozzle.target, &c->nozzle.target_file, &c->nozzle.variables, &c->nozzle.lower,
             &c->nozzle.upper, &c->nozzle.smoothing, &c->nozzle.adjoint, &c->optimizer.iterations,
             &c->optimizer.tolerance, &c->optimizer.history);
    double *target = POOL_NEW(pool, c->nozzle.cells, double), value = 0;
    TRY(find_target(pool, c, setup, target));
    case_fill(c, &c->optimizer.iterations, DEFAULT_ITERATIONS);
    case_fill(c, &c->optimizer.tolerance, DEFAULT_TOLERANCE);
    Design *design = design_new(pool, &(DesignSettings){.nozzle = setup->nozzle,
                                                        .total_pressure = c->nozzle.total_pressure,
                                                        .target = target,
                                                        .variables = c->nozzle.variables,
                                                        .coefficients = c->nozzle.shape.values,
                                                        .coefficient_count = c->nozzle.shape.count,
                                                        .lower = lower_bound(c),
                                                        .upper = upper_bound(c),
                                                        .smoothing = c->nozzle.smoothing,
                                                        .adjoint = c->nozzle.adjoint});
    setup->design = design;
    if (design->functional.evaluate(design, design->first, &value, NULL) != STATUS_OK)
        return case_fail(c, &c->nozzle.shape, "once cut to nozzle.lower and nozzle.upper, %s",
                         error_message());
    return STATUS_OK;
}
