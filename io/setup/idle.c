#include "io/setup/idle.h"

#include <string.h>

#include "io/case/keys.h"
#include "io/progress.h"

static void warn_of_files(const Case *c) {
    const bool steered = c->wall.model == WALL_CONTROL && c->wall.target == WALL_TARGET_FILE;
    const bool targeted = c->les.model == LES_CONSTRAINED || c->les.zone > 0;
    const struct {
        const char *section, *path;
        bool read;
        const char *cure;
    } files[] = {
        {"initial", c->initial.file, c->initial.kind == INITIAL_FILE, "initial.kind = file"},
        {"inflow", c->inflow.file, c->inflow.kind == INFLOW_FILE, "inflow.kind = file"},
        {"objective", c->objective.file, c->objective.target == TARGET_FILE,
         "objective.target = file"},
        {"les", c->les.file, targeted && c->les.target == LES_TARGET_FILE,
         "les.target = file, with les.model = constrained or a les.zone"},
        {"wall", c->wall.file, steered || c->wall.model == WALL_LSE,
         "wall.model = lse, or control with wall.target = file"}};
    for (size_t i = 0; i < sizeof files / sizeof *files; i++)
        if (files[i].path && !files[i].read)
            warning("%s.file is not read; to use it, set %s", files[i].section, files[i].cure);
}

/* A section whose choice is given as off was turned off on purpose, and gets no warning. */
static void warn_of_section(const Case *c, const char *section, const char *choice, bool off) {
    if (!off || case_given(c, key_field(key_find(section, choice), c)))
        return;
    for (const Key *key = KEYS; key->name; key++)
        if (strcmp(key->section, section) == 0 && case_given(c, key_field(key, c))) {
            warning("%s.%s has no effect, as %s.%s is not set", section, key->name, section,
                    choice);
            return;
        }
}

void warn_of_idle_keys(const Case *c) {
    warn_of_files(c);
    warn_of_section(c, "inflow", "kind", c->inflow.kind == INFLOW_NONE);
    warn_of_section(c, "les", "model", c->les.model == LES_NONE);
    warn_of_section(c, "wall", "model", c->wall.model == WALL_NO_SLIP);
    if (c->initial.kind == INITIAL_LAMINAR && !case_given(c, &c->initial.kind) &&
        case_given(c, &c->initial.energy))
        warning("initial.energy has no effect, as initial.kind is not set");
}
