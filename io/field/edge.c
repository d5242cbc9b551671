#include "io/field/edge.h"

Status stored_edge(const StoredField *stored, Component component, Wall wall, PlaneVelocity *edge) {
    SCRATCH_POOL(pool);
    const size_t area = stored->size.x * stored->size.z;
    double *plane = POOL_NEW(&pool, area, double);
    const Status status =
        stored->read(stored->context, component, wall * (stored->size.y - 1), plane);
    *edge = (PlaneVelocity){0};
    for (size_t i = 0; i < area; i++)
        edge->mean += plane[i] / (double)area;
    for (size_t i = 0; i < area; i++)
        edge->spread = fmax(edge->spread, fabs(plane[i] - edge->mean));
    return status;
}
