/* Sensors at any points, where the series of the flow are summed. Collective. */
#pragma once

#include "core/boundary/wall.h"

/* Velocities are total. Shear is nu du/dn or nu dw/dn, with n leading away from the nearer wall.
 * The pressure is less the base flow's, and less the mean of p + v^2 over its plane. */
typedef enum {
    SENSOR_U,
    SENSOR_V,
    SENSOR_W,
    SENSOR_PRESSURE,
    SENSOR_SHEAR_X,
    SENSOR_SHEAR_Z
} SensorKind;

typedef struct {
    const char *name;
    SensorKind kind;
    double x, y, z;
} Sensor;

typedef struct Sensors Sensors;

Sensors *sensors_new(Pool *pool, const Solver *solver, size_t count, const Sensor *list);
/* pressure is that of pressure_solve; it may be NULL if no sensor measures it. */
void sensors_read(const Sensors *sensors, const Lanes *state, const Lanes *pressure,
                  double *values);

static inline bool sensors_need_pressure(size_t count, const Sensor *list) {
    bool needed = false;
    for (size_t s = 0; s < count; s++)
        needed |= list[s].kind == SENSOR_PRESSURE;
    return needed;
}

/* What sensors at this height would read at each of the plane's points, as [z][x]. */
void sensors_read_plane(const Solver *solver, SensorKind kind, double y, const Lanes *state,
                        const Lanes *pressure, const WallPlane *plane, double *values);
