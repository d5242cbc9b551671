#include "cli/check/prediction.h"

#include <omp.h>
#include <sys/stat.h>

#include "adjoint/checkpoint/schedule.h"
#include "cli/commands.h"
#include "control/optimizer/gradient_check.h"
#include "control/optimizer/optimizer.h"
#include "control/optimizer/scalar_search.h"

#include "io/system/machine.h"
#include "simulation/memory.h"
#include "simulation/replays.h"
#include "simulation/setup/feedback.h"
#include "simulation/setup/refinement.h"

/* Measured: see docs/validation/performance.md. A reversed step with its stages kept, in forward
 * steps. */
static const double REVERSAL = 1.4, EVALUATIONS_AN_ITERATION = 1.15;
/* A growing layer settles in about so many passes through the box. */
static const double SETTLING_PASSES = 6;
/* Bytes of the bare program, of a table's row, and of a folder's small files (figures or none). */
static const double BARE_BYTES = 18.5 * 0x1p20, ROW_BYTES = 190, NUMBER_BYTES = 21,
                    FIGURE_BYTES = 400e3, TEXT_BYTES = 6e3;

/* Dense linear algebra takes ny^2 times these bytes, and on one core ny^3 times these seconds. */
typedef struct {
    double bytes, seconds;
} Dense;
static const Dense SPECTRUM = {DENSE_EIGEN_BYTES, 5e-8}, TRANSIENT = {DENSE_TRANSIENT_BYTES, 2e-6},
                   NEUTRAL = {DENSE_EIGEN_BYTES, 3e-6}, SPATIAL = {990, 5e-6},
                   STREAK = {1500, 4e-6};
/* For one mode: these seconds times this power of ny. */
static const double RICCATI_SECONDS = 4.5e-6, RICCATI_POWER = 2.3;
static const double FIGURE_SECONDS = 1;
/* For each cell of a nozzle. */
static const double CELL_BYTES = 1950, CELL_SECONDS = 1e-5, CELL_ROWS = 2;
/* For each byte of a profile's file. */
static const double PROFILE_BYTES = 3, PROFILE_SECONDS = 1e-7;

static void predict_stability(const Case *c, Prediction *prediction) {
    const double ny = case_has(c, &c->grid.ny) ? (double)c->grid.ny : STABILITY_POLYNOMIALS;
    const struct {
        bool wanted;
        Dense cost;
    } parts[] = {{true, SPECTRUM},
                 {c->stability.transient, TRANSIENT},
                 {c->stability.neutral, NEUTRAL},
                 {case_has(c, &c->stability.omega), SPATIAL},
                 {c->stability.streak, STREAK}};
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) {
        if (!parts[i].wanted)
            continue;
        prediction->memory = fmax(prediction->memory, BARE_BYTES + parts[i].cost.bytes * ny * ny);
        prediction->seconds += parts[i].cost.seconds * ny * ny * ny;
        prediction->disk += ROW_BYTES * ny;
    }
}

static void predict_nozzle(const Case *c, Prediction *prediction) {
    const double cells = (double)c->nozzle.cells;
    const bool designs = case_has(c, &c->nozzle.target) || c->nozzle.target_file;
    const bool by_cells = designs && c->nozzle.variables != DESIGN_POLYNOMIAL;
    prediction->memory = BARE_BYTES + CELL_BYTES * cells * (designs ? 1 : 0.5) +
                         (by_cells ? optimizer_bytes(c->nozzle.cells, c->optimizer.history) : 0);
    prediction->seconds = CELL_SECONDS * cells * (designs ? (by_cells ? 300 : 60) : 1);
    prediction->disk = ROW_BYTES * cells * (designs ? CELL_ROWS : 1);
}

static void predict_wallmodel(const Case *c, Prediction *prediction) {
    struct stat about = {0};
    const double size =
        c->wallmodel.file && stat(c->wallmodel.file, &about) == 0 ? (double)about.st_size : 0;
    prediction->memory = BARE_BYTES + PROFILE_BYTES * size;
    prediction->seconds = 0.1 + PROFILE_SECONDS * size;
    prediction->disk = TEXT_BYTES;
}

/* The pieces of work that the commands are made of. */
typedef struct {
    double steps, state, field, knot; /* of a run; the others in bytes on the disk */
    double step_seconds, dt;
    StorePlan store;
} Units;

