#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for addchdir_np */
#include "io/report/gnuplot.h"

#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "io/system/files.h"
#include "io/text.h"

/* Within single quotes gnuplot substitutes nothing, so only a quote or a line end could leave
 * them. A doubled quote is misread at the start of a string, hence the typographic one. */
static bool escape_gnuplot(FILE *stream, char c) {
    const bool special = c == '\'' || c < ' ' || c == '\x7F';
    if (special)
        fputs(c == '\'' ? "\u2019" : " ", stream);
    return special;
}

static bool escape_words(FILE *stream, char c) {
    if (strchr("^_{}@&~\\", c))
        fputc('\\', stream);
    return escape_gnuplot(stream, c);
}

static bool escape_symbols(FILE *stream, char c) {
    if ((c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'))
        return fprintf(stream, "{/:Italic %c}", c) != 0;
    return !strchr("^_{}", c) && escape_words(stream, c);
}

void gnuplot_text(FILE *stream, const char *command, const char *text) {
    SCRATCH_POOL(pool);
    char *rest = pool_print(&pool, "%s", text ? text : "");
    const bool has_symbols = strchr(rest, '$') != strrchr(rest, '$');
    fprintf(stream, "%s '", command);
    for (bool symbols = false; rest; symbols = !symbols) {
        const char *piece = rest;
        rest = has_symbols ? text_cut_at(rest, "$") : NULL;
        text_write_escaped(stream, piece,
                           symbols ? escape_symbols
                                   : (has_symbols ? escape_words : escape_gnuplot));
    }
    fputs(has_symbols ? "' enhanced" : "' noenhanced", stream);
}

void gnuplot_file(FILE *stream, const char *command, const char *name, const char *ending) {
    fprintf(stream, "%s './", command);
    for (; *name; name++)
        fprintf(stream, *name == '\'' ? "'%c" : "%c", *name);
    fprintf(stream, ".%s'\n", ending);
}

void gnuplot_begin(FILE *stream, const char *terminal) {
    fprintf(stream,
            "set encoding utf8\n"
            "set terminal %s enhanced\n"
            "set border linecolor '#555555'\n"
            "set tics out nomirror scale 0.6,0.3 textcolor '#222222'\n",
            terminal);
}

static void close_stream(void *stream) {
    fclose(stream);
}

/* A file with no name, beside the image because /tmp may be missing or full. Unlike a pipe it
 * can neither block nor raise SIGPIPE, whatever gnuplot does. */
static Status open_unnamed(Pool *pool, const char *path, FILE **stream) {
    const char *name = replacement_reserve(pool, path)->temporary;
    *stream = fopen(name, "w+b");
    if (!*stream)
        return file_fail("write", path);
    pool_defer(pool, close_stream, *stream);
    unlink(name);
    return STATUS_OK;
}

/* Returns 0 or an errno. The streams become standard input, output and error. */
static int run(FILE *const streams[3], const char *folder, int *status) {
    posix_spawn_file_actions_t actions;
    int cause = posix_spawn_file_actions_init(&actions);
    if (cause != 0)
        return cause;
    for (int i = 0; i < 3 && cause == 0; i++)
        cause = posix_spawn_file_actions_adddup2(&actions, fileno(streams[i]), i);
    if (cause == 0 && folder)
        cause = posix_spawn_file_actions_addchdir_np(&actions, folder);
    /* -d: without the user's start-up file. */
    char *const arguments[] = {"gnuplot", "-d", NULL};
    pid_t child = 0;
    if (cause == 0)
        cause = posix_spawnp(&child, arguments[0], &actions, NULL, arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    while (cause == 0 && waitpid(child, status, 0) < 0)
        if (errno != EINTR)
            return errno == ECHILD ? 0 : errno; /* SIGCHLD is ignored; the image will tell */
    return cause;
}

/* gnuplot does not check its writes, so a full disk shows only in a missing end. */
static bool is_whole(const char *path, const char *kind) {
    FILE *stream = fopen(path, "rb");
    if (!stream)
        return false;
    char end[9] = "";
    const bool read = fseek(stream, -8, SEEK_END) == 0 && fread(end, 1, 8, stream) == 8;
    fclose(stream);
    if (strcmp(kind, ".gif") == 0)
        return read && end[6] == '\0' && end[7] == ';';
    return read && strstr(end, strcmp(kind, ".svg") == 0 ? "svg>" : "IEND");
}

static FigureResult explain(const char *path, FILE *messages) {
    char line[256], last[sizeof line] = "it wrote no whole image";
    rewind(messages);
    while (fgets(line, sizeof line, messages)) {
        line[strcspn(line, "\n")] = '\0';
        if (*text_trim(line))
            snprintf(last, sizeof last, "%s", text_trim(line));
    }
    return FAIL(FIGURE_FAILED, "gnuplot could not draw %s: %s", path, last);
}

static Status write_script(Pool *pool, const char *path, void (*script)(FILE *, const void *),
                           const void *data, FILE **stream) {
    TRY(open_unnamed(pool, path, stream));
    script(*stream, data);
    if (fflush(*stream) != 0 || ferror(*stream) || lseek(fileno(*stream), 0, SEEK_SET) != 0)
        return file_fail("write", path);
    return STATUS_OK;
}

static FigureResult draw(Pool *pool, const char *path, const char *folder,
                         void (*script)(FILE *, const void *), const void *data) {
    FILE *commands = NULL, *messages = NULL;
    Replacement *image = NULL;
    if (write_script(pool, path, script, data, &commands) != STATUS_OK ||
        replacement_begin(pool, path, &image) != STATUS_OK ||
        open_unnamed(pool, path, &messages) != STATUS_OK)
        return FIGURE_FAILED;
    int status = 0;
    const int cause = run((FILE *const[]){commands, image->stream, messages}, folder, &status);
    /* Some C libraries report a missing program only by the child's status. */
    if (cause == ENOENT || (WIFEXITED(status) && WEXITSTATUS(status) == 127))
        return FAIL(FIGURE_NO_GNUPLOT, "no figures were drawn, as gnuplot was not found; install "
                                       "it (Debian: gnuplot-nox)");
    if (cause != 0)
        return FAIL(FIGURE_FAILED, "cannot run gnuplot for %s: %s", path, strerror(cause));
    if (status != 0 || !is_whole(image->temporary, strrchr(path, '.')))
        return explain(path, messages);
    return replacement_commit(image) == STATUS_OK ? FIGURE_DRAWN : FIGURE_FAILED;
}

FigureResult gnuplot_draw(const char *path, const char *folder,
                          void (*script)(FILE *, const void *), const void *data) {
    SCRATCH_POOL(pool);
    return draw(&pool, path, folder, script, data);
}
