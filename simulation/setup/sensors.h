/* From [sensor.NAME] to the setup's sensors. */
#pragma once

#include "simulation/setup/setup.h"

Status setup_sensors(Pool *pool, Case *c, Setup *setup);
