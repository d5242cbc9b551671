#include "core/state/velocity.h"

void velocity_rotate(const Block *block, size_t rows, size_t stride, Lanes *along, Lanes *across) {
    const Lanes ex = block->ex, ez = block->ez;
    const bool has_mean = block->has_mean;
    for (size_t n = 0; n < rows * stride; n += stride) {
        const double mean_u = across[n].at[0], mean_w = across[n].at[1];
        FOR_LANES (l) {
            const Vector a = times_i(along[n].part[l]), b = times_i(across[n].part[l]);
            along[n].part[l] = ex.part[l] * a - ez.part[l] * b;
            across[n].part[l] = ez.part[l] * a + ex.part[l] * b;
        }
        if (has_mean) {
            along[n].at[0] = mean_u;
            across[n].at[0] = mean_w;
        }
    }
}

void velocity_rotate_back(const Block *block, size_t rows, size_t stride, Lanes *u, Lanes *w) {
    const Lanes ex = block->ex, ez = block->ez;
    const bool has_mean = block->has_mean;
    for (size_t n = 0; n < rows * stride; n += stride) {
        const double mean_u = u[n].at[0], mean_w = w[n].at[0];
        FOR_LANES (l) {
            const Vector a = times_i(u[n].part[l]), b = times_i(w[n].part[l]);
            u[n].part[l] = -ex.part[l] * a - ez.part[l] * b;
            w[n].part[l] = ez.part[l] * a - ex.part[l] * b;
        }
        if (has_mean) {
            w[n].at[0] = mean_u;
            w[n].at[1] = mean_w;
        }
    }
}

static void multiply_by_k(const Block *block, size_t rows, Lanes *v) {
    const Lanes k = block->k;
    for (size_t n = 0; n < rows; n++)
        FOR_LANES (l)
            v[n * COMPONENT_COUNT].part[l] *= k.part[l];
}

/* u = i (ex p' - ez q),  v = k p,  w = i (ez p' + ex q) */
void velocity_of_block(const Solver *solver, const Mesh *mesh, size_t block,
                       const Lanes *coefficients, Rows out, const Lookahead *ahead) {
    const Grid *grid = &solver->grid;
    const size_t ny = grid->settings.ny;
    Lanes *series = solver_work(solver)->series;
    banded_expand(&grid->p, 1, coefficients, series + COMPONENT_U, COMPONENT_COUNT);
    banded_expand(&grid->p, 0, coefficients, series + COMPONENT_V, COMPONENT_COUNT);
    banded_expand(&grid->q, 0, coefficients + ny, series + COMPONENT_W, COMPONENT_COUNT);
    multiply_by_k(&grid->block[block], ny, series + COMPONENT_V);
    if (grid->block[block].has_mean)
        series[COMPONENT_V].at[0] = state_mean_v(coefficients);
    velocity_rotate(&grid->block[block], ny, COMPONENT_COUNT, series + COMPONENT_U,
                    series + COMPONENT_W);
    transform_apply(&mesh->values, COMPONENT_COUNT, rows_of_series(series, COMPONENT_COUNT), out,
                    ahead);
}

typedef struct {
    const Mesh *mesh;
    const Lanes *state, *reference;
} Synthesis;

static void synthesise_block(const Solver *solver, size_t block, const void *context) {
    const Synthesis *task = context;
    const Lookahead ahead = {
        {exchange_region(&solver->exchange, task->mesh, block + 1, COMPONENT_COUNT),
         state_region(&solver->grid, task->state, block + 1)}};
    velocity_of_block(solver, task->mesh, block,
                      solver_deviation(solver, block, task->state, task->reference),
                      exchange_rows(&solver->exchange, block, COMPONENT_COUNT), &ahead);
}

void velocity_to_planes(const Solver *solver, const Mesh *mesh, const Lanes *state,
                        const Lanes *reference) {
    solver_for_blocks(solver, synthesise_block, &(Synthesis){mesh, state, reference});
}

typedef struct {
    const Exchange *exchange;
    const Transform *transform;
    Lanes *out;
    bool with_mean_v;
} Analysis;

static void test_block(const Solver *solver, size_t block, const void *context) {
    const Analysis *task = context;
    const Grid *grid = &solver->grid;
    const size_t ny = grid->settings.ny;
    Lanes *series = solver_work(solver)->series;
    Lanes *out = task->out + state_offset(grid, block, VARIABLE_P);
    const Rows in = exchange_rows(task->exchange, block, COMPONENT_COUNT);
    Lookahead ahead = {{state_region(grid, task->out, block)}};
    if (block + 1 < grid->own.count)
        ahead.region[1] =
            (Region){exchange_rows(task->exchange, block + 1, COMPONENT_COUNT).data,
                     task->transform->parity[0].columns, in.stride, PARITIES * in.parity_offset};
    transform_apply(task->transform, COMPONENT_COUNT, in, rows_of_series(series, COMPONENT_COUNT),
                    &ahead);
    velocity_rotate_back(&grid->block[block], ny, COMPONENT_COUNT, series + COMPONENT_U,
                         series + COMPONENT_W);
    if (task->with_mean_v && grid->block[block].has_mean)
        *state_mean_v_place(out) += series[COMPONENT_V].at[0];
    multiply_by_k(&grid->block[block], ny, series + COMPONENT_V);
    banded_test(&grid->p, 1, series + COMPONENT_U, COMPONENT_COUNT, out);
    banded_test(&grid->p, 0, series + COMPONENT_V, COMPONENT_COUNT, out);
    banded_test(&grid->q, 0, series + COMPONENT_W, COMPONENT_COUNT, out + ny);
}

void velocity_test(const Solver *solver, const Exchange *exchange, const Transform *transform,
                   bool with_mean_v, Lanes *out) {
    solver_for_blocks(solver, test_block, &(Analysis){exchange, transform, out, with_mean_v});
}
