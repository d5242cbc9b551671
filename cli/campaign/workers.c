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

static _Noreturn void become_member(const Crew *crew, size_t member, pid_t parent) {
#ifdef __linux__
    prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
    if (getppid() != parent)
        _exit(STATUS_STOPPED);
    const char *log = member_path(crew->campaign->job->pool, crew->campaign, member, ".log");
    if (!freopen(log, "a", stdout) || dup2(STDOUT_FILENO, STDERR_FILENO) < 0)
        _exit(STATUS_RESOURCE);
    progress_set_quiet(false);
    omp_set_num_threads((int)crew->threads);
    machine_limit_memory(crew->memory);
    const Status status = member_run(crew->campaign, member, (Options){.resume = true});
    if (status != STATUS_OK)
        printf("shearwater: %s\n", error_message());
    fflush(NULL);
    _exit((int)status);
}

Status crew_start(Crew *crew, size_t member) {
    Worker *worker = crew->workers;
    while (worker->process != 0)
        worker++;
    progress_clear();
    fflush(NULL);
    const pid_t parent = getpid(), process = fork();
    if (process < 0)
        return FAIL(STATUS_RESOURCE, "cannot start member %zu: %s; lower campaign.jobs", member + 1,
                    strerror(errno));
    if (process == 0)
        become_member(crew, member, parent);
    *worker = (Worker){process, member};
    crew->busy++;
    return STATUS_OK;
}

bool crew_has(const Crew *crew, size_t member) {
    for (const Worker *worker = crew->workers; worker < crew->workers + crew->size; worker++)
        if (worker->process != 0 && worker->member == member)
            return true;
    return false;
}

static void take_result(Crew *crew, size_t member, int ending) {
    Campaign *campaign = crew->campaign;
    MemberResult *result = &campaign->results[member];
    member_inspect(campaign, member);
    if (WIFEXITED(ending) && WEXITSTATUS(ending) == STATUS_STOPPED) {
        crew->stopped = true;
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

bool crew_collect(Crew *crew, size_t *member) {
    for (Worker *worker = crew->workers; worker < crew->workers + crew->size; worker++) {
        int ending = 0;
        if (worker->process == 0 || waitpid(worker->process, &ending, WNOHANG) == 0)
            continue;
        worker->process = 0;
        crew->busy--;
        *member = worker->member;
        take_result(crew, *member, ending);
        return true;
    }
    return false;
}

void crew_stop(const Crew *crew) {
    for (const Worker *worker = crew->workers; worker < crew->workers + crew->size; worker++)
        if (worker->process != 0)
            kill(worker->process, SIGTERM);
}
