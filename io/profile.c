#include "io/profile.h"

#include <math.h>
#include <string.h>

#include "core/wall/law.h"
#include "io/text.h"

typedef enum { Y, Y_PLUS, U_PLUS, UU, VV, WW, UV, QUANTITIES } Quantity;
typedef enum { AS_IT_IS, UNSTATED_UNITS, RMS, NEGATED } Form;

typedef struct {
    Quantity quantity;
    Form form;
    const char *names; /* as plain_name gives them, with a blank on either side of each */
} Spelling;

/* Of two columns for one quantity, the one that stands first here counts. */
static const Spelling SPELLINGS[] = {
    {Y, AS_IT_IS, " y/h y/delta y/delta99 y/d99 y/\u03B4 y/\u03B499 "},
    {Y, AS_IT_IS, " y "},
    {Y_PLUS, AS_IT_IS, " y+ "},
    {U_PLUS, AS_IT_IS, " u+ umean+ u/utau "},
    {U_PLUS, UNSTATED_UNITS, " u umean "},
    {UU, AS_IT_IS, " uu+ uu'+ u'u'+ "},
    {VV, AS_IT_IS, " vv+ vv'+ v'v'+ "},
    {WW, AS_IT_IS, " ww+ ww'+ w'w'+ "},
    {UV, AS_IT_IS, " uv+ uv'+ u'v'+ "},
    {UU, AS_IT_IS, " uu u'u' ruu "},
    {VV, AS_IT_IS, " vv v'v' rvv "},
    {WW, AS_IT_IS, " ww w'w' rww "},
    {UV, AS_IT_IS, " uv u'v' ruv "},
    {UU, RMS, " urms urms+ u'rms u'rms+ u' u'+ "},
    {VV, RMS, " vrms vrms+ v'rms v'rms+ v' v'+ "},
    {WW, RMS, " wrms wrms+ w'rms w'rms+ w' w'+ "},
    {UV, NEGATED, " -uv -uv+ -uv'+ -u'v' -u'v'+ "},
};

static const char NAMING[] = "name the columns in a first row: y (in outer units), y_plus, and in "
                             "wall units u_plus, uu, vv, ww, uv, u_rms, v_rms or w_rms";

typedef struct {
    const char *name; /* in the table; NULL if it has no such column */
    Form form;
} Source;

/* In lower case, between blanks, without the marks of TeX and of averages, and with + for plus. */
static const char *plain_name(Pool *pool, const char *name) {
    char *plain = text_lower(pool_print(pool, " %s ", name)), *out = plain + 1;
    for (const char *in = out; *in;) {
        if (text_take(&in, "plus") || text_take(&in, "\u207A"))
            *out++ = '+';
        else if (text_take(&in, "\u2019") || text_take(&in, "\u2032"))
            *out++ = '\'';
        else if (strchr(" _^{}\\$<>", *in))
            in++;
        else
            *out++ = *in++;
    }
    memcpy(out, " ", 2);
    return plain;
}

static Status find_by_name(Pool *pool, const Table *table, Source *sources) {
    const char **plain = POOL_NEW(pool, table->columns, const char *);
    for (size_t i = 0; i < table->columns; i++)
        plain[i] = plain_name(pool, table->names[i]);
    for (size_t s = 0; s < sizeof SPELLINGS / sizeof *SPELLINGS; s++) {
        Source *source = &sources[SPELLINGS[s].quantity];
        if (source->name)
            continue;
        for (size_t i = 0; i < table->columns; i++) {
            if (!strstr(SPELLINGS[s].names, plain[i]))
                continue;
            if (source->name)
                return FAIL(STATUS_BAD_INPUT,
                            "%s: the columns %.60s and %.60s mean the same; rename one",
                            table->path, source->name, table->names[i]);
            *source = (Source){table->names[i], SPELLINGS[s].form};
        }
    }
    return STATUS_OK;
}

