/* The actuators' part of a control file: signal_NAME for each signal that is optimised, with the
 * times knots_NAME if it has such, and parameter_NAME for each parameter that is. Names are in
 * lower case. For one rank. */
#pragma once

#include "control/actuators/settings.h"
#include "io/netcdf/dataset.h"

typedef struct {
    const ActuationSettings *settings; /* NULL if there are none */
    const double *values;
    size_t settled; /* the knots that a receding horizon has reached; 0 for all */
} StoredSignals;

/* Before nc_enddef, and after it. */
void signals_define(Dataset *dataset, const StoredSignals *signals);
void signals_put(Dataset *dataset, const StoredSignals *signals);

/* Whether an open file has any. They then count as read. */
bool signals_present(const Dataset *dataset);
bool signal_is_stored(const Dataset *dataset, const char *actuator);
/* There are none if the file has no such signal. */
Status signal_stored_knots(Pool *pool, Dataset *dataset, const char *actuator, Coordinate *knots);
/* Replaces those values that the file has. A signal on knots is interpolated. Fails if the file has
 * one that the settings cannot take. */
Status signals_read(Dataset *dataset, const ActuationSettings *settings, double *values);
