#include "cli/commands.h"
#include "io/netcdf/control_file.h"
#include "io/system/files.h"
#include "simulation/feedback/design.h"
#include "simulation/feedback/loop.h"
#include "simulation/launch.h"
#include "simulation/optimization.h"
#include "simulation/replays.h"
#include "simulation/results/comparison.h"
#include "simulation/setup/feedback.h"
#include "simulation/simulate.h"
#include "simulation/verification.h"

static const FeedbackKind LAWS[COMPARED_COUNT] = {[COMPARED_RICCATI] = FEEDBACK_RICCATI,
                                                  [COMPARED_OPPOSITION] = FEEDBACK_OPPOSITION,
                                                  [COMPARED_LQG] = FEEDBACK_LQG};
/* The optimum is replayed at so many even parts of its size, the whole among them. */
enum { SCALES = 4 };

/* A fit, as strong feedback does much of its work before the optimiser's first inner knot. */
static Status guess_from_feedback(Pool *pool, Job *job, const Simulation *sim, WallSeries *guess) {
    SCRATCH_POOL(scratch);
    WallSeries applied = {0};
    TRY(control_read(&scratch, job_path(job, "riccati/control.nc"), sim->solver, &applied));
    *guess = series_fit(pool, &applied, sim->setup.knots, sim->setup.knot_times);
    return STATUS_OK;
}

static Status run_part(Job *job, const Simulation *sim, Compared part, const char *folder,
                       Summary *summary) {
    SCRATCH_POOL(pool);
    WallSeries guess = {0};
    if (part == COMPARED_LQG)
        TRY(gains_adapt(job, sim, FEEDBACK_LQG, folder));
    if (part == COMPARED_RICCATI || part == COMPARED_LQG)
        summary_set_number(summary, "penalty",
                           sim->gains[GAINS_CONTROLLER]->settings.riccati.penalty);
    const RunSettings settings = {part == COMPARED_NONE ? "without control" : "with feedback",
                                  .folder = folder, .from_field = true};
    if (part != COMPARED_OPTIMAL)
        return simulate(job, sim, with_feedback(&pool, sim, LAWS[part], false, settings), NULL,
                        summary);
    if (sim->setup.horizon.intervals == 0 && sim->setup.knots > 2)
        TRY(guess_from_feedback(&pool, job, sim, &guess));
    return optimize(job, sim, folder, &guess, summary);
}

/* Among five, a law that blows up loses, and the others go on. */
static Status run_or_lose(Job *job, const Simulation *sim, Compared part, const char *folder,
                          Summary **summary) {
    const Status status = run_part(job, sim, part, folder, *summary);
    if (status != STATUS_NUMERICAL || job->c.feedback.kind != FEEDBACK_LQG ||
        (part != COMPARED_OPPOSITION && part != COMPARED_LQG))
        return status;
    *summary = summary_new(job->pool);
    summary_set_text(*summary, "error", error_message());
    return STATUS_OK;
}

/* A part whose summary has reached the end, or has an error, is finished. The optimisation may get
 * more iterations. */
static Status provide_part(Job *job, const Simulation *sim, Compared part) {
    const char *folder = job_path(job, COMPARED_NAMES[part]),
               *path = path_join(job->pool, folder, "summary.json");
    Summary *summary = summary_new(job->pool);
    if (part != COMPARED_OPTIMAL && job_has_earlier(job, path))
        TRY(team_agree(summary_read(job->pool, path, &summary)));
    if (!(summary_number(summary, "time") >= sim->setup.timeline.end) &&
        !summary_find(summary, "error")) {
        const double start = progress_clock() - (part == COMPARED_RICCATI ? sim->gains_seconds : 0);
        TRY(ON_ROOT(folder_create(folder)));
        summary_set_number(summary, "control_energy", 0);
        summary_set_number(summary, "control_peak", 0);
        TRY(run_or_lose(job, sim, part, folder, &summary));
        summary_set_number(summary, "seconds",
                           part == COMPARED_OPTIMAL ? summary_number(summary, "seconds_optimizing")
                                                    : progress_clock() - start);
        TRY(ON_ROOT(summary_write(summary, path)));
    }
    if (summary_text(summary, "error"))
        warning("the run %s has no figures: %s", COMPARED_NAMES[part],
                summary_text(summary, "error"));
    if (part == COMPARED_RICCATI)
        summary_set_number(summary, "penalty", summary_number(job->summary, "penalty"));
    comparison_add(job, part, summary);
    return STATUS_OK;
}

