/* NetCDF returns a variable's numbers as they are stored, and leaves the attributes that pack them
 * or mark them as missing to the reader (NetCDF User's Guide, "Attribute Conventions"). */
#pragma once

#include "io/netcdf/dataset.h"

/* Unpacks what was read from the variable, and refuses values that are missing or not finite. */
Status values_decode(const Dataset *dataset, int variable, const char *name, size_t count,
                     double *values);
