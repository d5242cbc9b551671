#include "simulation/setup/shapes.h"

#include "io/system/progress.h"
#include "simulation/setup/formulas.h"
#include "simulation/setup/windows.h"

/* Parts of a shape's peak: one that is none, and a net flux that is worth a warning. */
static const double NOTHING = 1e-9, NOTABLE_FLUX = 1e-6;

static const CaseActuator *given_for(const Case *c, const Setup *setup,
                                     const ActuatorSettings *actuator) {
    return &c->items[ITEM_ACTUATOR].at[actuator - setup->actuation.actuators].actuator;
}

static Status judge_flux(const Case *c, const CaseActuator *given, const ActuatorSettings *actuator,
                         const Survey *survey) {
    if (actuator->component != ACTUATOR_V || actuator->net_flux || survey->peak == 0)
        return STATUS_OK;
    const char *cause =
        c->flow.kind == FLOW_OPEN_CHANNEL
            ? "an open channel cannot carry, as none passes its surface"
            : "a closed channel cannot carry unless the other wall has the same (walls = both)";
    if (survey->mean > NOTABLE_FLUX && survey->waves < NOTHING)
        return case_fail(c, &given->shape,
                         "this is all net flux, a uniform v of %.4g, which %s; "
                         "let it vary in x or z, with no mean",
                         survey->mean * survey->peak, cause);
    if (survey->mean > NOTABLE_FLUX)
        case_warn(c, &given->shape,
                  "this has a net flux, which %s: its mean v of %.4g, or %.3g%% "
                  "of its peak, is taken off evenly over the whole wall; to avoid that, give it as "
                  "much suction as blowing",
                  cause, survey->mean * survey->peak, 100 * survey->mean);
    return STATUS_OK;
}

static bool is_steady_blowing(const ActuatorSettings *actuator) {
    return actuator->component == ACTUATOR_V && !actuator->controls &&
           !(formula_uses(&actuator->shape) & symbol_bit(SYMBOL_T));
}

static double mean_on_wall(const Setup *setup, const ActuatorSettings *actuator, Wall wall) {
    SCRATCH_POOL(pool);
    const GridSettings *grid = &setup->solver.grid;
    FormulaLine line = formula_line_new(&pool, &actuator->shape, grid->nx, grid->lx);
    SymbolValues at = parameter_symbols(&setup->actuation, setup->actuation.first_values);
    double mean = 0;
    at.of[SYMBOL_Y] = -wall_inward(wall);
    for (size_t z = 0; actuator->wall[wall] && z < grid->nz; z++) {
        at.of[SYMBOL_Z] = grid->lz * (double)z / (double)grid->nz;
        formula_line_evaluate(&line, &at, NULL);
        for (size_t i = 0; i < grid->nx; i++)
            mean += line.value[i] / (double)(grid->nx * grid->nz);
    }
    return mean;
}

/* A layer carries any net flux. Two walls carry what passes both: that of one actuator on both, or
 * of the steady ones that act at the same times. */
static bool carries_flux(const Setup *setup, const ActuatorSettings *actuator,
                         const Survey *survey) {
    const FlowKind kind = setup->solver.flow.kind;
    const ActuationSettings *actuation = &setup->actuation;
    if (kind_walls(kind) == 1 || survey->mean <= NOTABLE_FLUX)
        return kind_is_layer(kind);
    if (actuator->wall[WALL_LOWER] && actuator->wall[WALL_UPPER] &&
        !(formula_uses(&actuator->shape) & symbol_bit(SYMBOL_Y)))
        return true;
    double imbalance = 0;
    for (const ActuatorSettings *other = actuation->actuators;
         other < actuation->actuators + actuation->count; other++)
        if (is_steady_blowing(other) && other->signal.start == actuator->signal.start &&
            other->signal.end == actuator->signal.end)
            imbalance +=
                mean_on_wall(setup, other, WALL_LOWER) - mean_on_wall(setup, other, WALL_UPPER);
    return is_steady_blowing(actuator) && fabs(imbalance) <= NOTABLE_FLUX * survey->peak;
}

static Status judge_shape(const Case *c, const Setup *setup, const ActuatorSettings *actuator,
                          const double *values, Survey *survey, Resolution *shapes) {
    const CaseActuator *given = given_for(c, setup, actuator);
    const double start = fmax(actuator->signal.start, setup->timeline.start - setup->start.spin_up);
    const SurveyDomain domain = {.volume = actuator_is_force(actuator),
                                 {actuator->wall[WALL_LOWER], actuator->wall[WALL_UPPER]},
                                 start,
                                 fmax(start, fmin(actuator->signal.end, setup->timeline.end))};
    TRY(judge_formula(c, setup, &given->shape, &actuator->shape, values, domain, survey, shapes));
    if (survey->mean + survey->waves == 0 && domain.end > start)
        case_warn(c, &given->shape,
                  "this is zero at every grid point, so the actuator has no effect; move or widen "
                  "it, or raise the grid's resolution");
    return STATUS_OK;
}

