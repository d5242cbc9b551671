/* The wall layer of a law under a given friction velocity, which fixes its eddy viscosity. */
#pragma once

#include "core/terms/wall_model/law.h"

typedef struct {
    WallLaw law;
    const WallLawInput *input;
    double u_p;      /* |nu grad p|^(1/3), or 0 if the law has no use for it */
    double along[2]; /* for WALL_LAW_HICKEL_VELOCITY: the unit vector along which it is solved */
} WallLayer;

/* U(y) = resistance * stress + drift, where the drift is what the source adds. */
typedef struct {
    double resistance, drift[2];
} WallResponse;

WallLayer wall_layer(WallLaw law, const WallLawInput *input);

/* The drift of WALL_LAW_HICKEL_VELOCITY depends on the stress's sign too, so every law gives two
 * responses: to a stress along the layer's direction, and to one against it. */
void wall_layer_respond(const WallLayer *layer, double u_tau, double y, WallResponse response[2]);
