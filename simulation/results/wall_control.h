/* What is reported of the control-based wall model: lse.nc and correlations.csv. Collective. */
#pragma once

#include "core/statistics/wall_control.h"
#include "simulation/results/statistics.h"

/* The summary may be NULL. */
Status wall_control_report(const WallControlStatistics *statistics, const StatisticsReport *report,
                           Summary *summary);
