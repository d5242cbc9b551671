/* NetCDF files. A dataset remembers its first failure, so that a run of calls needs one check. */
#pragma once

#include <fcntl.h>
#include <netcdf.h>

#include "io/system/files.h"

/* What a file holds, and the newest version of its layout. */
typedef struct {
    const char *name;
    int version;
} FileFormat;

typedef struct {
    int id, error;
    bool open;
    const char *path;
    Replacement *replacement; /* NULL when reading */
    bool *read;               /* for each variable: it has been looked for */
    /* Planes are those at this index of a further dimension, unless that is -1. */
    struct {
        int dimension;
        size_t index;
    } record;
} Dataset;

/* Starts a file in the classic format, whose bytes depend on its content alone; largest is the
 * size in bytes of its largest variable. The pool discards it unless it is committed. */
Dataset *dataset_create(Pool *pool, const char *path, FileFormat format, const char *case_text,
                        double largest);
/* The same in NetCDF-4, for codes that expect it. */
Dataset *dataset_create_hdf5(Pool *pool, const char *path, FileFormat format,
                             const char *case_text);
int dataset_dimension(Dataset *dataset, const char *name, size_t length);
/* Of doubles. All quantities are in the case's units, which the meaning names. Coordinates get no
 * axis attribute, as VTK would take them for longitude and latitude. */
int dataset_variable(Dataset *dataset, const char *name, const char *meaning, int rank,
                     const int *dimensions);
void dataset_set_text(Dataset *dataset, int variable, const char *name, const char *text);
void dataset_set_number(Dataset *dataset, const char *name, double value);
/* Writes the coordinates 0, period / count, .. */
void dataset_put_periodic(Dataset *dataset, int variable, size_t count, double period);
Status dataset_commit(Dataset *dataset);

/* Refuses a truncated file, another of our formats and a later version. The pool closes it. */
Status dataset_open(Pool *pool, const char *path, FileFormat format, Dataset **dataset);
Status dataset_find(const Dataset *dataset, const char *name, int *variable);
/* The variable that has the first of these names, in any letter case and with or without
 * underscores; NULL if there is none. The names have a blank between them. */
const char *dataset_any_of(Pool *pool, const Dataset *dataset, const char *names);
/* Names the variables that dataset_find has not been asked for. */
void dataset_warn_of_unread(const Dataset *dataset);
/* NaN or NULL if there is no such attribute. */
double dataset_number(const Dataset *dataset, const char *name);
const char *dataset_text(Pool *pool, const Dataset *dataset, const char *name);

/* A one-dimensional variable of finite values. */
typedef struct {
    int dimension;
    size_t count;
    double *values;
} Coordinate;

Status dataset_coordinate(Pool *pool, Dataset *dataset, const char *name, Coordinate *coordinate);
/* One that must run evenly over the period; a last point a whole period from the first is dropped.
 * key names the period in the case. A period of 0 stands for any. */
Status dataset_periodic(Pool *pool, Dataset *dataset, const char *name, double period,
                        const char *key, Coordinate *coordinate);

/* Reads the plane [z][x] at one index of a third coordinate, whatever the variable's order of
 * dimensions. Unpacks scaled integers, and refuses values that are missing or not finite. */
Status dataset_plane(Dataset *dataset, const char *name, const Coordinate *across, size_t index,
                     const Coordinate *z, const Coordinate *x, double *plane);

/* The name to give NetCDF for a file that is opened with these flags; good until the pool ends. */
const char *dataset_name(Pool *pool, const char *path, int flags);

/* Keeps a NetCDF return code if it is the first failure. */
void dataset_check(Dataset *dataset, int code);
Status dataset_status(const Dataset *dataset);
