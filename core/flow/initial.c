#include "core/flow/initial.h"

#include "core/spectral/polynomial.h"
#include "core/state/energy.h"
#include "core/step/implicit.h"

enum { NOISE_HARMONICS = 7, NOISE_SHAPES = 6 };

/* Vanishes at the walls to the order of the basis, and outside a layer. An open channel has half
 * of a closed one's symmetric flow. */
static double envelope(const Solver *solver, const Basis *basis, double y) {
    const double order = (double)basis->order;
    if (solver->settings.flow.kind == FLOW_OPEN_CHANNEL)
        return pow(y * (2 - y), order) * pow(1 - y, order - 1);
    if (!kind_is_layer(solver->settings.flow.kind))
        return pow(1 - y * y, order);
    return pow(y, order) * exp(-y * y / 4) * pow(1 - y / basis->height, 3);
}

/* The coefficients of the envelope times a function with so many zeros. */
static double *fit_shape(Pool *pool, const Solver *solver, const Basis *basis, size_t zeros) {
    const double *y = solver->plain.mesh.y;
    const FlowKind kind = solver->settings.flow.kind;
    double *values = POOL_NEW(pool, basis->size, double),
           *shape = POOL_NEW(pool, basis->size, double);
    for (size_t j = 0; j < basis->size; j++) {
        const double angle = kind_is_layer(kind)
                                 ? y[j] / 2
                                 : (kind == FLOW_OPEN_CHANNEL ? 2 * acos(1 - y[j]) : acos(y[j]));
        values[j] = envelope(solver, basis, y[j]) * cos((double)zeros * angle);
    }
    basis_fit(basis, values, shape);
    return shape;
}

void initial_oblique(const Solver *solver, Harmonics harmonics, Lanes *state) {
    SCRATCH_POOL(pool);
    const Grid *grid = &solver->grid;
    const size_t ny = grid->settings.ny;
    const double *shape = fit_shape(&pool, solver, &grid->p, 0);
    double *row = POOL_NEW(&pool, ny, double), *values = POOL_NEW(&pool, ny, double);
    double *slope = POOL_NEW(&pool, ny, double);
    for (size_t j = 0; j < ny; j++) {
        basis_values(&grid->p, 1, chebyshev_point(ny, j), row);
        values[j] = dot(ny, row, shape);
    }
    basis_fit(&grid->q, values, slope);
    double complex *p = POOL_NEW(&pool, ny, double complex),
                   *q = POOL_NEW(&pool, ny, double complex);
    const double kx = (double)harmonics.x / grid->settings.lx,
                 kz = (double)harmonics.z / grid->settings.lz;
    lanes_clear(state_size(grid), state);
    for (long sign = -1; sign <= 1; sign += 2) {
        for (size_t n = 0; n < ny; n++) {
            p[n] = shape[n];
            q[n] = harmonics.x != 0 ? -(double)sign * kz / kx * slope[n] : 0;
        }
        state_add_wave(grid, harmonics.x, sign * harmonics.z, p, q, state);
    }
    implicit_constrain(solver, state);
}

static void random_profile(size_t size, double *const *shapes, uint64_t key, double scale,
                           double complex *profile) {
    memset(profile, 0, size * sizeof *profile);
    for (size_t m = 0; m < NOISE_SHAPES; m++) {
        const double complex weight =
            random_uniform(key, 2 * m) + I * random_uniform(key, 2 * m + 1);
        for (size_t n = 0; n < size; n++)
            profile[n] += scale * weight * shapes[m][n];
    }
}

