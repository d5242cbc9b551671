#include "simulation/setup/setup.h"

#include "io/case/idle.h"
#include "io/case/resume.h"
#include "io/field/load.h"
#include "io/netcdf/control_file.h"
#include "io/system/files.h"
#include "io/system/folder.h"
#include "io/system/progress.h"

#include "simulation/setup/actuators.h"
#include "simulation/setup/feedback.h"
#include "simulation/setup/formulas.h"
#include "simulation/setup/inflow.h"
#include "simulation/setup/scheme.h"
#include "simulation/setup/sensors.h"
#include "simulation/setup/wall.h"
#include "simulation/setup/windows.h"

static const double LEAST_NET_FLOW = 1e-6;

/* Couette flow has no laminar flow rate to hold. A field with a net flow, as most of Channelflow's
 * solutions have, was computed without a pressure gradient, and would lose much of its energy. */
static Status keep_net_flow(Case *c, SolverSettings *solver) {
    double bulk = 0;
    if (c->flow.kind != FLOW_COUETTE || case_given(c, &c->flow.driving) ||
        case_has(c, &c->flow.bulk_velocity))
        return STATUS_OK;
    TRY(field_bulk_velocity(c->initial.file, solver, &bulk));
    if (fabs(bulk - laminar_couette_bulk(&solver->flow)) > LEAST_NET_FLOW) {
        case_fill(c, &c->flow.driving, solver->flow.driving = DRIVING_PRESSURE_GRADIENT);
        note("the initial field has a bulk velocity of %.4g, so flow.driving is pressure_gradient",
             bulk);
    }
    return STATUS_OK;
}

static bool is_seeded(const Case *c) {
    const InitialKind kind = c->initial.kind;
    return kind == INITIAL_NOISE || kind == INITIAL_TURBULENT || c->initial.added_noise > 0 ||
           (kind != INITIAL_LAMINAR && c->initial.noise > 0);
}

static Status check_ensemble(const Case *c, Needs needs) {
    const char *other = NULL;
    if (c->initial.ensemble <= 1)
        return STATUS_OK;
    if (!is_seeded(c))
        return case_fail(c, &c->initial.ensemble,
                         "the start has no noise, so the members would all be the same; set "
                         "initial.added_noise");
    if (needs.gains || needs.filter || (c->feedback.kind != FEEDBACK_NONE && !needs.adjoint))
        other = "feedback";
    else if (case_controls_start(c))
        other = "control.kind = initial";
    else if (needs.adjoint && c->optimizer.horizon > 0)
        other = "optimizer.horizon";
    else if (needs.for_library && !needs.adjoint)
        other = "SHEARWATER_RUN";
    return other
               ? case_fail(c, &c->initial.ensemble,
                           "the members share one control that is fixed beforehand, and %s follows "
                           "a single flow; remove this, and sweep initial.seed in a campaign",
                           other)
               : STATUS_OK;
}

static void use_initial_keys(const Case *c, const Setup *setup) {
    const InitialKind kind = c->initial.kind;
    const bool searched = case_controls_start(c);
    CASE_USE(c, &c->initial.kind, &c->initial.spin_up);
    CASE_USE_IF(kind == INITIAL_FILE, c, &c->initial.file);
    CASE_USE_IF(kind != INITIAL_LAMINAR || c->initial.noise == 0, c, &c->initial.noise);
    CASE_USE(c, &c->initial.added_noise, &c->initial.ensemble);
    CASE_USE_IF(case_starts_as_given(c), c, &c->initial.rescale);
    CASE_USE_IF((kind != INITIAL_LAMINAR && !case_starts_as_given(c)) || searched, c,
                &c->initial.energy);
    CASE_USE_IF(is_seeded(c) || searched ||
                    (setup->needs.checks_gradient && !setup->needs.maps_gradient),
                c, &c->initial.seed);
    CASE_USE_IF(kind == INITIAL_OBLIQUE || kind == INITIAL_EIGENMODE || kind == INITIAL_OPTIMAL, c,
                &c->initial.alpha, &c->initial.beta);
    CASE_USE_IF(kind == INITIAL_OPTIMAL, c, &c->stability.time);
    CASE_USE_IF(flow_is_spatial(&setup->solver.flow), c, &c->initial.settle);
}

/* A stored control is applied as it is, and only priced. */
static void use_control_keys(const Case *c, const Setup *setup) {
    const Needs needs = setup->needs;
    const bool initial = case_controls_start(c), compares = needs.adjoint && needs.gains;
    const bool fed_back = setup_feeds_back(c, setup);
    const bool stored = needs.marches && c->control.file && c->control.kind != CONTROL_NONE &&
                        !compares && !needs.designs;
    const bool shaped = fed_back || (!initial && c->control.kind != CONTROL_NONE &&
                                     (needs.adjoint || needs.for_library));
    CASE_USE_IF(shaped || stored || needs.adjoint || c->control.kind == CONTROL_NONE ||
                    (needs.marches && c->control.kind != CONTROL_BLOWING),
                c, &c->control.kind);
    CASE_USE_IF(stored, c, &c->control.file);
    CASE_USE_IF((stored || (shaped && (needs.adjoint || needs.for_library))) && !initial &&
                    c->control.kind != CONTROL_STRESS && c->control.kind != CONTROL_NONE,
                c, &c->control.net_flux);
    CASE_USE_IF(shaped, c, &c->control.start, &c->control.end, &c->control.limit);
    CASE_USE_IF(shaped || needs.gains, c, &c->control.walls, &c->control.x_start,
                &c->control.x_end);
    CASE_USE_IF(shaped || (needs.adjoint && initial), c, &c->control.modes_x, &c->control.modes_z);
    CASE_USE_IF(shaped || (stored && !initial), c, &c->control.penalty, &c->control.rate_penalty);
    CASE_USE_IF((shaped || stored) && case_controls_stress(c), c, &c->control.stress_penalty);
}

