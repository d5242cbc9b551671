#include "io/system/progress.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#include "io/number.h"

enum { LINE_CAPACITY = 1024 };
static const double FIRST_DELAY = 2, TERMINAL_INTERVAL = 0.25, LOG_INTERVAL = 10;
static const double LISTENER_INTERVAL = 0.1;

static struct {
    bool quiet, mute;
    int standing; /* the width of the line that stands in place */
    char texts[WARNING_CAPACITY][LINE_CAPACITY];
    const char *warnings[WARNING_CAPACITY];
    size_t warning_count;
    Listener listener;
    double next_call; /* of its progress */
} console;

Listener progress_set_listener(Listener listener) {
    const Listener before = console.listener;
    console.listener = listener;
    return before;
}

void progress_set_quiet(bool quiet) {
    console.quiet = quiet;
}

void progress_set_mute(bool mute) {
    console.mute = mute;
}

void progress_clear(void) {
    if (console.standing > 0)
        fprintf(stderr, "\r%*s\r", console.standing, "");
    console.standing = 0;
}

static void print_line(const char *prefix, const char *text) {
    progress_clear();
    fprintf(stderr, "%s%s\n", prefix, text);
}

/* Declares text, formatted from the function's own variable arguments. */
#define FORMAT_ARGUMENTS(text, format)                                                             \
    char text[LINE_CAPACITY] = "";                                                                 \
    va_list arguments;                                                                             \
    va_start(arguments, format);                                                                   \
    vsnprintf(text, sizeof(text), format, arguments);                                              \
    va_end(arguments)

void note(const char *format, ...) {
    FORMAT_ARGUMENTS(text, format);
    if (!console.quiet && !console.mute)
        print_line("", text);
}

void warning(const char *format, ...) {
    FORMAT_ARGUMENTS(text, format);
    const size_t count = console.warning_count;
    for (size_t i = 0; i < count; i++)
        if (strcmp(console.warnings[i], text) == 0)
            return;
    if (count < WARNING_CAPACITY)
        console.warnings[console.warning_count++] = memcpy(console.texts[count], text, sizeof text);
    if (console.listener.warning)
        console.listener.warning(console.listener.context, text);
    else if (!console.mute)
        print_line("warning: ", text);
}

void warning_forget(void) {
    console.warning_count = 0;
}

const char *const *warning_list(size_t *count) {
    *count = console.warning_count;
    return console.warnings;
}

double progress_clock(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

Progress progress_start(const char *label) {
    return (Progress){.label = label, .next = progress_clock() + FIRST_DELAY};
}

/* A line that wrapped could not be overwritten, so it is cut to the window. */
static void print_in_place(const char *line) {
    struct winsize window = {0};
    const bool known = ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 0;
    const int width = known ? window.ws_col - 1 : 79;
    const int padded = console.standing < width ? console.standing : width;
    console.standing = fprintf(stderr, "\r%-*.*s", padded, width, line) - 1;
}

bool progress_update(Progress *progress, double fraction, const char *format, ...) {
    const Listener listener = console.listener;
    if (!listener.progress && (console.quiet || console.mute))
        return true;
    const double now = progress_clock();
    if (!progress->updated) {
        progress->first_time = now;
        progress->first_fraction = fmax(fraction, 0);
        progress->updated = true;
    }
    if (now < (listener.progress ? console.next_call : progress->next))
        return true;
    FORMAT_ARGUMENTS(text, format);
    char share[16] = "", left[48] = "", line[2 * LINE_CAPACITY];
    if (fraction >= 0)
        snprintf(share, sizeof share, " %d%%", (int)(100 * fmin(fraction, 1)));
    const double done = fraction - progress->first_fraction, spent = now - progress->first_time;
    if (done > 0 && spent > 0 && fraction < 1)
        snprintf(left, sizeof left, ", %s left",
                 readable_duration(ceil(spent * (1 - fraction) / done)).text);
    snprintf(line, sizeof line, "%s%s%s%s%s", progress->label, share, left, *text ? ": " : "",
             text);
    if (listener.progress) {
        console.next_call = now + LISTENER_INTERVAL;
        return listener.progress(listener.context, line, fraction) == 0;
    }
    const bool terminal = isatty(STDERR_FILENO);
    if (terminal)
        print_in_place(line);
    else
        print_line("", line);
    progress->next = now + (terminal ? TERMINAL_INTERVAL : LOG_INTERVAL);
    return true;
}

static Readable with_unit(double value, int digits, const char *unit) {
    Readable readable;
    snprintf(readable.text, sizeof readable.text, "%.24s %s", number_rounded(value, digits).text,
             unit);
    return readable;
}

Readable readable_bytes(double bytes) {
    static const char *const UNITS[] = {"B", "KiB", "MiB", "GiB", "TiB", "PiB"};
    size_t unit = 0;
    for (; bytes >= 999.5 && unit + 1 < sizeof UNITS / sizeof *UNITS; unit++)
        bytes /= 1024;
    return with_unit(bytes, 3, UNITS[unit]);
}

Readable readable_duration(double seconds) {
    static const struct {
        const char *large, *small;
        double seconds; /* in the small unit */
        int ratio, limit;
    } UNITS[] = {{"min", "s", 1, 60, 60}, {"h", "min", 60, 60, 24}, {"d", "h", 3600, 24, 1000}};
    if (!(seconds >= 59.5))
        return with_unit(seconds, 2, "s");
    for (size_t i = 0; i < sizeof UNITS / sizeof *UNITS; i++) {
        const double count = round(seconds / UNITS[i].seconds);
        if (count < UNITS[i].limit * UNITS[i].ratio) {
            Readable readable;
            snprintf(readable.text, sizeof readable.text, "%d %s %d %s",
                     (int)count / UNITS[i].ratio, UNITS[i].large, (int)count % UNITS[i].ratio,
                     UNITS[i].small);
            return readable;
        }
    }
    return with_unit(seconds / (365.25 * 86400), 3, "years");
}
