#include "io/netcdf/estimate_file.h"

#include "io/netcdf/dataset.h"

static const FileFormat ESTIMATE_FORMAT = {"shearwater wall estimate", 1};
/* In the order of the stress's parts, then of the events'. */
static const char *const KERNEL_NAMES[2][PART_COUNT] = {{"stress_x_v", "stress_x_u", "stress_x_w"},
                                                        {"stress_z_v", "stress_z_u", "stress_z_w"}};

/* What the kernels depend on. */
enum { SETTING_COUNT = 7 };
static const char *const SETTING_NAMES[SETTING_COUNT] = {
    "grid.nx", "grid.ny", "grid.nz", "grid.lx", "grid.lz", "wall.height", "wall.thickness"};

static double setting(const Estimate *estimate, size_t index) {
    const SolverSettings *s = &estimate->solver->settings;
    const double values[SETTING_COUNT] = {
        (double)s->grid.nx, (double)s->grid.ny, (double)s->grid.nz, s->grid.lx,
        s->grid.lz,         s->wall.height,     s->wall.thickness};
    return values[index];
}

static const char *attribute(size_t index) {
    return strchr(SETTING_NAMES[index], '.') + 1;
}

static Dataset *begin_estimate(Pool *pool, const char *path, const Estimate *estimate,
                               const char *case_text, int variables[2][PART_COUNT]) {
    const GridSettings *grid = &estimate->solver->settings.grid;
    Dataset *dataset =
        dataset_create(pool, path, ESTIMATE_FORMAT, case_text,
                       (double)(EVENT_PLANES * grid->nz * grid->nx * sizeof(double)));
    for (size_t i = 0; i < SETTING_COUNT; i++)
        dataset_set_number(dataset, attribute(i), setting(estimate, i));
    int dimensions[3];
    dimensions[0] = dataset_dimension(dataset, "y", EVENT_PLANES);
    dimensions[1] = dataset_dimension(dataset, "z", grid->nz);
    dimensions[2] = dataset_dimension(dataset, "x", grid->nx);
    const int y =
        dataset_variable(dataset, "y", "distance of the velocity from the wall", 1, &dimensions[0]);
    const int z = dataset_variable(dataset, "z", "z of the stress less that of the velocity", 1,
                                   &dimensions[1]);
    const int x = dataset_variable(dataset, "x", "x of the stress less that of the velocity", 1,
                                   &dimensions[2]);
    for (size_t k = 0; k < 2 * (size_t)PART_COUNT; k++)
        variables[k / PART_COUNT][k % PART_COUNT] = dataset_variable(
            dataset, KERNEL_NAMES[k / PART_COUNT][k % PART_COUNT],
            "stress / u_tau is the sum over y of the mean over x and z of kernel * velocity", 3,
            dimensions);
    dataset_check(dataset, nc_enddef(dataset->id));
    for (size_t m = 0; m < EVENT_PLANES; m++)
        dataset_check(dataset, nc_put_var1_double(dataset->id, y, &m, &estimate->probes[m].height));
    dataset_put_periodic(dataset, z, grid->nz, grid->lz);
    dataset_put_periodic(dataset, x, grid->nx, grid->lx);
    return dataset;
}

Status estimate_write(const char *path, const Estimate *estimate, const char *case_text) {
    SCRATCH_POOL(pool);
    const WallPlane *plane = &solver_wall_model(estimate->solver)->plane;
    int variables[2][PART_COUNT] = {0};
    Dataset *dataset =
        team_is_root() ? begin_estimate(&pool, path, estimate, case_text, variables) : NULL;
    for (size_t k = 0; k < KERNEL_COUNT; k++) {
        wall_to_plane(plane, WALL_LOWER, estimate_part(estimate, estimate->kernels, k));
        if (dataset)
            dataset_check(
                dataset, nc_put_vara_double(dataset->id, variables[k / EVENT_COUNT][k % PART_COUNT],
                                            (size_t[]){k % EVENT_COUNT / PART_COUNT, 0, 0},
                                            (size_t[]){1, plane->nz, plane->nx}, plane->values));
    }
    return team_agree(dataset ? dataset_commit(dataset) : STATUS_OK);
}

static Status read_in(Pool *pool, const char *path, const Estimate *estimate) {
    WallPlane plane = solver_wall_model(estimate->solver)->plane;
    Dataset *dataset = NULL;
    Coordinate x, y, z;
    plane.with_mean = false;
    TRY(dataset_open(pool, path, ESTIMATE_FORMAT, &dataset));
    for (size_t i = 0; i < SETTING_COUNT; i++) {
        const double stored = dataset_number(dataset, attribute(i)), wanted = setting(estimate, i);
        if (!(fabs(stored - wanted) <= 1e-6 * wanted))
            return FAIL(
                STATUS_BAD_INPUT,
                "%s was fitted with %s = %.10g, not %.10g, and an estimate holds only for its own "
                "grid; fit another in a run with wall.model = control and statistics",
                path, SETTING_NAMES[i], stored, wanted);
    }
    TRY(dataset_coordinate(pool, dataset, "x", &x));
    TRY(dataset_coordinate(pool, dataset, "y", &y));
    TRY(dataset_coordinate(pool, dataset, "z", &z));
    if (x.count != plane.nx || y.count != EVENT_PLANES || z.count != plane.nz)
        return FAIL(STATUS_BAD_INPUT,
                    "%s does not hold the kernels of a whole grid; fit them again", path);
    for (size_t k = 0; k < KERNEL_COUNT; k++) {
        TRY(dataset_plane(dataset, KERNEL_NAMES[k / EVENT_COUNT][k % PART_COUNT], &y,
                          k % EVENT_COUNT / PART_COUNT, &z, &x, plane.values));
        wall_from_plane(&plane, WALL_LOWER, estimate_part(estimate, estimate->kernels, k));
    }
    dataset_warn_of_unread(dataset);
    return STATUS_OK;
}

Status estimate_read(const char *path, const Estimate *estimate) {
    SCRATCH_POOL(pool);
    return team_agree(read_in(&pool, path, estimate));
}
