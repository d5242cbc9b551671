#include "io/report/description.h"

#include <math.h>
#include <string.h>

#include "io/case/keys.h"
#include "io/number.h"

enum { MOST_VERDICTS = 6 };

static bool is(const char *text, const char *word) {
    return text && strcmp(text, word) == 0;
}

static const char *flow_name(const Case *c) {
    static const char *const names[] = {[FLOW_CHANNEL] = "Channel flow",
                                        [FLOW_COUETTE] = "Couette flow",
                                        [FLOW_BOUNDARY_LAYER] = "Growing boundary layer",
                                        [FLOW_OPEN_CHANNEL] = "Open channel",
                                        [FLOW_SUCTION_LAYER] = "Suction layer"};
    return c->flow.kind == FLOW_BOUNDARY_LAYER && c->flow.growth == GROWTH_PARALLEL
               ? "Parallel boundary layer"
               : names[c->flow.kind];
}

static const char *reynolds_words(Pool *pool, const Case *c) {
    const double value = c->flow.reynolds + c->flow.re_bulk + c->flow.re_tau;
    const char *name = c->flow.re_tau > 0 ? "Re_τ" : (c->flow.re_bulk > 0 ? "bulk Re" : "Re");
    return value > 0 ? pool_print(pool, " at %s = %s", name, number_rounded(value, 7).text) : "";
}

static const char *grid_words(Pool *pool, const Case *c) {
    const double height =
        kind_is_layer(c->flow.kind) ? c->grid.ly : (c->flow.kind == FLOW_OPEN_CHANNEL ? 1 : 2);
    return pool_print(pool, "%zu × %zu × %zu points in a box %s × %s%s%s", c->grid.nx, c->grid.ny,
                      c->grid.nz, number_rounded(c->grid.lx, 4).text,
                      number_rounded(height, 4).text, c->grid.nz > 1 ? " × " : "",
                      c->grid.nz > 1 ? number_rounded(c->grid.lz, 4).text : "");
}

static const char *model_words(Pool *pool, const Case *c) {
    const char *les = c->les.model == LES_NONE
                          ? ""
                          : pool_print(pool, "; subgrid model: %s",
                                       key_find("les", "model")->choices[c->les.model]);
    return c->wall.model == WALL_NO_SLIP
               ? les
               : pool_print(pool, "%s; wall model: %s", les,
                            key_find("wall", "model")->choices[c->wall.model]);
}

const char *describe_case(Pool *pool, const Case *c, const char *command) {
    const bool sweeps = is(command, "campaign");
    const char *swept = "";
    for (size_t axis = 0; sweeps && axis < c->sweep.count; axis++)
        swept = pool_print(pool, "%s%s%s", swept, axis > 0 ? ", " : "; sweeping ",
                           c->sweep.axes[axis].name);
    if (is(command, "nozzle") || (sweeps && c->nozzle.total_pressure > 0 && c->grid.ny == 0))
        return pool_print(pool, "Quasi-one-dimensional nozzle flow, on %zu cells%s.",
                          c->nozzle.cells, swept);
    if (is(command, "wallmodel"))
        return "Laws of the wall, tested on a mean profile.";
    const char *flow = pool_print(pool, "%s%s", flow_name(c), reynolds_words(pool, c));
    if (is(command, "stability") && c->grid.ny > 0)
        return pool_print(pool, "%s, on %zu points in y.", flow, c->grid.ny);
    if (c->grid.nx * c->grid.ny * c->grid.nz == 0)
        return pool_print(pool, "%s%s.", flow, swept);
    return pool_print(pool, "%s, on %s%s%s.", flow, grid_words(pool, c), model_words(pool, c),
                      swept);
}

static Verdict judge_search(Pool *pool, const Summary *summary) {
    const char *reason = summary_text(summary, "stop_reason");
    if (!reason)
        reason = summary_text(summary, "optimal.stop_reason");
    if (!reason)
        return (Verdict){0};
    const double fall = summary_number(summary, "gradient_norm_initial") /
                        summary_number(summary, "gradient_norm_final");
    const char *fallen =
        isfinite(fall) && !summary_find(summary, "horizons")
            ? pool_print(pool, " The gradient fell %s times.", number_rounded(fall, 3).text)
            : "";
    if (is(reason, "converged"))
        return (Verdict){VERDICT_GOOD, "Converged",
                         pool_print(pool, "The search reached its tolerance.%s", fallen)};
    return (Verdict){
        VERDICT_OPEN, "Not converged",
        pool_print(pool, "The search %s, so a better control may exist.%s",
                   is(reason, "iteration_limit")
                       ? "stopped at its limit on iterations"
                       : (is(reason, "no_progress") ? "found no lower J" : "was interrupted"),
                   fallen)};
}

