#include "cli/commands.h"
#include "cli/examples.h"
#include "io/system/files.h"
#include "io/text.h"

enum { NAME_WIDTH = 30, TITLE_WIDTH = 66, MOST_FILES = 32 };

static const char *file_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

/* The path without .ini; NULL if it is not a case's. */
static const char *case_name(Pool *pool, const char *path) {
    const char *suffix = strrchr(path, '.');
    return suffix && strcmp(suffix, ".ini") == 0
               ? pool_print(pool, "%.*s", (int)(suffix - path), path)
               : NULL;
}

/* The opening words of the case's comment. */
static const char *title(Pool *pool, const Example *example) {
    const char *text = example->text + strspn(example->text, "#; ");
    size_t length = strcspn(text, "\n");
    if (length <= TITLE_WIDTH)
        return pool_print(pool, "%.*s", (int)length, text);
    for (length = TITLE_WIDTH - strlen(" ..."); length > 0 && text[length] != ' ';)
        length--;
    return pool_print(pool, "%.*s ...", (int)length, text);
}

static Status list_examples(Pool *pool) {
    for (const Example *example = EXAMPLES; example->path; example++)
        if (case_name(pool, example->path))
            printf("%-*s  %s\n", NAME_WIDTH, case_name(pool, example->path), title(pool, example));
    note("copy one with: shearwater new demo");
    return STATUS_OK;
}

/* By family/name, or by the name alone if only one family has it. */
static Status find_example(Pool *pool, const char *typed, const Example **found) {
    text_take(&typed, "runs/");
    const char *wanted = case_name(pool, typed) ? case_name(pool, typed) : typed;
    const char *nearest = "", *matches = NULL;
    size_t least = SIZE_MAX, count = 0;
    for (const Example *example = EXAMPLES; example->path; example++) {
        const char *name = case_name(pool, example->path);
        if (!name)
            continue;
        const size_t distance = text_distance(wanted, strchr(wanted, '/') ? name : file_name(name));
        if (distance < least) {
            least = distance;
            nearest = name;
        }
        if (distance == 0) {
            *found = example;
            matches = count++ > 0 ? pool_print(pool, "%s or %s", matches, name) : name;
        }
    }
    if (count > 1)
        return FAIL(STATUS_BAD_INPUT, "several examples are called %s; name %s", typed, matches);
    if (count == 0 && !text_is_close(wanted, strchr(wanted, '/') ? nearest : file_name(nearest)))
        return FAIL(STATUS_BAD_INPUT, "there is no example %s; shearwater new lists them all",
                    typed);
    if (count == 0)
        return FAIL(STATUS_BAD_INPUT,
                    "there is no example %s; the nearest is %s, and shearwater new lists them all",
                    typed, nearest);
    return STATUS_OK;
}

/* Whether a value of the case is, or lists, this path. */
static bool names_path(Pool *pool, const char *text, const char *path) {
    char *rest = pool_print(pool, "%s", text);
    for (char *line = text_next_line(&rest); line; line = text_next_line(&rest)) {
        line[strcspn(line, "#;")] = '\0';
        for (const char *at = strstr(line, path); at; at = strstr(at + 1, path))
            if (at > line && strchr("= ,\"", at[-1]) && strchr(" ,\"", at[strlen(path)]))
                return true;
    }
    return false;
}

static bool needs(Pool *pool, const Example *user, const Example *other) {
    const bool beside = strcmp(path_folder(pool, user->path), path_folder(pool, other->path)) == 0;
    return case_name(pool, user->path) &&
           names_path(pool, user->text,
                      beside ? file_name(other->path) : pool_print(pool, "../%s", other->path));
}

/* Adds the files that the first one needs, and those that they need. */
static size_t gather(Pool *pool, const Example *files[MOST_FILES]) {
    size_t count = 1;
    for (size_t i = 0; i < count; i++)
        for (const Example *other = EXAMPLES; other->path && count < MOST_FILES; other++) {
            size_t known = 0;
            while (known < count && files[known] != other)
                known++;
            if (known == count && needs(pool, files[i], other))
                files[count++] = other;
        }
    return count;
}

/* The copies lie side by side, so their paths lose the folders. */
static const char *drop_folders(Pool *pool, const char *text, const char *root, const char *path) {
    const char *old = pool_print(pool, "%s/%s", root, path);
    for (const char *at = strstr(text, old); at; at = strstr(text, old))
        text =
            pool_print(pool, "%.*s%s%s", (int)(at - text), text, file_name(path), at + strlen(old));
    return text;
}

/* A file that an earlier copy brought may stay. */
static Status check_target(Pool *pool, const char *path, const char *text) {
    char *present = NULL;
    const bool same = file_read(pool, path, strlen(text), &present, NULL) == STATUS_OK &&
                      strcmp(present, text) == 0;
    return same ? STATUS_OK : file_check_new(path);
}

static Status copy_example(Pool *pool, const Options *options) {
    const Example *files[MOST_FILES] = {EXAMPLES};
    const char *paths[MOST_FILES] = {""}, *texts[MOST_FILES] = {""};
    const char *folder = options->folder ? options->folder : ".";
    TRY(find_example(pool, options->argument, files));
    const size_t count = gather(pool, files);
    for (size_t i = 0; i < count; i++) {
        paths[i] = path_join(pool, folder, file_name(files[i]->path));
        texts[i] = files[i]->text;
        for (size_t j = 0; j < count; j++)
            texts[i] = drop_folders(pool, drop_folders(pool, texts[i], "runs", files[j]->path),
                                    "..", files[j]->path);
        if (!options->force)
            TRY(i == 0 ? file_check_new(paths[i]) : check_target(pool, paths[i], texts[i]));
    }
    TRY(folder_create(folder));
    for (size_t i = 0; i < count; i++) {
        TRY(file_write(paths[i], texts[i]));
        puts(paths[i]);
    }
    const char *command = strstr(texts[0], "  shearwater ");
    if (command)
        note("to run it: %.*s", (int)strcspn(command + 2, "\n"), command + 2);
    return STATUS_OK;
}

Status command_new(Job *job) {
    return ON_ROOT(job->options.argument ? copy_example(job->pool, &job->options)
                                         : list_examples(job->pool));
}
