/* What is measured on the present flow: planes, the case's sensors, and the mean wall stress. */
#include "api/guard.h"

#include "core/observe/diagnostics.h"
#include "core/state/pressure.h"
#include "core/step/implicit.h"

_Static_assert((int)SHEARWATER_U == SENSOR_U && (int)SHEARWATER_V == SENSOR_V &&
                   (int)SHEARWATER_W == SENSOR_W && (int)SHEARWATER_PRESSURE == SENSOR_PRESSURE &&
                   (int)SHEARWATER_SHEAR_X == SENSOR_SHEAR_X &&
                   (int)SHEARWATER_SHEAR_Z == SENSOR_SHEAR_Z,
               "the public quantities are the sensors'");

/* Heights are often computed, and may miss a wall by this part of the box. */
static const double SLACK = 1e-12;

typedef struct Probes {
    WallPlane plane;
    Sensors *sensors;
    MeanFlow base;
    Lanes *pressure, *wall_rate;
} Probes;

static const Probes *probes_provide(Shearwater *flow) {
    if (flow->probes)
        return flow->probes;
    Pool *pool = &flow->pool;
    const Solver *solver = flow->sim->solver;
    const Setup *setup = &flow->sim->setup;
    const Grid *grid = &solver->grid;
    Probes *probes = POOL_NEW(pool, 1, Probes);
    *probes = (Probes){
        wall_plane_new(pool, grid, grid->settings.nx, grid->settings.nz),
        sensors_new(pool, solver, setup->sensor_count, setup->sensors), mean_flow_of_base(solver),
        POOL_NEW(pool, grid->own.count * grid->settings.ny, Lanes), wall_new(pool, grid)};
    return flow->probes = probes;
}

static const Lanes *find_pressure(Shearwater *flow) {
    const Probes *probes = probes_provide(flow);
    const March *march = &flow->run->march;
    const Solver *solver = march->solver;
    const size_t size = wall_part_size(&solver->grid);
    const bool stepped = flow->last_dt > 0;
    implicit_walls(solver, march->state, probes->wall_rate);
    lanes_add(size, -1, flow->walls_before, probes->wall_rate);
    lanes_scale(size, stepped ? 1 / flow->last_dt : 0, probes->wall_rate);
    stage_explicit(solver, march->state, NULL);
    pressure_solve(solver, march->state,
                   stepped ? time_behind(march->time) : time_ahead(march->time), probes->wall_rate,
                   probes->pressure);
    return probes->pressure;
}

static Status get_plane(Shearwater *flow, ShearwaterQuantity quantity, double y, double *plane) {
    const GridSettings *grid = &flow->sim->setup.solver.grid;
    const double top = grid->bottom + grid->height, inside = fmin(fmax(y, grid->bottom), top);
    if ((unsigned)quantity > SHEARWATER_SHEAR_Z)
        return FAIL(STATUS_BAD_INPUT, "shearwater_get_plane: there is no quantity %d",
                    (int)quantity);
    if (!(fabs(y - inside) <= SLACK * grid->height))
        return FAIL(STATUS_BAD_INPUT,
                    "shearwater_get_plane: y = %g lies outside the box; use y from %.10g to %.10g",
                    y, grid->bottom, top);
    if (quantity >= SHEARWATER_SHEAR_X && flow->sim->setup.solver.flow.slip)
        warning("under wall.model the shear is the slope of the resolved flow, and not the wall's "
                "stress");
    sensors_read_plane(flow->sim->solver, (SensorKind)quantity, inside, flow->run->march.state,
                       quantity == SHEARWATER_PRESSURE ? find_pressure(flow) : NULL,
                       &probes_provide(flow)->plane, plane);
    return STATUS_OK;
}

ShearwaterStatus shearwater_get_plane(Shearwater *flow, ShearwaterQuantity quantity, double y,
                                      double *plane) {
    RETURN_GUARDED(flow, plane, get_plane(flow, quantity, y, plane));
}

static Status get_wall_stress(Shearwater *flow, double *stress) {
    const MeanFlow mean =
        mean_flow(flow->sim->solver, &probes_provide(flow)->base, flow->run->march.state);
    memcpy(stress, mean.stress, sizeof mean.stress);
    return STATUS_OK;
}

ShearwaterStatus shearwater_get_wall_stress(Shearwater *flow, double stress[2]) {
    RETURN_GUARDED(flow, stress, get_wall_stress(flow, stress));
}

const char *shearwater_sensor_name(const Shearwater *flow, size_t sensor) {
    return flow && sensor < flow->sim->setup.sensor_count ? flow->sim->setup.sensors[sensor].name
                                                          : NULL;
}

static Status get_sensors(Shearwater *flow, double *values) {
    const Setup *setup = &flow->sim->setup;
    if (setup->sensor_count > 0)
        sensors_read(
            probes_provide(flow)->sensors, flow->run->march.state,
            sensors_need_pressure(setup->sensor_count, setup->sensors) ? find_pressure(flow) : NULL,
            values);
    return STATUS_OK;
}

ShearwaterStatus shearwater_get_sensors(Shearwater *flow, double *values) {
    RETURN_GUARDED(flow, values, get_sensors(flow, values));
}
