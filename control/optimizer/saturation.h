/* Variables for a control with a limit. The walls' values must also have no net flux, so a box
 * around the variables does not describe the admissible set, and the limit's smooth scaling makes
 * J stiff. Here x is the admissible point nearest to origin + y. Saturated values then drop out of
 * the search, and the origin moves when some should be released (More and Toraldo 1991). */
#pragma once

#include "control/optimizer/substitution.h"
#include "control/problem.h"

/* NULL if the problem has no bounds, or a control that cannot find that nearest point. */
const Substitution *saturation_new(Pool *pool, const Problem *problem);
