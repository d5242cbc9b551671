#include "control/optimizer/chaos.h"

#include "control/optimizer/gradient_check.h"
#include "core/terms/wall_model/model.h"

const double CHAOS_PROBE = 1e-4;
/* A probe that is to change J by less than this part of its size is not tried. */
static const double SUSPECT_CHANGE = 0.01;
/* The gradient is useless if it is wrong by more than this part. */
static const double USELESS_ERROR = 0.5;

/* A central difference is exact for a quadratic J, so a linear flow passes however it grows. */
Status chaos_test(Problem *problem, const double *x, const double *gradient, ChaosTest *test) {
    const Functional functional = problem_functional(problem);
    const double norm = functional_norm(&functional, gradient);
    const WallModel *model = solver_wall_model(problem->trajectory.march.solver);
    /* A wall-modelled flow is far from the laminar one, but fluctuates by about u_tau. */
    const double rms = fmin(problem->rms_first > 0 ? problem->rms_first : problem->rms_last,
                            model ? model->scales.friction : INFINITY);
    const double length = problem_length(problem, CHAOS_PROBE * rms);
    *test = (ChaosTest){.predicted = length * norm, .found = NAN};
    const double size = fabs(problem->observed);
    if (!(team_max(test->predicted - SUSPECT_CHANGE * size) > 0))
        return STATUS_OK;
    double ahead = 0, behind = 0;
    TRY(value_along(&functional, x, gradient, length / norm, &ahead));
    TRY(value_along(&functional, x, gradient, -length / norm, &behind));
    test->found = (ahead - behind) / 2;
    test->useless = fabs(test->found - test->predicted) > USELESS_ERROR * test->predicted;
    return STATUS_OK;
}
