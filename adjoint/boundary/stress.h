#pragma once

#include "core/boundary/stress.h"

/* The transpose of stage_add_stress in the stress, added to wall. */
void stage_add_stress_transpose(const Solver *solver, const Step *step, size_t stage,
                                const Lanes *sensitivity, Lanes *wall);