/* The first row off the lower end of a column that rises or falls. */
static size_t first_off_wall(const double *y, size_t rows) {
    if (y[0] > y[rows - 1])
        return y[rows - 1] > 0 ? rows - 1 : rows - 2;
    return y[0] > 0 ? 0 : 1;
}

/* U+ over that of the law of the wall, at the first row off the wall. */
static double ratio_to_wall_law(const double *y_plus, const double *u_plus, size_t rows) {
    const size_t j = first_off_wall(y_plus, rows);
    return u_plus[j] / wall_law_log_velocity(y_plus[j]);
}

/* The row at which y_plus is not Re_tau y, to within rounding; rows if there is none. */
static size_t disproportionate_row(const double *y, const double *y_plus, size_t rows) {
    const size_t top = y[0] > y[rows - 1] ? 0 : rows - 1;
    size_t j = 0;
    while (j < rows && fabs(y[j] / y[top] - y_plus[j] / y_plus[top]) <= 0.02 * y[j] / y[top] + 1e-3)
        j++;
    return j;
}

/* Only wall units have U+ = y+ in the sublayer and reach far beyond it. */
static void find_by_numbers(const Table *table, Source *sources) {
    const size_t rows = table->rows;
    if (table->columns != 2 && table->columns != 3)
        return;
    const size_t first = table->columns - 2;
    const double *y = table->values[0], *y_plus = table->values[first];
    const double reach = fmax(y_plus[0], y_plus[rows - 1]);
    const bool wall_units =
        y_plus[first_off_wall(y_plus, rows)] <= 5 && reach >= 30 &&
        fabs(ratio_to_wall_law(y_plus, table->values[first + 1], rows) - 1) < 0.05;
    const bool outer_units =
        fmax(y[0], y[rows - 1]) < reach / 10 && disproportionate_row(y, y_plus, rows) == rows;
    if (!wall_units || (first > 0 && !outer_units))
        return;
    sources[Y].name = first > 0 ? table->names[0] : NULL;
    sources[Y_PLUS].name = table->names[first];
    sources[U_PLUS].name = table->names[first + 1];
}

static Status find_sources(Pool *pool, const Table *table, Source *sources) {
    TRY(find_by_name(pool, table, sources));
    bool named = false, content = false;
    for (Quantity q = 0; q < QUANTITIES; q++)
        named = named || sources[q].name;
    if (!named && table->header != TABLE_HEADER_ROW)
        find_by_numbers(table, sources);
    for (Quantity q = U_PLUS; q < QUANTITIES; q++)
        content = content || sources[q].name;
    if (content && (sources[Y].name || sources[Y_PLUS].name))
        return STATUS_OK;
    if (table->header == TABLE_HEADER_NONE)
        return FAIL(STATUS_BAD_INPUT,
                    "%s has no header, and its numbers do not show what its %zu columns are; %s",
                    table->path, table->columns, NAMING);
    error_set("%s has no column for %s; %s. Its header has:", table->path,
              content ? "the distance from the wall" : "a velocity or stress", NAMING);
    for (size_t i = 0; i < table->columns; i++)
        error_set("%s%s %.60s", error_message(), i > 0 ? "," : "", table->names[i]);
    return STATUS_BAD_INPUT;
}

/* The table's row for a row of the profile. */
static size_t source_row(const Table *table, bool falling, size_t row) {
    return falling ? table->rows - 1 - row : row;
}

static Status take_column(Pool *pool, const Table *table, Source source, bool falling,
                          const double **column) {
    const double *values = NULL;
    TRY(table_column(table, source.name, &values));
    double *taken = POOL_NEW(pool, table->rows, double);
    for (size_t j = 0; j < table->rows; j++) {
        const size_t row = source_row(table, falling, j);
        const double value = values[row];
        taken[j] = source.form == RMS ? value * value : source.form == NEGATED ? -value : value;
        if (!isfinite(taken[j]))
            return FAIL(STATUS_BAD_INPUT, "%s:%zu: %.60s is too large; mend or remove the row",
                        table->path, table->lines[row], source.name);
    }
    *column = taken;
    return STATUS_OK;
}