static void use_command_keys(const Case *c, const Setup *setup) {
    const Needs needs = setup->needs;
    const bool searches = needs.adjoint && !needs.checks_gradient;
    CASE_USE_IF(needs.adjoint, c, &c->adjoint.memory, &c->adjoint.snapshots, &c->adjoint.disk);
    CASE_USE_IF(searches, c, &c->optimizer.iterations, &c->optimizer.tolerance,
                &c->optimizer.history, &c->optimizer.precondition);
    CASE_USE_IF(searches && !needs.for_library, c, &c->optimizer.verify);
    CASE_USE_IF(setup->has_folder && needs.marches && !needs.checks_gradient, c,
                &c->output.fields_every, &c->output.restart_every);
    CASE_USE_IF(setup->has_folder, c, &c->time.wall_clock);
}

static Status setup_initial(Pool *pool, Case *c, Setup *setup) {
    if (c->initial.file)
        case_fill(c, &c->initial.kind, INITIAL_FILE);
    else if (c->initial.u || c->initial.v || c->initial.w)
        case_fill(c, &c->initial.kind, INITIAL_FORMULA);
    else if (case_controls_start(c))
        case_fill(c, &c->initial.kind, INITIAL_NOISE);
    const InitialKind kind = c->initial.kind;
    use_initial_keys(c, setup);
    TRY(check_ensemble(c, setup->needs));
    TRY(setup_turbulent_start(c, &setup->solver.flow, &setup->trip));
    if (flow_is_spatial(&setup->solver.flow))
        setup_settling(c, c->trip.amplitude == 0 && c->les.model == LES_NONE);
    if (kind == INITIAL_FILE && !setup->start.lost) {
        FieldStamp stamp;
        TRY(case_require(c, &c->initial.file));
        const Status status = field_inspect(pool, c->initial.file, &setup->solver, &stamp, NULL);
        TRY(case_blame(c, &c->initial.file, status));
        TRY(case_blame(c, &c->initial.file, keep_net_flow(c, &setup->solver)));
        setup->start.time = stamp.time;
    }
    if (kind == INITIAL_NOISE && setup->solver.grid.nx < 3 && setup->solver.grid.nz < 3)
        return case_fail(c, &c->initial.kind,
                         "the grid holds no wave; raise grid.nx or grid.nz to 3 or more");
    if (kind != INITIAL_OBLIQUE && kind != INITIAL_EIGENMODE && kind != INITIAL_OPTIMAL)
        return STATUS_OK;
    case_fill(c, &c->initial.alpha, c->grid.nx > 2 ? 2 * M_PI / c->grid.lx : 0);
    case_fill(c, &c->initial.beta,
              kind == INITIAL_OBLIQUE && c->grid.nz > 2 ? 2 * M_PI / c->grid.lz : 0);
    TRY(setup_harmonic_x(c, &c->initial.alpha, &setup->initial.x));
    TRY(setup_harmonic_z(c, &c->initial.beta, &setup->initial.z));
    if (setup->initial.x == 0 && setup->initial.z == 0)
        return case_fail(c, &c->initial.alpha, "a wave needs alpha or beta; set one that is not 0");
    return STATUS_OK;
}

static Status check_start_control(const Case *c, const Setup *setup) {
    if (setup->needs.maps_gradient && (case_controls_start(c) || c->optimizer.horizon > 0))
        return case_fail(
            c, case_controls_start(c) ? (const void *)&c->control.kind : &c->optimizer.horizon,
            "gradient differentiates one whole run, by its start among the rest; remove this");
    if (!case_controls_start(c) || !setup->needs.adjoint)
        return STATUS_OK;
    if (setup->needs.gains)
        return case_fail(c, &c->control.kind,
                         "feedback is compared with a control on the walls; use blowing, or run "
                         "optimize without [feedback]");
    if (c->optimizer.horizon > 0)
        return case_fail(c, &c->optimizer.horizon,
                         "an initial disturbance acts only once; remove this, and set time.end");
    if (c->initial.energy == 0)
        return case_fail(c, &c->initial.energy,
                         "the disturbance to optimise has this energy; set one above 0");

    return STATUS_OK;
}

static Status fail_without_control(const Case *c) {
    return case_fail(c, &c->control.kind,
                     "there is nothing to optimise; set control.kind = blowing, stress or initial, "
                     "or give an actuator a signal or a parameter with bounds");
}

