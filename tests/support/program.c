#define _DEFAULT_SOURCE /* NOLINT(bugprone-reserved-identifier): for wait4 */
#include "tests/support/program.h"

#include <netcdf.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "core/support/clock.h"
#include "io/system/files.h"
#include "io/table/table.h"

/* A program that hangs is ended after so many seconds. */
enum { MOST_WORDS = 256, PATIENCE = 600, MPI_PATIENCE = 120 };

typedef struct {
    char *at[MOST_WORDS];
    size_t count;
} Words;

static void add_word(Words *words, const char *word) {
    assert_true(words->count + 1 < MOST_WORDS);
    words->at[words->count++] = TEXT("%s", word);
}

static void add_words(Words *words, const char *line) {
    char *rest = NULL;
    for (char *word = strtok_r(TEXT("%s", line), " ", &rest); word;
         word = strtok_r(NULL, " ", &rest)) {
        if (word[0] != '-' && strchr(word, '='))
            add_word(words, "--set");
        add_word(words, word);
    }
}

static void add_program(Words *words, const char *line, const char *folder) {
    const char *named = getenv("SHEARWATER"), *program = NULL;
    assert_ok(path_absolute(scratch_pool(), named ? named : "build/shearwater", &program));
    add_word(words, program);
    add_words(words, line);
    if (folder) {
        add_word(words, "-o");
        add_word(words, folder);
    }
}

static Words command_words(const Launch *how, const char *line) {
    Words words = {0};
    if (how->ranks > 0 && getenv("TEST_MPIRUN")) /* another library's, with its options */
        add_words(&words, TEXT("%s -n %d", getenv("TEST_MPIRUN"), how->ranks));
    else if (how->ranks > 0)
        add_words(&words,
                  TEXT("mpirun %s --host localhost --oversubscribe --bind-to none "
                       "--mca btl self,vader --mca mpi_yield_when_idle 1 "
                       "--mca odls_base_sigkill_timeout 0 --timeout %d -n %d",
                       geteuid() == 0 ? "--allow-run-as-root" : "", MPI_PATIENCE, how->ranks));
    add_program(&words, line, how->folder);
    if (how->case_file)
        add_word(&words, how->case_file);
    if (how->last_rank) {
        add_words(&words, ": -n 1");
        add_program(&words, how->last_rank, how->folder);
    }
    return words;
}

static void become_program(const Launch *how, const Words *words) {
    if (how->search_path)
        setenv("PATH", how->search_path, 1);
    if (how->may_leak || how->ranks > 0) /* Open MPI always does */
        setenv("ASAN_OPTIONS", "detect_leaks=0:verify_asan_link_order=0", 1);
    if (how->ranks > 0 && getenv("RANK_PRELOAD"))
        setenv("LD_PRELOAD", getenv("RANK_PRELOAD"), 1);
    setenv("XDG_CACHE_HOME", scratch_path("cache"), 0);
    if (how->file_limit > 0)
        setrlimit(RLIMIT_FSIZE, &(struct rlimit){how->file_limit, how->file_limit});
    alarm(PATIENCE);
    if (chdir(scratch_folder()) == 0 && freopen("/dev/null", "r", stdin) &&
        freopen("stdout", "w", stdout) && freopen("stderr", "w", stderr))
        execvp(words->at[0], words->at);
    _exit(127);
}

static bool has_rows(const char *path, size_t rows) {
    Pool pool = {0};
    char *text = NULL;
    const bool found = file_read(&pool, path, SIZE_MAX, &text, NULL) == STATUS_OK &&
                       occurrences(text, "\n") > rows;
    pool_release(&pool);
    return found;
}

static int wait_for(pid_t child, const Launch *how, struct rusage *usage) {
    const char *watched =
        how->watched ? scratch_path(TEXT("%s/%s", how->folder, how->watched)) : NULL;
    bool pending = watched || how->signal;
    double due = watched ? INFINITY : clock_now() + how->delay;
    int ending = 0;
    while (wait4(child, &ending, pending ? WNOHANG : 0, usage) == 0) {
        nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
        if (watched && isinf(due) && has_rows(watched, how->rows))
            due = clock_now() + how->delay;
        if (clock_now() < due)
            continue;
        if (how->meanwhile)
            how->meanwhile();
        pending = kill(child, how->signal ? how->signal : SIGTERM) != 0;
    }
    return WIFEXITED(ending) ? WEXITSTATUS(ending) : 128 + WTERMSIG(ending);
}

