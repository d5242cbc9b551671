#include "core/terms/les/coefficient.h"

#include <float.h>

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

static double limited(double value, double least, double largest) {
    return value < least ? least : (value > largest ? largest : value);
}

static double least_squares(double lm, double mm, Constraint constraint) {
    return (lm + constraint.numerator) / (mm + constraint.denominator + DBL_MIN);
}

Constraint coefficient_constraint(const Solver *solver, const Lanes *state, size_t n) {
    return les_has_mean_viscosity(&solver_les(solver)->settings) ? (Constraint){0, 0}
                                                                 : constraint_at(solver, state, n);
}

double coefficient_best(const Solver *solver, const Lanes *state, size_t n) {
    const Averages *means = &solver_les(solver)->averages;
    return least_squares(averages_profile(means, GERMANO_LM)[n],
                         averages_profile(means, GERMANO_MM)[n],
                         coefficient_constraint(solver, state, n));
}

CoefficientFloor coefficient_floor(const Solver *solver, const Lanes *state, size_t n) {
    const Les *les = solver_les(solver);
    const Mesh *mesh = &les->planes.mesh;
    const size_t plane = n / les->stations;
    const double height = les->settings.near_wall;
    const double distance = flow_wall_distance(&solver->settings.flow, mesh->y[plane]);
    CoefficientFloor floor = {0};
    if (distance >= height)
        return floor;
    const Wall wall = solver_walls(solver) > 1 && mesh->y[plane] > 0 ? WALL_UPPER : WALL_LOWER;
    double at[2] = {0}, value[2] = {0};
    for (size_t k = 0, j = 0; k < 2; k++, j++) {
        while (j + 2 < mesh->size.y && mesh->y[j] - mesh->y[0] < (double)(k + 1) * height)
            j++;
        const size_t through = mesh_plane(mesh, j, wall);
        at[k] = mesh->y[j] - mesh->y[0];
        floor.through[k] = through * les->stations + n % les->stations;
        value[k] =
            limited(coefficient_best(solver, state, floor.through[k]), 0, les->largest[through]);
    }
    floor.share = (distance - at[0]) / (at[1] - at[0]);
    floor.value = limited(value[0] + floor.share * (value[1] - value[0]), 0, les->largest[plane]);
    return floor;
}

/* Sets C along the columns in z of one plane, and adds it to the sums for its mean. */
static void set_local_plane(const Solver *solver, size_t own_pair, size_t side, bool starting,
                            Lanes *state) {
    const Les *les = solver_les(solver);
    const Mesh *mesh = &les->planes.mesh;
    const size_t plane = mesh_plane(mesh, mesh->own.first + own_pair, side);
    const size_t length = planes_line_length(mesh->size.x), span = mesh->size.x / les->stations;
    double *lm = les_local(les, state, own_pair, LOCAL_LM);
    double *mm = les_local(les, state, own_pair, LOCAL_MM);
    double *coefficient = les_local(les, state, own_pair, LOCAL_COEFFICIENT);
    double *sum = les->viscosities.sums + own_pair * VISCOSITY_COUNT * length;
    for (size_t s = 0; s < les->stations; s++) {
        const size_t mean = plane * les->stations + s;
        const Constraint constraint = coefficient_constraint(solver, state, mean);
        const double least = coefficient_floor(solver, state, mean).value;
        for (size_t z = 0; z < mesh->size.z; z++)
            for (size_t i = s * span; i < (s + 1) * span; i++) {
                const size_t n = z * length + 2 * i + side;
                if (starting) {
                    lm[n] = fmax(averages_profile(&les->averages, GERMANO_LM)[mean], 0);
                    mm[n] = averages_profile(&les->averages, GERMANO_MM)[mean];
                }
                coefficient[n] =
                    limited(least_squares(lm[n], mm[n], constraint), least, les->largest[plane]);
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
    averages_finish(&les->viscosities);
    memcpy(les_profile(les, state, LES_COEFFICIENT),
           averages_profile(&les->viscosities, VISCOSITY_COEFFICIENT),
           les->profile_size * sizeof(double));
}

static void set_planes(const Solver *solver, Lanes *state) {
    const Les *les = solver_les(solver);
    double *coefficient = les_profile(les, state, LES_COEFFICIENT);
    for (size_t n = 0; n < les->profile_size; n++)
        coefficient[n] =
            limited(coefficient_best(solver, state, n), coefficient_floor(solver, state, n).value,
                    les->largest[n / les->stations]);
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
    if (les_has_mean_viscosity(&les->settings))
        constraint_set_mean_viscosity(solver, state);
}
