#include "io/netcdf/gains_file.h"

#include "io/netcdf/gains_traits.h"

/* A file has version 1 if it holds just a controller for the laminar flow. */
static const FileFormat GAINS_FORMAT = {"shearwater gains", 2};
static const char RESPONSE[] = "filter_response", MEAN[] = "mean_profile";
static const struct {
    const char *row[READING_COUNT], *meaning, *residual, *growth, *growth_meaning;
} NAMES[GAIN_KINDS] = {
    {{"gain_lower", "gain_upper"},
     "dv/dt on the wall per coefficient of v/k and eta/k, real and imaginary part",
     "residual",
     "closed_loop_growth",
     "largest growth rate with feedback * reference time"},
    {{"filter_shear_x_lower", "filter_shear_x_upper", "filter_shear_z_lower",
      "filter_shear_z_upper", "filter_pressure_lower", "filter_pressure_upper"},
     "rate of the coefficients of v/k and eta/k per error in the reading, real and imaginary part",
     "filter_residual",
     "filter_growth",
     "largest growth rate of the estimate's error * reference time"}};

enum { GAIN_RANK = 5 };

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

static void define_gains(Dataset *dataset, const Solver *solver, const Gains *gains,
                         const int *dimensions) {
    const GainKind kind = gains->settings.kind;
    gain_traits_write(dataset, solver, &gains->settings);
    dataset_variable(dataset, NAMES[kind].residual, "relative residual of the Riccati equation", 2,
                     dimensions);
    dataset_variable(dataset, NAMES[kind].growth, NAMES[kind].growth_meaning, 2, dimensions);
    for (size_t row = 0; row < READING_COUNT; row++)
        if (gains->row[row])
            dataset_variable(dataset, NAMES[kind].row[row], NAMES[kind].meaning, GAIN_RANK,
                             dimensions);
    if (gains->mean)
        dataset_variable(dataset, MEAN, "coefficients of U and W, less the laminar flow's", 2,
                         dimensions + 3);
    if (gains->response)
        dataset_variable(dataset, RESPONSE,
                         "each reading of each row of the filter, real and imaginary part", 3,
                         (int[]){dimensions[0], dimensions[1],
                                 dataset_dimension(dataset, "entry", RESPONSE_SIZE)});
}

static int variable_of(Dataset *dataset, const char *name) {
    int variable = -1;
    dataset_check(dataset, nc_inq_varid(dataset->id, name, &variable));
    return variable;
}

static void put_whole(Dataset *dataset, const char *name, const double *values) {
    if (dataset && values)
        dataset_check(dataset, nc_put_var_double(dataset->id, variable_of(dataset, name), values));
}

static Dataset *begin_gains(Pool *pool, const char *path, const Solver *solver, Gains *const *gains,
                            const char *case_text) {
    static const char *const names[GAIN_RANK] = {"beta", "alpha", "variable", "coefficient",
                                                 "part"};
    const Grid *grid = &solver->grid;
    const size_t lengths[GAIN_RANK] = {grid->count.modes_z, grid->count.modes_x, VARIABLE_COUNT,
                                       grid->settings.ny, 2};
    const int version = gains[GAINS_FILTER] || gains[GAINS_CONTROLLER]->mean ? 2 : 1;
    Dataset *dataset = dataset_create(pool, path, (FileFormat){GAINS_FORMAT.name, version},
                                      case_text, state_bytes(&grid->settings));
    int dimensions[GAIN_RANK];
    for (size_t d = 0; d < GAIN_RANK; d++)
        dimensions[d] = dataset_dimension(dataset, names[d], lengths[d]);
    const int beta = dataset_variable(dataset, "beta", "spanwise wavenumber * reference length", 1,
                                      &dimensions[0]);
    const int alpha = dataset_variable(dataset, "alpha", "streamwise wavenumber * reference length",
                                       1, &dimensions[1]);
    for (GainKind kind = 0; kind < GAIN_KINDS; kind++)
        if (gains[kind])
            define_gains(dataset, solver, gains[kind], dimensions);
    dataset_check(dataset, nc_enddef(dataset->id));
    put_wavenumbers(dataset, grid, alpha, beta);
    return dataset;
}

