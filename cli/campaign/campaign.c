#include <omp.h>
#include <time.h>

#include "cli/campaign/workers.h"
#include "cli/check/prediction.h"
#include "cli/commands.h"
#include "io/case/idle.h"
#include "io/system/files.h"
#include "io/system/lock.h"
#include "io/system/machine.h"

/* Seconds: between two writings of the table, and that a task of a job array waits for its turn. */
static const double TABLE_PAUSE = 1, TABLE_PATIENCE = 600;

/* Finds the least memory in which every member can run. A member that cannot run will be recorded
 * as failed, but if none can, the case is at fault. */
static Status survey(const Campaign *campaign, double *memory) {
    const Job *job = campaign->job;
    Status status = STATUS_OK;
    bool any = false;
    progress_set_mute(true);
    for (size_t member = campaign->shape.members; member-- > 0;) {
        SCRATCH_POOL(pool);
        Case c;
        Prediction prediction;
        status = sweep_member(&pool, &job->c, member, &c);
        if (status == STATUS_OK)
            status =
                predict(&pool, &c, job->c.campaign.command, job->folder, (Pace){0}, &prediction);
        if (status == STATUS_OK)
            *memory = fmax(*memory, prediction.least_memory);
        if (status == STATUS_OK && case_has(&c, &c.time.end) && prediction.setup.needs.marches) {
            progress_set_mute(!team_is_root());
            CASE_USE(&c, &c.output.figures);
            case_warn_of_idle_keys(&c);
            progress_set_mute(true);
        }
        any = any || status == STATUS_OK;
    }
    progress_set_mute(!team_is_root());
    return any ? STATUS_OK : status;
}

static Status write_table(const Campaign *campaign) {
    const Job *job = campaign->job;
    TRY(ON_ROOT(campaign_table_write(job_path(job, "campaign.csv"), &job->c, campaign->shape,
                                     campaign->results, job->summary)));
    return job_write_summary(job);
}

static void inspect_all(Campaign *campaign) {
    for (size_t member = 0; member < campaign->shape.members; member++)
        member_inspect(campaign, member);
}

static size_t count_in(const Campaign *campaign, MemberState state) {
    size_t count = 0;
    for (size_t member = 0; member < campaign->shape.members; member++)
        count += campaign->results[member].state == state;
    return count;
}

static bool awaits_neighbour(const Campaign *campaign, size_t member) {
    return campaign->job->c.campaign.continuation && member % campaign->shape.line_length > 0 &&
           campaign->results[member - 1].state == MEMBER_PENDING;
}

static void tell_ending(const Campaign *campaign, size_t member) {
    const MemberResult *result = &campaign->results[member];
    if (result->state == MEMBER_FAILED && team_is_root())
        warning("member %zu failed: %s", member + 1, result->error);
    else if (result->state == MEMBER_DONE)
        note("member %zu of %zu is done", member + 1, campaign->shape.members);
}

static Status poll_members(const Campaign *campaign, Monitor monitor) {
    const size_t members = campaign->shape.members,
                 ended = members - count_in(campaign, MEMBER_PENDING);
    snprintf(campaign->job->detail, sizeof campaign->job->detail, "%zu of %zu members", ended,
             members);
    return ended < members ? monitor_poll(monitor, (double)ended / (double)members) : STATUS_OK;
}

static Status fill_workers(Workers *workers) {
    const Campaign *campaign = workers->campaign;
    for (size_t member = 0; member < campaign->shape.members && workers->busy < workers->size;
         member++)
        if (campaign->results[member].state == MEMBER_PENDING && !workers_has(workers, member) &&
            !awaits_neighbour(campaign, member))
            TRY(workers_start(workers, member));
    return STATUS_OK;
}

static Status run_workers(Workers *workers) {
    Campaign *campaign = workers->campaign;
    const Monitor monitor = job_monitor(campaign->job, "campaign");
    double written = progress_clock();
    bool changed = false;
    size_t member = 0;
    Status status = fill_workers(workers);
    while (status == STATUS_OK && workers->busy > 0) {
        nanosleep(&(struct timespec){.tv_nsec = 10000000}, NULL);
        for (; workers_collect(workers, &member); changed = true)
            tell_ending(campaign, member);
        status = poll_members(campaign, monitor);
        if (status == STATUS_OK && workers->stopped)
            status = FAIL(STATUS_STOPPED, "a member was stopped; add --resume to continue");
        if (status == STATUS_OK && changed)
            status = fill_workers(workers);
        if (status == STATUS_OK && changed && progress_clock() > written + TABLE_PAUSE) {
            status = write_table(campaign);
            written = progress_clock();
            changed = false;
        }
    }
    const char *message = pool_print(campaign->job->pool, "%s", error_message());
    workers_stop(workers);
    while (workers->busy > 0)
        if (!workers_collect(workers, &member))
            nanosleep(&(struct timespec){.tv_nsec = 10000000}, NULL);
    return FAIL(status, "%s", message);
}

