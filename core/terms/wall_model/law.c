/* Since velocity = resistance(u_tau) stress + drift(u_tau) and |stress| = u_tau^2, each law is one
 * scalar equation, whichever way the stress points:
 *     excess(u_tau) = resistance u_tau^2 - |velocity - drift| = 0.
 * The excess is at most 0 for u_tau = 0 and grows without bound, so a root is always bracketed. */
#include "core/terms/wall_model/law.h"

#include "core/support/numbers.h"
#include "core/terms/wall_model/layer.h"

enum { ITERATION_LIMIT = 200 };
static const double TOLERANCE = 1e-10; /* of the excess, relative to its terms */

typedef struct {
    double u_tau, excess, resistance, stress[2];
    bool converged;
    bool stress_dominates; /* over the drift, so that the excess only rises from here on */
} Trial;

static double size_of(const double vector[2]) {
    return sqrt(dot(2, vector, vector));
}

static Trial try_friction(const WallLayer *layer, double u_tau) {
    const WallLawInput *input = layer->input;
    WallResponse response[2];
    wall_layer_respond(layer, u_tau, input->height, response);
    double rest[2][2];
    for (size_t side = 0; side < 2; side++)
        for (size_t i = 0; i < 2; i++)
            rest[side][i] = input->velocity[i] - response[side].drift[i];
    /* The sign of stress that leaves more for the stress to do has the larger root. */
    const size_t side = dot(2, rest[0], layer->along) < -dot(2, rest[1], layer->along);
    const double needed = layer->law == WALL_LAW_HICKEL_VELOCITY
                              ? (side ? -1 : 1) * dot(2, rest[side], layer->along)
                              : size_of(rest[side]);
    const double resistance = response[side].resistance, given = resistance * square(u_tau);
    const double drift = fmax(size_of(response[0].drift), size_of(response[1].drift));
    const double excess = given - needed;
    return (Trial){
        .u_tau = u_tau,
        .excess = excess,
        .resistance = resistance,
        .stress = {rest[side][0] / resistance, rest[side][1] / resistance},
        .converged = fabs(excess) <= TOLERANCE * (given + drift),
        .stress_dominates = given >= 2 * drift,
    };
}

/* The secant method, with bisection wherever it would leave the bracket or be slow. The excess is
 * convex around its largest root, so steps from above do not pass that by. */
static Trial find_root(const WallLayer *layer, Trial trial) {
    double low = 0, high = INFINITY, last_step = INFINITY, step_before = INFINITY;
    double slope = 2 * trial.resistance * trial.u_tau;
    for (size_t n = 0; n < ITERATION_LIMIT && !trial.converged && isfinite(trial.excess); n++) {
        const double u = trial.u_tau;
        *(trial.excess > 0 ? &high : &low) = u;
        double next = u - trial.excess / slope;
        const bool inside = slope > 0 && next > low && next < high;
        if (low == 0)
            next = inside ? fmax(next, 0.7 * u) : 0.7 * u;
        else if (isinf(high))
            next = inside ? fmin(next, 4 * u) : 4 * u;
        else if (!inside || fabs(next - u) > step_before / 2)
            next = (low + high) / 2;
        step_before = last_step;
        last_step = fabs(next - u);
        const Trial previous = trial;
        trial = try_friction(layer, next);
        slope = (trial.excess - previous.excess) / (next - u);
        /* A steep excess may never get below the tolerance between two neighbouring numbers. */
        trial.converged = trial.converged || high - low <= 1e-14 * low;
    }
    return trial;
}

/* Where there may be several roots, the search forgets its start and comes down from above. */
static Trial find_largest_root(const WallLayer *layer, double start, double typical) {
    Trial trial = try_friction(layer, start);
    if (trial.stress_dominates) {
        trial = find_root(layer, trial);
        if (trial.stress_dominates)
            return trial;
    }
    trial = try_friction(layer, 1.5 * typical);
    for (size_t n = 0; n < ITERATION_LIMIT && !(trial.stress_dominates && trial.excess > 0); n++)
        trial = try_friction(layer, 1.5 * trial.u_tau);
    return find_root(layer, trial);
}

/* Of the order of u_tau in laminar, turbulent or separating flow. Zero if nothing drives a flow. */
static double typical_friction(const WallLayer *layer) {
    const WallLawInput *input = layer->input;
    const double speed = size_of(input->velocity);
    double typical = fmax(sqrt(input->viscosity * speed / input->height), speed / 20);
    if (layer->law == WALL_LAW_HICKEL_VELOCITY)
        typical = fmax(typical, sqrt(input->height * size_of(input->convection)) / 20);
    return fmax(typical, layer->u_p);
}

WallLawResult wall_law_solve(WallLaw law, const WallLawInput *input, const double guess[2]) {
    const double sum = size_of(input->velocity) + size_of(input->pressure_gradient) +
                       size_of(input->convection) + input->viscosity + input->height;
    if (!(isfinite(sum) && input->viscosity > 0 && input->height > 0))
        return (WallLawResult){.converged = false};
    const WallLayer layer = wall_layer(law, input);
    const double typical = typical_friction(&layer);
    if (typical == 0)
        return (WallLawResult){.converged = true};
    const double guessed = guess ? sqrt(size_of(guess)) : 0;
    const bool plausible = guessed > typical / 30 && guessed < typical * 30;
    const Trial root = find_largest_root(&layer, plausible ? guessed : typical, typical);
    if (!isfinite(root.stress[0]) || !isfinite(root.stress[1]))
        return (WallLawResult){.converged = false};
    return (WallLawResult){{root.stress[0], root.stress[1]}, root.converged};
}

void wall_law_velocity(WallLaw law, const WallLawInput *input, const double stress[2], double y,
                       double velocity[2]) {
    const WallLayer layer = wall_layer(law, input);
    WallResponse response[2];
    wall_layer_respond(&layer, sqrt(size_of(stress)), y, response);
    const WallResponse *own = &response[dot(2, stress, layer.along) < 0];
    for (size_t i = 0; i < 2; i++)
        velocity[i] = own->resistance * stress[i] + own->drift[i];
}
