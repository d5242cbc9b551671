/* An initial disturbance of fixed energy. The variables are its coefficients in a basis of flows
 * that meet the boundary conditions and are orthonormal in energy. Only their direction counts, so
 * the optimiser needs no constraint. With the mass matrix factored as L^T D L, the basis is the
 * columns of L^-1 D^(-1/2). */
#include "control/kinds/control.h"

#include "adjoint/state/energy.h"
#include "core/state/energy.h"
#include "core/step/implicit.h"

typedef struct {
    const Solver *solver;
    ControlSettings settings;
    size_t size; /* on this rank */
    double *own; /* the variables of its blocks, [own block][mode][mode_size] */
    Lanes *disturbance, *sensitivity;
    Lanes *column, *lift;
} InitialVariables;

/* A mode's variables: a complex number for each test function of p, then of q. */
static size_t mode_size(size_t ny) {
    return 2 * (2 * ny - 2 * (size_t)(BASIS_CLAMPED + BASIS_DIRICHLET));
}

static ControlShape make(Pool *pool, const Solver *solver, const ControlSettings *settings) {
    const size_t ny = solver->settings.grid.ny, last_z = settings->patch.modes_z;
    const size_t modes = settings->patch.modes_x * (2 * last_z + 1) + last_z + 1;
    InitialVariables *variables = POOL_NEW(pool, 1, InitialVariables);
    *variables = (InitialVariables){
        .solver = solver,
        .settings = *settings,
        .size = control_held(modes * mode_size(ny)),
        .own = POOL_ROOM(pool, solver->grid.own.count * BLOCK_MODES * mode_size(ny), double),
        .disturbance = state_new(pool, &solver->grid),
        .sensitivity = state_new(pool, &solver->grid),
        .column = factor_column_new(pool, ny),
        .lift = factor_column_new(pool, ny)};
    return (ControlShape){variables, modes * mode_size(ny), .extent = 0.5};
}

/* Where a mode's variables start, and the factors on their real and imaginary parts. */
typedef struct {
    size_t first;
    double factor[2]; /* 0 for a mode that has none */
} Place;

/* Of a lane in any rank's block. At kx = 0 the modes kz and -kz share theirs. The mean mode has
 * half the energy. */
static Place place_of(const InitialVariables *variables, size_t block, size_t lane) {
    const Grid *grid = &variables->solver->grid;
    const long x = (long)(block % grid->count.tiles * BLOCK_MODES + lane),
               z = row_harmonic(&grid->count, block / grid->count.tiles);
    const long last_z = (long)variables->settings.patch.modes_z;
    const bool mean = x == 0 && z == 0, mirrored = x == 0 && z < 0;
    if (x > (long)variables->settings.patch.modes_x || z > last_z || z < -last_z)
        return (Place){0};
    const double factor = mean ? M_SQRT2 : 1;
    return (Place){(size_t)(mirrored ? -z : x * (2 * last_z + 1) + z) *
                       mode_size(grid->settings.ny),
                   {factor, mirrored ? -factor : factor}};
}

/* From the first rank's x to each rank's own, a block at a time; or with to, the transpose. */
static void distribute(const InitialVariables *variables, const double *from, double *to) {
    SCRATCH_POOL(pool);
    const Grid *grid = &variables->solver->grid;
    const size_t width = mode_size(grid->settings.ny), count = BLOCK_MODES * width;
    for (size_t block = 0; !team_is_root() && block < grid->own.count; block++) {
        if (to)
            team_post_send(variables->own + block * count, count, 0);
        else
            team_post_receive(variables->own + block * count, count, 0);
        team_wait();
    }
    double *passing = POOL_NEW(&pool, count, double);
    for (size_t block = 0, rank = 0; team_is_root() && block < grid->count.blocks; block++) {
        while (block >= team_share(grid->count.blocks, rank + 1, team_size()).first)
            rank++;
        double *values = rank == 0 ? variables->own + block * count : passing;
        if (to && rank > 0)
            team_post_receive(values, count, rank);
        team_wait();
        for (size_t lane = 0; lane < BLOCK_MODES; lane++) {
            const Place place = place_of(variables, block, lane);
            for (size_t n = 0; n < width; n++)
                if (to)
                    to[place.first + n] += place.factor[n % 2] * values[lane * width + n];
                else
                    values[lane * width + n] = place.factor[n % 2] * from[place.first + n];
        }
        if (!to && rank > 0)
            team_post_send(values, count, rank);
        team_wait();
    }
}

/* Value i of a column's row n among the rank's own variables. */
static double *own_value(const InitialVariables *variables, size_t block, Variable variable,
                         size_t n, size_t i) {
    const Grid *grid = &variables->solver->grid;
    const size_t before = variable == VARIABLE_Q ? grid->p.size - grid->p.boundary : 0;
    return variables->own + (block * BLOCK_MODES + i / 2) * mode_size(grid->settings.ny) +
           2 * (before + n - variable_basis(grid, variable)->boundary) + i % 2;
}

