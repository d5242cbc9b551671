#include <limits.h>
#include <omp.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/arguments.h"
#include "cli/commands.h"
#include "io/report/report.h"
#include "io/system/machine.h"
#include "io/text.h"
#include "io/version.h"

/* NULL if NetCDF was built without HDF5. */
int H5dont_atexit(void) __attribute__((weak));

static Status command_plot(Job *job) {
    if (!job->options.argument)
        return FAIL(STATUS_BAD_INPUT, "name a folder of results: shearwater plot DIR");
    return ON_ROOT(report_write(job->options.argument, true));
}

typedef struct {
    const char *name;
    Status (*run)(Job *job);
    bool takes_case;
    const char *help;
} Command;

static const Command COMMANDS[] = {
    {"run", command_run, true, "simulates, with the case's stored control or feedback"},
    {"optimize", command_optimize, true, "minimises the objective over the control"},
    {"gradcheck", command_gradcheck, true,
     "checks the adjoint gradient against finite differences"},
    {"gradient", command_gradient, true,
     "maps the derivatives by the walls, the start and the parameters"},
    {"stability", command_stability, true,
     "spectrum, transient growth, neutral curve, N-factors, streaks"},
    {"riccati", command_riccati, true, "computes and stores feedback gains"},
    {"compare", command_compare, true,
     "runs without control, with Riccati feedback and with optimal control"},
    {"nozzle", command_nozzle, true, "quasi-1-D nozzle: flow, gradients, shape optimisation"},
    {"wallmodel", command_wallmodel, true, "tests the laws of the wall on a mean profile"},
    {"campaign", command_campaign, true, "runs a sweep of cases, resumably, into one table"},
    {"check", command_check, true, "validates a case, and estimates its memory, disk and time"},
    {"bench", command_bench, false, "times the solver; the case is optional"},
    {"plot", command_plot, false, "redraws the figures of a folder: shearwater plot DIR"},
    {"convert", command_convert, false,
     "translates or regrids a field: shearwater convert IN OUT.nc|u|vtr"},
    {"new", command_new, false, "lists the examples, or copies one: shearwater new demo"},
};
enum { COMMAND_COUNT = sizeof COMMANDS / sizeof *COMMANDS };

static Status command_perform(Job *job) {
    for (const Command *command = COMMANDS; command < COMMANDS + COMMAND_COUNT; command++)
        if (strcmp(job->options.command, command->name) == 0)
            return command->run(job);
    return FAIL(STATUS_BAD_INPUT, "unknown command %s", job->options.command);
}

static void print_help(void) {
    printf("usage: shearwater COMMAND CASE.ini [options]\n\ncommands:\n");
    for (size_t i = 0; i < COMMAND_COUNT; i++)
        printf("  %-10s %s\n", COMMANDS[i].name, COMMANDS[i].help);
    printf("\noptions:\n%s\nexit status: 0 done, 2 bad input, 3 numerical failure, 4 file or "
           "memory failure,\n"
           "75 stopped and ready for --resume\n\ncase keys:\n",
           OPTIONS_HELP);
    case_write_help(stdout);
}

static void report_exhaustion(double bytes) {
    fprintf(stderr,
            "shearwater: out of memory when asking for %s; use a smaller grid, or lower "
            "adjoint.memory\n",
            readable_bytes(bytes).text);
    team_abort(STATUS_RESOURCE);
}

static Status check_launcher(void) {
    if (team_launched() > team_size())
        return FAIL(
            STATUS_BAD_INPUT,
            "the launcher started %zu processes, but each would work alone, as this program %s; "
            "for separate copies, set SHEARWATER_MPI=no",
            team_launched(),
#ifdef SHEARWATER_MPI
            "was built with another MPI library. Use that library's mpirun, or build with this "
            "one's mpicc"
#else
            "was built without MPI. Build it with make MPI=yes"
#endif
        );
    if (team_lone_tasks() > 1)
        warning("srun started %zu tasks without MPI, so each works alone; add --mpi=pmix or use "
                "mpirun, or for separate copies set SHEARWATER_MPI=no",
                team_lone_tasks());
    return STATUS_OK;
}

