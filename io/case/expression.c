/* sum     = product {("+" | "-") product}
 * product = factor {("*" | "/") factor | implied factor}
 * factor  = ("+" | "-") factor | atom [("^" | "**") factor]
 * atom    = number | "pi" | symbol | "(" sum ")" | function "(" sum {"," sum} ")"
 *
 * Each rule adds its nodes to the formula, with its result last. */
#include "io/case/expression.h"

#include <math.h>
#include <string.h>

#include "io/number.h"
#include "io/text.h"

static const char NAME_CHARACTERS[] = "abcdefghijklmnopqrstuvwxyz_0123456789";

typedef struct {
    Pool *pool;
    const char *rest; /* after a failure, its place */
    int depth;
    const Vocabulary *vocabulary; /* NULL for a number */
    Formula formula;
} Parser;

static Status sum(Parser *parser);

static bool take(Parser *parser, const char *token) {
    parser->rest += text_blanks(parser->rest);
    return text_take(&parser->rest, token);
}

static bool take_minus(Parser *parser) {
    return take(parser, "-") || take(parser, "\u2212");
}

static bool take_pi(Parser *parser) {
    parser->rest += text_blanks(parser->rest);
    return (strspn(parser->rest, NAME_CHARACTERS) == 2 && take(parser, "pi")) ||
           take(parser, "\u03C0");
}

static Status unexpected(const Parser *parser, const char *wanted) {
    if (*parser->rest == '\0' && !parser->vocabulary)
        return FAIL(STATUS_BAD_INPUT, "the expression ends early; complete it, as in 4*(pi/3)");
    if (!parser->vocabulary)
        return FAIL(STATUS_BAD_INPUT,
                    "not a number from \"%.24s\" on; write one such as 0.5, 1e-5 or 4*pi/3",
                    parser->rest);
    if (*parser->rest == ',')
        return FAIL(
            STATUS_BAD_INPUT,
            "a comma stands only between the arguments of a function; write a decimal point");
    return FAIL(STATUS_BAD_INPUT, "%s; write %s",
                *parser->rest ? "this cannot be read" : "the formula ends early", wanted);
}

static size_t last(const Parser *parser) {
    return parser->formula.count - 1;
}

static Status not_finite(void) {
    return FAIL(STATUS_BAD_INPUT, "not a finite number; give one below 1e308 in size");
}

static Status check_finite(const Parser *parser) {
    return isfinite(parser->formula.nodes[last(parser)].number) ? STATUS_OK : not_finite();
}

static Status operate(Parser *parser, const Operation *operation, size_t first) {
    formula_push_operation(&parser->formula, operation, first);
    return check_finite(parser);
}

static const Operation *find_function(const char *name) {
    for (const Operation *function = OPERATIONS + OPERATION_FUNCTIONS; function->name; function++)
        if (text_same(function->name, name))
            return function;
    return NULL;
}

/* min and max take any number of arguments from two on. */
static Status call(Parser *parser, const Operation *function) {
    const bool repeats = strcmp(function->name, "min") == 0 || strcmp(function->name, "max") == 0;
    if (!take(parser, "("))
        return unexpected(
            parser, pool_print(parser->pool, "the argument of %s in brackets", function->name));
    TRY(sum(parser));
    if (function->arguments == 1)
        TRY(operate(parser, function, 0));
    for (bool more = function->arguments == 2; more;) {
        const size_t first = last(parser);
        if (!take(parser, ","))
            return unexpected(
                parser,
                pool_print(parser->pool, "a comma and the second argument of %s", function->name));
        TRY(sum(parser));
        TRY(operate(parser, function, first));
        more = repeats && parser->rest[text_blanks(parser->rest)] == ',';
    }
    if (take(parser, ")"))
        return STATUS_OK;
    if (*parser->rest != ',')
        return unexpected(parser, "an operator or a closing bracket");
    return FAIL(STATUS_BAD_INPUT, "%s takes %s; remove the rest, or write a decimal point",
                function->name, function->arguments == 1 ? "one argument" : "two arguments");
}

