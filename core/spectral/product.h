/* The dense product behind the wall-normal transforms. */
#pragma once

#include "core/spectral/lanes.h"

typedef struct {
    size_t rows, columns;
    double *at;   /* row-major */
    size_t parts; /* the vectors of a Lanes that may hold anything but zero */
} RealMatrix;

/* Memory that will be needed next: so many rows of so many Lanes. Fetching it while a product
 * keeps the arithmetic units busy hides the wait. */
typedef struct {
    const Lanes *first;
    size_t rows, stride, width;
} Region;

enum { LOOKAHEAD_REGIONS = 3 };
typedef struct {
    Region region[LOOKAHEAD_REGIONS];
} Lookahead;

/* out[i * out_stride + f] = sum over j of matrix(i, j) in[j * in_stride + f], for f < width.
 * ahead may be NULL. */
void lanes_product(const RealMatrix *matrix, size_t width, const Lanes *in, size_t in_stride,
                   Lanes *out, size_t out_stride, const Lookahead *ahead);

/* Which kernel does the work. */
const char *lanes_product_kernel(void);