static Status setup_march(Pool *pool, Case *c, bool acts, Setup *setup) {

    TRY(setup_forcing(c, &setup->forcing));
    TRY(setup_strip(c, &setup->strip));
    TRY(setup_inflow(c, &setup->solver.flow));
    TRY(setup_initial(pool, c, setup));
    TRY(setup_scheme(c, &setup->solver));
    const double start = setup->start.time;
    TRY(setup_timeline(pool, c, start, &setup->timeline));
    if (!setup->needs.checks_gradient && setup->has_folder)
        TRY(setup_statistics(pool, c, start, &setup->statistics));
    TRY(check_start_control(c, setup));
    if (c->items[ITEM_ACTUATOR].count > 0 ||
        (setup->needs.adjoint ? !case_controls_start(c) : acts))
        TRY(setup_control_times(pool, c, setup));
    setup->frequency = setup_frequency(c);
    setup_parameters(pool, c, setup);
    TRY(setup_actuators(pool, c, setup));
    TRY(setup_initial_formulas(pool, c, setup));
    TRY(setup_sensors(pool, c, setup));
    if (setup->needs.adjoint && !setup->needs.maps_gradient && c->control.kind == CONTROL_NONE &&
        !setup->actuation.controls)
        return fail_without_control(c);
    TRY(setup_objective(pool, c, setup));
    setup->shapes =
        resolution_worse(setup->shapes, resolution_of_shapes(c, &setup->solver, &setup->timeline));
    setup->shapes = resolution_worse(
        setup->shapes, resolution_of_frequency(c, setup->actuator_frequency, &setup->timeline));

    return STATUS_OK;
}

typedef struct {
    bool on_walls, slides;
} StoredLayers;

/* A stored stress needs walls with slip, and a stored u or w walls that slide. A file that cannot
 * be read is reported with the simulation. */
static Status fit_stored_control(Case *c, Needs needs, StoredLayers *layers) {
    SCRATCH_POOL(pool);
    ControlFile file;
    *layers = (StoredLayers){c->control.file != NULL, false};
    if (!c->control.file ||
        team_agree(control_open(&pool, c->control.file, NULL, &file)) != STATUS_OK)
        return STATUS_OK;
    *layers = (StoredLayers){file.time.count > 0, control_slides(&file)};
    if (layers->slides && needs.adjoint && !needs.gains)
        case_warn(c, &c->control.file,
                  "a search and its gradient take the v of this control, and leave out its u and "
                  "w; to optimise those, define actuators");
    if (!control_has_stress(&file))
        return STATUS_OK;
    case_fill(c, &c->control.kind, CONTROL_BLOWING_AND_STRESS);
    return c->control.kind == CONTROL_BLOWING
               ? FAIL(STATUS_BAD_INPUT, "this control has a wall stress; set control.kind = stress "
                                        "or blowing_and_stress")
               : STATUS_OK;
}

Status setup_new(Pool *pool, Case *c, Needs needs, const char *folder, Setup *setup) {
    *setup = (Setup){.needs = needs, .has_folder = folder != NULL};
    StoredLayers stored;
    TRY(case_blame(c, &c->control.file, fit_stored_control(c, needs, &stored)));
    char *earlier = NULL;
    if (needs.resumes && needs.marches) {
        TRY(file_read_for_team(pool, folder_case_path(pool, folder), CASE_FILE_LIMIT, &earlier,
                               NULL));
        resume_keep_methods(pool, c, earlier);
    }
    if (needs.marches)
        TRY(setup_start(pool, c, needs.resumes ? folder : NULL, &setup->start));
    TRY(setup_solver(pool, c, &setup->solver));
    setup->solver.with_adjoint |= needs.adjoint;
    setup->solver.flow.sliding = needs.marches && !setup->solver.flow.slip &&
                                 (case_slides_walls(c) || stored.slides || needs.maps_gradient);
    setup->solver.flow.net_flux =
        kind_is_layer(c->flow.kind) &&
        ((c->control.net_flux && needs.marches) || (stored.on_walls && !needs.adjoint));
    TRY(setup_wall_needs(c, needs.adjoint, needs.gains || needs.filter));
    if (needs.adjoint)
        TRY(setup_model_adjoint(c));
    TRY(feedback_choose_path(c, setup));
    if (stored.on_walls || (needs.adjoint && needs.gains && !case_optimises_actuators(c)))
        case_fill(c, &c->control.kind, CONTROL_BLOWING);
    if (needs.adjoint && !needs.maps_gradient && c->control.kind == CONTROL_NONE &&
        !case_optimises_actuators(c))
        return fail_without_control(c);
    const bool acts =
        needs.gains || c->control.kind != CONTROL_NONE || c->feedback.kind != FEEDBACK_NONE;
    if (acts)
        TRY(setup_patch(c, &setup->solver, &setup->patch));
    TRY(setup_feedback(c, setup));
    if (needs.marches)
        TRY(setup_march(pool, c, acts, setup));
    use_control_keys(c, setup);
    use_command_keys(c, setup);
    return STATUS_OK;
}
