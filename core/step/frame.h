/* The moving frame, as an integrating factor. A stage leaves the advection c d/dx out of its
 * explicit terms, and turns each mode by exp(-i kx c t) instead, which is exact. So its result is
 * in the laboratory's frame again, and only U - c limits the step. */
#pragma once

#include <math.h>

#include "core/flow/laminar.h"
#include "core/spectral/grid.h"

/* Aliasing in y gives a channel one spurious wave, which runs upstream at up to a third of the
 * speed on the centreline. It is harmless, but a frame must not leave it too far behind. */
static inline double frame_upstream_share(const FlowSettings *flow, const GridSettings *grid) {
    return kind_is_channel(flow->kind) && !grid->dealias_y ? 1.0 / 3 : 0;
}

/* A factor of unit size for each mode. Each part stands in both lanes of its mode. */
typedef struct {
    Lanes cosine, sine;
} Turn;

/* For one block and one stage. */
typedef struct {
    Lanes frequency; /* kx c */
    Turn half, whole;
} FrameShift;

static inline FrameShift frame_shift(const Block *block, double speed, double length) {
    FrameShift shift;
    for (size_t i = 0; i < LANE_COUNT; i += 2) {
        const double frequency = block->kx.at[i] * speed, angle = -frequency * length / 2;
        const double c = angle != 0 ? cos(angle) : 1, s = angle != 0 ? sin(angle) : 0;
        for (size_t j = i; j < i + 2; j++) {
            shift.frequency.at[j] = frequency;
            shift.half.cosine.at[j] = c;
            shift.half.sine.at[j] = s;
            shift.whole.cosine.at[j] = c * c - s * s;
            shift.whole.sine.at[j] = 2 * s * c;
        }
    }
    return shift;
}

static inline Vector turned(const Turn *turn, size_t l, Vector z) {
    return turn->cosine.part[l] * z + turn->sine.part[l] * times_i(z);
}

/* The inverse of that, and its transpose. */
static inline Vector turned_back(const Turn *turn, size_t l, Vector z) {
    return turn->cosine.part[l] * z - turn->sine.part[l] * times_i(z);
}
