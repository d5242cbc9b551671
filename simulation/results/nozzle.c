#include "simulation/results/nozzle.h"

#include "core/support/numbers.h"
#include "io/table/table.h"

static double *centres(Pool *pool, size_t cells) {
    double *x = POOL_NEW(pool, cells, double);
    for (size_t i = 0; i < cells; i++)
        x[i] = nozzle_centre(cells, i);
    return x;
}

Status nozzle_write_flow(const char *path, const Case *c, const Nozzle *nozzle) {
    enum { X, XI, AREA, MACH, PRESSURE, DENSITY, VELOCITY, COLUMN_COUNT };
    static const char *const names[COLUMN_COUNT] = {"x",        "xi",      "area",    "mach",
                                                    "pressure", "density", "velocity"};
    const double speed_unit = sqrt(GAS_CONSTANT * c->nozzle.total_temperature),
                 density_unit = c->nozzle.total_pressure / square(speed_unit);
    SCRATCH_POOL(pool);
    double *columns[COLUMN_COUNT] = {centres(&pool, nozzle->cells), nozzle->xi};
    for (size_t k = AREA; k < COLUMN_COUNT; k++)
        columns[k] = POOL_NEW(&pool, nozzle->cells, double);
    nozzle_log_area(nozzle, columns[AREA]);
    for (size_t i = 0; i < nozzle->cells; i++) {
        const Gas gas = nozzle_gas(nozzle, i);
        columns[AREA][i] = exp(columns[AREA][i]);
        columns[MACH][i] = gas_mach(gas);
        columns[PRESSURE][i] = c->nozzle.total_pressure * gas.pressure;
        columns[DENSITY][i] = density_unit * gas.density;
        columns[VELOCITY][i] = speed_unit * gas.velocity;
    }
    return table_write(path, names, (const double *const *)columns, COLUMN_COUNT, nozzle->cells);
}

void nozzle_summarise(const Nozzle *nozzle, Summary *summary) {
    const double shock = nozzle_shock_position(nozzle);
    summary_set_number(summary, "mach_inlet", nozzle_inlet_mach(nozzle));
    summary_set_number(summary, "mach_exit", nozzle_exit_mach(nozzle));
    if (!isnan(shock))
        summary_set_number(summary, "shock_x", shock);
    summary_set_number(summary, "residual", nozzle->residual);
}

Status nozzle_write_target(const char *path, const NozzleSetup *setup) {
    static const char *const names[] = {"x", "pressure", "xi"};
    const size_t cells = setup->nozzle->cells;
    SCRATCH_POOL(pool);
    const double *const columns[] = {centres(&pool, cells), setup->design->settings.target,
                                     setup->target_xi};
    return table_write(path, names, columns, setup->target_xi ? 3 : 2, cells);
}

static double relative_distance(size_t count, const double *values, const double *exact) {
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += square(values[i] - exact[i]);
    return sum > 0 ? sqrt(sum / dot(count, exact, exact)) : 0;
}

Status nozzle_write_gradients(const char *path, const Design *design, Summary *summary) {
    SCRATCH_POOL(pool);
    static const char *const names[1 + NOZZLE_ADJOINT_COUNT] = {"x", "exact", "quasi_discrete",
                                                                "extrapolated"};
    const size_t cells = design->settings.nozzle->cells;
    const double *columns[1 + NOZZLE_ADJOINT_COUNT] = {centres(&pool, cells)};
    for (NozzleAdjoint kind = NOZZLE_EXACT; kind < NOZZLE_ADJOINT_COUNT; kind++) {
        double *gradient = POOL_NEW(&pool, cells, double);
        TRY(design_shape_gradient(design, kind, gradient));
        columns[1 + kind] = gradient;
        if (kind != NOZZLE_EXACT)
            summary_set_number(summary, pool_print(&pool, "%s_error", names[1 + kind]),
                               relative_distance(cells, gradient, columns[1 + NOZZLE_EXACT]));
    }
    return table_write(path, names, columns, 1 + NOZZLE_ADJOINT_COUNT, cells);
}
