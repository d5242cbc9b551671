#include "core/formula/line.h"

static size_t node_stride(const FormulaLine *line, size_t node) {
    return line->formula.nodes[node].uses & symbol_bit(SYMBOL_X) ? 1 : 0;
}

FormulaLine formula_line_new(Pool *pool, const Formula *formula, size_t points, double length) {
    FormulaLine line = {*formula,
                        points,
                        length,
                        POOL_NEW(pool, points, double),
                        POOL_NEW(pool, points, double),
                        .first = POOL_NEW(pool, formula->count + 1, size_t)};
    for (size_t n = 0; n < formula->count; n++)
        line.first[n + 1] = line.first[n] + (node_stride(&line, n) ? points : 1);
    line.values = POOL_NEW(pool, line.first[formula->count], double);
    line.slopes = POOL_NEW(pool, line.first[formula->count], double);
    return line;
}

static void evaluate_leaf(const FormulaLine *line, size_t n) {
    const FormulaNode *node = &line->formula.nodes[n];
    for (size_t i = 0, k = line->first[n]; k < line->first[n + 1]; i++, k++) {
        line->values[k] =
            node->uses ? line->at.of[node->symbol] + line->length * (double)i / (double)line->points
                       : node->number;
        line->slopes[k] = node->uses ? line->change.of[node->symbol] : 0;
    }
}

/* A factor of zero outweighs an infinite one, as in sqrt(max(s, 0)) or exp(-1 / s) at s = 0. */
static double chain(double partial, double slope) {
    return partial == 0 || slope == 0 ? 0 : partial * slope;
}

static void evaluate_operation(const FormulaLine *line, size_t n) {
    const FormulaNode *node = &line->formula.nodes[n];
    const Operation *operation = node->operation;
    const size_t stride[] = {node_stride(line, node->argument[0]),
                             node_stride(line, node->argument[1])};
    const size_t differentiated =
        node->uses & line->changing && operation->by[0] ? operation->arguments : 0;
    for (size_t i = 0, k = line->first[n]; k < line->first[n + 1]; i++, k++) {
        const size_t from[] = {line->first[node->argument[0]] + i * stride[0],
                               line->first[node->argument[1]] + i * stride[1]};
        const double a = line->values[from[0]], b = line->values[from[1]];
        line->values[k] = operation->value(a, b);
        line->slopes[k] = 0;
        for (size_t j = 0; j < differentiated && j < 2; j++)
            if (line->slopes[from[j]] != 0)
                line->slopes[k] += chain(operation->by[j](a, b), line->slopes[from[j]]);
    }
}

/* Returns the symbols whose value or change is new. */
static Symbols take_symbols(FormulaLine *line, const SymbolValues *at, const SymbolValues *change) {
    const Symbols uses = formula_uses(&line->formula);
    Symbols renewed = 0;
    line->changing = 0;
    for (size_t s = 0; s < SYMBOL_LIMIT && uses >> s; s++) {
        const double rate = change ? change->of[s] : 0;
        renewed |= at->of[s] != line->at.of[s] || rate != line->change.of[s] ? symbol_bit(s) : 0;
        line->changing |= rate != 0 ? symbol_bit(s) : 0;
        line->at.of[s] = at->of[s];
        line->change.of[s] = rate;
    }
    return renewed & uses;
}

void formula_line_evaluate(FormulaLine *line, const SymbolValues *at, const SymbolValues *change) {
    const Symbols renewed = take_symbols(line, at, change);
    if (line->formula.count == 0 || (line->evaluated && !renewed))
        return;
    for (size_t n = 0; n < line->formula.count; n++) {
        const FormulaNode *node = &line->formula.nodes[n];
        if (!line->evaluated || node->uses & renewed)
            (node->operation ? evaluate_operation : evaluate_leaf)(line, n);
    }
    line->evaluated = true;
    const size_t last = line->formula.count - 1, stride = node_stride(line, last);
    for (size_t i = 0; i < line->points; i++) {
        line->value[i] = line->values[line->first[last] + i * stride];
        line->slope[i] = line->slopes[line->first[last] + i * stride];
    }
}
