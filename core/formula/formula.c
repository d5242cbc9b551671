#include "core/formula/formula.h"

static size_t push(Formula *formula, FormulaNode node) {
    formula->nodes[formula->count] = node;
    return formula->count++;
}

size_t formula_push_number(Formula *formula, double number) {
    return push(formula, (FormulaNode){.number = number});
}

size_t formula_push_symbol(Formula *formula, size_t symbol) {
    return push(formula, (FormulaNode){.symbol = symbol, .uses = symbol_bit(symbol)});
}

/* A number is a single node, so arguments that are numbers are the last nodes. */
size_t formula_push_operation(Formula *formula, const Operation *operation, size_t first) {
    const size_t last = formula->count - 1;
    first = operation->arguments == 2 ? first : last;
    const FormulaNode a = formula->nodes[first], b = formula->nodes[last];
    if (a.uses | b.uses)
        return push(formula, (FormulaNode){operation, {first, last}, .uses = a.uses | b.uses});
    formula->count = first;
    return formula_push_number(formula, operation->value(a.number, b.number));
}

Symbols formula_jumps(const Formula *formula) {
    Symbols jumps = 0;
    for (const FormulaNode *node = formula->nodes; node < formula->nodes + formula->count; node++)
        jumps |= node->operation && !node->operation->by[0] ? node->uses : 0;
    return jumps;
}

typedef enum { KEEP_ALL, KEEP_PATTERN, KEEP_FACTOR } Kept;

/* Within the outermost product, a factor that is not kept becomes 1. */
static size_t copy(const Formula *from, size_t index, Kept kept, Formula *to) {
    const FormulaNode *node = &from->nodes[index];
    const bool spatial = node->uses & SYMBOLS_OF_SPACE;
    const bool product = node->operation == &OPERATIONS[OPERATION_MULTIPLY] ||
                         node->operation == &OPERATIONS[OPERATION_DIVIDE];
    const bool negation = node->operation == &OPERATIONS[OPERATION_NEGATE];
    if (kept != KEEP_ALL && !(spatial && (product || negation))) {
        if (spatial != (kept == KEEP_PATTERN))
            return formula_push_number(to, 1);
        kept = KEEP_ALL;
    }
    if (!node->operation)
        return push(to, *node);
    const size_t first = copy(from, node->argument[0], kept, to);
    if (negation && kept == KEEP_PATTERN)
        return first;
    if (node->operation->arguments == 2)
        copy(from, node->argument[1], kept, to);
    return formula_push_operation(to, node->operation, first);
}

FormulaSplit formula_split(Pool *pool, const Formula *formula) {
    FormulaSplit split = {{POOL_NEW(pool, formula->count, FormulaNode), 0},
                          {POOL_NEW(pool, formula->count, FormulaNode), 0}};
    copy(formula, formula->count - 1, KEEP_PATTERN, &split.pattern);
    copy(formula, formula->count - 1, KEEP_FACTOR, &split.factor);
    return split;
}
