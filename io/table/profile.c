#include "io/table/profile.h"

#include <math.h>
#include <string.h>

#include "core/terms/wall_model/law.h"
#include "io/text.h"

typedef enum { Y, Y_PLUS, U_PLUS, UU, VV, WW, UV, QUANTITIES } Quantity;
typedef enum { AS_IT_IS, UNSTATED_UNITS, RMS, NEGATED, LOG_10, LOG_E, ANY_LOG } Form;

typedef struct {
    Quantity quantity;
    Form form;
    const char *names; /* as plain_name gives them, with a blank on either side of each */
} Spelling;

/* Of two columns for one quantity, the one that stands first here counts. */
static const Spelling SPELLINGS[] = {
    {Y, AS_IT_IS, " y/h y/delta y/delta99 y/d99 y/\u03B4 y/\u03B499 "},
    {Y, UNSTATED_UNITS, " y ym ymm ycm y/m y/mm "},
    {Y_PLUS, AS_IT_IS, " y+ "},
    {Y_PLUS, LOG_10, " log10y+ lgy+ log10ofy+ "},
    {Y_PLUS, LOG_E, " lny+ "},
    {Y_PLUS, ANY_LOG, " logy+ "},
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

static const char NAMING[] = "name the columns in a first row: y, y_plus, and in "
                             "wall units u_plus, uu, vv, ww, uv, u_rms, v_rms or w_rms";

/* A channel has 99% of its largest velocity beyond this part of the way to its centre. A profile is
 * level where y dU+/dy is below this, which is 2.4 in the log layer. No profile in outer units ends
 * below the third. */
static const double EDGE_OF_HALF_CHANNEL = 0.6, LEVEL_SLOPE = 1.5, LEAST_OUTER_REACH = 0.09;

typedef struct {
    const char *name; /* in the table; NULL if it has no such column */
    Form form;
} Source;

/* In lower case, between blanks, without brackets and the marks of TeX, and with + for plus. */
static const char *plain_name(Pool *pool, const char *name) {
    char *plain = text_lower(pool_print(pool, " %s ", name)), *out = plain + 1;
    for (const char *in = out; *in;) {
        if (text_take(&in, "plus") || text_take(&in, "\u207A"))
            *out++ = '+';
        else if (text_take(&in, "\u2019") || text_take(&in, "\u2032"))
            *out++ = '\'';
        else if (strchr(" _^{}\\$<>()[]", *in))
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
    sources[Y] = (Source){first > 0 ? table->names[0] : NULL, UNSTATED_UNITS};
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

static double in_plain_form(Form form, double value) {
    if (form == LOG_10 || form == LOG_E)
        return form == LOG_10 ? pow(10, value) : exp(value);
    return form == RMS ? value * value : (form == NEGATED ? -value : value);
}

/* A log may have either base. The one that puts the velocity nearer to the law of the wall is
 * meant. */
static Status choose_base(const Table *table, Source *sources) {
    if (sources[Y_PLUS].form != ANY_LOG)
        return STATUS_OK;
    if (!sources[U_PLUS].name)
        return FAIL(STATUS_BAD_INPUT,
                    "%s: the base of %.60s is not clear; name it log10(y+) or ln(y+)", table->path,
                    sources[Y_PLUS].name);
    const double *logs = table_find(table, sources[Y_PLUS].name),
                 *u = table_find(table, sources[U_PLUS].name);
    double preference = 0;
    for (size_t j = 0; j < table->rows; j++)
        preference += fabs(u[j] - wall_law_log_velocity(exp(logs[j]))) -
                      fabs(u[j] - wall_law_log_velocity(pow(10, logs[j])));
    sources[Y_PLUS].form = preference > 0 ? LOG_10 : LOG_E;
    return STATUS_OK;
}

static Status take_column(Pool *pool, const Table *table, Source source, bool falling,
                          const double **column) {
    const double *values = NULL;
    TRY(table_column(table, source.name, &values));
    double *taken = POOL_NEW(pool, table->rows, double);
    for (size_t j = 0; j < table->rows; j++) {
        const size_t row = source_row(table, falling, j);
        taken[j] = in_plain_form(source.form, values[row]);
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
                    "channel from -1 to 1 is y + 1; a logarithm is named log10(y+)",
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
    if (sources[U_PLUS].form == AS_IT_IS && profile->y_plus && profile->u_plus &&
        profile->u_plus[rows - 1] > 2 * profile->y_plus[rows - 1] + 1)
        return FAIL(STATUS_BAD_INPUT,
                    "%s:%zu: %.60s is far above %.60s, which no flow has in wall units; if that is "
                    "a logarithm, name it log10(y+)",
                    profile->path, profile->lines[rows - 1], sources[U_PLUS].name,
                    sources[Y_PLUS].name);
    if (sources[U_PLUS].form == UNSTATED_UNITS &&
        !(profile->y_plus &&
          fabs(ratio_to_wall_law(profile->y_plus, profile->u_plus, rows) - 1) < 0.3))
        return FAIL(STATUS_BAD_INPUT,
                    "%s: nothing shows that the column %.60s is in wall units; divide it by the "
                    "friction velocity if it is not, and name it u_plus",
                    profile->path, sources[U_PLUS].name);
    return STATUS_OK;
}

/* The layer ends where U has 99% of its largest value, or with the rows if they end soon after, as
 * at a channel's centre. y is in outer units if that is near 1, or if the rows end inside the layer
 * below 1. */
static double find_thickness(const Profile *profile, Form form) {
    const size_t last = profile->rows - 1;
    const double *y = profile->y, *u = profile->u_plus;
    if (form != UNSTATED_UNITS || !u)
        return 1;
    double largest = 0;
    size_t edge = 0;
    for (size_t j = 0; j <= last; j++)
        largest = fmax(largest, u[j]);
    while (edge < last && u[edge] < 0.99 * largest)
        edge++;
    const double thickness = y[edge] > EDGE_OF_HALF_CHANNEL * y[last] ? y[last] : y[edge];
    const bool whole = (u[last] - u[last - 1]) * y[last] < LEVEL_SLOPE * (y[last] - y[last - 1]);
    return thickness < 1.5 && (thickness > 0.5 || (!whole && y[last] > LEAST_OUTER_REACH))
               ? 1
               : thickness;
}

Status profile_from_table(Pool *pool, const Table *table, Profile *profile) {
    const size_t rows = table->rows;
    if (rows < 2)
        return FAIL(STATUS_BAD_INPUT, "%s has %zu rows of numbers; a profile needs two or more",
                    table->path, rows);
    Source sources[QUANTITIES] = {{0}};
    TRY(find_sources(pool, table, sources));
    TRY(choose_base(table, sources));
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
    profile->thickness = profile->y ? find_thickness(profile, sources[Y].form) : 0;
    if (profile->y && profile->y_plus)
        profile->re_tau = profile->y_plus[rows - 1] / profile->y[rows - 1] * profile->thickness;
    return check_units(profile, sources);
}

Status profile_read(Pool *pool, const char *path, Profile *profile) {
    Table table;
    TRY(table_read_zone(pool, path, NULL, &table));
    TRY(profile_from_table(pool, &table, profile));
    table_warn_of_unread(&table);
    return STATUS_OK;
}

const double *profile_distance(const Profile *profile) {
    return profile->y ? profile->y : profile->y_plus;
}

const double *profile_heights(Pool *pool, const Profile *profile, double re_tau) {
    double *y_plus = POOL_NEW(pool, profile->rows, double);
    for (size_t i = 0; i < profile->rows; i++)
        y_plus[i] =
            profile->y_plus ? profile->y_plus[i] : profile->y[i] / profile->thickness * re_tau;
    return y_plus;
}
