#include "io/case/resume.h"

#include <string.h>

#include "io/case/entry.h"
#include "io/case/read.h"
#include "io/case/value.h"

static bool lasts_to_the_end(const Case *c, const double *end) {
    return !case_has(c, end) || *end >= c->time.end;
}

/* A window that closed within either run cannot move: the steps already taken depend on it. */
static bool end_can_move(const Case *now, const double *end, const Case *then,
                         const double *earlier_end) {
    return *end == *earlier_end ||
           (lasts_to_the_end(now, end) && lasts_to_the_end(then, earlier_end));
}

static const char *moved_window(Pool *pool, const Case *c, const char *stored_text) {
    Case stored;
    if (case_parse(pool, "case", pool_print(pool, "%s", stored_text), &stored) != STATUS_OK)
        return NULL;
    if (case_has(&stored, &stored.statistics.start) && !case_has(c, &c->statistics.start))
        return "statistics.start is not set, so the means gathered so far would be lost";
    if (!end_can_move(c, &c->objective.end, &stored, &stored.objective.end))
        return pool_print(pool, "objective.end is %g, but was %g", c->objective.end,
                          stored.objective.end);
    if (!end_can_move(c, &c->control.end, &stored, &stored.control.end))
        return pool_print(pool, "control.end is %g, but was %g", c->control.end,
                          stored.control.end);
    for (size_t n = 0; n < c->items[ITEM_ACTUATOR].count; n++) {
        const CaseItem *now = &c->items[ITEM_ACTUATOR].at[n],
                       *then = &stored.items[ITEM_ACTUATOR].at[n];
        if (!end_can_move(c, &now->actuator.end, &stored, &then->actuator.end))
            return pool_print(pool, "actuator.%s.end is %g, but was %g", now->name,
                              now->actuator.end, then->actuator.end);
    }
    return NULL;
}

void resume_keep_methods(Pool *pool, Case *c, const char *earlier_case) {
    Case stored;
    if (case_parse(pool, "case", pool_print(pool, "%s", earlier_case), &stored) != STATUS_OK)
        return;
    for (const Key *key = KEYS; key->name; key++) {
        if (!key->former || case_given(c, key_field(key, c)))
            continue;
        const bool known = case_given(&stored, key_field(key, &stored));
        if (value_parse(pool, key,
                        known ? value_text(pool, key, key_field(key, &stored)) : key->former, "",
                        entry_find(c, key, NULL).field) == STATUS_OK)
            c->sources[key_index(key)].origin = ORIGIN_FILLED;
    }
}

static bool is_run(const Case *c, const char *command) {
    return strcmp(command, "run") == 0 ||
           (strcmp(command, "campaign") == 0 && c->campaign.command == COMMAND_RUN);
}

const char *resume_obstacle(Pool *pool, const Case *c, const char *command,
                            const char *earlier_case, const char *earlier_command) {
    /* clang-format off */
#define ENDS "time.end", "objective.end", "control.end", "actuator.end"
#define STATISTICS "statistics.start", "statistics.every"
#define ALWAYS "optimizer.verify", "time.wall_clock", "adjoint", "output", "statistics.x", "statistics.reference", \
    "statistics.reference_stress", "campaign.jobs", "campaign.x", "campaign.y", NULL
    static const char *const run_keys[] = {ENDS, STATISTICS, "time.dt", "time.cfl", "time.scheme", "time.frame", "optimizer.iterations",
                                           "optimizer.tolerance", ALWAYS};
    static const char *const search_keys[] = {"optimizer.iterations", "optimizer.tolerance", ALWAYS};
    /* A receding horizon goes on in time, and cannot go back for more iterations. */
    static const char *const receding_keys[] = {ENDS, STATISTICS, ALWAYS};
    /* An analysis of stability starts afresh, and chooses its own polynomials. */
    static const char *const stability_keys[] = {"grid.ny", ALWAYS};
    /* clang-format on */
    if (!earlier_command || strcmp(earlier_command, command) != 0)
        return "it holds the results of another command; repeat that command";
    const char *const *free_keys = c->optimizer.horizon > 0 ? receding_keys : search_keys;
    if (is_run(c, command))
        free_keys = run_keys;
    else if (strcmp(command, "stability") == 0)
        free_keys = stability_keys;
    const char *difference = case_difference(pool, c, earlier_case, free_keys);
    if (!difference)
        difference = moved_window(pool, c, earlier_case);
    return difference ? pool_print(pool, "%s; restore it", difference) : NULL;
}
