/* The keys of turbulent runs: the subgrid model, the trip and the statistics. */
#pragma once

#include "simulation/results/statistics.h"
#include "simulation/setup/flow.h"

/* The force of the trip in a turbulent start of a growing layer. */
static const double START_TRIP = 0.05;

/* Once the flow is set, and before the grid is. */
Status setup_les(Pool *pool, Case *c, const FlowSettings *flow, LesSettings *les);

/* Refuses by name a model that the adjoint cannot follow. */
Status setup_model_adjoint(const Case *c);

Status setup_turbulent_start(Case *c, const FlowSettings *flow, TripSettings *trip);

/* Whether the case asks for any. */
bool statistics_are_wanted(const Case *c);
/* Fills all of the report but its folder and text. */
Status setup_statistics(Pool *pool, Case *c, double start, StatisticsReport *report);
