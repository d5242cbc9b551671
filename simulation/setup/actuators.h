/* From [actuator.NAME] to the setup's actuation. */
#pragma once

#include "simulation/setup/setup.h"

/* Whether the walls must be able to slide. */
bool case_slides_walls(const Case *c);
/* After the control's times. It adds to the timeline, and takes the first values from control.file.
 */
Status setup_actuators(Pool *pool, Case *c, Setup *setup);
