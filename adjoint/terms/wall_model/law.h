#pragma once

#include "core/terms/wall_model/law.h"

/* The velocity, the pressure gradient and the convection, each with its x and z part. */
enum { LAW_INPUTS = 6 };

/* A law's stress, and its derivatives by the inputs. */
typedef struct {
    double stress[2], slope[2][LAW_INPUTS];
} WallLawSlopes;

WallLawSlopes wall_law_slopes(WallLaw law, const WallLawInput *input);
