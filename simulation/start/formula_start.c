#include "simulation/start/formula_start.h"

typedef struct {
    FormulaLine lines[COMPONENT_COUNT];
    SymbolValues at;
    const SymbolValues *change;
    const GridSettings *grid;
} Disturbance;

static void give(void *context, size_t j, double y, double *plane) {
    Disturbance *disturbance = context;
    const GridSettings *grid = disturbance->grid;
    (void)j;
    disturbance->at.of[SYMBOL_Y] = y;
    for (FormulaLine *line = disturbance->lines; line < disturbance->lines + COMPONENT_COUNT;
         line++)
        for (size_t z = 0; z < grid->nz; z++, plane += grid->nx) {
            disturbance->at.of[SYMBOL_Z] = grid->lz * (double)z / (double)grid->nz;
            formula_line_evaluate(line, &disturbance->at, disturbance->change);
            memcpy(plane, disturbance->change ? line->slope : line->value,
                   grid->nx * sizeof *plane);
        }
}

static FieldSource source_new(Pool *pool, const Simulation *sim, const SymbolValues *change) {
    const Setup *setup = &sim->setup;
    Disturbance *disturbance = POOL_NEW(pool, 1, Disturbance);
    *disturbance =
        (Disturbance){.at = parameter_symbols(&setup->actuation, setup->actuation.first_values),
                      change,
                      &sim->solver->settings.grid};
    for (Component c = COMPONENT_U; c < COMPONENT_COUNT; c++)
        disturbance->lines[c] = formula_line_new(pool, &setup->formulas[c], disturbance->grid->nx,
                                                 disturbance->grid->lx);
    return (FieldSource){sim->solver->plain.mesh.size, give, disturbance};
}

static const Lanes *own_walls(Pool *pool, const Simulation *sim, const Solver *view,
                              const FieldSource *source, const Lanes *otherwise) {
    if (!setup_moves_walls(&sim->setup))
        return otherwise;
    Lanes *wall = wall_new(pool, &view->grid);
    field_walls(view, source, wall);
    return wall;
}

Status formula_start_build(const Simulation *sim, const Lanes *wall, Lanes *state,
                           FieldChange *change) {
    SCRATCH_POOL(pool);
    const Solver view = solver_without_base(sim->solver);
    const FieldSource source = source_new(&pool, sim, NULL);
    return field_project("the disturbance of initial.u, v and w", &view, &source,
                         own_walls(&pool, sim, &view, &source, wall), state, change);
}

void formula_start_change(const Simulation *sim, size_t parameter, Lanes *state) {
    SCRATCH_POOL(pool);
    const Solver view = solver_without_base(sim->solver);
    const SymbolValues unit = symbol_unit(SYMBOL_PARAMETERS + parameter);
    const FieldSource source = source_new(&pool, sim, &unit);
    field_to_state(&view, &source, own_walls(&pool, sim, &view, &source, NULL), state);
}
