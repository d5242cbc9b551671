/* The Germano identity L_ij = C M_ij (Germano, Piomelli, Moin and Cabot 1991; Lilly 1992). With a
 * hat for the test filter in x and z,
 *
 *     L = hat(u u) - hat u hat u,    M = hat(2 |S| S) - 4 (2 |hat S| hat S). */
#pragma once

#include "core/terms/les/les.h"
#include "core/terms/les/tensor.h"

typedef enum {
    GERMANO_LM,
    GERMANO_MM,
    GERMANO_LL,
    GERMANO_SS,    /* the square of 2 |S| S */
    GERMANO_SHEAR, /* 2 |S| S_xy */
    GERMANO_SLOPE, /* 2 S_xy */
    GERMANO_U,     /* these three are of the deviation from the base flow */
    GERMANO_V,
    GERMANO_UV,
    GERMANO_MEANS
} GermanoMean;

/* The flow and the two tensors that are filtered. */
enum {
    GERMANO_EXCHANGED = FLUX_COUNT_FORCED + 2 * PRODUCT_COUNT,
    FILTERED_PRODUCTS = PRODUCT_COUNT_FORCED,
    FILTERED_STRAIN = FILTERED_PRODUCTS + PRODUCT_COUNT,
    GERMANO_TRANSFORMED = FILTERED_STRAIN + PRODUCT_COUNT
};

/* Leaves the means in the model's averages, and carries the Lagrangian ones, if the state has them,
 * over the time dt. Collective. */
void germano_measure(const Solver *solver, double dt, Lanes *state);

/* The parts, for the tangent and the transpose. A kernel's context starts with a Germano. */
typedef struct {
    const Les *les;
    Lanes *state;
    double dt;
} Germano;

/* germano_measure leaves the filtered flow and tensors in the model's exchange. These ModeMaps take
 * the flow to the first kernel, its two tensors back, and all three to the second kernel. */
void germano_spread_flow(const void *context, const Lanes *kx, double kz, const Lanes *from,
                         Lanes *to);
void germano_append_products(const void *context, const Lanes *kx, double kz, const Lanes *from,
                             Lanes *to);
void germano_spread_filtered(const void *context, const Lanes *kx, double kz, const Lanes *from,
                             Lanes *to);

/* Widens the means of L and M along a growing layer. It is linear, and its own transpose. */
void germano_smooth(const Les *les);

/* The square of the test filter's width over the grid's. */
static const double WIDTH_RATIO = 4;

/* L and M in the second kernel. */
INLINE Tensor germano_leonard(const Chunk *chunk, size_t i) {
    return tensor_add(tensor_load(chunk, FILTERED_PRODUCTS, i), (Vector){0} - 1,
                      tensor_of_velocity(chunk, PRODUCT_FORCE, i));
}

INLINE Tensor germano_model(const Chunk *chunk, Tensor strain, size_t i) {
    return tensor_add(tensor_load(chunk, FILTERED_STRAIN, i), -WIDTH_RATIO * strain_size(strain),
                      strain_doubled(strain));
}
