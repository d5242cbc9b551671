/* Channelflow 2's NetCDF file: the deviation from the laminar flow, with y from the top down. */
#pragma once

#include "core/state/volume.h"

extern const char *const CHANNELFLOW_AXES[3], *const CHANNELFLOW_COMPONENTS[COMPONENT_COUNT];

/* An attribute of our own: Channelflow's "time" is the date. */
#define CHANNELFLOW_TIME "flow_time"

/* The flow is a channel's or Couette's, and nx and nz are even. */
Status channelflow_write(const char *path, const Volume *volume, const Laminar *laminar,
                         double time, const char *case_text);