static Status check_distance(const Profile *profile, const double *y, const char *name) {
    if (y && y[0] < 0)
        return FAIL(STATUS_BAD_INPUT,
                    "%s:%zu: %.60s is negative; give the distance from the wall, which for a "
                    "channel from -1 to 1 is y + 1",
                    profile->path, profile->lines[0], name);
    for (size_t j = 1; y && j < profile->rows; j++)
        if (y[j] <= y[j - 1])
            return FAIL(STATUS_BAD_INPUT,
                        "%s:%zu: %.60s repeats or turns back; give one profile from one wall, in "
                        "order",
                        profile->path, profile->lines[j], name);
    return STATUS_OK;
}

static Status check_units(const Profile *profile, const Source *sources) {
    const size_t rows = profile->rows;
    const size_t odd = profile->y && profile->y_plus
                           ? disproportionate_row(profile->y, profile->y_plus, rows)
                           : rows;
    if (odd < rows)
        return FAIL(STATUS_BAD_INPUT,
                    "%s:%zu: %.60s is not in proportion to %.60s; measure both from the wall",
                    profile->path, profile->lines[odd], sources[Y_PLUS].name, sources[Y].name);
    if (sources[U_PLUS].form == UNSTATED_UNITS &&
        !(profile->y_plus &&
          fabs(ratio_to_wall_law(profile->y_plus, profile->u_plus, rows) - 1) < 0.3))
        return FAIL(STATUS_BAD_INPUT,
                    "%s: nothing shows that the column %.60s is in wall units; divide it by the "
                    "friction velocity if it is not, and name it u_plus",
                    profile->path, sources[U_PLUS].name);
    return STATUS_OK;
}

Status profile_from_table(Pool *pool, const Table *table, Profile *profile) {
    const size_t rows = table->rows;
    if (rows < 2)
        return FAIL(STATUS_BAD_INPUT, "%s has %zu rows of numbers; a profile needs two or more",
                    table->path, rows);
    Source sources[QUANTITIES] = {{0}};
    TRY(find_sources(pool, table, sources));
    const double *distance = table_find(table, sources[sources[Y].name ? Y : Y_PLUS].name);
    const bool falling = distance[0] > distance[rows - 1];
    size_t *lines = POOL_NEW(pool, rows, size_t);
    for (size_t j = 0; j < rows; j++)
        lines[j] = table->lines[source_row(table, falling, j)];
    *profile = (Profile){.path = table->path, .rows = rows, .lines = lines, .re_tau = NAN};
    const double **columns[QUANTITIES] = {&profile->y,  &profile->y_plus, &profile->u_plus,
                                          &profile->uu, &profile->vv,     &profile->ww,
                                          &profile->uv};
    for (Quantity q = 0; q < QUANTITIES; q++)
        if (sources[q].name)
            TRY(take_column(pool, table, sources[q], falling, columns[q]));
    TRY(check_distance(profile, profile->y, sources[Y].name));
    TRY(check_distance(profile, profile->y_plus, sources[Y_PLUS].name));
    if (profile->y && profile->y_plus)
        profile->re_tau = profile->y_plus[rows - 1] / profile->y[rows - 1];
    return check_units(profile, sources);
}

Status profile_read(Pool *pool, const char *path, Profile *profile) {
    Table table;
    TRY(table_read_zone(pool, path, NULL, &table));
    return profile_from_table(pool, &table, profile);
}

const double *profile_distance(const Profile *profile) {
    return profile->y ? profile->y : profile->y_plus;
}

const double *profile_heights(Pool *pool, const Profile *profile, double re_tau) {
    double *y_plus = POOL_NEW(pool, profile->rows, double);
    for (size_t i = 0; i < profile->rows; i++)
        y_plus[i] = profile->y_plus ? profile->y_plus[i] : profile->y[i] * re_tau;
    return y_plus;
}
