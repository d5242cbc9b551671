/* animation.csv: the disturbance in u on one plane, at the start and after each step that passes a
 * multiple of output.animation_every. The steps stay as they are. */
#include "simulation/hooks/hooks.h"

/* A finer grid is shown without its shortest waves. */
enum { MOST_X = 128, MOST_Z = 64 };

static const char *const COLUMNS[] = {"time", "x", "y", "z", "u"};

typedef struct {
    WallPlane plane;
    double *values, *reference;
    TableWriter *table; /* on the root */
    size_t rows;
    double height;
} Camera;

static void *make(Run *run) {
    const Grid *grid = &run->sim->solver->grid;
    if (!run->settings.folder || run->sim->c->output.animation_every == 0)
        return NULL;
    const size_t nx = size_min(grid->settings.nx, MOST_X), nz = size_min(grid->settings.nz, MOST_Z);
    Camera *camera = POOL_NEW(run->pool, 1, Camera);
    *camera =
        (Camera){wall_plane_new(run->pool, grid, nx, nz), POOL_NEW(run->pool, nx * nz, double),
                 .reference = POOL_NEW(run->pool, nx * nz, double)};
    return camera;
}

static void keep(void *self, Run *run, const Archive *archive) {
    Camera *camera = self;
    double kept[] = {(double)camera->rows, camera->height};
    (void)run;
    keep_optional(archive, "animation", kept, 2);
    camera->rows = (size_t)kept[0];
    camera->height = kept[1];
}

static Status write_frame(const Camera *camera, const Run *run, double mean) {
    const GridSettings *grid = &run->sim->solver->settings.grid;
    const size_t nx = camera->plane.nx, nz = camera->plane.nz;
    for (size_t k = 0; k < nz; k++)
        for (size_t i = 0; i < nx; i++)
            TRY(table_append(camera->table,
                             (double[]){run->march.time, grid->lx * (double)i / (double)nx,
                                        camera->height, grid->lz * (double)k / (double)nz,
                                        camera->values[k * nx + i] - mean}));
    return STATUS_OK;
}

/* Less the settled flow of a growing layer, or else less its mean. */
static Status take_frame(Camera *camera, const Run *run) {
    const Simulation *sim = run->sim;
    const size_t area = camera->plane.nx * camera->plane.nz;
    double mean = 0;
    sensors_read_plane(sim->solver, SENSOR_U, camera->height, run->march.state, NULL,
                       &camera->plane, camera->values);
    if (sim->reference)
        sensors_read_plane(sim->solver, SENSOR_U, camera->height, sim->reference, NULL,
                           &camera->plane, camera->reference);
    for (size_t n = 0; n < area; n++) {
        camera->values[n] -= camera->reference[n];
        mean += sim->reference ? 0 : camera->values[n] / (double)area;
    }
    camera->rows += area;
    return ON_ROOT(write_frame(camera, run, mean));
}

/* A run that is resumed with another height starts its film anew. */
static Status start(void *self, Run *run) {
    Camera *camera = self;
    if (run->started)
        return STATUS_OK;
    if (camera->height != run->sim->c->output.animation_y)
        camera->rows = 0;
    camera->height = run->sim->c->output.animation_y;
    TRY(run_open_table(run, "animation", COLUMNS, sizeof COLUMNS / sizeof *COLUMNS, camera->rows,
                       &camera->table));
    return camera->rows == 0 ? take_frame(camera, run) : STATUS_OK;
}

static Status record(void *self, Run *run) {
    return march_has_passed(&run->march, run->sim->c->output.animation_every)
               ? take_frame(self, run)
               : STATUS_OK;
}

const Hook ANIMATION_HOOK = {make, keep, {[ON_START] = start, [AFTER_STEP] = record}};
