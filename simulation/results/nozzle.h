/* The nozzle's tables and summary keys, in SI units. */
#pragma once

#include "io/summary.h"
#include "simulation/setup/nozzle.h"

/* The flow that the nozzle holds. */
Status nozzle_write_flow(const char *path, const Case *c, const Nozzle *nozzle);
void nozzle_summarise(const Nozzle *nozzle, Summary *summary);

/* The target pressure at the cells, and its shape if it has one. */
Status nozzle_write_target(const char *path, const NozzleSetup *setup);

/* The three gradients at the design's last evaluation, and the errors of the inexact two. */
Status nozzle_write_gradients(const char *path, const Design *design, Summary *summary);