static Status dispatch(Job *job) {
    const Options *options = &job->options;
    if (!options->command)
        return FAIL(STATUS_BAD_INPUT,
                    "name a command, as in: shearwater run CASE.ini; see shearwater --help");
    const Command *nearest = COMMANDS;
    for (const Command *command = COMMANDS; command < COMMANDS + COMMAND_COUNT; command++)
        if (text_distance(options->command, command->name) <
            text_distance(options->command, nearest->name))
            nearest = command;
    if (!text_is_close(options->command, nearest->name))
        return FAIL(STATUS_BAD_INPUT, "unknown command %s; shearwater --help lists them all",
                    options->command);
    if (strcmp(options->command, nearest->name) != 0)
        return FAIL(STATUS_BAD_INPUT,
                    "unknown command %s; the nearest is %s, and shearwater --help lists them all",
                    options->command, nearest->name);
    TRY(check_launcher());
    progress_set_quiet(options->quiet);
    if (options->threads > 0 || (team_size() > 1 && !getenv("OMP_NUM_THREADS")))
        omp_set_num_threads(options->threads > 0 ? (int)options->threads : 1);
    if (!team_allows_threads() && omp_get_max_threads() > 1) {
        warning("this MPI library allows no threads, so each rank has one; use more ranks");
        omp_set_num_threads(1);
    }
    if (nearest->takes_case)
        TRY(job_load(job));
    return job_finish(job, nearest->run(job));
}

/* OpenMP reads its settings as it is loaded, so a change of them needs a fresh start; if that
 * fails, the program just goes on. Two are changed:
 * - GCC's threads spin for milliseconds at a barrier. If other work shares the cores, that makes a
 *   step ten times slower, so threads that the user did not ask for spin briefly.
 * - The members of a campaign would all bind their threads to the same first cores. */
static void restart_with_own_settings(const Options *options, char *const *words) {
    char self[PATH_MAX] = "";
    const bool spins = options->threads == 0 && omp_get_max_threads() > 1 &&
                       !getenv("GOMP_SPINCOUNT") && !getenv("OMP_WAIT_POLICY");
    const bool forks = options->command && strcmp(options->command, "campaign") == 0 &&
                       team_launched() <= 1 && omp_get_proc_bind() != omp_proc_bind_false;
    if (!(spins || forks) || readlink("/proc/self/exe", self, sizeof self - 1) <= 0 ||
        (spins && setenv("GOMP_SPINCOUNT", "10000", 0) != 0) ||
        (forks && (setenv("OMP_PROC_BIND", "false", 1) != 0 || unsetenv("OMP_PLACES") != 0 ||
                   unsetenv("GOMP_CPU_AFFINITY") != 0)))
        return;
    machine_unbind();
    execv(self, words);
}

int main(int count, char **words) {
    Pool pool = {0};
    Job job = {.pool = &pool,
               .perform = command_perform,
               .summary = summary_new(&pool),
               .started = progress_clock()};
    Status status = options_parse(&pool, count, words, &job.options);
    restart_with_own_settings(&job.options, words);
    team_start();
    progress_set_mute(!team_is_root());
    pool_on_exhaustion(report_exhaustion);
    machine_set_blas_threads(1);
    signal(SIGXFSZ, SIG_IGN); /* a limit on file size is then a failed write, with a message */
    if (H5dont_atexit)
        H5dont_atexit(); /* its clean-up crashes after a failed write */

    if (status == STATUS_OK && !job.options.help && !job.options.version)
        status = dispatch(&job);
    else if (status == STATUS_OK && team_is_root() && job.options.help)
        print_help();
    else if (status == STATUS_OK && team_is_root())
        puts("shearwater " SHEARWATER_VERSION);
    fflush(stdout);
    if (status != STATUS_OK && team_is_root())
        fprintf(stderr, "shearwater: %s\n", error_message());
    pool_release(&pool);
    team_finish();
    return (int)status;
}
