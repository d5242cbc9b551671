#include "cli/campaign/member.h"

#include "io/case/idle.h"
#include "io/system/files.h"
#include "io/text.h"

static const char DONE[] = "done, with the campaign's ";

const char *member_path(Pool *pool, const Campaign *campaign, size_t member, const char *suffix) {
    return path_join(
        pool, campaign->job->folder,
        pool_print(pool, "%s%s", sweep_member_name(pool, campaign->shape.members, member), suffix));
}

/* The outcome of a member that is done. It changes when the campaign is extended. */
static const char *done_text(Pool *pool, const Case *c) {
    return pool_print(
        pool, "%stime.end = %.17g, optimizer.iterations = %zu, optimizer.tolerance = %.17g\n", DONE,
        c->time.end, c->optimizer.iterations, c->optimizer.tolerance);
}

static MemberResult read_result(Pool *scratch, const Campaign *campaign, size_t member) {
    Pool *pool = campaign->job->pool;
    Summary *summary = NULL;
    char *outcome = NULL;
    if (file_read(scratch, member_path(scratch, campaign, member, ".outcome"), ERROR_CAPACITY,
                  &outcome, NULL) != STATUS_OK)
        return (MemberResult){MEMBER_PENDING, NULL, NULL};
    if (strncmp(outcome, DONE, strlen(DONE)) != 0)
        return (MemberResult){MEMBER_FAILED, NULL, pool_print(pool, "%s", outcome)};
    const bool done = strcmp(outcome, done_text(scratch, &campaign->job->c)) == 0 &&
                      summary_read(pool, member_path(scratch, campaign, member, "/summary.json"),
                                   &summary) == STATUS_OK;
    return (MemberResult){done ? MEMBER_DONE : MEMBER_PENDING, summary, NULL};
}

void member_inspect(Campaign *campaign, size_t member) {
    SCRATCH_POOL(scratch);
    MemberResult *result = &campaign->results[member];
    if (team_is_root())
        *result = read_result(&scratch, campaign, member);
    team_broadcast(&result->state, sizeof result->state);
}

void member_record_failure(const Campaign *campaign, size_t member, const char *message) {
    SCRATCH_POOL(pool);
    file_write(member_path(&pool, campaign, member, ".outcome"), message);
}

static Status copy_control(const char *from, const char *to) {
    SCRATCH_POOL(pool);
    Replacement *copy = NULL;
    char *bytes = NULL;
    size_t size = 0;
    Status status = file_read(&pool, from, SIZE_MAX, &bytes, &size);
    if (status == STATUS_OK)
        status = replacement_begin(&pool, to, &copy);
    if (status == STATUS_OK) {
        fwrite(bytes, 1, size, copy->stream);
        status = replacement_commit(copy);
    }
    return status;
}

/* From the nearest earlier member of its line that is done. A member that has begun keeps its
 * guess, whatever becomes of the others. */
static Status provide_guess(Job *job, const Campaign *campaign, size_t member, const char *guess) {
    if (job->options.resume && path_exists(job_path(job, "summary.json")))
        return STATUS_OK;
    remove(guess);
    while (member % campaign->shape.line_length > 0)
        if (campaign->results[--member].state == MEMBER_DONE)
            return copy_control(member_path(job->pool, campaign, member, "/control.nc"), guess);
    return STATUS_OK;
}

static Status perform(Job *job, const Campaign *campaign, size_t member) {
    const char *guess = NULL;
    TRY(sweep_member(job->pool, &campaign->job->c, member, &job->c));
    CASE_USE(&job->c, &job->c.time.wall_clock);
    TRY(path_absolute(job->pool, member_path(job->pool, campaign, member, ".guess.nc"), &guess));
    if (campaign->job->c.campaign.continuation) {
        TRY(ON_ROOT(provide_guess(job, campaign, member, guess)));
        if (team_max(team_is_root() && path_exists(guess)) > 0)
            TRY(case_override(
                job->pool, pool_print(job->pool, "control.file=%s", text_quote(job->pool, guess)),
                &job->c));
    }
    TRY(job_finish(job, campaign->job->perform(job)));
    return ON_ROOT(file_write(member_path(job->pool, campaign, member, ".outcome"),
                              done_text(job->pool, &campaign->job->c)));
}

Status member_run(const Campaign *campaign, size_t member, Options options) {
    SCRATCH_POOL(pool);
    const Case *c = &campaign->job->c;
    const double now = progress_clock();
    Job job = {.pool = &pool,
               .options = {.command = case_command_name(c->campaign.command),
                           .resume = options.resume,
                           .force = options.force},
               .c = *c,
               .folder = member_path(&pool, campaign, member, ""),
               .summary = summary_new(&pool),
               .started = now,
               .clock_used = now - campaign->job->started};
    note("member %zu of %zu: %s", member + 1, campaign->shape.members,
         sweep_label(&pool, c, member, c->sweep.count));
    warning_forget();
    Status status = job_check_folder(&job);
    if (status == STATUS_OK) {
        if (team_is_root())
            remove(member_path(&pool, campaign, member, ".outcome"));
        status = perform(&job, campaign, member);
        const char *message = pool_print(&pool, "%s", error_message());
        if (status != STATUS_OK && status != STATUS_STOPPED && team_is_root())
            member_record_failure(campaign, member, message);
        error_set("%s", message);
    }
    warning_forget();
    return status;
}
