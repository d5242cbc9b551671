#include "core/terms/les/coefficient.h"

#include <float.h>

#include "core/terms/les/constraint.h"
#include "core/terms/les/germano.h"

static const double VAN_DRIEST = 25;

/* The wall units are those that the flow is expected to have, so C is a constant of the adjoint. */
static void set_smagorinsky(const Solver *solver, double *coefficient) {
    const Les *les = solver_les(solver);
    const FlowSettings *flow = &solver->settings.flow;
    for (size_t j = 0; j < solver->settings.grid.ny; j++) {
        const double y_plus = flow_wall_distance(flow, les->planes.mesh.y[j]) *
                              les->scales.friction / flow->viscosity;
        const double length = les->settings.constant * les->width[j] * -expm1(-y_plus / VAN_DRIEST);
        for (size_t s = 0; s < les->stations; s++)
            coefficient[j * les->stations + s] = fmin(length * length, les->largest[j]);
    }
}

/* The least-squares C, within its limits. */
static double best_coefficient(double lm, double mm, Constraint constraint, double least,
                               double largest) {
    const double best = (lm + constraint.numerator) / (mm + constraint.denominator + DBL_MIN);
    return best < least ? least : (best > largest ? largest : best);
}

static double plane_coefficient(const Solver *solver, const Lanes *state, size_t plane,
                                size_t station, double least) {
    const Les *les = solver_les(solver);
    const size_t n = plane * les->stations + station;
    return best_coefficient(averages_profile(&les->averages, GERMANO_LM)[n],
                            averages_profile(&les->averages, GERMANO_MM)[n],
                            constraint_at(solver, state, plane, station), least,
                            les->largest[plane]);
}

/* Near a wall that the grid does not resolve, the test filter cuts into the large eddies and C
 * comes out too small. So it is at least the line through its values at the given height and at
 * twice that (after Cabot and Moin 2000). */
static double least_coefficient(const Solver *solver, const Lanes *state, size_t plane,
                                size_t station) {
    const Les *les = solver_les(solver);
    const Mesh *mesh = &les->planes.mesh;
    const double height = les->settings.near_wall;
    const double distance = flow_wall_distance(&solver->settings.flow, mesh->y[plane]);
    if (distance >= height)
        return 0;
    const Wall wall = solver_walls(solver) > 1 && mesh->y[plane] > 0 ? WALL_UPPER : WALL_LOWER;
    double at[2] = {0}, value[2] = {0};
    for (size_t k = 0, j = 0; k < 2; k++, j++) {
        while (j + 2 < mesh->size.y && mesh->y[j] - mesh->y[0] < (double)(k + 1) * height)
            j++;
        at[k] = mesh->y[j] - mesh->y[0];
        value[k] = plane_coefficient(solver, state, mesh_plane(mesh, j, wall), station, 0);
    }
    const double line = value[0] + (value[1] - value[0]) * (distance - at[0]) / (at[1] - at[0]);
    return fmax(0, fmin(line, les->largest[plane]));
}

/* Sets C along the columns in z of one plane, and adds it to the sums of the first mean. */
static void set_local_plane(const Solver *solver, size_t own_pair, size_t side, bool starting,
                            Lanes *state) {
    const Les *les = solver_les(solver);
    const Mesh *mesh = &les->planes.mesh;
    const size_t plane = mesh_plane(mesh, mesh->own.first + own_pair, side);
    const size_t length = planes_line_length(mesh->size.x), span = mesh->size.x / les->stations;
    double *lm = les_local(les, state, own_pair, LOCAL_LM);
    double *mm = les_local(les, state, own_pair, LOCAL_MM);
    double *coefficient = les_local(les, state, own_pair, LOCAL_COEFFICIENT);
    double *sum = les->averages.sums + own_pair * GERMANO_MEANS * length;
    for (size_t s = 0; s < les->stations; s++) {
        const Constraint constraint = constraint_at(solver, state, plane, s);
        const double least = least_coefficient(solver, state, plane, s);
        const size_t mean = plane * les->stations + s;
        for (size_t z = 0; z < mesh->size.z; z++)
            for (size_t i = s * span; i < (s + 1) * span; i++) {
                const size_t n = z * length + 2 * i + side;
                if (starting) {
                    lm[n] = fmax(averages_profile(&les->averages, GERMANO_LM)[mean], 0);
                    mm[n] = averages_profile(&les->averages, GERMANO_MM)[mean];
                }
                coefficient[n] =
                    best_coefficient(lm[n], mm[n], constraint, least, les->largest[plane]);
                sum[2 * i + side] += coefficient[n];
            }
    }
}

static void set_local(const Solver *solver, bool starting, Lanes *state) {
    const Les *les = solver_les(solver);
#pragma omp parallel for num_threads((int)solver->grid.threads)
    for (size_t j = 0; j < les->planes.mesh.own.count; j++)
        for (size_t side = 0; side < WALL_COUNT; side++)
            set_local_plane(solver, j, side, starting, state);
    averages_finish(&les->averages);
    memcpy(les_profile(les, state, LES_COEFFICIENT), averages_profile(&les->averages, 0),
           les->profile_size * sizeof(double));
}

static void set_planes(const Solver *solver, Lanes *state) {
    const Les *les = solver_les(solver);
    double *coefficient = les_profile(les, state, LES_COEFFICIENT);
    for (size_t j = 0; j < solver->settings.grid.ny; j++)
        for (size_t s = 0; s < les->stations; s++)
            coefficient[j * les->stations + s] =
                plane_coefficient(solver, state, j, s, least_coefficient(solver, state, j, s));
}

void coefficient_update(const Solver *solver, double dt, Lanes *state) {
    const Les *les = solver_les(solver);
    if (!les_is_dynamic(&les->settings)) {
        if (dt == 0)
            set_smagorinsky(solver, les_profile(les, state, LES_COEFFICIENT));
        return;
    }
    double *time = les_clock(les, state, LES_WAITED_TIME);
    double *steps = les_clock(les, state, LES_WAITED_STEPS);
    *time += dt;
    *steps += 1;
    if (dt > 0 && *steps < (double)les->settings.update_steps)
        return;
    const double waited = dt > 0 ? *time : 0;
    *time = *steps = 0;
    germano_measure(solver, waited, state);
    constraint_update(solver, waited, state);
    if (les_is_local(&les->settings))
        set_local(solver, dt == 0, state);
    else
        set_planes(solver, state);
}