static Status unknown_name(const Parser *parser, const char *name) {
    const Vocabulary *vocabulary = parser->vocabulary;
    const char *after = parser->rest + strlen(name), *nearest = "pi", *known = "";
    if (after[text_blanks(after)] == '(') {
        for (const Operation *function = OPERATIONS + OPERATION_FUNCTIONS; function->name;
             function++)
            known = pool_print(parser->pool, "%s%s%s", known, *known ? ", " : "", function->name);
        return FAIL(STATUS_BAD_INPUT, "unknown function %.40s; use one of %s", name, known);
    }
    for (size_t s = SYMBOL_PARAMETERS; s < vocabulary->count; s++)
        if (text_distance(name, vocabulary->names[s]) < text_distance(name, nearest))
            nearest = vocabulary->names[s];
    return FAIL(STATUS_BAD_INPUT, "unknown name %.40s; %s", name,
                text_is_close(name, nearest)
                    ? pool_print(parser->pool,
                                 "did you mean %s? If not, define it under [parameters]", nearest)
                    : "define it under [parameters]");
}

static Status named(Parser *parser) {
    const Vocabulary *vocabulary = parser->vocabulary;
    const char *name =
        pool_print(parser->pool, "%.*s", (int)strspn(parser->rest, NAME_CHARACTERS), parser->rest);
    const Operation *function = find_function(name);
    if (function) {
        parser->rest += strlen(name);
        return call(parser, function);
    }
    for (size_t s = 0; vocabulary && s < vocabulary->count; s++) {
        if (!text_same(name, vocabulary->names[s]))
            continue;
        if (!(vocabulary->allowed & symbol_bit(s)))
            return FAIL(STATUS_BAD_INPUT, "this key cannot depend on %s; remove it", name);
        parser->rest += strlen(name);
        formula_push_symbol(&parser->formula, s);
        return STATUS_OK;
    }
    if (strcmp(name, "nan") == 0 || strcmp(name, "inf") == 0 || strcmp(name, "infinity") == 0)
        return not_finite();
    return vocabulary && *name ? unknown_name(parser, name)
                               : unexpected(parser, "a number, a name or an opening bracket");
}

static Status atom(Parser *parser) {
    double value = M_PI;
    if (take(parser, "(")) {
        TRY(sum(parser));
        return take(parser, ")") ? STATUS_OK
                                 : unexpected(parser, "an operator or a closing bracket");
    }
    if (!take_pi(parser)) {
        const size_t length = number_scan(parser->rest, &value);
        if (length == 0)
            return named(parser);
        parser->rest += length;
    }
    formula_push_number(&parser->formula, value);
    return check_finite(parser);
}

/* raised tells whether the factor ends in an exponent. */
static Status factor(Parser *parser, bool *raised) {
    if (++parser->depth > EXPRESSION_DEPTH_LIMIT)
        return FAIL(STATUS_BAD_INPUT, "nested more than %d deep; simplify the expression",
                    EXPRESSION_DEPTH_LIMIT);
    const bool negative = take_minus(parser);
    if (negative || take(parser, "+")) {
        TRY(factor(parser, raised));
        if (negative)
            TRY(operate(parser, &OPERATIONS[OPERATION_NEGATE], 0));
    } else {
        TRY(atom(parser));
        const size_t base = last(parser);
        if (take(parser, "^") || take(parser, "**")) {
            TRY(factor(parser, raised));
            TRY(operate(parser, &OPERATIONS[OPERATION_POWER], base));
            *raised = true;
        }
    }
    parser->depth--;
    return STATUS_OK;
}