void initial_noise(const Solver *solver, uint64_t seed, Lanes *state) {
    SCRATCH_POOL(pool);
    const Grid *grid = &solver->grid;
    const size_t ny = grid->settings.ny;
    const long last_x = (long)size_min(NOISE_HARMONICS, highest_harmonic(grid->settings.nx));
    const long last_z = (long)size_min(NOISE_HARMONICS, highest_harmonic(grid->settings.nz));
    double *shapes[VARIABLE_COUNT][NOISE_SHAPES];
    for (Variable variable = VARIABLE_P; variable < VARIABLE_COUNT; variable++)
        for (size_t m = 0; m < NOISE_SHAPES; m++)
            shapes[variable][m] = fit_shape(&pool, solver, variable_basis(grid, variable), m);
    double complex *p = POOL_NEW(&pool, ny, double complex),
                   *q = POOL_NEW(&pool, ny, double complex);
    lanes_clear(state_size(grid), state);
    for (long x = 0; x <= last_x; x++)
        for (long z = x == 0 ? 1 : -last_z; z <= last_z; z++) {
            const uint64_t key = random_key(random_key(seed, (uint64_t)x), (uint64_t)z);
            const double k =
                2 * M_PI * hypot((double)x / grid->settings.lx, (double)z / grid->settings.lz);
            const double scale = 1 / (double)(4 + x * x + z * z);
            random_profile(ny, shapes[VARIABLE_P], random_key(key, VARIABLE_P), scale / hypot(k, 2),
                           p);
            random_profile(ny, shapes[VARIABLE_Q], random_key(key, VARIABLE_Q), scale, q);
            state_add_wave(grid, x, z, p, q, state);
        }
    implicit_constrain(solver, state);
}

void initial_wave(const Solver *solver, Harmonics harmonics, const WaveShape *shape, Lanes *state) {
    lanes_clear(state_size(&solver->grid), state);
    state_add_wave(&solver->grid, harmonics.x, harmonics.z, shape->p, shape->q, state);
}

void initial_add_turbulent_mean(const Solver *solver, Lanes *state) {
    const FlowSettings *flow = &solver->settings.flow;
    const size_t ny = solver->settings.grid.ny;
    if (flow_is_spatial(flow))
        return;
    SCRATCH_POOL(pool);
    const TurbulentScales scales = turbulent_scales(flow);
    const WallProfile profile = closure_channel(&pool, CLOSURE_ALGEBRAIC, scales.re_tau);
    double *values = POOL_NEW(&pool, ny, double), *fitted = POOL_NEW(&pool, ny, double);
    double complex *q = POOL_NEW(&pool, ny, double complex);
    for (size_t j = 0; j < ny; j++) {
        const double y = solver->plain.mesh.y[j];
        const double wake = !kind_is_layer(flow->kind)
                                ? 0
                                : (1 - scales.friction * profile.u[profile.count - 1]) *
                                      square(sin(M_PI / 2 * fmin(y / scales.thickness, 1)));
        /* Under slip the flow starts with the speed of the layer that takes the stress. */
        const double inside =
            fmax(solver->settings.wall.thickness / 2 - flow_wall_distance(flow, y), 0);
        values[j] = turbulent_velocity(flow, scales, &profile,
                                       y + (y > 0 && flow_walls(flow) > 1 ? -inside : inside)) +
                    wake - laminar_at(&solver->laminar, 0, y).u[0];
    }
    basis_fit(&solver->grid.q, values, fitted);
    for (size_t n = 0; n < ny; n++)
        q[n] = fitted[n];
    state_add_wave(&solver->grid, 0, 0, NULL, q, state);
    implicit_constrain(solver, state);
}

bool initial_set_energy(const Solver *solver, double energy, Lanes *state) {
    const double present = energy_total(solver, state, NULL);
    if (present > 0)
        state_scale(&solver->grid, sqrt(energy / present), state);
    return present > 0;
}

void initial_mix_noise(const Solver *solver, uint64_t seed, double share, Lanes *state) {
    const double energy = energy_total(solver, state, NULL);
    Lanes *noise = solver->carry; /* free between steps */
    initial_noise(solver, seed, noise);
    initial_set_energy(solver, share * energy, noise);
    state_scale(&solver->grid, sqrt(1 - share), state);
    lanes_add(state_size(&solver->grid), 1, noise, state);
    initial_set_energy(solver, energy, state);
}
