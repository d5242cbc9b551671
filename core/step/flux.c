#include "core/step/flux.h"

#include "core/state/velocity.h"

Lanes *flux_moments(const Solver *solver, size_t block, const Transform *to_moments, size_t width,
                    Rows in, const Lookahead *ahead) {
    const Block *modes = &solver->grid.block[block];
    const size_t ny = solver->settings.grid.ny;
    Lanes *series = solver_work(solver)->series;
    transform_apply(to_moments, width, in, rows_of_series(series, width), ahead);
    velocity_rotate_back(modes, ny, width, series + FLUX_FORCE_X, series + FLUX_FORCE_Z);
    velocity_rotate_back(modes, ny, width, series + FLUX_XY, series + FLUX_ZY);
    return series;
}

void flux_test(const Solver *solver, size_t block, const Transform *to_moments, size_t width,
               Rows in, Lanes *terms, const Lookahead *ahead) {
    const Grid *grid = &solver->grid;
    const Block *modes = &grid->block[block];
    const size_t ny = grid->settings.ny;
    const Lanes *series = flux_moments(solver, block, to_moments, width, in, ahead);
    Lanes *on_p = solver_work(solver)->column;
    for (size_t n = 0; n < ny; n++)
        FOR_LANES (l) {
            on_p[n].part[l] = modes->k2.part[l] * series[n * width + FLUX_XY].part[l];
            if (width > FLUX_FORCE_Y)
                on_p[n].part[l] += modes->k.part[l] * series[n * width + FLUX_FORCE_Y].part[l];
        }
    banded_test(&grid->p, 0, on_p, 1, terms);
    banded_test(&grid->p, 1, series + FLUX_FORCE_X, width, terms);
    banded_test(&grid->p, 2, series + FLUX_XY, width, terms);
    banded_test(&grid->q, 0, series + FLUX_FORCE_Z, width, terms + ny);
    banded_test(&grid->q, 1, series + FLUX_ZY, width, terms + ny);
}

void flux_strain(const Solver *solver, size_t block, const Transform *to_planes, size_t width,
                 const Lanes *coefficients, Rows out, const Lookahead *ahead) {
    const Grid *grid = &solver->grid;
    const Block *modes = &grid->block[block];
    const size_t ny = grid->settings.ny;
    Lanes *series = solver_work(solver)->series, *on_p = solver_work(solver)->column;

    banded_expand(&grid->p, 0, coefficients, on_p, 1);
    banded_expand(&grid->p, 1, coefficients, series + FLUX_FORCE_X, width);
    banded_expand(&grid->p, 2, coefficients, series + FLUX_XY, width);
    banded_expand(&grid->q, 0, coefficients + ny, series + FLUX_FORCE_Z, width);
    banded_expand(&grid->q, 1, coefficients + ny, series + FLUX_ZY, width);
    for (size_t n = 0; n < ny; n++)
        FOR_LANES (l) {
            series[n * width + FLUX_XY].part[l] += modes->k2.part[l] * on_p[n].part[l];
            if (width > FLUX_FORCE_Y)
                series[n * width + FLUX_FORCE_Y].part[l] = modes->k.part[l] * on_p[n].part[l];
        }
    velocity_rotate(modes, ny, width, series + FLUX_FORCE_X, series + FLUX_FORCE_Z);
    velocity_rotate(modes, ny, width, series + FLUX_XY, series + FLUX_ZY);
    transform_apply(to_planes, width, rows_of_series(series, width), out, ahead);
}

typedef struct {
    const Lanes *state;
    const Exchange *exchange;
    size_t width, fields;
} Straining;

static void strain_block(const Solver *solver, size_t block, const void *context) {
    const Straining *task = context;
    const Mesh *mesh = &solver->plain.mesh;
    const Lookahead ahead = {{exchange_region(task->exchange, mesh, block + 1, task->fields),
                              state_region(&solver->grid, task->state, block + 1)}};
    flux_strain(solver, block, &mesh->values, task->width,
                task->state + state_offset(&solver->grid, block, VARIABLE_P),
                exchange_rows(task->exchange, block, task->fields), &ahead);
}

void flux_strain_to_planes(const Solver *solver, const Lanes *state, size_t width,
                           const Exchange *exchange, size_t fields) {
    solver_for_blocks(solver, strain_block, &(Straining){state, exchange, width, fields});
}

double *flux_base_lines(Pool *pool, const Solver *solver) {
    static const struct {
        Product product;
        Component component;
        Derivative derivative;
    } terms[] = {{PRODUCT_XX, COMPONENT_U, {1, 0}},
                 {PRODUCT_XZ, COMPONENT_W, {1, 0}},
                 {PRODUCT_XY, COMPONENT_U, {0, 1}},
                 {PRODUCT_XY, COMPONENT_V, {1, 0}},
                 {PRODUCT_ZY, COMPONENT_W, {0, 1}},
                 {PRODUCT_FORCE + COMPONENT_U, COMPONENT_U, {0, 0}},
                 {PRODUCT_FORCE + COMPONENT_V, COMPONENT_V, {0, 0}},
                 {PRODUCT_FORCE + COMPONENT_W, COMPONENT_W, {0, 0}}};
    const Mesh *mesh = &solver->plain.mesh;
    double *lines = POOL_ROOM(
        pool, mesh->own.count * PRODUCT_COUNT_FORCED * planes_line_length(mesh->size.x), double);
    for (size_t t = 0; lines && t < sizeof terms / sizeof *terms; t++)
        base_add_to_lines(&solver->base, terms[t].component, terms[t].derivative, mesh,
                          PRODUCT_COUNT_FORCED, terms[t].product, lines);
    return lines;
}
