/* Sensors at any points, where the series of the flow are summed. Collective. */
#pragma once

#include "core/step/solver.h"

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
