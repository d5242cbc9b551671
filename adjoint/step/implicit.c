#include "adjoint/step/implicit.h"

void implicit_wall_velocity_transpose(const Grid *grid, size_t block, Wall wall,
                                      const Lanes *velocity, Lanes *p) {
    for (size_t n = 0; n < grid->p.boundary; n++)
        FOR_LANES (l)
            p[n].part[l] +=
                grid->p.end[wall][0][n] * grid->block[block].k.part[l] * velocity->part[l];
}

Lanes implicit_lift_transpose(const Grid *grid, size_t block, Wall wall, const Lanes *p) {
    Lanes velocity = {0};
    for (size_t n = 0; n < grid->p.boundary; n++)
        FOR_LANES (l)
            velocity.part[l] +=
                grid->p.lift[wall][0][n] * grid->block[block].inverse_k.part[l] * p[n].part[l];
    return velocity;
}

void implicit_wall_sliding_transpose(const Basis *basis, Wall wall, const Lanes *velocity,
                                     Lanes *coefficients) {
    for (size_t n = 0; n < basis->boundary; n++)
        lanes_add(1, basis->end[wall][basis->order - 1][n], velocity, &coefficients[n]);
}

Lanes implicit_lift_sliding_transpose(const Basis *basis, Wall wall, const Lanes *coefficients) {
    Lanes velocity = {0};
    for (size_t n = 0; n < basis->boundary; n++)
        lanes_add(1, basis->lift[wall][basis->order - 1][n], &coefficients[n], &velocity);
    return velocity;
}
