#pragma once

#include <float.h>

#include "core/terms/les/tensor.h"

/* The derivative of |S| 2S along dS is |S| 2 dS + (2S : dS / |S|) 2S. It is its own transpose. */
INLINE Tensor stress_tangent(Tensor strain, Tensor change) {
    const Tensor doubled = strain_doubled(strain);
    const Vector size = strain_size(strain);
    return tensor_add(tensor_scale(size, strain_doubled(change)),
                      tensor_work(doubled, change) / (size + DBL_MIN), doubled);
}

/* The velocity is in three fields from first on, and its change so many fields later. */
INLINE Tensor tensor_of_velocity_tangent(const Chunk *chunk, size_t first, size_t later, size_t i) {
    Vector at[COMPONENT_COUNT], change[COMPONENT_COUNT];
    for (size_t c = 0; c < COMPONENT_COUNT; c++) {
        at[c] = chunk_field(chunk, first + c)[i];
        change[c] = chunk_field(chunk, first + later + c)[i];
    }
    const Vector u = at[COMPONENT_U], v = at[COMPONENT_V], w = at[COMPONENT_W];
    const Vector du = change[COMPONENT_U], dv = change[COMPONENT_V], dw = change[COMPONENT_W];
    return (Tensor){{2 * (u * du - v * dv), 2 * (w * dw - v * dv), u * dw + w * du, u * dv + v * du,
                     w * dv + v * dw}};
}

/* Replaces the velocity with its sensitivity, from that to its products. */
INLINE void tensor_of_velocity_transpose(const Chunk *chunk, size_t first, size_t i, Tensor to) {
    Vector *u = chunk_field(chunk, first + COMPONENT_U) + i,
           *v = chunk_field(chunk, first + COMPONENT_V) + i,
           *w = chunk_field(chunk, first + COMPONENT_W) + i;
    const Vector *t = to.at, a = *u, b = *v, c = *w;
    *u = 2 * a * t[PRODUCT_XX] + c * t[PRODUCT_XZ] + b * t[PRODUCT_XY];
    *v = a * t[PRODUCT_XY] + c * t[PRODUCT_ZY] - 2 * b * (t[PRODUCT_XX] + t[PRODUCT_ZZ]);
    *w = 2 * c * t[PRODUCT_ZZ] + a * t[PRODUCT_XZ] + b * t[PRODUCT_ZY];
}

/* The derivative of tensor_contract(a, b) in b. */
INLINE Tensor tensor_contract_transpose(Tensor a) {
    const Vector *x = a.at;
    return (Tensor){{(2 * x[PRODUCT_XX] - x[PRODUCT_ZZ]) * (1.0 / 3),
                     (2 * x[PRODUCT_ZZ] - x[PRODUCT_XX]) * (1.0 / 3), 2 * x[PRODUCT_XZ],
                     2 * x[PRODUCT_XY], 2 * x[PRODUCT_ZY]}};
}
