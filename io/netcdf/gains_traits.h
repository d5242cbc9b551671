/* The attributes of a file of gains: all on which they depend. */
#pragma once

#include "control/feedback/gains.h"
#include "io/netcdf/dataset.h"

void gain_traits_write(Dataset *dataset, const Solver *solver, const GainSettings *settings);
/* Fails with the first difference. A controller's settings get its stored weights and station. */
Status gain_traits_read(const Dataset *dataset, const Solver *solver, GainSettings *settings);
