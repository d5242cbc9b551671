/* The a-priori test: each law of the wall against a true mean flow. */
#pragma once

#include "io/summary.h"
#include "simulation/setup/mean_flow.h"

#define WALL_STRESS_TABLE "wall_stress.csv"
#define WALL_PROFILE_TABLE "wall_profile.csv"

/* Writes the stress against the matching height, and the profiles and errors at flow->height. */
Status wallmodel_compare(Pool *pool, const KnownProfile *flow, const char *folder,
                         Summary *summary);
