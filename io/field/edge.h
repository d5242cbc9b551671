/* What a stored field has on its lowest and highest planes. */
#pragma once

#include "io/field/stored.h"

typedef struct {
    double mean, spread; /* the latter is the largest distance from the former */
} PlaneVelocity;

Status stored_edge(const StoredField *stored, Component component, Wall wall, PlaneVelocity *edge);
