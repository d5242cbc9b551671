#include "adjoint/checkpoint/schedule.h"

#include "core/support/numbers.h"
#include "core/support/pool.h"

/* With s slots and at most r advances of each step, reach = C(s + r, s) steps can be reversed. */
typedef struct {
    size_t repeats; /* the least r that reaches so many steps */
    size_t shorter; /* the reach with r - 1 */
} Reach;

static Reach reach_for(size_t steps, size_t slots) {
    Reach result = {0, 0};
    for (size_t reach = 1; reach < steps;) {
        result = (Reach){result.repeats + 1, reach};
        reach = reach * (slots + result.repeats) / result.repeats;
    }
    return result;
}

size_t schedule_advances(size_t steps, size_t slots) {
    slots = size_min(slots, steps);
    const Reach reach = reach_for(steps, slots);
    return reach.repeats * steps - reach.shorter * (slots + reach.repeats) / (slots + 1);
}

/* How far to go before the next snapshot: the part before it must be within reach of r - 1
 * repeats, and the part after it beyond the reach of r - 1 repeats with one slot less. */
static size_t first_leg(size_t steps, size_t slots) {
    if (slots == 1)
        return steps - 1;
    const Reach reach = reach_for(steps, slots);
    return size_min(reach.shorter, steps - reach.shorter * slots / (slots + reach.repeats - 1));
}

static Status run_with(size_t steps, size_t slots, const ScheduleActions *actions, size_t *levels) {
    void *context = actions->context;
    size_t top = 0;
    TRY(actions->put(context, top));
    for (size_t end = steps; end > 0; end--) {
        if (levels[top] == end)
            top--;
        size_t level = levels[top];
        if (end < steps)
            TRY(actions->get(context, top));
        while (end - level > 1) {
            for (const size_t goal = level + first_leg(end - level, slots - top); level < goal;
                 level++)
                TRY(actions->advance(context, level));
            if (end - level > 1) {
                levels[++top] = level;
                TRY(actions->put(context, top));
            }
        }
        TRY(actions->reverse(context, level));
    }
    return STATUS_OK;
}

Status schedule_run(size_t steps, size_t slots, const ScheduleActions *actions) {
    SCRATCH_POOL(pool);
    slots = size_min(slots, steps);
    return run_with(steps, slots, actions, POOL_NEW(&pool, slots + 1, size_t));
}