Outcome launch(Launch how, const char *format, ...) {
    char line[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    const Words words = command_words(&how, line);
    scratch_folder();
    fflush(NULL);
    const pid_t child = fork();
    assert_true(child >= 0);
    if (child == 0)
        become_program(&how, &words);
    struct rusage usage = {0};
    const int status = wait_for(child, &how, &usage);
    Outcome outcome = {how.folder,
                       scratch_read(scratch_path("stdout")),
                       scratch_read(scratch_path("stderr")),
                       summary_new(scratch_pool()),
                       status,
                       (double)usage.ru_maxrss / 1024};
    if (status != how.status && !(how.may_finish && status == 0))
        fail_msg("shearwater %s\nended with %d, not %d:\n%s", line, status, how.status,
                 outcome.err);
    if (how.folder && has_output(outcome, "summary.json"))
        assert_ok(
            summary_read(scratch_pool(), output_path(outcome, "summary.json"), &outcome.summary));
    return outcome;
}

void assert_refused(int status, const char *cause, const char *line) {
    static int serial;
    const Outcome outcome = END_WITH(status, TEXT("refused%d", serial++), "%s", line);
    assert_contains(outcome.err, cause);
    assert_string_equal(outcome.out, "");
    assert_false(path_exists(scratch_path(outcome.folder)));
}

void require_mpi(void) {
#ifdef SHEARWATER_MPI
    const char *search_path = getenv("PATH");
    char *rest = NULL;
    for (char *folder = strtok_r(TEXT("%s", search_path ? search_path : ""), ":", &rest); folder;
         folder = strtok_r(NULL, ":", &rest))
        if (access(TEXT("%s/mpirun", folder), X_OK) == 0)
            return;
#endif
    skip();
}

double printed_mebibytes(Outcome outcome, const char *key) {
    char *unit = NULL;
    assert_contains(outcome.out, key);
    const double size = strtod(strstr(outcome.out, key) + strlen(key), &unit);
    assert_memory_equal(unit, " MiB", 4);
    return size;
}

double result(Outcome outcome, const char *key) {
    const double value = summary_number(outcome.summary, key);
    if (!isfinite(value))
        fail_msg("%s/summary.json has no finite %s", outcome.folder, key);
    return value;
}

void assert_results(Outcome outcome, const char *keys) {
    Words words = {0};
    add_words(&words, keys);
    for (size_t i = 0; i < words.count; i++)
        result(outcome, words.at[i]);
}

void assert_files(Outcome outcome, const char *names) {
    Words words = {0};
    add_words(&words, names);
    for (size_t i = 0; i < words.count; i++)
        if (!has_output(outcome, words.at[i]))
            fail_msg("%s has no %s", outcome.folder, words.at[i]);
}

const char *output_path(Outcome outcome, const char *name) {
    return path_join(scratch_pool(), scratch_path(outcome.folder), name);
}

bool has_output(Outcome outcome, const char *name) {
    return path_exists(output_path(outcome, name));
}

size_t occurrences(const char *text, const char *part) {
    size_t count = 0;
    for (; (text = strstr(text, part)); text++)
        count++;
    return count;
}

static Values checked(Values values) {
    assert_true(values.count > 0);
    for (size_t i = 0; i < values.count; i++)
        assert_true(isfinite(values.at[i]));
    return values;
}

Values column(Outcome outcome, const char *file, const char *name) {
    Table table;
    const double *values = NULL;
    assert_ok(table_read(scratch_pool(), output_path(outcome, file), &table));
    assert_ok(table_column(&table, name, &values));
    return checked((Values){table.rows, (double *)values});
}

Values variable(Outcome outcome, const char *file, const char *name) {
    int id = -1, found = -1, rank = 0, dimensions[NC_MAX_VAR_DIMS];
    Values values = {.count = 1};
    assert_netcdf(nc_open(output_path(outcome, file), NC_NOWRITE, &id));
    assert_netcdf(nc_inq_varid(id, name, &found));
    assert_netcdf(nc_inq_var(id, found, NULL, NULL, &rank, dimensions, NULL));
    for (int d = 0; d < rank; d++) {
        size_t length = 0;
        assert_netcdf(nc_inq_dimlen(id, dimensions[d], &length));
        values.count *= length;
    }
    values.at = POOL_NEW(scratch_pool(), values.count, double);
    assert_netcdf(nc_get_var_double(id, found, values.at));
    assert_netcdf(nc_close(id));
    return checked(values);
}

double last_value(Values values) {
    return values.at[values.count - 1];
}

double largest_size(Values values) {
    double largest = 0;
    for (size_t i = 0; i < values.count; i++)
        largest = fmax(largest, fabs(values.at[i]));
    return largest;
}

double variable_difference(Values a, Values b) {
    double largest = 0;
    assert_int_equal(a.count, b.count);
    for (size_t i = 0; i < a.count; i++)
        largest = fmax(largest, fabs(a.at[i] - b.at[i]));
    return largest;
}

double field_difference(Outcome a, Outcome b) {
    double largest = 0;
    for (const char *const *name = (const char *const[]){"u", "v", "w", NULL}; *name; name++)
        largest = fmax(largest, variable_difference(variable(a, "field.nc", *name),
                                                    variable(b, "field.nc", *name)));
    return largest;
}

void assert_same_file(Outcome a, Outcome b, const char *name) {
    assert_string_equal(scratch_read(output_path(a, name)), scratch_read(output_path(b, name)));
}

void assert_same_numbers(Outcome a, Outcome b) {
    size_t count = 0;
    for (const SummaryEntry *entry = b.summary->first; entry; entry = entry->next)
        if ((entry->kind == SUMMARY_NUMBER || entry->kind == SUMMARY_COUNT) &&
            !strstr(entry->key, "seconds")) {
            if (result(a, entry->key) != entry->number)
                fail_msg("%s is %.17g in %s, and %.17g in %s", entry->key, result(a, entry->key),
                         a.folder, entry->number, b.folder);
            count++;
        }
    assert_true(count > 0);
}

const char *copy_file(const char *path, const char *name, size_t cut) {
    char *bytes = NULL;
    size_t size = 0;
    assert_ok(file_read(scratch_pool(), path, SIZE_MAX, &bytes, &size));
    assert_true(cut < size);
    return scratch_write_bytes(name, bytes, size - cut);
}
