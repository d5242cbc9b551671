#include "io/field/implied.h"

#include "io/case/read.h"
#include "io/number.h"
#include "io/progress.h"

/* The fewest that a case may have. */
enum { LEAST_POINTS_Y = 9 };

/* Couette's upper wall moves at 1, and a channel's rests. */
static Status upper_wall_moves(Pool *pool, const StoredField *stored, bool *moves) {
    const size_t area = stored->size.x * stored->size.z;
    double *plane = POOL_NEW(pool, area, double), difference = 0;
    for (size_t side = 0; side < WALL_COUNT; side++) {
        TRY(stored->read(stored->context, COMPONENT_U, side * (stored->size.y - 1), plane));
        for (size_t i = 0; i < area; i++)
            difference += (side == WALL_UPPER ? 1 : -1) * plane[i] / (double)area;
    }
    *moves = difference > 1;
    return STATUS_OK;
}

/* For a file that holds no case. Channelflow's default flow is Couette's. */
static Status guess_keys(Pool *pool, const StoredField *stored, const char **text) {
    const bool layer = stored->y[0] > -0.5;
    bool couette = true;
    if (stored->format != STORED_CHANNELFLOW)
        TRY(upper_wall_moves(pool, stored, &couette));
    *text = pool_print(pool, "[flow]\nkind = %s\n[grid]\n",
                       layer ? "boundary_layer" : (couette ? "couette" : "channel"));
    const double lengths[] = {stored->lx, layer ? stored->y[stored->size.y - 1] : 0, stored->lz};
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
    if (stored->format == STORED_CHANNELFLOW && !stored->case_text &&
        c->flow.kind == FLOW_COUETTE && case_origin(c, &c->flow.kind) == ORIGIN_FILE)
        warning("%s holds the deviation from a laminar flow that it does not name, and plane "
                "Couette flow is assumed; say which with --set flow.kind=couette or channel",
                stored->path);
    return STATUS_OK;
}
