#include "io/netcdf/gains_file.h"

#include "io/netcdf/dataset.h"
#include "io/system/progress.h"

static const FileFormat GAINS_FORMAT = {"shearwater gains", 1};
static const char *const GAIN_VARIABLES[WALL_COUNT] = {"gain_lower", "gain_upper"};
static const double RESIDUAL_LIMIT = 1e-9;

enum { GAIN_RANK = 5, TRAIT_COUNT = 14 };

typedef struct {
    const char *attribute, *meaning;
    double value;
} Trait;

typedef struct {
    Trait at[TRAIT_COUNT];
} Traits;

/* All on which the gains depend, but for their own penalty and station. */
static Traits traits_of(const Solver *solver, const Gains *gains) {
    const FlowSettings *flow = &solver->settings.flow;
    const GridSettings *grid = &solver->settings.grid;
    const bool *actuated = gains->settings.riccati.actuated;
    return (Traits){
        {{"flow_kind", "flow.kind (0 channel, 1 couette, 2 boundary_layer)", flow->kind},
         {"reynolds", "the Reynolds number (flow.reynolds, re_bulk or re_tau)",
          1 / flow->viscosity},
         {"speed", "the laminar speed (flow.reynolds, re_bulk or re_tau)", flow->speed},
         {"m", "flow.m", flow->m},
         {"crossflow", "flow.crossflow", flow->crossflow},
         {"top", "flow.top (0 asymptotic, 1 neumann)", flow->top},
         {"nx", "grid.nx", (double)grid->nx},
         {"ny", "grid.ny", (double)grid->ny},
         {"nz", "grid.nz", (double)grid->nz},
         {"lx", "grid.lx", grid->lx},
         {"lz", "grid.lz", grid->lz},
         {"height", "grid.ly", grid->height},
         {"bottom", "the lower wall's y (flow.kind)", grid->bottom},
         {"walls", "control.walls (1 lower, 2 upper, 3 both)",
          actuated[WALL_LOWER] + 2 * actuated[WALL_UPPER]}}};
}

static void put_wavenumbers(Dataset *dataset, const Grid *grid, int alpha, int beta) {
    for (size_t k = 0; k < grid->count.modes_x; k++)
        dataset_check(dataset,
                      nc_put_var1_double(dataset->id, alpha, &k,
                                         &(double){2 * M_PI * (double)k / grid->settings.lx}));
    for (size_t row = 0; row < grid->count.modes_z; row++)
        dataset_check(dataset, nc_put_var1_double(
                                   dataset->id, beta, &row,
                                   &(double){2 * M_PI * (double)row_harmonic(&grid->count, row) /
                                             grid->settings.lz}));
}

static Dataset *begin_gains(Pool *pool, const char *path, const Solver *solver, const Gains *gains,
                            const char *case_text, int *variables) {
    static const char *const names[GAIN_RANK] = {"beta", "alpha", "variable", "coefficient",
                                                 "part"};
    const Grid *grid = &solver->grid;
    const size_t lengths[GAIN_RANK] = {grid->count.modes_z, grid->count.modes_x, VARIABLE_COUNT,
                                       grid->settings.ny, 2};
    const Traits traits = traits_of(solver, gains);
    Dataset *dataset =
        dataset_create(pool, path, GAINS_FORMAT, case_text, state_bytes(&grid->settings));
    for (size_t i = 0; i < TRAIT_COUNT; i++)
        dataset_set_number(dataset, traits.at[i].attribute, traits.at[i].value);
    dataset_set_number(dataset, "penalty", gains->settings.riccati.penalty);
    dataset_set_number(dataset, "station", gains->settings.x);
    int dimensions[GAIN_RANK];
    for (size_t d = 0; d < GAIN_RANK; d++)
        dimensions[d] = dataset_dimension(dataset, names[d], lengths[d]);
    const int beta = dataset_variable(dataset, "beta", "spanwise wavenumber * reference length", 1,
                                      &dimensions[0]);
    const int alpha = dataset_variable(dataset, "alpha", "streamwise wavenumber * reference length",
                                       1, &dimensions[1]);
    const int residual = dataset_variable(
        dataset, "residual", "relative residual of the Riccati equation", 2, dimensions);
    const int growth =
        dataset_variable(dataset, "closed_loop_growth",
                         "largest growth rate with feedback * reference time", 2, dimensions);
    for (Wall wall = WALL_LOWER; wall < WALL_COUNT; wall++)
        if (gains->wall[wall])
            variables[wall] = dataset_variable(
                dataset, GAIN_VARIABLES[wall],
                "dv/dt on the wall per coefficient of v/k and eta/k, real and imaginary part",
                GAIN_RANK, dimensions);
    dataset_check(dataset, nc_enddef(dataset->id));
    put_wavenumbers(dataset, grid, alpha, beta);
    dataset_check(dataset, nc_put_var_double(dataset->id, residual, gains->residual));
    dataset_check(dataset, nc_put_var_double(dataset->id, growth, gains->growth_rate));
    return dataset;
}

