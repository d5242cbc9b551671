#include "cli/arguments.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_THREADS = 1024 };

const char OPTIONS_HELP[] =
    "  -o DIR                    the output folder (default: results/CASE-COMMAND)\n"
    "  --set section.key=value   changes or adds a key of the case; repeatable\n"
    "  --threads N               threads for each rank (default: all cores; 1 under mpirun)\n"
    "  --resume                  continues from the output folder, or starts if it is empty\n"
    "  --force                   overwrites earlier results\n"
    "  --quiet                   prints no progress\n"
    "  --format NAME             what convert writes, where the suffix does not say:\n"
    "                            channelflow, simson_big_endian\n"
    "  --help, --version\n";

static bool take_flag(const char *word, Options *options) {
    const struct {
        const char *name;
        bool *flag;
    } flags[] = {{"--resume", &options->resume}, {"--force", &options->force},
                 {"--quiet", &options->quiet},   {"--help", &options->help},
                 {"-h", &options->help},         {"--version", &options->version}};
    for (size_t i = 0; i < sizeof flags / sizeof *flags; i++)
        if (strcmp(word, flags[i].name) == 0)
            return *flags[i].flag = true;
    return false;
}

static Status take_value(const char *name, const char *value, Options *options) {
    if (strcmp(name, "-o") != 0 && strcmp(name, "--set") != 0 && strcmp(name, "--threads") != 0 &&
        strcmp(name, "--format") != 0)
        return FAIL(STATUS_BAD_INPUT, "unknown option %s; see shearwater --help", name);
    if (!value || !*value)
        return FAIL(STATUS_BAD_INPUT, "%s needs a value; see shearwater --help", name);
    if (strcmp(name, "-o") == 0) {
        options->folder = value;
    } else if (strcmp(name, "--format") == 0) {
        options->format = value;
    } else if (strcmp(name, "--set") == 0) {
        options->overrides[options->override_count++] = value;
    } else {
        char *end = NULL;
        const long threads = strtol(value, &end, 10);
        if (*end || threads < 1 || threads > MOST_THREADS)
            return FAIL(STATUS_BAD_INPUT, "--threads %s: use a whole number from 1 to %d", value,
                        MOST_THREADS);
        options->threads = (size_t)threads;
    }
    return STATUS_OK;
}

Status options_parse(Pool *pool, int count, char *const *words, Options *options) {
    *options = (Options){.overrides = POOL_NEW(pool, (size_t)count, const char *)};
    for (int i = 1; i < count; i++) {
        const char *word = words[i], *equals = strchr(word, '=');
        if (take_flag(word, options))
            continue;
        if (word[0] == '-' && equals)
            TRY(take_value(pool_print(pool, "%.*s", (int)(equals - word), word), equals + 1,
                           options));
        else if (word[0] == '-')
            TRY(take_value(word, ++i < count ? words[i] : NULL, options));
        else if (!options->command)
            options->command = word;
        else if (!options->argument)
            options->argument = word;
        else if (!options->output && strcmp(options->command, "convert") == 0)
            options->output = word;
        else
            return FAIL(
                STATUS_BAD_INPUT,
                "unexpected argument %s; name the output folder with -o, and keys with --set",
                word);
    }
    if (options->format && options->command && strcmp(options->command, "convert") != 0)
        return FAIL(STATUS_BAD_INPUT, "only convert takes --format; remove it");
    return STATUS_OK;
}
