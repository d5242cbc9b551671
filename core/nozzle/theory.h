/* The flow by the isentropic and normal-shock relations. It tells which outlet condition holds,
 * and is the first guess for the discrete equations. */
#pragma once

#include "core/nozzle/nozzle.h"

/* Sets w and the outlet from the shape. STATUS_NUMERICAL, with the cause, if no flow exists. */
Status theory_flow(Nozzle *nozzle);
