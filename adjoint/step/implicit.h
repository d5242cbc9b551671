#pragma once

#include "core/step/implicit.h"

/* The transpose of implicit_wall_velocity, added to p. */
void implicit_wall_velocity_transpose(const Grid *grid, size_t block, Wall wall,
                                      const Lanes *velocity, Lanes *p);

/* The transpose of implicit_lift, for one wall. */
Lanes implicit_lift_transpose(const Grid *grid, size_t block, Wall wall, const Lanes *p);

/* The same for implicit_wall_sliding and implicit_lift_sliding. */
void implicit_wall_sliding_transpose(const Basis *basis, Wall wall, const Lanes *velocity,
                                     Lanes *coefficients);
Lanes implicit_lift_sliding_transpose(const Basis *basis, Wall wall, const Lanes *coefficients);