/* The mean mode has no p. */
static bool has_variable(const Block *modes, Variable variable, size_t i) {
    return !(modes->has_mean && variable == VARIABLE_P && i < 2);
}

static void scatter(const InitialVariables *variables, size_t block, Variable variable) {
    const Grid *grid = &variables->solver->grid;
    const Basis *basis = variable_basis(grid, variable);
    lanes_clear(basis->size, variables->column);
    for (size_t i = 0; i < LANE_COUNT; i++)
        for (size_t n = basis->boundary;
             has_variable(&grid->block[block], variable, i) && n < basis->size; n++)
            variables->column[n].at[i] = *own_value(variables, block, variable, n, i);
}

static void scatter_transpose(const InitialVariables *variables, size_t block, Variable variable) {
    const Grid *grid = &variables->solver->grid;
    const Block *modes = &grid->block[block];
    const Basis *basis = variable_basis(grid, variable);
    for (size_t i = 0; i < LANE_COUNT; i++)
        for (size_t n = basis->boundary; n < basis->size; n++)
            *own_value(variables, block, variable, n, i) =
                has_variable(modes, variable, i) && modes->multiplicity.at[i] != 0
                    ? modes->multiplicity.at[i] * variables->column[n].at[i]
                    : 0;
}

/* The disturbance vanishes on the walls even if they slip, and so keeps a flow rate in that way. */
static const Factor *mass_factor(const Solver *solver, size_t block, Variable variable) {
    Factor *factor = &solver_work(solver)->factor;
    FlowSettings flow = solver->settings.flow;
    flow.slip = false;
    implicit_factor_modes(&flow, variable_basis(&solver->grid, variable),
                          &solver->grid.block[block], variable, 0, factor);
    return factor;
}

/* column = D^(-1/2) column. */
static void divide_by_root(const Factor *factor, Lanes *column) {
    for (size_t n = factor->basis->boundary; n < factor->basis->size; n++)
        for (size_t i = 0; i < LANE_COUNT; i++)
            column[n].at[i] *= sqrt(factor->inverse_pivot[n].at[i]);
}

/* A free stream adds to the flow of y the multiple t . y of a lift with the energy e, so that the
 * energy is y . (1 + e t t^T) y. This applies that matrix's inverse root, which is symmetric. */
static void offset_free_stream(const InitialVariables *variables, const Factor *factor,
                               const Form *mass) {
    const Basis *basis = factor->basis;
    Lanes *lift = variables->lift, *y = variables->column;
    Lanes *weighted = solver_work(variables->solver)->column;
    lanes_clear(basis->size, lift);
    lanes_clear(basis->size, weighted);
    memcpy(lift, factor->direction, basis->boundary * sizeof *lift);
    factor_substitute_up(factor, lift);
    banded_multiply(basis, mass, 1, lift, weighted);
    Lanes energy = {0}, length = {0}, along = {0}, *t = lift;
    for (size_t n = 0; n < basis->size; n++)
        FOR_LANES (l) {
            energy.part[l] += lift[n].part[l] * weighted[n].part[l];
            t[n].part[l] = factor->top[n].part[l] * factor->inverse_response.part[l];
        }
    divide_by_root(factor, t);
    for (size_t n = basis->boundary; n < basis->size; n++)
        FOR_LANES (l) {
            length.part[l] += t[n].part[l] * t[n].part[l];
            along.part[l] += t[n].part[l] * y[n].part[l];
        }
    for (size_t i = 0; i < LANE_COUNT; i++) {
        const double root = sqrt(1 + energy.at[i] * length.at[i]);
        for (size_t n = basis->boundary; n < basis->size; n++)
            y[n].at[i] -= energy.at[i] / (root * (1 + root)) * along.at[i] * t[n].at[i];
    }
}

/* The disturbance before it is scaled, which is linear in x and has the energy x . x. */
static void initial_variables_to_direction(const InitialVariables *variables, const double *x,
                                           Lanes *disturbance) {
    const Grid *grid = &variables->solver->grid;
    Lanes *column = variables->column;
    distribute(variables, x, NULL);
    for (size_t block = 0; block < grid->own.count; block++)
        for (Variable variable = VARIABLE_P; variable < VARIABLE_COUNT; variable++) {
            const Factor *factor = mass_factor(variables->solver, block, variable);
            const Form mass = implicit_form(&grid->block[block], variable, 0);
            const Basis *basis = factor->basis;
            scatter(variables, block, variable);
            if (factor->free_stream)
                offset_free_stream(variables, factor, &mass);
            divide_by_root(factor, column);
            if (factor->free_stream)
                factor_project(factor, factor->top, basis->size, factor->direction, basis->boundary,
                               column);
            factor_substitute_up(factor, column);
            memcpy(disturbance + state_offset(grid, block, variable), column,
                   basis->size * sizeof *column);
        }
}

