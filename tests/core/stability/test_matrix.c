#include "core/stability/matrix.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

static Matrix holding(double entry) {
    const Matrix a = matrix_identity(scratch_pool(), 3);
    *matrix_at(a, 0, 1) = *matrix_at(a, 1, 0) = 0.5;
    *matrix_at(a, 1, 1) = entry;
    return a;
}

TEST(entries_that_are_not_finite_never_reach_lapack) {
    const double entries[] = {INFINITY, NAN};
    double complex values[3];
    for (size_t i = 0; i < 2; i++) {
        assert_fails(matrix_eigenvalues(holding(entries[i]), values), STATUS_NUMERICAL, "overflow");
        assert_fails(matrix_solve(holding(entries[i]), holding(1)), STATUS_NUMERICAL, "overflow");
        assert_fails(matrix_cholesky(holding(entries[i])), STATUS_NUMERICAL, "overflow");
    }
    assert_ok(matrix_eigenvalues(holding(1e200), values));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(entries_that_are_not_finite_never_reach_lapack),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
