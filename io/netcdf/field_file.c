#include "io/netcdf/field_file.h"

const FileFormat FIELD_FORMAT = {"shearwater field", 1};
const char *const COMPONENT_NAMES[COMPONENT_COUNT] = {"u", "v", "w"};

typedef struct {
    Dataset *dataset;
    const GridSettings *grid;
    int variable[COMPONENT_COUNT];
} FieldWriter;

static void begin_field(Pool *pool, const char *path, const FieldStamp *stamp,
                        const char *case_text, FieldWriter *writer) {
    static const char *const meanings[] = {"streamwise velocity / reference speed",
                                           "wall-normal velocity / reference speed",
                                           "spanwise velocity / reference speed"};
    const GridSettings *grid = writer->grid;
    Dataset *dataset = writer->dataset =
        dataset_create(pool, path, FIELD_FORMAT, case_text,
                       (double)(grid->nx * grid->ny * grid->nz * sizeof(double)));
    dataset_set_number(dataset, "steps", stamp->steps);
    dataset_set_number(dataset, "objective", stamp->objective);
    dataset_set_number(dataset, "energy_initial", stamp->energy_initial);
    dataset_set_number(dataset, "control_effort", stamp->control_effort);
    dataset_set_number(dataset, "cfl_max", stamp->cfl_max);
    int dimensions[3];
    dimensions[0] = dataset_dimension(dataset, "z", grid->nz);
    dimensions[1] = dataset_dimension(dataset, "y", grid->ny);
    dimensions[2] = dataset_dimension(dataset, "x", grid->nx);
    const int x =
        dataset_variable(dataset, "x", "streamwise position / reference length", 1, &dimensions[2]);
    const int y = dataset_variable(dataset, "y", "wall-normal position / reference length", 1,
                                   &dimensions[1]);
    const int z =
        dataset_variable(dataset, "z", "spanwise position / reference length", 1, &dimensions[0]);
    const int time =
        dataset_variable(dataset, "time", "time * reference speed / reference length", 0, NULL);
    for (Component c = COMPONENT_U; c < COMPONENT_COUNT; c++) {
        writer->variable[c] =
            dataset_variable(dataset, COMPONENT_NAMES[c], meanings[c], 3, dimensions);
        dataset_set_text(dataset, writer->variable[c], "coordinates", "time");
    }
    dataset_check(dataset, nc_enddef(dataset->id));
    dataset_put_periodic(dataset, x, grid->nx, grid->lx);
    dataset_put_periodic(dataset, z, grid->nz, grid->lz);
    for (size_t j = 0; j < grid->ny; j++)
        dataset_check(dataset, nc_put_var1_double(dataset->id, y, &j,
                                                  &(double){grid_height(grid, grid->ny, j)}));
    dataset_check(dataset, nc_put_var_double(dataset->id, time, &stamp->time));
}

static void write_plane(void *context, size_t j, const double *plane) {
    const FieldWriter *writer = context;
    const size_t start[] = {0, j, 0}, count[] = {writer->grid->nz, 1, writer->grid->nx};
    for (size_t c = 0; c < COMPONENT_COUNT && writer->dataset->error == NC_NOERR; c++)
        dataset_check(writer->dataset,
                      nc_put_vara_double(writer->dataset->id, writer->variable[c], start, count,
                                         plane + c * count[0] * count[2]));
}

Status field_write(const char *path, const Solver *solver, const Lanes *state,
                   const FieldStamp *stamp, const char *case_text) {
    SCRATCH_POOL(pool);
    FieldWriter writer = {.grid = &solver->settings.grid};
    if (team_is_root())
        begin_field(&pool, path, stamp, case_text, &writer);
    field_from_state(solver, state, write_plane, &writer);
    return team_agree(writer.dataset ? dataset_commit(writer.dataset) : STATUS_OK);
}

Status field_write_volume(const char *path, const Volume *volume, const FieldStamp *stamp,
                          const char *case_text) {
    SCRATCH_POOL(pool);
    FieldWriter writer = {.grid = &volume->grid};
    begin_field(&pool, path, stamp, case_text, &writer);
    for (size_t j = 0; j < volume->grid.ny; j++)
        write_plane(&writer, j, volume_plane(volume, j, COMPONENT_U));
    return dataset_commit(writer.dataset);
}

FieldStamp field_stamp_read(const Dataset *dataset) {
    return (FieldStamp){.steps = dataset_number(dataset, "steps"),
                        .objective = dataset_number(dataset, "objective"),
                        .energy_initial = dataset_number(dataset, "energy_initial"),
                        .control_effort = dataset_number(dataset, "control_effort"),
                        .cfl_max = dataset_number(dataset, "cfl_max")};
}
