/* Profiles in the plane kernels of a derivative. A kernel's sensitivities pair with its fields
 * through the mean over each plane of a pair, and those of a profile through the plain sum. */
#pragma once

#include "core/spectral/averages.h"

/* Writes each mean along its lines, for a kernel to read. averages_clear must follow. */
void averages_to_lines(const Averages *averages);
void averages_clear(const Averages *averages);

/* The transpose of averages_finish: from the sensitivities in the means to such lines. */
void averages_finish_transpose(const Averages *averages);

/* The transpose of averages_to_lines: from a kernel's sums to the means. Collective. */
void averages_to_lines_transpose(const Averages *averages);
