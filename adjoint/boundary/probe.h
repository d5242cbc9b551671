#pragma once

#include "core/boundary/probe.h"

/* The transpose of probe_read_change, added to sensitivity. */
void probe_read_transpose(const Solver *solver, const Probe *probe, size_t derivative,
                          const Lanes *velocity, Lanes *sensitivity);