typedef struct {
    const Simulation *sim;
    const char *control_path;
} Scaling;

static Status open_scaled(void *context, Pool *pool, size_t index, Replay *replay) {
    const Scaling *scaling = context;
    const Simulation *sim = scaling->sim;
    *replay = (Replay){*sim,
                       {.label = "with a part of the best control"},
                       .state = simulation_copy_start(pool, sim)};
    replay_end_at(pool, objective_last_time(sim->c, &sim->setup), replay);
    return replay_read_control(pool, scaling->control_path, (double)(index + 1) / SCALES, replay);
}

/* So that it can be set beside feedback of less effort. A receding horizon cannot be replayed. */
static Status scale_optimum(Job *job, const Simulation *sim) {
    static const char *const names[] = {"scale", "objective", "objective_flow", "control_energy"};
    const Summary *optimal = summary_group(job->summary, COMPARED_NAMES[COMPARED_OPTIMAL]);
    double columns[4][SCALES] = {{0}};
    if (sim->setup.horizon.intervals > 0 || !(summary_number(optimal, "control_energy") > 0))
        return STATUS_OK;
    TRY(replays_run(&(Replays){job, job_path(job, "restart.scaled.nc"),
                               summary_number(optimal, "objective"), SCALES - 1, open_scaled,
                               &(Scaling){sim, job_path(job, "optimal/control.nc")}, true,
                               columns[2], .efforts = columns[3]},
                    columns[1]));
    for (size_t n = 0; n < SCALES; n++)
        columns[0][n] = (double)(n + 1) / SCALES;
    for (size_t i = 1; i < 4; i++)
        columns[i][SCALES - 1] = summary_number(optimal, names[i]);
    return ON_ROOT(table_write(job_path(job, "optimal/scaled.csv"), names,
                               (const double *[]){columns[0], columns[1], columns[2], columns[3]},
                               4, SCALES));
}

static void warn_of_unequal_means(const Simulation *sim) {
    const Case *c = sim->c;
    const ActuationSettings *actuation = &sim->setup.actuation;
    for (size_t a = 0; a < actuation->count; a++)
        if (actuation->actuators[a].controls && !actuation->actuators[a].fed)
            warning("the comparison is not on equal terms: feedback does not drive actuator.%s, "
                    "which the optimiser does; it drives those with component = v and a signal to "
                    "find, under feedback.through = actuators",
                    actuation->actuators[a].name);
    if (c->feedback.through == THROUGH_ACTUATORS && c->control.kind != CONTROL_NONE)
        case_warn(c, &c->feedback.through,
                  "the comparison is not on equal terms, as the optimiser has the walls too; set "
                  "control.kind = none");
}

Status command_compare(Job *job) {
    Simulation *sim = NULL;
    TRY(simulation_launch(job, compare_needs(&job->c), &sim));
    verification_forget(job->summary);
    warn_of_unequal_means(sim);
    summarise_windows(sim, job->c.control.start, job->c.control.end, job->summary);
    for (Compared part = 0; part < COMPARED_COUNT; part++)
        if (is_compared(&job->c, part))
            TRY(provide_part(job, sim, part));
    TRY(scale_optimum(job, sim));
    TRY(verify(job, sim, job_path(job, COMPARED_NAMES[COMPARED_OPTIMAL]),
               summary_number(job->summary, "none.objective"),
               summary_number(job->summary, "optimal.objective")));
    return comparison_conclude(job, sim);
}