static double preparation_seconds(const Case *c, const Setup *setup, const Units *units) {
    const double ny = (double)c->grid.ny;
    const ModeCounts count = mode_counts(&setup->solver.grid);
    double time = setup->needs.marches ? setup->start.spin_up : 0;
    if (setup->needs.marches && flow_is_spatial(&setup->solver.flow))
        time += fmin(c->initial.settle, SETTLING_PASSES * c->grid.lx) / (double)c->grid.nz;
    if (setup->needs.adjoint && setup->timeline.cfl > 0)
        time += setup->timeline.end - setup->timeline.start;
    const bool solves = !c->feedback.file || setup->needs.designs;
    const double searches = solves && setup->needs.gains && case_seeks_penalty(c)
                                ? 1 + (setup->needs.adjoint && setup->needs.filter)
                                : 0;
    if (searches > 0)
        time += searches * MOST_TRIALS * (objective_last_time(c, setup) - setup->timeline.start);
    const double modes =
        (double)(count.modes_x * count.modes_z - 1) *
        (searches * MOST_TRIALS + solves * (setup->needs.gains + setup->needs.filter));
    return (time > 0 ? time / units->dt * units->step_seconds : 0) +
           RICCATI_SECONDS * pow(ny, RICCATI_POWER) * modes /
               ((double)team_size() * omp_get_max_threads());
}

static double compared_laws(const Case *c) {
    return c->feedback.kind == FEEDBACK_LQG ? 3 : 1 + (c->feedback.kind == FEEDBACK_OPPOSITION);
}

/* The table of a run, and its half of the GIF. */
static double animation_disk(const Case *c, double duration) {
    static const double POINT_BYTES = 65, FRAME_BYTES = 20e3;
    const double points = fmin((double)c->grid.nx, 128) * fmin((double)c->grid.nz, 64);
    return c->output.animation_every > 0
               ? (1 + duration / c->output.animation_every) * (POINT_BYTES * points + FRAME_BYTES)
               : 0;
}

/* A restart counts twice, as the one before it is kept. */
static double run_disk(const Case *c, const Setup *setup, const Units *units, bool feedback) {
    const double every = c->output.fields_every,
                 duration = setup->timeline.end - setup->timeline.start;
    const double knots = fmin(units->steps, setup->memory.feedback * (double)team_size() *
                                                (double)c->grid.ny / units->state);
    return units->field * (1 + (every > 0 ? 1 + floor(duration / every) : 0)) + 2 * units->state +
           ROW_BYTES * units->steps + animation_disk(c, duration) +
           (feedback ? knots * (units->knot + 2 * units->state / (double)c->grid.ny) : 0);
}

static double flow_disk(const Case *c, CaseCommand command, const Setup *setup,
                        const Units *units) {
    double rows =
        setup->needs.gains ? setup->patch.wall[WALL_LOWER] + setup->patch.wall[WALL_UPPER] : 0;
    for (size_t r = 0; r < READING_COUNT; r++)
        rows += setup->wall_sensors.reads[r];
    const ModeCounts count = mode_counts(&setup->solver.grid);
    const double gains =
        rows * units->state * (double)count.modes_x / (double)(count.tiles * BLOCK_MODES);
    if (command == COMMAND_RICCATI)
        return gains;
    double disk = gains + (double)units->store.on_disk * units->state;
    disk += setup->start.spin_up > 0 ? units->field + 2 * units->state : 0;
    disk += flow_is_spatial(&setup->solver.flow) && c->initial.settle > 0 ? units->field : 0;
    if (command == COMMAND_GRADCHECK)
        return disk;
    if (command == COMMAND_GRADIENT)
        return disk + units->field + PART_COUNT * (double)setup->knots * units->knot;
    disk += NUMBER_BYTES * units->steps *
            (1.5 * (double)setup->sensor_count + (double)setup->actuation.count);
    disk += setup->needs.filter ? units->field + 4 * units->state : 0;
    disk += run_disk(c, setup, units, command == COMMAND_RUN && c->feedback.kind != FEEDBACK_NONE);
    if (command == COMMAND_RUN)
        return disk;
    disk += (double)setup->knots * units->knot * (case_controls_stress(c) ? PART_COUNT : 1);
    disk += 2 * setup->memory.optimizer;
    if (setup->horizon.intervals > 0)
        disk += 2 * (double)setup->knots * (setup->solver.flow.slip ? PART_COUNT : 1) *
                units->state / (double)c->grid.ny;
    if (command == COMMAND_OPTIMIZE)
        return disk + 2 * units->state + ROW_BYTES * units->steps;
    return disk + run_disk(c, setup, units, false) +
           run_disk(c, setup, units, true) * compared_laws(c);
}