Status gains_write(const char *path, const Solver *solver, const Gains *gains,
                   const char *case_text) {
    SCRATCH_POOL(pool);
    const Grid *grid = &solver->grid;
    const size_t count[GAIN_RANK] = {1, grid->count.modes_x, VARIABLE_COUNT, grid->settings.ny, 2};
    int variables[WALL_COUNT] = {0};
    Dataset *dataset =
        team_is_root() ? begin_gains(&pool, path, solver, gains, case_text, variables) : NULL;
    for (Wall wall = WALL_LOWER; wall < WALL_COUNT; wall++)
        for (size_t row = 0; gains->wall[wall] && row < grid->count.modes_z; row++) {
            SCRATCH_POOL(scratch);
            const double complex *values =
                state_row(&scratch, grid, row_harmonic(&grid->count, row), gains->wall[wall]);
            if (dataset)
                dataset_check(dataset, nc_put_vara_double(dataset->id, variables[wall],
                                                          (size_t[GAIN_RANK]){row}, count,
                                                          (const double *)values));
        }
    return team_agree(dataset ? dataset_commit(dataset) : STATUS_OK);
}

/* Reads so many rows of beta, from the first on, of a variable of this rank. */
static Status read_rows(Dataset *dataset, const char *name, int rank, const GridSettings *grid,
                        Share rows, double *values) {
    const size_t count[GAIN_RANK] = {rows.count, mode_counts(grid).modes_x, VARIABLE_COUNT,
                                     grid->ny, 2};
    int variable = -1, stored_rank = 0;
    TRY(dataset_find(dataset, name, &variable));
    dataset_check(dataset, nc_inq_varndims(dataset->id, variable, &stored_rank));
    dataset_check(dataset, stored_rank != rank ? NC_EBADDIM
                                               : nc_get_vara_double(dataset->id, variable,
                                                                    (size_t[GAIN_RANK]){rows.first},
                                                                    count, values));
    return dataset_status(dataset);
}

static Status check_traits(const Dataset *dataset, const Solver *solver, Gains *gains) {
    const Traits traits = traits_of(solver, gains);
    for (size_t i = 0; i < TRAIT_COUNT; i++) {
        const Trait trait = traits.at[i];
        const double stored = dataset_number(dataset, trait.attribute);
        if (isnan(stored))
            return FAIL(STATUS_BAD_INPUT,
                        "%s is not a file of gains; make one with shearwater riccati",
                        dataset->path);
        if (fabs(stored - trait.value) > 1e-9 * fabs(trait.value))
            return FAIL(STATUS_BAD_INPUT,
                        "the gains in %s were made for another case: %s is %.10g there and %.10g "
                        "here; run shearwater riccati on this case",
                        dataset->path, trait.meaning, stored, trait.value);
    }
    const double penalty = dataset_number(dataset, "penalty"),
                 station = dataset_number(dataset, "station");
    if (penalty != gains->settings.riccati.penalty || station != gains->settings.x)
        warning("the gains in %s are used as they were made, with feedback.penalty = %g and "
                "feedback.x = %g",
                dataset->path, penalty, station);
    gains->settings.riccati.penalty = penalty;
    gains->settings.x = station;
    return STATUS_OK;
}