static void to_direction_transpose(const InitialVariables *variables, const Lanes *sensitivity,
                                   double *x) {
    const Grid *grid = &variables->solver->grid;
    Lanes *column = variables->column;
    memset(x, 0, variables->size * sizeof *x);
    for (size_t block = 0; block < grid->own.count; block++)
        for (Variable variable = VARIABLE_P; variable < VARIABLE_COUNT; variable++) {
            const Factor *factor = mass_factor(variables->solver, block, variable);
            const Form mass = implicit_form(&grid->block[block], variable, 0);
            const Basis *basis = factor->basis;
            memcpy(column, sensitivity + state_offset(grid, block, variable),
                   basis->size * sizeof *column);
            factor_substitute_down(factor, 0, column);
            if (factor->free_stream)
                factor_project(factor, factor->direction, basis->boundary, factor->top, basis->size,
                               column);
            divide_by_root(factor, column);
            if (factor->free_stream)
                offset_free_stream(variables, factor, &mass);
            scatter_transpose(variables, block, variable);
        }
    distribute(variables, NULL, x);
}

static void direction(void *self, const double *x, Inputs *change) {
    initial_variables_to_direction(self, x, change->start);
}

static void apply(void *self, const double *x, Inputs *inputs) {
    const InitialVariables *variables = self;
    Lanes *state = inputs->start;
    const Grid *grid = &variables->solver->grid;
    initial_variables_to_direction(variables, x, state);
    state_scale(grid,
                sqrt(variables->settings.energy / energy_total(variables->solver, state, NULL)),
                state);
    if (variables->settings.reference)
        lanes_add(state_size(grid), 1, variables->settings.reference, state);
}

/* For u = a s with a = sqrt(E0 / E(s)), g_s = a (g_u - (g_u . s) E'(s) / 2E). */
static void transpose(void *self, const double *x, const Inputs *inputs, double *gradient) {
    const InitialVariables *variables = self;
    const Lanes *sensitivity = inputs->start;
    const Solver *solver = variables->solver;
    const Grid *grid = &solver->grid;
    initial_variables_to_direction(variables, x, variables->disturbance);
    const double energy = energy_total(solver, variables->disturbance, NULL);
    const double along = state_dot(grid, sensitivity, variables->disturbance);
    state_copy(grid, sensitivity, variables->sensitivity);
    energy_total_transpose(solver, variables->disturbance, NULL, -along / (2 * energy),
                           variables->sensitivity);
    state_scale(grid, sqrt(variables->settings.energy / energy), variables->sensitivity);
    to_direction_transpose(variables, variables->sensitivity, gradient);
}

static void set_energy(size_t size, double energy, double *x) {
    const double present = dot(size, x, x);
    for (size_t i = 0; present > 0 && i < size; i++)
        x[i] *= sqrt(energy / present);
}

/* The basis is orthonormal, so the coefficients are the products with it. */
static void expand(const InitialVariables *variables, const Lanes *state, const Lanes *reference,
                   double *x) {
    lanes_clear(state_size(&variables->solver->grid), variables->sensitivity);
    energy_total_transpose(variables->solver, state, reference, 0.5, variables->sensitivity);
    to_direction_transpose(variables, variables->sensitivity, x);
}

/* Noise of this energy in every mode, most of it in long waves. */
static void initial_variables_random(const InitialVariables *variables, uint64_t seed,
                                     double energy, double *x) {
    const Grid *grid = &variables->solver->grid;
    const size_t ny = grid->settings.ny;
    for (size_t i = 0; i < variables->size; i++)
        x[i] = random_uniform(seed, i);
    Lanes *noise = variables->disturbance;
    initial_variables_to_direction(variables, x, noise);
    /* Damping the state and expanding it again leaves nothing in variables that have no effect. */
    for (size_t row = 0; row < state_size(grid); row++) {
        const Block *block = &grid->block[row / (VARIABLE_COUNT * ny)];
        for (size_t i = 0; i < LANE_COUNT; i++) {
            const size_t harmonic = block->first_x + i / 2;
            noise[row].at[i] /= (16 + square((double)(row % ny))) *
                                (4 + square((double)harmonic) + square((double)block->harmonic_z));
        }
    }
    expand(variables, noise, NULL, x);
    set_energy(variables->size, energy, x);
}

static void randomise(void *self, uint64_t seed, double rms, double *x) {
    initial_variables_random(self, seed, square(rms) / 2, x);
}

/* A start that has no admissible part gives noise alone. */
static void take_guess(void *self, const Guess *guess, double *x) {
    const InitialVariables *variables = self;
    SCRATCH_POOL(pool);
    const double energy = variables->settings.energy;
    double *random = POOL_NEW(&pool, variables->size, double);
    expand(variables, guess->start, variables->settings.reference, x);
    const double share = team_max(dot(variables->size, x, x)) > 0 ? guess->noise : 1;
    set_energy(variables->size, (1 - share) * energy, x);
    initial_variables_random(variables, guess->seed, share * energy, random);
    for (size_t i = 0; i < variables->size; i++)
        x[i] += random[i];
    set_energy(variables->size, energy, x);
}

const Control START_CONTROL = {
    true, make, apply, direction, transpose, take_guess, .random = randomise};
