#include "core/step/parallel.h"

#include "core/state/velocity.h"
#include "core/step/flux.h"

ParallelFlow parallel_flow_new(Pool *pool, const Solver *solver, double x) {
    const Mesh *mesh = &solver->dealiased.mesh;
    ParallelFlow flow = {*solver, POOL_NEW(pool, mesh->size.y, double),
                         POOL_NEW(pool, mesh->size.y, double)};
    flow.solver.sources = NULL;
    flow.solver.lid_return = NULL;
    memset(flow.solver.terms, 0, sizeof flow.solver.terms);
    for (size_t j = 0; !pool->counts && j < mesh->size.y; j++) {
        const LaminarPoint point =
            laminar_at(&solver->local, flow_is_spatial(&solver->settings.flow) ? x : 0, mesh->y[j]);
        flow.u[j] = point.u[0];
        flow.w[j] = point.w[0];
    }
    return flow;
}

/* Replaces the even and odd parts of the velocity with those of the fluxes. */
static void multiply_pair(const ParallelFlow *flow, const Block *modes, size_t pair, Lanes *even,
                          Lanes *odd) {
    Lanes flux[WALL_COUNT][FLUX_COUNT_FORCED], product[PRODUCT_COUNT_FORCED];
    const double base_v = -flow->solver.settings.flow.suction;
    lanes_clear(COMPONENT_COUNT, product + PRODUCT_FORCE);
    for (Wall side = WALL_LOWER; side < WALL_COUNT; side++) {
        const size_t j = mesh_plane(&flow->solver.dealiased.mesh, pair, side);
        const double base_u = flow->u[j], base_w = flow->w[j], sign = -wall_inward(side);
        FOR_LANES (l) {
            const Vector u = even[COMPONENT_U].part[l] + sign * odd[COMPONENT_U].part[l],
                         v = even[COMPONENT_V].part[l] + sign * odd[COMPONENT_V].part[l],
                         w = even[COMPONENT_W].part[l] + sign * odd[COMPONENT_W].part[l];
            product[PRODUCT_XX].part[l] = 2 * (base_u * u - base_v * v);
            product[PRODUCT_ZZ].part[l] = 2 * (base_w * w - base_v * v);
            product[PRODUCT_XZ].part[l] = base_w * u + base_u * w;
            product[PRODUCT_XY].part[l] = base_u * v + base_v * u;
            product[PRODUCT_ZY].part[l] = base_w * v + base_v * w;
        }
        flux_from_products(flow->solver.fluxes, &modes->kx, modes->kz, product, flux[side]);
    }
    for (size_t f = 0; f < flow->solver.fluxes; f++)
        FOR_LANES (l) {
            even[f].part[l] = flux[WALL_UPPER][f].part[l] + flux[WALL_LOWER][f].part[l];
            odd[f].part[l] = flux[WALL_UPPER][f].part[l] - flux[WALL_LOWER][f].part[l];
        }
}

void parallel_flow_step(const ParallelFlow *flow, const Step *step, size_t block, Lanes *state) {
    const Solver *solver = &flow->solver;
    const Mesh *mesh = &solver->dealiased.mesh;
    const Rows rows = exchange_rows(&solver->exchange, block, solver->fluxes);
    for (size_t stage = 0; stage < solver->scheme.stages; stage++) {
        velocity_of_block(solver, mesh, block,
                          state + state_offset(&solver->grid, block, VARIABLE_P), rows, NULL);
        for (size_t pair = 0; pair < mesh->pairs; pair++)
            multiply_pair(flow, &solver->grid.block[block], pair, rows_at(rows, pair, 0),
                          rows_at(rows, pair, 1));
        stage_advance_block(solver, step, stage, block, state);
    }
}
