/* Runs the program named by $SHEARWATER in the scratch folder, and reads what it wrote. Paths are
 * relative to that folder. In a command line, a word such as time.end=2 stands for --set and it. */
#pragma once

#include <stdbool.h>

#include "core/support/numbers.h"
#include "io/summary.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

#define TEXT(...) pool_print(scratch_pool(), __VA_ARGS__)
#define LINE_FORMAT(index) __attribute__((format(printf, index, (index) + 1)))

typedef struct {
    const char *folder;      /* for -o; may be NULL */
    const char *case_file;   /* a last word, which may have blanks; may be NULL */
    int status;              /* that the program must end with */
    int ranks;               /* under mpirun, unless 0 */
    const char *last_rank;   /* the command line of one more rank; may be NULL */
    const char *search_path; /* replaces $PATH; may be NULL */
    const char *watched;     /* SIGTERM is sent once this table of the folder has so many rows */
    size_t rows;
    int signal;        /* in place of SIGTERM */
    double delay;      /* seconds from then, or without a table from the start, to the signal */
    bool may_finish;   /* before the signal, with status 0 */
    size_t file_limit; /* bytes; 0 for none */
    bool may_leak;     /* in a library, so the sanitiser is not to look */
    void (*meanwhile)(void); /* is called just before the signal; may be NULL */
} Launch;

typedef struct {
    const char *folder, *out, *err;
    Summary *summary; /* empty if none was written */
    int status;
    double mebibytes; /* its peak resident size */
} Outcome;

Outcome launch(Launch how, const char *format, ...) LINE_FORMAT(2);
#define SUCCEED(name, ...) launch((Launch){.folder = (name)}, __VA_ARGS__)
#define END_WITH(code, name, ...) launch((Launch){.folder = (name), .status = (code)}, __VA_ARGS__)

/* The program ends with this status, names the cause on standard error, and writes nothing. */
void assert_refused(int status, const char *cause, const char *line);
/* Skips the test if the program cannot run under mpirun. */
void require_mpi(void);

/* The size in MiB that the standard output has after this key. */
double printed_mebibytes(Outcome outcome, const char *key);

/* A finite number of the summary. */
double result(Outcome outcome, const char *key);
/* The list has a blank between its keys or names. */
void assert_results(Outcome outcome, const char *keys);
void assert_files(Outcome outcome, const char *names);
const char *output_path(Outcome outcome, const char *name);
bool has_output(Outcome outcome, const char *name);
size_t occurrences(const char *text, const char *part);

typedef struct {
    size_t count;
    double *at;
} Values;

/* A column of a CSV file and a variable of a NetCDF file. Neither is empty, and all is finite. */
Values column(Outcome outcome, const char *file, const char *name);
Values variable(Outcome outcome, const char *file, const char *name);
double last_value(Values values);
double largest_size(Values values);
double variable_difference(Values a, Values b);
/* The largest difference of u, v and w between two field.nc. */
double field_difference(Outcome a, Outcome b);

/* Of text. */
void assert_same_file(Outcome a, Outcome b, const char *name);
/* Every number of b's summary but the timings, to the last bit. */
void assert_same_numbers(Outcome a, Outcome b);

/* Copies a file of any folder into the scratch folder, less so many of its last bytes. */
const char *copy_file(const char *path, const char *name, size_t cut);
#define assert_netcdf(call) assert_int_equal(call, 0)
