#include "io/field/implied.h"

#include "io/case/keys.h"
#include "io/case/read.h"
#include "io/field/edge.h"
#include "io/number.h"
#include "io/system/progress.h"

/* The fewest that a case may have. */
enum { LEAST_POINTS_Y = 9 };

/* By the speeds of the two edges: a channel's are the same, Couette's walls move as a whole and are
 * 2 apart, and a layer's top does neither, nor does
 * that of an open channel, whose height is 1. Channelflow's default flow is Couette's. */
static Status guess_kind(const StoredField *stored, FlowKind *kind) {
    PlaneVelocity lower, upper;
    *kind = FLOW_COUETTE;
    if (stored->format == STORED_CHANNELFLOW)
        return STATUS_OK;
    TRY(stored_edge(stored, COMPONENT_U, WALL_LOWER, &lower));
    TRY(stored_edge(stored, COMPONENT_U, WALL_UPPER, &upper));
    const double height = stored->y[stored->size.y - 1] - stored->y[0],
                 difference = upper.mean - lower.mean;
    if (fabs(height - 1) < 1e-3 && difference > 0.5)
        *kind = FLOW_OPEN_CHANNEL;
    else if (height > 2.001 || (difference > 0.5 && difference < 1.5))
        *kind = FLOW_BOUNDARY_LAYER;
    else if (difference <= 0.5)
        *kind = FLOW_CHANNEL;
    return STATUS_OK;
}

/* For a file that holds no case. */
static Status guess_keys(Pool *pool, const StoredField *stored, const char **text) {
    FlowKind kind = FLOW_CHANNEL;
    TRY(guess_kind(stored, &kind));
    const bool layer = kind == FLOW_BOUNDARY_LAYER;
    const double *y = stored->y, bottom = y[0] >= 0 && y[0] <= y[1] - y[0] ? 0 : y[0];
    *text =
        pool_print(pool, "[flow]\nkind = %s\n[grid]\n", key_find("flow", "kind")->choices[kind]);
    const double lengths[] = {stored->lx, layer ? y[stored->size.y - 1] - bottom : 0, stored->lz};
    for (size_t d = 0; d < 3; d++)
        if (lengths[d] > 0)
            *text = pool_print(pool, "%sl%c = %s\n", *text, "xyz"[d], number_text(lengths[d]).text);
    return STATUS_OK;
}

Status implied_case(Pool *pool, const StoredField *stored, const char *const *overrides,
                    size_t count, Case *c) {
    const char *text = stored->case_text;
    if (!text)
        TRY(guess_keys(pool, stored, &text));
    TRY(case_parse(pool, pool_print(pool, "the case of %s", stored->path),
                   pool_print(pool, "%s", text), c));
    const size_t points[] = {stored->size.x, size_max(stored->size.y, LEAST_POINTS_Y),
                             stored->size.z};
    for (size_t d = 0; d < 3; d++)
        TRY(case_override(pool, pool_print(pool, "grid.n%c=%zu", "xyz"[d], points[d]), c));
    for (size_t i = 0; i < count; i++)
        TRY(case_override(pool, overrides[i], c));
    if (stored->end_in_doubt && case_origin(c, &c->grid.lx) != ORIGIN_SET &&
        case_origin(c, &c->grid.lz) != ORIGIN_SET)
        warning("%s is the same at both ends of its box, so the last point may repeat the first; "
                "it is taken not to. If it "
                "does, give the box with --set grid.lx=... or grid.lz=...",
                stored->path);
    if (stored->case_text || case_origin(c, &c->flow.kind) != ORIGIN_FILE)
        return STATUS_OK;
    if (stored->format != STORED_CHANNELFLOW)
        warning("%s does not name its flow, and flow.kind = %s is assumed from its edges; say "
                "which with --set flow.kind=...",
                stored->path, key_find("flow", "kind")->choices[c->flow.kind]);
    else
        warning("%s holds the deviation from a laminar flow that it does not name, and plane "
                "Couette flow is assumed; say which with --set flow.kind=couette or channel",
                stored->path);
    return STATUS_OK;
}
