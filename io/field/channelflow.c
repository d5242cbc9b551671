#include "io/field/channelflow.h"

#include "io/netcdf/dataset.h"

const char *const CHANNELFLOW_AXES[3] = {"X", "Y", "Z"};
const char *const CHANNELFLOW_COMPONENTS[COMPONENT_COUNT] = {"Velocity_X", "Velocity_Y",
                                                             "Velocity_Z"};
static const FileFormat FORMAT = {"channelflow field", 1};

/* Channelflow counts its points with dealiasing, and stores 2 floor(N / 3) of them. N is even. */
static size_t with_dealiasing(size_t points) {
    return 2 * ceil_divide(3 * points, 4);
}

static void describe_box(Dataset *dataset, const GridSettings *grid) {
    const size_t points[] = {with_dealiasing(grid->nx), grid->ny, with_dealiasing(grid->nz)};
    const char *const names[] = {"Nx", "Ny", "Nz"};
    dataset_set_text(dataset, NC_GLOBAL, "Conventions", "CF-1.0");
    dataset_set_text(dataset, NC_GLOBAL, "title", "FlowField");
    for (size_t d = 0; d < 3; d++)
        dataset_check(dataset, nc_put_att_int(dataset->id, NC_GLOBAL, names[d], NC_INT, 1,
                                              &(int){(int)points[d]}));
    dataset_set_number(dataset, "Lx", grid->lx);
    dataset_set_number(dataset, "Lz", grid->lz);
    dataset_set_number(dataset, "a", grid->bottom);
    dataset_set_number(dataset, "b", grid->bottom + grid->height);
}

/* Channelflow takes every variable but the axes for a component, so there may be no other. */
static void define_variables(Dataset *dataset, const GridSettings *grid, int *velocity) {
    const size_t points[] = {grid->nx, grid->ny, grid->nz};
    int dimensions[3], axes[3];
    for (size_t d = 0; d < 3; d++) {
        dimensions[2 - d] = dataset_dimension(dataset, CHANNELFLOW_AXES[d], points[d]);
        axes[d] = dataset_variable(dataset, CHANNELFLOW_AXES[d], "position / half-height", 1,
                                   &dimensions[2 - d]);
    }
    for (Component c = COMPONENT_U; c < COMPONENT_COUNT; c++)
        velocity[c] =
            dataset_variable(dataset, CHANNELFLOW_COMPONENTS[c],
                             "deviation from the laminar flow / reference speed", 3, dimensions);
    dataset_check(dataset, nc_enddef(dataset->id));
    dataset_put_periodic(dataset, axes[0], grid->nx, grid->lx);
    dataset_put_periodic(dataset, axes[2], grid->nz, grid->lz);
    for (size_t j = 0; j < grid->ny; j++)
        dataset_check(dataset,
                      nc_put_var1_double(dataset->id, axes[1], &j,
                                         &(double){grid_height(grid, grid->ny, grid->ny - 1 - j)}));
}

Status channelflow_write(const char *path, const Volume *volume, const Laminar *laminar,
                         double time, const char *case_text) {
    SCRATCH_POOL(pool);
    const GridSettings *grid = &volume->grid;
    Dataset *dataset = dataset_create_hdf5(&pool, path, FORMAT, case_text);
    int velocity[COMPONENT_COUNT];
    describe_box(dataset, grid);
    dataset_set_number(dataset, CHANNELFLOW_TIME, time);
    define_variables(dataset, grid, velocity);
    double *plane = POOL_NEW(&pool, volume_area(volume), double);
    for (Component c = COMPONENT_U; c < COMPONENT_COUNT; c++)
        for (size_t j = 0; j < grid->ny && dataset->error == NC_NOERR; j++) {
            const double base =
                c == COMPONENT_U ? laminar_at(laminar, 0, grid_height(grid, grid->ny, j)).u[0] : 0;
            for (size_t i = 0; i < volume_area(volume); i++)
                plane[i] = volume_plane(volume, j, c)[i] - base;
            const size_t start[] = {0, grid->ny - 1 - j, 0}, count[] = {grid->nz, 1, grid->nx};
            dataset_check(dataset,
                          nc_put_vara_double(dataset->id, velocity[c], start, count, plane));
        }
    return dataset_commit(dataset);
}
