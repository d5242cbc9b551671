/* What is reported of the control-based wall model: lse.nc and correlations.csv. Collective. */
#pragma once

#include "core/statistics/steering.h"
#include "io/statistics.h"

/* The summary may be NULL. */
Status steering_report(const SteeringStatistics *statistics, size_t samples,
                       const StatisticsReport *report, Summary *summary);
