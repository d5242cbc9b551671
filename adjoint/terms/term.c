#include "adjoint/terms/term.h"

#include "adjoint/boundary/stress.h"
#include "adjoint/terms/les/subgrid.h"
#include "adjoint/terms/wall_model/model.h"

const TermTranspose TRANSPOSES[] = {
    {&SUBGRID_TERM, .add = subgrid_test_transpose, .prepare = subgrid_transpose},
    {&WALL_STRESS_TERM, .load = wall_stress_load_transpose},
    {&WALL_MODEL_TERM, .update = wall_model_transpose},
    {0},
};
