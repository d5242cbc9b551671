/* SIMD types. A Lanes holds one complex number for each of the eight modes of a block, real and
 * imaginary parts interleaved, as a few vectors of the machine's width. */
#pragma once

#include <complex.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#if defined(__AVX512F__)
#define VECTOR_WIDTH 8
#elif defined(__AVX__)
#define VECTOR_WIDTH 4
#else
#define VECTOR_WIDTH 2
#endif

typedef double Vector __attribute__((vector_size(8 * VECTOR_WIDTH), may_alias));

enum { BLOCK_MODES = 8, LANE_COUNT = 2 * BLOCK_MODES, LANE_PARTS = LANE_COUNT / VECTOR_WIDTH };

typedef union {
    Vector part[LANE_PARTS];
    double at[LANE_COUNT];
    double complex mode[BLOCK_MODES];
} Lanes;

/* For kernels that must be compiled anew for each constant argument. */
#define INLINE static inline __attribute__((always_inline))

#define FOR_LANES(l) for (size_t l = 0; (l) < LANE_PARTS; (l)++)

static inline Vector times_i(Vector z) {
#if VECTOR_WIDTH == 8
    return (Vector){z[1], z[0], z[3], z[2], z[5], z[4], z[7], z[6]} *
           (Vector){-1, 1, -1, 1, -1, 1, -1, 1};
#elif VECTOR_WIDTH == 4
    return (Vector){z[1], z[0], z[3], z[2]} * (Vector){-1, 1, -1, 1};
#else
    return (Vector){z[1], z[0]} * (Vector){-1, 1};
#endif
}

/* Mode by mode. */
static inline Vector complex_product(Vector a, Vector b) {
#if VECTOR_WIDTH == 8
    return (Vector){a[0], a[0], a[2], a[2], a[4], a[4], a[6], a[6]} * b +
           (Vector){a[1], a[1], a[3], a[3], a[5], a[5], a[7], a[7]} * times_i(b);
#elif VECTOR_WIDTH == 4
    return (Vector){a[0], a[0], a[2], a[2]} * b + (Vector){a[1], a[1], a[3], a[3]} * times_i(b);
#else
    return a[0] * b + a[1] * times_i(b);
#endif
}

/* The conjugates in reverse order: modes k become modes -k. */
static inline Vector mirrored(Vector z) {
#if VECTOR_WIDTH == 8
    return (Vector){z[6], z[7], z[4], z[5], z[2], z[3], z[0], z[1]} *
           (Vector){1, -1, 1, -1, 1, -1, 1, -1};
#elif VECTOR_WIDTH == 4
    return (Vector){z[2], z[3], z[0], z[1]} * (Vector){1, -1, 1, -1};
#else
    return z * (Vector){1, -1};
#endif
}

typedef int64_t VectorBits __attribute__((vector_size(8 * VECTOR_WIDTH)));

static inline Vector vector_abs(Vector x) {
    return (Vector)((VectorBits)x & INT64_MAX);
}

/* a where b is NaN. */
static inline Vector vector_max(Vector a, Vector b) {
    const VectorBits larger = (VectorBits)(b > a);
    return (Vector)(((VectorBits)b & larger) | ((VectorBits)a & ~larger));
}

static inline Vector vector_sqrt(Vector x) {
    Vector root;
#pragma omp simd
    for (size_t i = 0; i < VECTOR_WIDTH; i++)
        root[i] = __builtin_sqrt(x[i]);
    return root;
}

static inline Vector vector_load(const void *unaligned) {
    Vector value;
    memcpy(&value, unaligned, sizeof value);
    return value;
}

static inline void vector_store(void *unaligned, Vector value) {
    memcpy(unaligned, &value, sizeof value);
}

static inline double lanes_sum(const Lanes *lanes) {
    double sum = 0;
    for (size_t i = 0; i < LANE_COUNT; i++)
        sum += lanes->at[i];
    return sum;
}

static inline void lanes_clear(size_t count, Lanes *rows) {
    memset(rows, 0, count * sizeof *rows);
}

/* y += a x */
static inline void lanes_add(size_t count, double a, const Lanes *x, Lanes *y) {
    for (size_t n = 0; n < count; n++)
        FOR_LANES (l)
            y[n].part[l] += a * x[n].part[l];
}

static inline void lanes_scale(size_t count, double a, Lanes *x) {
    for (size_t n = 0; n < count; n++)
        FOR_LANES (l)
            x[n].part[l] *= a;
}

/* GCC takes a function that only prefetches for one without effect, so callers are INLINE too. */
INLINE void lanes_prefetch(size_t count, const Lanes *rows) {
    for (size_t n = 0; n < count; n++) {
        __builtin_prefetch(rows[n].at, 0, 2);
        __builtin_prefetch(rows[n].at + LANE_COUNT / 2, 0, 2);
    }
}
