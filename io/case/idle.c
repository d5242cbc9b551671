#include "io/case/idle.h"

#include <string.h>

#include "io/case/entry.h"
#include "io/case/value.h"
#include "io/system/progress.h"

/* What a key needs, by its name or its section's. The first entry that fits counts. */
static const struct {
    const char *const *names;
    const char *need;
} NEEDS[] = {
/* clang-format off */
#define NAMES(...) (const char *const[]){__VA_ARGS__, NULL}
    {NAMES("flow.driving"), "it needs a channel or Couette flow"},
    {NAMES("flow.bulk_velocity"), "it needs a channel or Couette flow with flow.driving = flow_rate"},
    {NAMES("wall.hickel_height"), "set wall.model = hickel"},
    {NAMES("objective.smoothing"), "set objective.kind = separation"},
    {NAMES("flow.growth", "flow.m", "flow.crossflow", "flow.top"),
     "set flow.kind = boundary_layer"},
    {NAMES("initial.file"), "set initial.kind = file"},
    {NAMES("initial.alpha", "initial.beta"), "set initial.kind = oblique, eigenmode or optimal"},
    {NAMES("initial.energy"), "it needs an initial.kind that makes a disturbance, such as noise"},
    {NAMES("initial.noise"),
     "it needs a disturbance to take its share from; for noise alone, set initial.kind = noise"},
    {NAMES("initial.u", "initial.v", "initial.w"), "set initial.kind = formula"},
    {NAMES("initial.rescale"), "it needs initial.kind = file or formula; the others take initial.energy"},
    {NAMES("parameters"), "no formula of this command uses it"},
    {NAMES("actuator.walls"), "it needs the component u, v or w"},
    {NAMES("actuator.omega", "actuator.harmonics"), "it needs signal = periodic"},
    {NAMES("actuator.interval"), "it needs signal = knots, and a command that optimises"},
    {NAMES("sensor"), "it needs run, optimize or compare, with a folder for the results"},
    {NAMES("initial.seed"), "it needs noise or a trip"},
    {NAMES("initial.settle", "fringe", "feedback.x"), "it needs a growing boundary layer"},
    {NAMES("forcing"), "it needs a forcing.amplitude"},
    {NAMES("strip"), "it needs a strip.amplitude"},
    {NAMES("trip"), "it needs a trip.amplitude"},
    {NAMES("inflow.file"), "set inflow.kind = file"},
    {NAMES("inflow.x"), "set inflow.kind = eigenmode"},
    {NAMES("inflow.x_start", "inflow.x_end"), "set inflow.kind = streak"},
    {NAMES("inflow"), "it needs an inflow.kind that takes it"},
    {NAMES("control.file"),
     "it needs run, optimize or gradcheck, with a control.kind other than none"},
    {NAMES("control.net_flux"), "it needs the optimisation of control.kind = blowing; an actuator keeps its net flux anyway"},
    {NAMES("control.stress_limit", "control.stress_penalty"), "it needs a control of the stress"},
    {NAMES("optimizer.advance"), "it needs optimize or compare, with optimizer.horizon"},
    {NAMES("control", "optimizer", "adjoint"),
     "it serves the optimisation of a wall control, and other commands take only what they need"},
    {NAMES("objective.file"), "set objective.target = file"},
    {NAMES("stability.time"), "set stability.transient = yes, or initial.kind = optimal"},
    {NAMES("stability"), "it needs the stability command, with an analysis that takes it"},
    {NAMES("feedback.kind"),
     "it needs run or compare: the adjoint is that of the flow without feedback"},
    {NAMES("feedback.height"), "set feedback.kind = opposition"},
    {NAMES("feedback.renewal"), "it needs a run with feedback.base = mean"},
    {NAMES("feedback.estimator"), "it needs run, or compare with feedback.kind = lqg"},
    {NAMES("feedback.measures", "feedback.sensor_walls", "feedback.sensor_start", "feedback.sensor_end",
           "feedback.noise", "feedback.noise_ratio", "feedback.correlation", "feedback.estimate"),
     "it needs a run with feedback.kind = lqg or a feedback.estimator"},
    {NAMES("feedback"), "set feedback.kind = riccati in run, or compare"},
    {NAMES("wallmodel"), "it needs the wallmodel command"},
    {NAMES("les.constant"), "set les.model = smagorinsky"},
    {NAMES("les.similarity"), "set les.model = mixed"},
    {NAMES("les.near_wall_height"), "set les.near_wall = cabot_moin"},
    {NAMES("les.target", "les.file"),
     "set les.model = constrained or a les.zone, and for a file les.target = file"},
    {NAMES("les.constraint", "les.weight", "les.threshold", "les.reach"), "set les.model = constrained"},
    {NAMES("les.zone_rate"), "it needs a les.zone"},
    {NAMES("les.adjoint"), "it needs the gradient of a dynamic model"},
    {NAMES("les"), "it needs a dynamic les.model"},
    {NAMES("wall.file"), "set wall.model = lse, or control with wall.target = file"},
    {NAMES("wall.height", "wall.height_factor", "wall.thickness", "wall.filter"), "it needs a wall.model that takes it"},
    {NAMES("wall.plain_stress", "wall.law"), "set wall.model = control or lse"},
    {NAMES("wall.window"), "set wall.model = control, with wall.region = near_wall"},
    {NAMES("wall"), "set wall.model = control"},
    {NAMES("statistics.x"), "it needs statistics of a growing boundary layer"},
    {NAMES("nozzle"), "it needs the nozzle command, and for the keys of a search a target"},
    {NAMES("output.figures"), "the library draws no figures"},
    {NAMES("output.fields_every", "output.restart_every", "output.animation_every", "output.animation_y"),
     "it needs run, optimize or compare, with a folder for the results"},
    {NAMES("campaign"), "it needs the campaign command"},
    /* clang-format on */
};

