/* Symmetric tensors at a vector of points, in the order of Product. */
#pragma once

#include "core/step/flux.h"

typedef struct {
    Vector at[PRODUCT_COUNT];
} Tensor;

/* clang-format off */
#define FOR_PRODUCTS(f) _Pragma("GCC unroll 5") for (size_t f = 0; (f) < PRODUCT_COUNT; (f)++)
/* clang-format on */

/* Vector i of five fields of a chunk, from first on. */
INLINE Tensor tensor_load(const Chunk *chunk, size_t first, size_t i) {
    Tensor tensor;
    FOR_PRODUCTS (f)
        tensor.at[f] = chunk_field(chunk, first + f)[i];
    return tensor;
}

INLINE void tensor_store(const Chunk *chunk, size_t first, size_t i, Tensor tensor) {
    FOR_PRODUCTS (f)
        chunk_field(chunk, first + f)[i] = tensor.at[f];
}

/* a + factor b */
INLINE Tensor tensor_add(Tensor a, Vector factor, Tensor b) {
    FOR_PRODUCTS (f)
        a.at[f] += factor * b.at[f];
    return a;
}

INLINE Tensor tensor_scale(Vector factor, Tensor a) {
    FOR_PRODUCTS (f)
        a.at[f] *= factor;
    return a;
}

/* The strain in the first fields, with that of flux_base_lines. */
INLINE Tensor strain_load(const double *base, const Chunk *chunk, size_t i, size_t j) {
    Tensor strain = tensor_load(chunk, 0, i);
    FOR_PRODUCTS (f)
        strain.at[f] += chunk_line(chunk, base, PRODUCT_COUNT_FORCED, f)[j];
    return strain;
}

/* 2 S as a stress, with dv/dy from continuity. */
INLINE Tensor strain_doubled(Tensor strain) {
    const Vector xx = strain.at[PRODUCT_XX], zz = strain.at[PRODUCT_ZZ];
    strain.at[PRODUCT_XX] = 4 * xx + 2 * zz;
    strain.at[PRODUCT_ZZ] = 2 * xx + 4 * zz;
    return strain;
}

/* stress_ij S_ij */
INLINE Vector tensor_work(Tensor stress, Tensor strain) {
    Vector sum = {0};
    FOR_PRODUCTS (f)
        sum += stress.at[f] * strain.at[f];
    return sum;
}

/* |S| = (2 S_ij S_ij)^(1/2) */
INLINE Vector strain_size(Tensor strain) {
    return vector_sqrt(tensor_work(strain_doubled(strain), strain));
}

/* a_ij b_ij for two stresses without their traces. */
INLINE Vector tensor_contract(Tensor a, Tensor b) {
    const Vector *x = a.at, *y = b.at;
    return (x[PRODUCT_XX] * (2 * y[PRODUCT_XX] - y[PRODUCT_ZZ]) +
            x[PRODUCT_ZZ] * (2 * y[PRODUCT_ZZ] - y[PRODUCT_XX])) *
               (1.0 / 3) +
           2 * (x[PRODUCT_XZ] * y[PRODUCT_XZ] + x[PRODUCT_XY] * y[PRODUCT_XY] +
                x[PRODUCT_ZY] * y[PRODUCT_ZY]);
}

/* u_i u_j of the velocity in three fields, from first on. */
INLINE Tensor tensor_of_velocity(const Chunk *chunk, size_t first, size_t i) {
    const Vector u = chunk_field(chunk, first + COMPONENT_U)[i];
    const Vector v = chunk_field(chunk, first + COMPONENT_V)[i];
    const Vector w = chunk_field(chunk, first + COMPONENT_W)[i];
    return (Tensor){{u * u - v * v, w * w - v * v, u * w, u * v, w * v}};
}

/* The mean over z of five fields, if the chunk has several rows. */
INLINE Tensor tensor_spanwise_mean(const Chunk *chunk, size_t first) {
    Tensor sum = {0};
    for (size_t i = 0; i < chunk->rows; i++)
        sum = tensor_add(sum, (Vector){0} + 1, tensor_load(chunk, first, i));
    return tensor_scale((Vector){0} + 1 / (double)chunk->rows, sum);
}

/* The xy and zy parts of that mean at vector i. A chunk of one row is its own mean. */
INLINE Tensor shear_of_mean(const Chunk *chunk, size_t first, const Tensor *mean, size_t i) {
    const Tensor whole = chunk->rows > 1 ? *mean : tensor_load(chunk, first, i);
    return (Tensor){{[PRODUCT_XY] = whole.at[PRODUCT_XY], [PRODUCT_ZY] = whole.at[PRODUCT_ZY]}};
}

/* The same for the strain in the first fields, with that of flux_base_lines. */
INLINE Tensor mean_shear(const double *base, const Chunk *chunk, const Tensor *mean, size_t i,
                         size_t j) {
    Tensor shear = shear_of_mean(chunk, 0, mean, i);
    shear.at[PRODUCT_XY] += chunk_line(chunk, base, PRODUCT_COUNT_FORCED, PRODUCT_XY)[j];
    shear.at[PRODUCT_ZY] += chunk_line(chunk, base, PRODUCT_COUNT_FORCED, PRODUCT_ZY)[j];
    return shear;
}