/* The root alone has the dataset. */
static void put_gains(Dataset *dataset, const Grid *grid, const Gains *gains) {
    const GainKind kind = gains->settings.kind;
    const size_t count[GAIN_RANK] = {1, grid->count.modes_x, VARIABLE_COUNT, grid->settings.ny, 2};
    put_whole(dataset, NAMES[kind].residual, gains->residual);
    put_whole(dataset, NAMES[kind].growth, gains->growth_rate);
    put_whole(dataset, RESPONSE, gains->response);
    put_whole(dataset, MEAN, (const double *)gains->mean);
    for (size_t row = 0; row < READING_COUNT; row++)
        for (size_t z = 0; gains->row[row] && z < grid->count.modes_z; z++) {
            SCRATCH_POOL(scratch);
            const double complex *values =
                state_row(&scratch, grid, row_harmonic(&grid->count, z), gains->row[row]);
            if (dataset)
                dataset_check(dataset, nc_put_vara_double(
                                           dataset->id, variable_of(dataset, NAMES[kind].row[row]),
                                           (size_t[GAIN_RANK]){z}, count, (const double *)values));
        }
}

Status gains_write(const char *path, const Solver *solver, Gains *const *gains,
                   const char *case_text) {
    SCRATCH_POOL(pool);
    Dataset *dataset = team_is_root() ? begin_gains(&pool, path, solver, gains, case_text) : NULL;
    for (GainKind kind = 0; kind < GAIN_KINDS; kind++)
        if (gains[kind])
            put_gains(dataset, &solver->grid, gains[kind]);
    return team_agree(dataset ? dataset_commit(dataset) : STATUS_OK);
}

static bool has_variable(const Dataset *dataset, const char *name) {
    return name && nc_inq_varid(dataset->id, name, &(int){0}) == NC_NOERR;
}

/* From this index of the first dimension on. */
static Status read_part(Dataset *dataset, const char *name, int rank, size_t first,
                        const size_t *count, double *values) {
    int variable = -1, stored_rank = 0;
    TRY(dataset_find(dataset, name, &variable));
    dataset_check(dataset, nc_inq_varndims(dataset->id, variable, &stored_rank));
    dataset_check(dataset, stored_rank != rank
                               ? NC_EBADDIM
                               : nc_get_vara_double(dataset->id, variable,
                                                    (size_t[GAIN_RANK]){first}, count, values));
    return dataset_status(dataset);
}

/* So many kz of a row of gains. */
static Status read_rows(Dataset *dataset, const char *name, const GridSettings *grid, Share rows,
                        double complex *values) {
    const size_t count[GAIN_RANK] = {rows.count, mode_counts(grid).modes_x, VARIABLE_COUNT,
                                     grid->ny, 2};
    return read_part(dataset, name, GAIN_RANK, rows.first, count, (double *)values);
}

static Status check_modes(const Dataset *dataset, const Grid *grid, const Gains *gains) {
    const size_t width = grid->count.modes_x;
    for (size_t row = 0; row < grid->count.modes_z; row++)
        for (size_t k = row == 0 ? 1 : 0; k < width; k++)
            if (!(gains->residual[row * width + k] < LARGEST_RESIDUAL &&
                  gains->growth_rate[row * width + k] < 0))
                return FAIL(STATUS_NUMERICAL,
                            "%s: the mode alpha = %g, beta = %g has the residual %g and the "
                            "closed-loop growth rate %g; compute the gains again",
                            dataset->path, 2 * M_PI * (double)k / grid->settings.lx,
                            2 * M_PI * (double)row_harmonic(&grid->count, row) / grid->settings.lz,
                            gains->residual[row * width + k], gains->growth_rate[row * width + k]);
    return STATUS_OK;
}

