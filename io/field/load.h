/* From a file of any format to a state. Collective: each rank reads its own planes. */
#pragma once

#include "io/netcdf/field_file.h"

/* Checks that the file fits the box, and gives its time in the flow's units, unless settings is
 * NULL. case_text may be NULL, and so may what it gets. */
Status field_inspect(Pool *pool, const char *path, const SolverSettings *settings,
                     FieldStamp *stamp, const char **case_text);

/* The mean of u over the box. */
Status field_bulk_velocity(const char *path, const SolverSettings *settings, double *bulk);

/* Sets the velocities of a wall array to the field's velocity on the walls. */
Status field_wall_velocity(const char *path, const Solver *solver, Lanes *wall);

/* From any grid of the same box; see field_to_state. Starts the models afresh, and warns of what
 * the projection changes. */
Status field_read(const char *path, const Solver *solver, const Lanes *wall, Lanes *state);

typedef struct {
    double rms;
    bool notable; /* enough for the warning */
} FieldChange;

/* The same, and tells of the change. */
Status field_read_measured(const char *path, const Solver *solver, const Lanes *wall, Lanes *state,
                           FieldChange *change);

/* The same from a source, which a warning calls by this name. */
Status field_project(const char *name, const Solver *solver, const FieldSource *source,
                     const Lanes *wall, Lanes *state, FieldChange *change);
/* As field_read, from an array like that of field_to_array. */
Status field_take(const double *array, const Solver *solver, const Lanes *wall, Lanes *state,
                  FieldChange *change);