static Status product(Parser *parser) {
    /* Readers disagree on 1/2pi and 2^2pi, so no factor is implied after those operators. */
    bool ambiguous = false;
    TRY(factor(parser, &ambiguous));
    for (;;) {
        Parser ahead = *parser;
        const bool implied = take_pi(&ahead);
        if (implied && ambiguous)
            return FAIL(STATUS_BAD_INPUT, "ambiguous before pi; write 1/(2*pi) or (1/2)*pi");
        const bool divide = take(parser, "/");
        if (!implied && !divide && !take(parser, "*") && !take(parser, "\u00D7"))
            return STATUS_OK;
        const size_t first = last(parser);
        ambiguous = divide;
        TRY(factor(parser, &ambiguous));
        const FormulaNode *other = &parser->formula.nodes[last(parser)];
        if (divide && !other->uses && other->number == 0)
            return FAIL(STATUS_BAD_INPUT, "a division by zero; give a finite number");
        TRY(operate(parser, &OPERATIONS[divide ? OPERATION_DIVIDE : OPERATION_MULTIPLY], first));
    }
}

static Status sum(Parser *parser) {
    TRY(product(parser));
    for (;;) {
        const bool subtract = take_minus(parser);
        if (!subtract && !take(parser, "+"))
            return STATUS_OK;
        const size_t first = last(parser);
        TRY(product(parser));
        TRY(operate(parser, &OPERATIONS[subtract ? OPERATION_SUBTRACT : OPERATION_ADD], first));
    }
}

/* No text has more nodes than bytes. */
static Status parse(Parser *parser, Pool *lasting) {
    parser->formula.nodes = POOL_NEW(lasting, strlen(parser->rest), FormulaNode);
    TRY(sum(parser));
    return *parser->rest == '\0'
               ? STATUS_OK
               : unexpected(parser, *parser->rest == ')' ? "the opening bracket for this one"
                                                         : "an operator before it, as in 2*x");
}

Status expression_evaluate(const char *text, double *value) {
    if (strchr(text, ','))
        return FAIL(STATUS_BAD_INPUT, "a decimal comma or a list is not read; write one number, "
                                      "with a decimal point and no thousands separator");
    SCRATCH_POOL(pool);
    Parser parser = {.pool = &pool, .rest = text};
    TRY(parse(&parser, &pool));
    *value = parser.formula.nodes->number;
    return STATUS_OK;
}

Vocabulary vocabulary_new(void) {
    return (Vocabulary){{"x", "y", "z", "t"}, SYMBOL_PARAMETERS, ~(Symbols)0};
}

bool vocabulary_reserves(const char *name) {
    const Vocabulary coordinates = vocabulary_new();
    bool reserved = text_same(name, "pi") || find_function(name);
    for (size_t s = 0; s < coordinates.count; s++)
        reserved |= text_same(name, coordinates.names[s]);
    return reserved;
}

static size_t count_characters(const char *from, const char *to) {
    size_t count = 0;
    for (; from < to; from++)
        count += (*from & 0xC0) != 0x80;
    return count;
}

/* The text around a place, and a mark below it. */
static Status fail_at(const char *text, size_t place) {
    enum { BEFORE = 50, AFTER = 25 };
    size_t first = place > BEFORE ? place - BEFORE : 0, end = place + strnlen(text + place, AFTER);
    while (first < place && (text[first] & 0xC0) == 0x80)
        first++;
    while (end > place && (text[end] & 0xC0) == 0x80)
        end--;
    return FAIL(STATUS_BAD_INPUT, "at character %zu: %s\n    %.*s\n    %*s^",
                count_characters(text, text + place) + 1, error_message(), (int)(end - first),
                text + first, (int)count_characters(text + first, text + place), "");
}

Status formula_parse(Pool *pool, const char *text, const Vocabulary *vocabulary, Formula *formula) {
    if (strlen(text) > FORMULA_LENGTH_LIMIT)
        return FAIL(STATUS_BAD_INPUT,
                    "the formula is above the limit of %d bytes; shorten it, or share it among "
                    "several actuators",
                    FORMULA_LENGTH_LIMIT);
    SCRATCH_POOL(scratch);
    const char *lower = text_lower(pool_print(&scratch, "%s", text));
    Parser parser = {.pool = &scratch, .rest = lower, .vocabulary = vocabulary};
    if (parse(&parser, pool) != STATUS_OK)
        return fail_at(text, (size_t)(parser.rest - lower));
    *formula = parser.formula;
    return STATUS_OK;
}
