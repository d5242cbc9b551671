#include "adjoint/term.h"

#include "adjoint/les/subgrid.h"
#include "adjoint/wall/model.h"
#include "adjoint/wall/stress.h"

const TermTranspose TRANSPOSES[] = {
    {&SUBGRID_TERM, .add = subgrid_test_transpose, .prepare = subgrid_transpose},
    {&WALL_STRESS_TERM, .load = wall_stress_load_transpose},
    {&WALL_MODEL_TERM, .update = wall_model_transpose},
    {0},
};
