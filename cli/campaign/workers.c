#include "cli/campaign/workers.h"

#include <omp.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

#include "io/system/files.h"
#include "io/system/machine.h"

static _Noreturn void become_member(const Workers *workers, size_t member, pid_t parent) {
#ifdef __linux__
    prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
    if (getppid() != parent)
        _exit(STATUS_STOPPED);
    const char *log = member_path(workers->campaign->job->pool, workers->campaign, member, ".log");
    if (!freopen(log, "a", stdout) || dup2(STDOUT_FILENO, STDERR_FILENO) < 0)
        _exit(STATUS_RESOURCE);
    progress_set_quiet(false);
    omp_set_num_threads((int)workers->threads);
    machine_limit_memory(workers->memory);
    const Status status = member_run(workers->campaign, member, (Options){.resume = true});
    if (status != STATUS_OK)
        printf("shearwater: %s\n", error_message());
    fflush(NULL);
    _exit((int)status);
}

Status workers_start(Workers *workers, size_t member) {
    Worker *worker = workers->places;
    while (worker->process != 0)
        worker++;
    progress_clear();
    fflush(NULL);
    const pid_t parent = getpid(), process = fork();
    if (process < 0)
        return FAIL(STATUS_RESOURCE, "cannot start member %zu: %s; lower campaign.jobs", member + 1,
                    strerror(errno));
    if (process == 0)
        become_member(workers, member, parent);
    *worker = (Worker){process, member};
    workers->busy++;
    return STATUS_OK;
}

bool workers_has(const Workers *workers, size_t member) {
    for (const Worker *worker = workers->places; worker < workers->places + workers->size; worker++)
        if (worker->process != 0 && worker->member == member)
            return true;
    return false;
}

static void take_result(Workers *workers, size_t member, int ending) {
    Campaign *campaign = workers->campaign;
    MemberResult *result = &campaign->results[member];
    member_inspect(campaign, member);
    if (WIFEXITED(ending) && WEXITSTATUS(ending) == STATUS_STOPPED) {
        workers->stopped = true;
    } else if (result->state == MEMBER_PENDING) {
        const char *message =
            WIFSIGNALED(ending)
                ? pool_print(campaign->job->pool,
                             "killed by signal %d; if memory ran out, lower campaign.jobs",
                             WTERMSIG(ending))
                : pool_print(campaign->job->pool, "ended with status %d; see its log",
                             WEXITSTATUS(ending));
        *result = (MemberResult){MEMBER_FAILED, NULL, message};
        member_record_failure(campaign, member, message);
    }
}

bool workers_collect(Workers *workers, size_t *member) {
    for (Worker *worker = workers->places; worker < workers->places + workers->size; worker++) {
        int ending = 0;
        if (worker->process == 0 || waitpid(worker->process, &ending, WNOHANG) == 0)
            continue;
        worker->process = 0;
        workers->busy--;
        *member = worker->member;
        take_result(workers, *member, ending);
        return true;
    }
    return false;
}

void workers_stop(const Workers *workers) {
    for (const Worker *worker = workers->places; worker < workers->places + workers->size; worker++)
        if (worker->process != 0)
            kill(worker->process, SIGTERM);
}
