/* The figure of a campaign: two columns of campaign.csv, which its summary names. */
#pragma once

#include "io/report/figure.h"
#include "io/summary.h"

/* False if the folder has nothing for it. The summary may be NULL. */
bool campaign_chart_draw(const char *folder, const char *image, const Summary *summary,
                         FigureResult *result);
