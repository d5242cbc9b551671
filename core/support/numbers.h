/* Small numerical helpers. */
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

static inline size_t size_min(size_t a, size_t b) {
    return a < b ? a : b;
}

static inline size_t size_max(size_t a, size_t b) {
    return a > b ? a : b;
}

static inline size_t ceil_divide(size_t a, size_t b) {
    return (a + b - 1) / b;
}

static inline double square(double x) {
    return x * x;
}

static inline double dot(size_t count, const double *a, const double *b) {
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

static inline bool all_finite(size_t count, const double *values) {
    for (size_t i = 0; i < count; i++)
        if (!isfinite(values[i]))
            return false;
    return true;
}

/* S(r): 0 for r <= 0, 1 for r >= 1, and infinitely smooth. */
static inline double smooth_step(double r) {
    if (r <= 0)
        return 0;
    return r >= 1 ? 1 : 1 / (1 + exp(1 / (r - 1) + 1 / r));
}

/* Folds a value into a key (the SplitMix64 mix of Steele, Lea and Flood 2014). Random numbers
 * are functions of such keys, so they depend on neither the grid nor the ranks. */
static inline uint64_t random_key(uint64_t key, uint64_t value) {
    uint64_t z = key + (value + 1) * 0x9e3779b97f4a7c15U;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
    return z ^ (z >> 31);
}

/* Uniform on [-1, 1). */
static inline double random_uniform(uint64_t key, uint64_t index) {
    return (double)(random_key(key, index) >> 11) * 0x1p-52 - 1;
}

/* Of unit variance, by the method of Box and Muller. */
static inline double random_normal(uint64_t key, uint64_t index) {
    return sqrt(-2 * log((1 - random_uniform(key, 2 * index)) / 2)) *
           cos(M_PI * random_uniform(key, 2 * index + 1));
}