static Status run_side_by_side(Campaign *campaign, size_t cores, double least_memory) {
    const size_t jobs = predict_jobs(&campaign->job->c, campaign->shape,
                                     count_in(campaign, MEMBER_PENDING), cores, least_memory);
    Workers workers = {.campaign = campaign,
                       .places = POOL_NEW(campaign->job->pool, jobs, Worker),
                       .size = jobs,
                       .threads = size_max(cores / jobs, 1),
                       .memory = machine_memory() / (double)jobs};
    note("%zu members to run, %zu at a time", count_in(campaign, MEMBER_PENDING), jobs);
    return run_workers(&workers);
}

/* Under MPI all ranks work on each member. */
static Status run_in_turn(Campaign *campaign) {
    for (size_t member = 0; member < campaign->shape.members; member++) {
        if (campaign->results[member].state != MEMBER_PENDING)
            continue;
        const Status status = member_run(campaign, member, (Options){.resume = true});
        if (status == STATUS_STOPPED)
            return status;
        const char *message = pool_print(campaign->job->pool, "%s", error_message());
        member_inspect(campaign, member);
        if (status != STATUS_OK)
            campaign->results[member] = (MemberResult){MEMBER_FAILED, NULL, message};
        tell_ending(campaign, member);
        TRY(write_table(campaign));
        TRY(poll_members(campaign, job_monitor(campaign->job, "campaign")));
    }
    return STATUS_OK;
}

static Status conclude(const Campaign *campaign, Status status) {
    const char *message = pool_print(campaign->job->pool, "%s", error_message());
    const size_t failed = count_in(campaign, MEMBER_FAILED);
    TRY(write_table(campaign));
    if (status != STATUS_OK || failed == 0 || count_in(campaign, MEMBER_PENDING) > 0)
        return FAIL(status, "%s", message);
    return FAIL(STATUS_NUMERICAL,
                "%zu of %zu members failed; %s says why, and --resume tries them again", failed,
                campaign->shape.members, job_path(campaign->job, "campaign.csv"));
}

static Status run_all(Campaign *campaign) {
    Job *job = campaign->job;
    const size_t cores = (size_t)omp_get_max_threads();
    double least_memory = 0;
    if (team_size() == 1)
        omp_set_num_threads(1); /* no threads may start before the members are forked */
    TRY(survey(campaign, &least_memory));
    TRY(job_check_folder(job));
    TRY(job_open(job));
    inspect_all(campaign);
    for (size_t member = 0; member < campaign->shape.members; member++)
        if (campaign->results[member].state == MEMBER_FAILED)
            campaign->results[member].state = MEMBER_PENDING;
    TRY(write_table(campaign));
    return conclude(campaign, team_size() > 1 ? run_in_turn(campaign)
                                              : run_side_by_side(campaign, cores, least_memory));
}

static Status await_turn(Pool *pool, const Job *job) {
    TRY(folder_create(job->folder));
    if (lock_take(pool, job_path(job, ".table.lock"), LOCK_SOLE, TABLE_PATIENCE))
        return STATUS_OK;
    return FAIL(STATUS_RESOURCE, "another task has held the table of %s for %g s; see if it hangs",
                job->folder, TABLE_PATIENCE);
}

static Status join_array(Pool *turn, Campaign *campaign, size_t member) {
    Job *job = campaign->job;
    TRY(ON_ROOT(await_turn(turn, job)));
    TRY(job_open(job));
    job->opened = false; /* until its next turn */
    inspect_all(campaign);
    TRY(write_table(campaign));
    if (awaits_neighbour(campaign, member))
        return case_fail(&job->c, &job->c.campaign.continuation,
                         "member %zu starts from member %zu, which has not ended; run them in turn",
                         member + 1, member);
    return STATUS_OK;
}

/* The tasks of a job array share the folder, and take turns at its own files. So --resume and
 * --force apply to the member alone. */
static Status run_task(Campaign *campaign, size_t member) {
    Job *job = campaign->job;
    const Options options = job->options;
    Pool turn = {0};
    case_forget(&job->c, &job->c.campaign.member);
    job->options.resume = job->shared = true;
    job->options.force = false;
    Status status = join_array(&turn, campaign, member);
    pool_release(&turn);
    TRY(status);
    status = member_run(campaign, member, options);
    const char *message = pool_print(job->pool, "%s", error_message());
    TRY(ON_ROOT(await_turn(job->pool, job)));
    inspect_all(campaign);
    job->opened = true;
    job->unfinished = count_in(campaign, MEMBER_PENDING) > 0;
    /* The summary speaks of the whole campaign, and the exit status of this member. */
    const Status whole = job_finish(job, conclude(campaign, STATUS_OK));
    job->opened = false;
    return whole == STATUS_RESOURCE ? whole : FAIL(status, "%s", message);
}

Status command_campaign(Job *job) {
    Campaign campaign = {.job = job};
    job_catch_signals();
    TRY(sweep_check(&job->c, &campaign.shape));
    campaign.results = POOL_NEW(job->pool, campaign.shape.members, MemberResult);
    return job->c.campaign.member > 0 ? run_task(&campaign, job->c.campaign.member - 1)
                                      : run_all(&campaign);
}
