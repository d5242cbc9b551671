#include "core/terms/les/constraint.h"

#include <float.h>

#include "core/terms/les/germano.h"

/* Where the model has no stress, E is infinite. */
static const double LARGEST_ERROR = 1e12;

/* The wall that a plane belongs to, its friction velocity so far, and the plane's height. */
typedef struct {
    double friction, y_plus;
    double sign; /* of dU/dy there */
} WallUnits;

static WallUnits wall_units(const Solver *solver, const Lanes *state, size_t plane,
                            size_t station) {
    const Les *les = solver_les(solver);
    const FlowSettings *flow = &solver->settings.flow;
    const Mesh *mesh = &les->planes.mesh;
    const Wall wall = solver_walls(solver) > 1 && mesh->y[plane] > 0 ? WALL_UPPER : WALL_LOWER;
    const double stress =
        flow->slip ? (wall == WALL_UPPER && flow->kind == FLOW_CHANNEL ? -1 : 1) *
                         square(les->scales.friction)
                   : les_profile(les, state,
                                 LES_VISCOUS)[mesh_plane(mesh, 0, wall) * les->stations + station];
    const double friction = sqrt(fabs(stress));
    return (WallUnits){friction,
                       flow_wall_distance(flow, mesh->y[plane]) * friction / flow->viscosity,
                       copysign(1, stress)};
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
    for (size_t n = 0; n < les->profile_size; n++) {
        const double c = fmax(0, now[GERMANO_LM][n] / (now[GERMANO_MM][n] + DBL_MIN));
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
    for (size_t n = 0; settings->model == LES_CONSTRAINED && n < les->profile_size; n++) {
        const WallUnits units = wall_units(solver, state, n / les->stations, n % les->stations);
        const bool covered =
            units.y_plus <= fmin(settings->reach, settings->target.y[settings->target.count - 1]);
        memory[LES_WEIGHT][n] =
            covered ? settings->weight * fmax(memory[LES_ERROR][n] - settings->threshold, 0) : 0;
    }
}

/* The shear stress stands twice in a sum over i and j. */
Constraint constraint_at(const Solver *solver, const Lanes *state, size_t plane, size_t station) {
    const Les *les = solver_les(solver);
    const WallProfile *target = &les->settings.target;
    const size_t n = plane * les->stations + station;
    const double weight = 2 * les_profile(les, state, LES_WEIGHT)[n];
    if (weight == 0)
        return (Constraint){0, 0};
    const WallUnits units = wall_units(solver, state, plane, station);
    const double wanted =
        units.sign * square(units.friction) * wall_profile_at(target, target->uv, units.y_plus);
    const double excess = les_profile(les, state, LES_RESOLVED)[n] - wanted;
    const double shear = les_profile(les, state, LES_SHEAR)[n];
    return (Constraint){weight * excess * shear, weight * shear * shear};
}