static double flow_seconds(const Case *c, CaseCommand command, const Units *units,
                           Prediction *prediction) {
    const Setup *setup = &prediction->setup;
    const double step_seconds = units->step_seconds * (double)size_max(c->initial.ensemble, 1),
                 run = units->steps * step_seconds;
    if (!setup->needs.adjoint)
        return command == COMMAND_RICCATI ? 0 : run * (setup->needs.filter ? 2 : 1);
    const size_t steps = memory_gradient_steps(setup, units->dt);
    const size_t slots = units->store.in_memory + units->store.on_disk;
    const double value = (double)steps * step_seconds;
    const double repeated = units->store.every_stage
                                ? 1
                                : 2.0 / 3 + (double)schedule_advances(steps, slots) / (double)steps;
    prediction->gradient_seconds = (repeated + REVERSAL) * value;
    if (command == COMMAND_GRADCHECK)
        return prediction->gradient_seconds + (4 + 2 * CHECK_STEPS) * value;
    if (command == COMMAND_GRADIENT)
        return prediction->gradient_seconds + run;
    const double searches = setup->horizon.intervals > 0
                                ? ceil((double)(setup->knots - 1) / (double)setup->horizon.advance)
                                : 1;
    const double runs = command == COMMAND_OPTIMIZE ? 2 : 2 + compared_laws(c);
    const double verification = c->optimizer.verify
                                    ? 2 * pow(REFINEMENT, c->grid.nz > 2 ? 4 : 3) *
                                          (setup->horizon.intervals > 0 ? run : value)
                                    : 0;
    return runs * run + verification +
           searches * prediction->gradient_seconds *
               (1 + EVALUATIONS_AN_ITERATION * (double)c->optimizer.iterations);
}

static Status setup_for(Pool *pool, Case *c, CaseCommand command, const char *folder,
                        Setup *setup) {
    Needs needs = {
        .marches = true, .adjoint = true, .checks_gradient = command == COMMAND_GRADCHECK};
    if (command == COMMAND_RUN)
        TRY(run_needs(c, &needs));
    else if (command == COMMAND_COMPARE)
        needs = compare_needs(c);
    else if (command == COMMAND_RICCATI)
        needs = design_needs(c);
    else if (command == COMMAND_GRADIENT)
        needs = GRADIENT_NEEDS;
    return setup_with_memory(pool, c, needs, folder, setup);
}

static Status predict_flow(Pool *pool, Case *c, CaseCommand command, const char *folder, Pace pace,
                           Prediction *prediction) {
    TRY(setup_for(pool, c, command, folder, &prediction->setup));
    const Setup *setup = &prediction->setup;
    const Timeline *timeline = &setup->timeline;
    const double plane = (double)(c->grid.nx * c->grid.nz), points = plane * (double)c->grid.ny;
    Units units = {.state = setup->memory.state * (double)team_size(),
                   .field = points * COMPONENT_COUNT * sizeof(double),
                   .knot = plane * WALL_COUNT * sizeof(double),
                   .step_seconds = pace.seconds * points,
                   .dt = timeline->dt};
    if (timeline->cfl > 0 && pace.reach > 0)
        units.dt = timeline_fixed_step(timeline, pace.reach * c->grid.lx / (double)c->grid.nx);
    if (timeline->end > timeline->start)
        units.steps = ceil((timeline->end - timeline->start) / units.dt);
    Peak peak;
    TRY(memory_peak(c, setup, units.dt, &units.store, &peak));
    prediction->memory = peak.any_rank;
    prediction->memory_other_ranks = setup->needs.adjoint && team_size() > 1 ? peak.other_ranks : 0;
    prediction->least_memory = setup->memory.least;
    prediction->disk = flow_disk(c, command, setup, &units);
    prediction->seconds =
        preparation_seconds(c, setup, &units) + flow_seconds(c, command, &units, prediction);
    prediction->run_seconds =
        units.steps > 0 ? (units.steps + setup->start.spin_up / units.dt) * units.step_seconds : 0;
    return STATUS_OK;
}

Status predict(Pool *pool, const Case *given, CaseCommand command, const char *folder, Pace pace,
               Prediction *prediction) {
    Case c = *given;
    *prediction = (Prediction){0};
    if (command == COMMAND_STABILITY)
        predict_stability(&c, prediction);
    else if (command == COMMAND_NOZZLE)
        predict_nozzle(&c, prediction);
    else if (command == COMMAND_WALLMODEL)
        predict_wallmodel(&c, prediction);
    else
        TRY(predict_flow(pool, &c, command, folder, pace, prediction));
    if (prediction->least_memory == 0)
        prediction->least_memory = prediction->memory;
    prediction->disk += c.output.figures ? FIGURE_BYTES : TEXT_BYTES;
    prediction->seconds += pace.setup_seconds + (c.output.figures ? FIGURE_SECONDS : 0);
    return STATUS_OK;
}

size_t predict_jobs(const Case *c, SweepShape shape, size_t members, size_t cores,
                    double least_memory) {
    const size_t lines =
        c->campaign.continuation ? shape.members / shape.line_length : shape.members;
    const size_t wanted = c->campaign.jobs > 0
                              ? c->campaign.jobs
                              : (size_t)fmin((double)cores, machine_memory() / least_memory);
    return team_size() > 1 ? 1 : size_max(size_min(wanted, size_min(lines, members)), 1);
}
