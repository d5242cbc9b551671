#pragma once

#include "core/state/field.h"

/* Adds scale times the transpose of field_to_array's linear part. */
void field_to_array_transpose(const Solver *solver, const double *array, double scale,
                              Lanes *sensitivity);
