/* The derivative of the wall models whose stress follows from the present velocity at the matching
 * height alone. Collective. */
#pragma once

#include "core/terms/wall_model/inputs.h"

bool wall_model_has_transpose(WallModelKind model);
