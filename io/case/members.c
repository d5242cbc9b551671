#include "io/case/members.h"

#include <string.h>

#include "io/case/entry.h"
#include "io/text.h"

static Status check_axis(const Case *c, const SweepAxis *axis) {
    const SweepAxis *first = c->sweep.axes;
    const Entry swept = entry_find(c, axis->key, axis->item);
    FOR_ENTRIES (entry, c)
        if ((entry.field == swept.field || keys_are_alternatives(entry.key, axis->key)) &&
            entry.source->origin == ORIGIN_SET)
            return case_fail(c, entry.field, "%s is swept; to change that, set sweep.%s",
                             axis->name, axis->name);
    if (c->campaign.combine == COMBINE_TOGETHER && axis->count != first->count)
        return case_fail(c, &c->campaign.combine,
                         "%s has %zu values and %s has %zu; give each as many", first->name,
                         first->count, axis->name, axis->count);
    return STATUS_OK;
}

/* Whether the case sets or sweeps this key, or with NULL any of the section. */
static bool mentions(const Case *c, const char *section, const char *name) {
    for (const Key *key = KEYS; key->name; key++) {
        if (strcmp(key->section, section) != 0 || (name && strcmp(key->name, name) != 0))
            continue;
        for (size_t axis = 0; axis < c->sweep.count; axis++)
            if (c->sweep.axes[axis].key == key)
                return true;
        if (case_given(c, key_field(key, c)))
            return true;
    }
    return false;
}

static CaseCommand usual_command(const Case *c) {
    const bool marches = mentions(c, "time", "end");
    if (!marches && mentions(c, "nozzle", NULL))
        return COMMAND_NOZZLE;
    if (!marches && mentions(c, "wallmodel", NULL))
        return COMMAND_WALLMODEL;
    if (!marches && mentions(c, "stability", NULL))
        return COMMAND_STABILITY;
    const bool left_out = case_given(c, &c->control.kind) && c->control.kind == CONTROL_NONE;
    return ((mentions(c, "control", "kind") && !left_out) || case_optimises_actuators(c)) &&
                   !mentions(c, "feedback", "kind")
               ? COMMAND_OPTIMIZE
               : COMMAND_RUN;
}

Status sweep_check(Case *c, SweepShape *shape) {
    if (c->sweep.count == 0)
        return FAIL(STATUS_BAD_INPUT,
                    "%s: nothing is swept; under [sweep] list the values of a key, such as "
                    "control.penalty = 0.01, 0.1, 1",
                    c->path);
    double members = 1;
    for (const SweepAxis *axis = c->sweep.axes; axis < c->sweep.axes + c->sweep.count; axis++) {
        TRY(check_axis(c, axis));
        members = (double)axis->count * (c->campaign.combine == COMBINE_TOGETHER ? 1 : members);
    }
    if (members > SWEEP_MEMBER_LIMIT)
        return FAIL(STATUS_BAD_INPUT,
                    "%s: [sweep] makes %.0f members, and the limit is %d; give "
                    "fewer values",
                    c->path, members, SWEEP_MEMBER_LIMIT);
    *shape = (SweepShape){(size_t)members, c->sweep.axes[c->sweep.count - 1].count};
    case_fill(c, &c->campaign.command, usual_command(c));
    if (c->campaign.continuation && c->campaign.command != COMMAND_OPTIMIZE)
        return case_fail(c, &c->campaign.continuation,
                         "only optimize starts from a control; set campaign.command = optimize");
    if (c->campaign.member > shape->members)
        return case_fail(c, &c->campaign.member, "the sweep has %zu members; use 1 to %zu",
                         shape->members, shape->members);
    return STATUS_OK;
}

const char *case_command_name(CaseCommand command) {
    return key_find("campaign", "command")->choices[command];
}

const char *sweep_value(const Case *c, size_t member, size_t axis) {
    for (size_t later = axis + 1; later < c->sweep.count && c->campaign.combine == COMBINE_PRODUCT;
         later++)
        member /= c->sweep.axes[later].count;
    return c->sweep.axes[axis].values[member % c->sweep.axes[axis].count];
}

const char *sweep_label(Pool *pool, const Case *c, size_t member, size_t axes) {
    const char *label = "";
    for (size_t axis = 0; axis < axes; axis++)
        label = pool_print(pool, "%s%s%s = %s", label, axis > 0 ? ", " : "",
                           c->sweep.axes[axis].name, sweep_value(c, member, axis));
    return label;
}

Status sweep_member(Pool *pool, const Case *c, size_t member, Case *own) {
    *own = *c;
    case_detach(pool, own);
    memset(&own->sweep, 0, sizeof own->sweep);
    memset(&own->campaign, 0, sizeof own->campaign);
    for (const Key *key = KEYS; key->name; key++)
        if (strcmp(key->section, "campaign") == 0)
            own->sources[key_index(key)] = (CaseSource){0};
    for (size_t i = 0; i < c->sweep.count; i++) {
        const SweepAxis *axis = &c->sweep.axes[i];
        const char *value = sweep_value(c, member, i);
        TRY(case_override(pool, pool_print(pool, "%s=%s", axis->name, text_quote(pool, value)),
                          own));
    }
    /* So that a complaint about a value points at its list. */
    for (size_t i = 0; i < c->sweep.count; i++)
        *entry_find(own, c->sweep.axes[i].key, c->sweep.axes[i].item).source =
            (CaseSource){c->sweep.axes[i].source.origin, c->sweep.axes[i].source.line,
                         sweep_value(c, member, i)};
    return STATUS_OK;
}

const char *sweep_member_name(Pool *pool, size_t members, size_t member) {
    return pool_print(pool, "member_%0*zu", members < 1000 ? 3 : 5, member + 1);
}
