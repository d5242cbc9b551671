/* What the program says on standard error while it works. For one thread. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

/* Quiet silences progress and notes. Mute silences warnings too, for all ranks but one. */
void progress_set_quiet(bool quiet);
void progress_set_mute(bool mute);

/* Takes the place of the console for progress and warnings. Any member may be NULL. progress
 * returns other than 0 to ask for a stop. */
typedef struct {
    int (*progress)(void *context, const char *line, double fraction);
    void (*warning)(void *context, const char *text);
    void *context;
} Listener;
/* Returns the one before. */
Listener progress_set_listener(Listener listener);

/* Each prints one line; the format needs no newline. */
void note(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* Printed after "warning: " and remembered. One that repeats a remembered text is dropped. */
void warning(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* The first WARNING_CAPACITY warnings, silenced ones included. */
enum { WARNING_CAPACITY = 32 };
const char *const *warning_list(size_t *count);
void warning_forget(void);

/* Seconds on a clock that never steps back. */
double progress_clock(void);

typedef struct {
    const char *label;
    double next;                       /* when a line is next due */
    double first_time, first_fraction; /* of the first update, as resumed work starts above 0 */
    bool updated;
} Progress;

Progress progress_start(const char *label);
/* Cheap enough for every step. It prints nothing in the first 2 s, then in place on a terminal and
 * every 10 s in a log. A negative fraction stands for an unknown one. False if a listener asks for
 * a stop. */
bool progress_update(Progress *progress, double fraction, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
/* Erases a line that stands in place. Call it before printing results or an error. */
void progress_clear(void);

/* By value, for use within one expression: note("needs %s", readable_bytes(size).text). */
typedef struct {
    char text[32];
} Readable;
Readable readable_bytes(double bytes);      /* 1.5 GiB */
Readable readable_duration(double seconds); /* 3 min 20 s */