static Status check_modes(const Dataset *dataset, const Grid *grid, const Gains *gains) {
    const size_t width = grid->count.modes_x;
    for (size_t row = 0; row < grid->count.modes_z; row++)
        for (size_t k = row == 0 ? 1 : 0; k < width; k++)
            if (!(gains->residual[row * width + k] < RESIDUAL_LIMIT &&
                  gains->growth_rate[row * width + k] < 0))
                return FAIL(STATUS_NUMERICAL,
                            "%s: the mode alpha = %g, beta = %g has the residual %g and the "
                            "closed-loop growth rate %g; compute the gains again",
                            dataset->path, 2 * M_PI * (double)k / grid->settings.lx,
                            2 * M_PI * (double)row_harmonic(&grid->count, row) / grid->settings.lz,
                            gains->residual[row * width + k], gains->growth_rate[row * width + k]);
    return STATUS_OK;
}

static Status read_in(Pool *pool, const char *path, const Solver *solver, Gains *gains) {
    const Grid *grid = &solver->grid;
    const Share all = {0, grid->count.modes_z};
    Dataset *dataset = NULL;
    TRY(dataset_open(pool, path, GAINS_FORMAT, &dataset));
    TRY(check_traits(dataset, solver, gains));
    TRY(read_rows(dataset, "residual", 2, &grid->settings, all, gains->residual));
    TRY(read_rows(dataset, "closed_loop_growth", 2, &grid->settings, all, gains->growth_rate));
    TRY(check_modes(dataset, grid, gains));
    double complex *values =
        POOL_NEW(pool, state_offset(grid, grid->count.modes_x, VARIABLE_P), double complex);
    for (Wall wall = WALL_LOWER; wall < WALL_COUNT; wall++)
        for (size_t row = 0; gains->wall[wall] && row < grid->count.modes_z; row++) {
            TRY(read_rows(dataset, GAIN_VARIABLES[wall], GAIN_RANK, &grid->settings,
                          (Share){row, 1}, (double *)values));
            state_add_row(grid, row_harmonic(&grid->count, row), values, gains->wall[wall]);
        }
    /* The wavenumbers follow from the box. */
    dataset_find(dataset, "alpha", &(int){0});
    dataset_find(dataset, "beta", &(int){0});
    dataset_warn_of_unread(dataset);
    return STATUS_OK;
}

Status gains_read(const char *path, const Solver *solver, Gains *gains) {
    SCRATCH_POOL(pool);
    return team_agree(read_in(&pool, path, solver, gains));
}

Status gains_read_whole(Pool *pool, const char *path, GridSettings *grid, FlowSettings *flow,
                        double complex **gains) {
    Dataset *dataset = NULL;
    TRY(dataset_open(pool, path, GAINS_FORMAT, &dataset));
    const double nx = dataset_number(dataset, "nx"), ny = dataset_number(dataset, "ny"),
                 nz = dataset_number(dataset, "nz");
    if (!(nx >= 1 && ny > BASIS_MAX_BOUNDARY && nz >= 1 && nx * ny * nz < 0x1p31))
        return FAIL(STATUS_BAD_INPUT, "%s is not a file of gains", path);
    *grid = (GridSettings){.nx = (size_t)nx,
                           .ny = (size_t)ny,
                           .nz = (size_t)nz,
                           .lx = dataset_number(dataset, "lx"),
                           .lz = dataset_number(dataset, "lz"),
                           .bottom = dataset_number(dataset, "bottom"),
                           .height = dataset_number(dataset, "height")};
    *flow = (FlowSettings){
        .kind = dataset_number(dataset, "flow_kind") == FLOW_BOUNDARY_LAYER ? FLOW_BOUNDARY_LAYER
                                                                            : FLOW_CHANNEL,
        .top = dataset_number(dataset, "top") == TOP_NEUMANN ? TOP_NEUMANN : TOP_ASYMPTOTIC};
    const ModeCounts count = mode_counts(grid);
    const Wall wall = dataset_number(dataset, "walls") == 2 ? WALL_UPPER : WALL_LOWER;
    *gains =
        POOL_NEW(pool, count.modes_z * count.modes_x * VARIABLE_COUNT * grid->ny, double complex);
    return read_rows(dataset, GAIN_VARIABLES[wall], GAIN_RANK, grid, (Share){0, count.modes_z},
                     (double *)*gains);
}