void case_use(const Case *c, bool condition, const void *const *fields) {
    for (; condition && *fields; fields++)
        *entry_of(c, *fields).use = USE_READ;
}

/* Keys of a simulation are all idle in a command that has none, whatever else they need. */
static const char *need_of(const Case *c, const Key *key) {
    static const char *const simulated[] = {
        "grid",   "time",      "initial", "fringe", "free_stream", "forcing", "strip",    "trip",
        "inflow", "objective", "les",     "wall",   "statistics",  "output",  "actuator", NULL};
    const bool marches = *entry_of(c, &c->time.end).use == USE_READ;
    for (size_t n = 0;
         n < sizeof NEEDS / sizeof *NEEDS && (marches || !key_is_among(key, simulated)); n++)
        if (key_is_among(key, NEEDS[n].names))
            return NEEDS[n].need;
    return "it needs another command, such as run";
}

static bool is_given(const Case *c, const Key *key) {
    return case_given(c, key_field(key, c));
}

/* A case as run spells out every default, which is no choice of the user's. */
static bool spells_out_defaults(const Case *c) {
    size_t missing = 0, presets = 0;
    for (const Key *key = KEYS; key->name; key++) {
        presets += key->preset != NULL;
        missing += key->preset && !is_given(c, key);
    }
    return 10 * missing < presets;
}

static bool is_idle(Pool *pool, Entry entry, bool as_run) {
    const Key *key = entry.key;
    if (!entry_given(entry) || *entry.use == USE_READ)
        return false;
    if (!as_run || entry.source->origin != ORIGIN_FILE)
        return true;
    const char *usual = key->preset ? key->preset : key->former;
    AnyValue preset;
    return *entry.use != USE_AS_DERIVED &&
           !(usual && value_parse(pool, key, usual, "", &preset) == STATUS_OK &&
             strcmp(value_text(pool, key, &preset), value_text(pool, key, entry.field)) == 0);
}

/* If the section has a key that chooses its kind, and the user left that out. */
static const char *missing_choice(Pool *pool, const Case *c, const Key *idle) {
    const Key *choice = key_find(idle->section, "kind");
    choice = choice ? choice : key_find(idle->section, "model");
    return choice && case_origin(c, key_field(choice, c)) == ORIGIN_DEFAULT &&
                   c->uses[key_index(choice)] == USE_READ
               ? pool_print(pool, ", as %s.%s is not set", choice->section, choice->name)
               : "";
}

/* For so many idle keys, of which it takes out those that it has named. */
static void warn_of_group(Pool *pool, const Case *c, Entry *idle, size_t count) {
    enum { MOST_NAMED = 20 };
    const Key *first = idle->key;
    const CaseSource *source = idle->source;
    const char *need = need_of(c, first), *others = "";
    for (size_t n = 1, named = 0; n < count; n++)
        if (idle[n].key && need_of(c, idle[n].key) == need) {
            if (named++ <= MOST_NAMED)
                others = pool_print(pool, "%s%s%s", others, *others ? ", " : ". The same goes for ",
                                    named <= MOST_NAMED ? entry_name(pool, idle[n]) : "and more");
            idle[n].key = NULL;
        }
    const char *fate = first->type == KEY_PATH
                           ? "is not read"
                           : (first->type == KEY_CHOICE ? "is not used" : "has no effect");
    warning("%s: %s %s%s; %s%s",
            source->origin == ORIGIN_FILE ? pool_print(pool, "%s:%zu", c->path, source->line)
                                          : "--set",
            entry_name(pool, *idle), fate, missing_choice(pool, c, first), need, others);
}

void case_warn_of_idle_keys(const Case *c) {
    SCRATCH_POOL(pool);
    const bool as_run = spells_out_defaults(c);
    size_t room = 0, count = 0;
    FOR_ENTRIES (entry, c)
        room++;
    Entry *idle = POOL_NEW(&pool, room, Entry);
    FOR_ENTRIES (entry, c)
        if (is_idle(&pool, entry, as_run))
            idle[count++] = entry;
    for (size_t n = 0; n < count; n++)
        if (idle[n].key)
            warn_of_group(&pool, c, idle + n, count - n);
    if (c->sweep.count > 0 && *entry_of(c, &c->campaign.command).use != USE_READ)
        warning("%s: [sweep] has no effect, as it needs the campaign command", c->path);
}
