/* lse.nc: the kernels of the linear estimate of the wall stress. Collective. */
#pragma once

#include "core/terms/wall_model/estimate.h"

Status estimate_write(const char *path, const Estimate *estimate, const char *case_text);

/* Refuses kernels that were fitted on another grid or at other heights. */
Status estimate_read(const char *path, const Estimate *estimate);
