/* The least-squares fit of the linear estimate to the control. Collective. */
#pragma once

#include "core/statistics/wall_control.h"

/* The fit's part of a sample, once the events are read. */
enum { PRODUCT_COLUMNS = EVENT_COUNT + 2, PRODUCTS_A_MODE = EVENT_COUNT * PRODUCT_COLUMNS };
void wall_control_add_products(const WallControlStatistics *statistics, const Lanes *control);

/* Sets the estimate's kernels by least squares. Returns the share of the control's variance that
 * they explain. */
double wall_control_fit(const WallControlStatistics *statistics);
