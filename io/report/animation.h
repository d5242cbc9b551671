/* The frames of output.animation_every, for the runs without and with control side by side. */
#pragma once

#include "core/support/pool.h"
#include "io/report/figure.h"

/* Returns the number of frames, which is 0 if the folder has fewer than two. */
size_t animation_load(Pool *pool, const char *folder, const Maps **made);