static double omega_at(const Signal *signal, SymbolValues at) {
    SCRATCH_POOL(pool);
    FormulaLine omega = formula_line_new(&pool, &signal->omega, 1, 0);
    formula_line_evaluate(&omega, &at, NULL);
    return fabs(*omega.value);
}

/* The step must serve each parameter up to its bounds. A shape's own frequency is that of the first
 * values. */
static double highest_frequency(const Setup *setup, const Signal *signal, const double *values) {
    const ActuationSettings *actuation = &setup->actuation;
    double omega = omega_at(signal, parameter_symbols(actuation, values));
    for (size_t n = 0; n < 2 * actuation->parameter_count && setup->needs.adjoint; n++) {
        const Parameter *parameter = &actuation->parameters[n / 2];
        SymbolValues at = parameter_symbols(actuation, values);
        at.of[SYMBOL_PARAMETERS + n / 2] = n % 2 ? parameter->upper : parameter->lower;
        if (parameter->optimised && isfinite(omega_at(signal, at)))
            omega = fmax(omega, omega_at(signal, at));
    }
    return omega * (double)signal->count / 2;
}

/* A wall that is switched on or off gets damped steps. What was on before a field that the run
 * continues is not switched. */
static void mark_switches(Pool *pool, Setup *setup, const ActuatorSettings *actuator,
                          const Survey *survey) {
    const Signal *signal = &actuator->signal;
    Timeline *timeline = &setup->timeline;
    if (actuator_is_force(actuator) || signal->kind == SIGNAL_KNOTS)
        return;
    const bool sought = actuator->controls && (setup->needs.adjoint || !setup->start.continues);
    const bool ahead =
        signal->start > timeline->start - setup->start.spin_up + timeline_tolerance(timeline);
    if ((ahead || sought) && (actuator->controls || survey->at_start > NOTHING))
        timeline_add_switches(pool, timeline, 1, &signal->start);
    if (actuator->controls || survey->at_end > NOTHING)
        timeline_add_switches(pool, timeline, 1, &signal->end);
}

Status setup_shapes(Pool *pool, const Case *c, Setup *setup) {
    const ActuationSettings *actuation = &setup->actuation;
    for (ActuatorSettings *actuator = actuation->actuators;
         actuator < actuation->actuators + actuation->count; actuator++) {
        const CaseActuator *given = given_for(c, setup, actuator);
        const Signal *signal = &actuator->signal;
        Survey survey;
        TRY(judge_shape(c, setup, actuator, actuation->first_values, &survey, &setup->shapes));
        actuator->net_flux =
            actuator->component == ACTUATOR_V && carries_flux(setup, actuator, &survey);
        setup->solver.flow.net_flux |= actuator->net_flux;
        TRY(judge_flux(c, given, actuator, &survey));
        const double omega =
            omega_at(signal, parameter_symbols(actuation, actuation->first_values));
        if (signal->kind == SIGNAL_PERIODIC && !(omega > 0 && isfinite(omega)))
            return case_fail(
                c, &given->omega,
                "this is %g; give a finite frequency that is not 0, or set signal = constant",
                omega);
        actuator->peak = survey.peak;
        setup->actuator_frequency =
            fmax(setup->actuator_frequency,
                 survey.frequency + highest_frequency(setup, signal, actuation->first_values));
        setup->frequency =
            fmax(setup->frequency, actuator->controls || !survey.harmonic ? 0 : survey.frequency);
        mark_switches(pool, setup, actuator, &survey);
    }
    limit_step_to_frequency(setup->actuator_frequency, &setup->timeline);
    return STATUS_OK;
}

Resolution judge_optimised_shapes(const Case *c, const Setup *setup, const double *values) {
    const ActuationSettings *actuation = &setup->actuation;
    Resolution shapes = {0};
    for (const ActuatorSettings *actuator = actuation->actuators;
         actuator < actuation->actuators + actuation->count; actuator++) {
        Survey survey = {0};
        if (!(actuator_uses(actuator) & parameters_optimised(actuation)))
            continue;
        if (judge_shape(c, setup, actuator, values, &survey, &shapes) != STATUS_OK ||
            judge_flux(c, given_for(c, setup, actuator), actuator, &survey) != STATUS_OK)
            warning("with the optimised parameters, %s", error_message());
        const double omega = omega_at(&actuator->signal, parameter_symbols(actuation, values));
        shapes = resolution_worse(
            shapes, resolution_of_frequency(
                        c, survey.frequency + omega * (double)actuator->signal.count / 2,
                        &setup->timeline));
    }
    for (size_t p = 0; p < actuation->parameter_count; p++) {
        const Parameter *parameter = &actuation->parameters[p];
        if (parameter->optimised &&
            (values[p] == parameter->lower || values[p] == parameter->upper))
            note("the parameter %s ends on its bound of %g", parameter->name, values[p]);
    }
    return shapes;
}