static Status read_gains(Pool *pool, Dataset *dataset, const Solver *solver, Gains *gains) {
    const Grid *grid = &solver->grid;
    const GainKind kind = gains->settings.kind;
    const size_t modes[] = {grid->count.modes_z, grid->count.modes_x, RESPONSE_SIZE};
    TRY(gain_traits_read(dataset, solver, &gains->settings));
    TRY(read_part(dataset, NAMES[kind].residual, 2, 0, modes, gains->residual));
    TRY(read_part(dataset, NAMES[kind].growth, 2, 0, modes, gains->growth_rate));
    TRY(check_modes(dataset, grid, gains));
    if (gains->response)
        TRY(read_part(dataset, RESPONSE, 3, 0, modes, gains->response));
    if (gains->mean && has_variable(dataset, MEAN))
        TRY(read_part(dataset, MEAN, 2, 0, (size_t[]){grid->settings.ny, 2},
                      (double *)gains->mean));
    double complex *values =
        POOL_NEW(pool, state_offset(grid, grid->count.modes_x, VARIABLE_P), double complex);
    for (size_t row = 0; row < READING_COUNT; row++) {
        if (!gains->row[row])
            continue;
        lanes_clear(state_size(grid), gains->row[row]);
        for (size_t z = 0; z < grid->count.modes_z; z++) {
            TRY(read_rows(dataset, NAMES[kind].row[row], &grid->settings, (Share){z, 1}, values));
            state_add_row(grid, row_harmonic(&grid->count, z), values, gains->row[row]);
        }
    }
    gains->complete = true;
    return STATUS_OK;
}

/* Either kind may be missing if the other is there. */
static Status read_in(Pool *pool, const char *path, const Solver *solver, Gains *const *gains) {
    Dataset *dataset = NULL;
    TRY(dataset_open(pool, path, GAINS_FORMAT, &dataset));
    for (GainKind kind = 0; kind < GAIN_KINDS; kind++)
        if (gains[kind] && (has_variable(dataset, NAMES[kind].residual) ||
                            !has_variable(dataset, NAMES[GAIN_KINDS - 1 - kind].residual)))
            TRY(read_gains(pool, dataset, solver, gains[kind]));
    /* The wavenumbers follow from the box. */
    dataset_find(dataset, "alpha", &(int){0});
    dataset_find(dataset, "beta", &(int){0});
    dataset_warn_of_unread(dataset);
    return STATUS_OK;
}

Status gains_read(const char *path, const Solver *solver, Gains *const *gains) {
    SCRATCH_POOL(pool);
    return team_agree(read_in(&pool, path, solver, gains));
}

Status gains_read_whole(Pool *pool, const char *path, GainKind kind, StoredGains *stored) {
    Dataset *dataset = NULL;
    TRY(dataset_open(pool, path, GAINS_FORMAT, &dataset));
    const double nx = dataset_number(dataset, "nx"), ny = dataset_number(dataset, "ny"),
                 nz = dataset_number(dataset, "nz");
    if (!(nx >= 1 && ny > BASIS_MAX_BOUNDARY && nz >= 1 && nx * ny * nz < 0x1p31))
        return FAIL(STATUS_BAD_INPUT, "%s is not a file of gains", path);
    const double flow = dataset_number(dataset, "flow_kind"), top = dataset_number(dataset, "top");
    if (!(flow >= 0 && flow <= FLOW_SUCTION_LAYER && top >= 0 && top <= TOP_GIVEN_U))
        return FAIL(STATUS_BAD_INPUT, "%s is not a file of gains", path);
    *stored = (StoredGains){.grid = {.nx = (size_t)nx,
                                     .ny = (size_t)ny,
                                     .nz = (size_t)nz,
                                     .lx = dataset_number(dataset, "lx"),
                                     .lz = dataset_number(dataset, "lz"),
                                     .bottom = dataset_number(dataset, "bottom"),
                                     .height = dataset_number(dataset, "height")},
                            .flow = {.kind = (FlowKind)flow, .top = (TopCondition)top}};
    const ModeCounts count = mode_counts(&stored->grid);
    for (size_t row = 0; row < READING_COUNT; row++) {
        if (!has_variable(dataset, NAMES[kind].row[row]) ||
            (row % WALL_COUNT == WALL_UPPER && stored->row[row - 1]))
            continue;
        stored->row[row] = POOL_NEW(
            pool, count.modes_z * count.modes_x * VARIABLE_COUNT * stored->grid.ny, double complex);
        TRY(read_rows(dataset, NAMES[kind].row[row], &stored->grid, (Share){0, count.modes_z},
                      stored->row[row]));
    }
    return STATUS_OK;
}
