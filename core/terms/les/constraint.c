#include "core/terms/les/constraint.h"

#include <float.h>

#include "core/terms/les/germano.h"

WallUnits constraint_wall_units(const Solver *solver, const Lanes *state, size_t n) {
    const Les *les = solver_les(solver);
    const FlowSettings *flow = &solver->settings.flow;
    const Mesh *mesh = &les->planes.mesh;
    const double y = mesh->y[n / les->stations];
    const Wall wall = solver_walls(solver) > 1 && y > 0 ? WALL_UPPER : WALL_LOWER;
    const size_t on_wall = mesh_plane(mesh, 0, wall) * les->stations + n % les->stations;
    const double friction = flow->slip ? les->scales.friction
                                       : sqrt(fabs(les_profile(les, state, LES_VISCOUS)[on_wall]));
    return (WallUnits){flow_wall_distance(flow, y) * friction / flow->viscosity, on_wall};
}

/* The fading is in the expected wall units, and so a constant of the adjoint. */
double constraint_weight(const Solver *solver, const Lanes *state, size_t n) {
    const Les *les = solver_les(solver);
    const LesSettings *settings = &les->settings;
    const FlowSettings *flow = &solver->settings.flow;
    const double reach = fmin(settings->reach, settings->target.y[settings->target.count - 1]);
    if (settings->form != CONSTRAINT_MEAN_SHEAR)
        return constraint_wall_units(solver, state, n).y_plus <= reach ? settings->weight : 0;
    const double y_plus = flow_wall_distance(flow, les->planes.mesh.y[n / les->stations]) *
                          les->scales.friction / flow->viscosity;
    return y_plus < reach ? settings->weight * square(cos(M_PI / 2 * y_plus / reach)) : 0;
}

static void follow(double share, double value, double *mean) {
    *mean += share * (value - *mean);
}

void constraint_update(const Solver *solver, double dt, Lanes *state) {
    const Les *les = solver_les(solver);
    const LesSettings *settings = &les->settings;
    double *memory[LES_PROFILES], *age = les_clock(les, state, LES_AGE);
    const double *now[GERMANO_MEANS];
    for (LesProfile p = 0; p < LES_PROFILES; p++)
        memory[p] = les_profile(les, state, p);
    for (GermanoMean m = 0; m < GERMANO_MEANS; m++)
        now[m] = averages_profile(&les->averages, m);
    *age = dt > 0 ? *age + dt : 0;
    const double share = dt > 0 ? dt / fmin(*age, settings->memory + dt) : 1;
    *les_clock(les, state, LES_SHARE) = share;
    for (size_t n = 0; n < les->profile_size; n++) {
        const double c = memory[LES_EARLIER][n] =
            dt > 0 && !les_has_fixed_stress(settings)
                ? memory[LES_COEFFICIENT][n]
                : fmax(0, now[GERMANO_LM][n] / (now[GERMANO_MM][n] + DBL_MIN));
        follow(share, now[GERMANO_UV][n] - now[GERMANO_U][n] * now[GERMANO_V][n],
               &memory[LES_RESOLVED][n]);
        follow(share, now[GERMANO_SHEAR][n], &memory[LES_SHEAR][n]);
        follow(share, solver->settings.flow.viscosity * now[GERMANO_SLOPE][n],
               &memory[LES_VISCOUS][n]);
        follow(share, now[GERMANO_LL][n] + c * (c * now[GERMANO_MM][n] - 2 * now[GERMANO_LM][n]),
               &memory[LES_DEFECT][n]);
        follow(share, c * c * now[GERMANO_SS][n], &memory[LES_STRESS][n]);
        memory[LES_ERROR][n] =
            fmin(memory[LES_DEFECT][n] / (memory[LES_STRESS][n] + DBL_MIN), LARGEST_ERROR);
    }
    for (size_t n = 0; settings->model == LES_CONSTRAINED && n < les->profile_size; n++)
        memory[LES_WEIGHT][n] = constraint_weight(solver, state, n) *
                                fmax(memory[LES_ERROR][n] - settings->threshold, 0);
}

double constraint_eddy(const Solver *solver, const Lanes *state, size_t n) {
    const WallProfile *target = &solver_les(solver)->settings.target;
    return wall_profile_at(target, target->eddy, constraint_wall_units(solver, state, n).y_plus);
}

static double fixed_stress(const Solver *solver, const Lanes *state, size_t n) {
    const Les *les = solver_les(solver);
    const FlowSettings *flow = &solver->settings.flow;
    const WallProfile *target = &les->settings.target;
    const WallUnits units = constraint_wall_units(solver, state, n);
    const double at_wall =
        flow->slip ? (units.wall >= les->stations && flow->kind == FLOW_CHANNEL ? -1 : 1) *
                         square(les->scales.friction)
                   : les_profile(les, state, LES_VISCOUS)[units.wall];
    return at_wall * wall_profile_at(target, target->uv, units.y_plus);
}

double constraint_excess(const Solver *solver, const Lanes *state, size_t n) {
    const Les *les = solver_les(solver);
    const double wanted =
        les_has_fixed_stress(&les->settings)
            ? fixed_stress(solver, state, n)
            : -constraint_eddy(solver, state, n) * les_profile(les, state, LES_VISCOUS)[n];
    return les_profile(les, state, LES_RESOLVED)[n] - wanted;
}

/* The shear stress stands twice in a sum over i and j. */
Constraint constraint_at(const Solver *solver, const Lanes *state, size_t n) {
    const Les *les = solver_les(solver);
    const double weight = 2 * les_profile(les, state, LES_WEIGHT)[n];
    if (weight == 0)
        return (Constraint){0, 0};
    const double shear = les_profile(les, state, LES_SHEAR)[n];
    return (Constraint){weight * constraint_excess(solver, state, n) * shear,
                        weight * shear * shear};
}

MeanViscosity constraint_mean_viscosity(const Solver *solver, const Lanes *state, size_t n) {
    const Les *les = solver_les(solver);
    const double weighted = constraint_at(solver, state, n).denominator;
    const double viscous = les_profile(les, state, LES_VISCOUS)[n];
    if (weighted == 0 || viscous == 0)
        return (MeanViscosity){0, 0};
    const double modelled =
        les_profile(les, state, LES_COEFFICIENT)[n] * les_profile(les, state, LES_SHEAR)[n];
    return (MeanViscosity){weighted / (averages_profile(&les->averages, GERMANO_MM)[n] + weighted),
                           (constraint_excess(solver, state, n) - modelled) / viscous};
}

void constraint_set_mean_viscosity(const Solver *solver, Lanes *state) {
    const Les *les = solver_les(solver);
    for (size_t n = 0; n < les->profile_size; n++) {
        const MeanViscosity mean = constraint_mean_viscosity(solver, state, n);
        les_profile(les, state, LES_MEAN_VISCOSITY)[n] =
            solver->settings.flow.viscosity *
            fmin(fmax(mean.part * mean.deficit, 0), constraint_eddy(solver, state, n));
    }
}
