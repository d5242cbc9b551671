/* Reads the fields that are kept in NetCDF: ours, users' and Channelflow's. */
#pragma once

#include "io/field/stored.h"

/* For stored_open, which has set the path. */
Status netcdf_open(Pool *pool, const GridSettings *box, StoredField *stored);
