#include "simulation/setup/sensors.h"

#include "io/case/idle.h"
#include "simulation/setup/flow.h"

/* Lengths are often typed to four digits. */
static const double SLACK = 1e-4;

static Status check_place(const Case *c, const double *place, char axis, double low, double high,
                          double slack) {
    if (*place < low - slack * (high - low) || *place > high + slack * (high - low))
        return case_fail(c, place, "the sensor lies outside the box; use %c from %.10g to %.10g",
                         axis, low, high);
    return STATUS_OK;
}

static Status check_sensor(Case *c, CaseSensor *given, const SolverSettings *solver) {
    const GridSettings *grid = &solver->grid;
    if (given->measures >= SENSOR_PRESSURE)
        case_fill(c, &given->y, grid->bottom);
    TRY(case_require(c, &given->y));
    TRY(check_place(c, &given->x, 'x', 0, grid->lx, SLACK));
    TRY(check_place(c, &given->y, 'y', grid->bottom, grid->bottom + grid->height, 0));
    TRY(check_place(c, &given->z, 'z', 0, grid->lz, SLACK));
    if (given->x > setup_physical_length(c) && setup_physical_length(c) < grid->lx)
        case_warn(c, &given->x,
                  "the sensor lies in the fringe, which starts at x = %g, and the flow is not "
                  "physical there",
                  setup_physical_length(c));
    if (given->measures >= SENSOR_SHEAR_X && solver->flow.slip)
        case_warn(c, &given->measures,
                  "under wall.model this is the slope of the resolved flow, and not the wall's "
                  "stress, which history.csv has");
    return STATUS_OK;
}

static Status check_animation(Case *c, const Setup *setup) {
    const GridSettings *grid = &setup->solver.grid;
    const double top = grid->bottom + grid->height;
    if (c->output.animation_every == 0)
        return STATUS_OK;
    if (grid->nx == 1 || grid->nz == 1)
        return case_fail(c, &c->output.animation_every,
                         "the animation shows a plane in x and z, and the grid has no width in one "
                         "of them; remove this, and use output.fields_every");
    if (!case_has(c, &c->output.animation_y))
        case_fill(c, &c->output.animation_y,
                  kind_is_layer(c->flow.kind) ? fmin(1, top / 2) : grid->bottom + 0.3);
    if (c->output.animation_y < grid->bottom || c->output.animation_y > top)
        return case_fail(c, &c->output.animation_y,
                         "the plane lies outside the box; use y from %.10g to %.10g", grid->bottom,
                         top);
    CASE_USE_IF(setup->has_folder && !setup->needs.checks_gradient, c, &c->output.animation_every,
                &c->output.animation_y);
    return STATUS_OK;
}

Status setup_sensors(Pool *pool, Case *c, Setup *setup) {
    TRY(check_animation(c, setup));
    const CaseItems *items = &c->items[ITEM_SENSOR];
    const bool wanted =
        setup->needs.for_library || (setup->has_folder && !setup->needs.checks_gradient);
    setup->solver.with_pressure |= setup->needs.for_library;
    setup->sensors = POOL_NEW(pool, items->count, Sensor);
    setup->sensor_count = wanted ? items->count : 0;
    for (size_t s = 0; s < items->count; s++) {
        CaseSensor *given = &items->at[s].sensor;
        TRY(check_sensor(c, given, &setup->solver));
        CASE_USE_IF(wanted, c, &given->measures, &given->x, &given->y, &given->z);
        setup->sensors[s] =
            (Sensor){items->at[s].name, given->measures, given->x, given->y, given->z};
        setup->solver.with_pressure |= wanted && given->measures == SENSOR_PRESSURE;
    }
    return STATUS_OK;
}
