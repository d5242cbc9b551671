#include "simulation/setup/formulas.h"

#include "io/case/expression.h"
#include "io/case/idle.h"
#include "io/number.h"
#include "simulation/setup/flow.h"

/* Parts of a shape's peak: what is worth a warning, and a gap between the ends of the box that is
 * refused. */
static const double NOTABLE = 1e-3, LARGEST_GAP = 0.05;

void setup_parameters(Pool *pool, const Case *c, Setup *setup) {
    const CaseItems *items = &c->items[ITEM_PARAMETER];
    ActuationSettings *actuation = &setup->actuation;
    *actuation = (ActuationSettings){POOL_NEW(pool, items->count, Parameter),
                                     .parameter_count = items->count, .value_count = items->count,
                                     .first_values = POOL_NEW(pool, items->count, double)};
    for (size_t p = 0; p < items->count; p++) {
        const CaseParameter *given = &items->at[p].parameter;
        actuation->parameters[p] =
            (Parameter){items->at[p].name, given->lower, given->upper, false};
        actuation->first_values[p] = given->value;
    }
}

Status setup_formula(Pool *pool, const Case *c, const char *const *key, Symbols coordinates,
                     Formula *formula) {
    const CaseItems *parameters = &c->items[ITEM_PARAMETER];
    Vocabulary vocabulary = vocabulary_new();
    for (size_t p = 0; p < parameters->count; p++)
        vocabulary.names[vocabulary.count++] = parameters->at[p].name;
    vocabulary.allowed = coordinates | ~(Symbols)SYMBOLS_OF_SPACE_AND_TIME;
    TRY(case_require(c, key));
    TRY(case_blame(c, key, formula_parse(pool, *key, &vocabulary, formula)));
    CASE_USE(c, key);
    for (size_t p = 0; p < parameters->count; p++)
        CASE_USE_IF(formula_uses(formula) & parameter_bit(p), c, &parameters->at[p].parameter);
    return STATUS_OK;
}

static Status fail_not_finite(const Case *c, const char *const *key, const Formula *formula,
                              const Survey *survey) {
    SCRATCH_POOL(pool);
    const Vocabulary vocabulary = vocabulary_new();
    const char *place = "";
    for (size_t s = 0; s < SYMBOL_PARAMETERS + c->items[ITEM_PARAMETER].count; s++)
        if (formula_uses(formula) & symbol_bit(s))
            place = pool_print(&pool, "%s%s%s = %.6g", place, *place ? ", " : "",
                               s < SYMBOL_PARAMETERS
                                   ? vocabulary.names[s]
                                   : c->items[ITEM_PARAMETER].at[s - SYMBOL_PARAMETERS].name,
                               survey->at.of[s]);
    return case_fail(c, key,
                     "the value is not finite at %s; look for a division by zero, or a root or "
                     "logarithm of a negative number",
                     place);
}

static Status judge_ends(const Case *c, const char *const *key, const Survey *survey, size_t axis) {
    const char name = "xyz"[axis];
    const char *cure = "make it repeat with the box, or vanish at its ends";
    if (survey->gap[axis] > LARGEST_GAP)
        return case_fail(c, key,
                         "this is not periodic: between %c = 0 and grid.l%c it differs by %.3g%% "
                         "of its peak; %s",
                         name, name, 100 * survey->gap[axis], cure);
    if (survey->gap[axis] > NOTABLE)
        case_warn(c, key,
                  "this is not quite periodic: between %c = 0 and grid.l%c it differs by %.2g%% of "
                  "its peak; %s",
                  name, name, 100 * survey->gap[axis], cure);
    else if (survey->kink[axis] > 10 * NOTABLE)
        case_warn(
            c, key,
            "this is not periodic in its slope, which differs between %c = 0 and grid.l%c; %s",
            name, name, cure);
    return STATUS_OK;
}

Status judge_formula(const Case *c, const Setup *setup, const char *const *key,
                     const Formula *formula, const double *values, SurveyDomain domain,
                     Survey *survey, Resolution *shapes) {
    const SymbolValues parameters = parameter_symbols(&setup->actuation, values);
    const size_t points[] = {c->grid.nx, c->grid.ny, c->grid.nz};
    domain.grid = setup->solver.grid;
    domain.fringe = setup_physical_length(c);
    *survey = formula_survey(formula, &parameters, &domain);
    if (!survey->finite)
        return fail_not_finite(c, key, formula, survey);
    for (size_t axis = SYMBOL_X; axis < SYMBOL_T; axis++) {
        TRY(judge_ends(c, key, survey, axis));
        shapes->need[axis] = fmax(shapes->need[axis], survey->need[axis]);
        if (survey->need[axis] > 1)
            case_warn(c, key,
                      "this is finer than the grid's resolution in %c; smooth it, or raise "
                      "grid.n%c to %zu%s",
                      "xyz"[axis], "xyz"[axis],
                      grid_refined(points[axis], survey->need[axis], axis == SYMBOL_Y),
                      survey -> need[axis] >= 3 ? " or more" : "");
    }
    if (survey->in_fringe > NOTABLE)
        case_warn(c, key,
                  "this reaches into the fringe, which starts at x = %g, with %.2g%% of its peak, "
                  "and the flow is not physical there; move it upstream, or lengthen the box",
                  domain.fringe, 100 * survey->in_fringe);
    return STATUS_OK;
}

Status setup_initial_formulas(Pool *pool, const Case *c, Setup *setup) {
    const char *const *keys[COMPONENT_COUNT] = {&c->initial.u, &c->initial.v, &c->initial.w};
    if (c->initial.kind != INITIAL_FORMULA)
        return STATUS_OK;
    if (!c->initial.u && !c->initial.v && !c->initial.w)
        return case_fail(c, &c->initial.kind, "there is no formula; set initial.u, v or w");
    for (Component n = COMPONENT_U; n < COMPONENT_COUNT; n++) {
        if (!*keys[n])
            continue;
        TRY(setup_formula(pool, c, keys[n], SYMBOLS_OF_SPACE_AND_TIME, &setup->formulas[n]));
        for (size_t p = 0; p < setup->actuation.parameter_count; p++)
            if (formula_uses(&setup->formulas[n]) & parameter_bit(p) &&
                setup->actuation.parameters[p].lower < setup->actuation.parameters[p].upper)
                return case_fail(c, keys[n],
                                 "the parameter %s has bounds, but only those of actuators are "
                                 "optimised; fix it, or use control.kind = initial",
                                 setup->actuation.parameters[p].name);
        TRY(judge_formula(c, setup, keys[n], &setup->formulas[n], setup->actuation.first_values,
                          (SurveyDomain){.volume = true}, &(Survey){0}, &setup->shapes));
    }
    return STATUS_OK;
}
