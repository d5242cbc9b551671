/* The statistics for people: tables in wall units, and headline figures. For the root alone. */
#pragma once

#include "core/statistics/statistics.h"
#include "io/summary.h"
#include "io/table/profile.h"

typedef struct {
    const char *folder, *case_text;
    size_t station, physical; /* of the tables; and how many lie before a fringe */
    Profile mean, stresses;   /* to compare with; without rows if there is none */
    const char
        *growth; /* the table of a growing layer, which a run without a folder may have too */
} StatisticsReport;

/* Writes stats.nc and the tables, unless the folder is NULL. The summary may be NULL too. */
Status statistics_report(const Statistics *statistics, const StatisticsReport *report,
                         Summary *summary);