static Verdict judge_resolution(const Summary *summary) {
    static const char *const keys[] = {"resolution_x", "resolution_y", "resolution_z",
                                       "resolution_time"};
    const char *resolved = summary_text(summary, "resolved");
    if (!resolved)
        return (Verdict){0};
    if (is(resolved, "yes"))
        return (Verdict){VERDICT_GOOD, "Resolved", "The check on resolution has passed."};
    bool only_baseline = summary_find(summary, "resolution_x_uncontrolled");
    for (size_t n = 0; n < sizeof keys / sizeof *keys; n++)
        only_baseline &= summary_number(summary, keys[n]) <= 1;
    if (only_baseline)
        return (Verdict){
            VERDICT_BAD, "Not resolved without control",
            "The numbers of that run may be wrong. The flow with control has passed the "
            "check on resolution."};
    return (Verdict){
        VERDICT_BAD, "Not resolved",
        "The grid or the step is too coarse, so numbers may be wrong. The warnings say "
        "for which run, and what to raise."};
}

static Verdict judge_verification(Pool *pool, const Summary *summary) {
    const char *verified = summary_text(summary, "verified"),
               *found = summary_text(summary, "verification");
    if (!verified)
        return (Verdict){0};
    if (is(verified, "yes"))
        return (Verdict){VERDICT_GOOD, "Verified",
                         pool_print(pool, "The gain survives on a finer grid: %s.", found)};
    if (is(verified, "no"))
        return (Verdict){VERDICT_BAD, "Not verified",
                         pool_print(pool, "The gain does not survive on a finer grid: %s.", found)};
    return (Verdict){VERDICT_OPEN, "Not verified",
                     pool_print(pool, "The check on a finer grid was skipped: %s.",
                                found ? found : "it was not asked for")};
}

static Verdict judge_gradient(Pool *pool, const Summary *summary, const Case *c) {
    const double error = summary_number(summary, "finite_difference_error");
    const char *status = summary_text(summary, "status");
    if (!is(summary_text(summary, "command"), "gradcheck") ||
        !summary_find(summary, "finite_difference_error") || is(status, "running"))
        return (Verdict){0};
    const char *found = pool_print(pool, "It differs from finite differences by %s of its size.",
                                   number_rounded(error, 2).text);
    if (!is(status, "done"))
        return (Verdict){VERDICT_BAD, "Gradient check failed", found};
    if (c && c->les.adjoint == LES_ADJOINT_FROZEN && c->les.model > LES_SMAGORINSKY)
        return (Verdict){VERDICT_OPEN, "Gradient approximate", found};
    return (Verdict){VERDICT_GOOD, "Gradient check passed", found};
}

static Verdict judge_members(Pool *pool, const Summary *summary) {
    const double members = summary_number(summary, "members"),
                 done = summary_number(summary, "done");
    if (!is(summary_text(summary, "command"), "campaign") || !(members > 0))
        return (Verdict){0};
    return (Verdict){
        done == members ? VERDICT_GOOD
                        : (summary_number(summary, "failed") > 0 ? VERDICT_BAD : VERDICT_OPEN),
        done == members ? "Complete" : "Not complete",
        pool_print(pool, "%.0f of %.0f members are done. The table has their verdicts.", done,
                   members)};
}

const Verdict *describe_verdicts(Pool *pool, const Summary *summary, const Case *c) {
    const Verdict all[] = {judge_members(pool, summary), judge_search(pool, summary),
                           judge_resolution(summary), judge_verification(pool, summary),
                           judge_gradient(pool, summary, c)};
    Verdict *verdicts = POOL_NEW(pool, MOST_VERDICTS, Verdict);
    for (size_t n = 0, count = 0; n < sizeof all / sizeof *all; n++)
        if (all[n].word)
            verdicts[count++] = all[n];
    return verdicts;
}
