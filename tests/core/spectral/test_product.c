#include "core/spectral/product.h"
#include "tests/support/flows.h"

enum { MOST = 37, WIDEST = 5, IN_STRIDE = WIDEST + 1, OUT_STRIDE = WIDEST + 2 };
static const double UNTOUCHED = 7;

static void check_product(const RealMatrix *matrix, size_t width, const Lanes *in) {
    static Lanes out[(MOST + 1) * OUT_STRIDE];
    for (size_t n = 0; n < COUNT(out) * LANE_COUNT; n++)
        out[n / LANE_COUNT].at[n % LANE_COUNT] = UNTOUCHED;
    lanes_product(matrix, width, in, IN_STRIDE, out, OUT_STRIDE, NULL);
    for (size_t n = 0; n < COUNT(out); n++)
        for (size_t l = 0; l < LANE_COUNT; l++) {
            const size_t i = n / OUT_STRIDE, f = n % OUT_STRIDE;
            const bool written = i < matrix->rows && f < width;
            double sum = written ? 0 : UNTOUCHED;
            for (size_t j = 0; written && j < matrix->columns; j++)
                sum += matrix->at[i * matrix->columns + j] * in[j * IN_STRIDE + f].at[l];
            assert_near(out[n].at[l], sum, 1e-13);
        }
}

TEST(every_size_matches_the_naive_product) {
    const size_t columns[] = {1, 2, 3, 8, 17, MOST};

    double *entries = random_values((size_t)MOST * MOST, 2);
    for (size_t parts = 1; parts <= LANE_PARTS; parts++) {
        Lanes *in = (Lanes *)random_values((size_t)MOST * IN_STRIDE * LANE_COUNT, 1);
        for (size_t n = 0; n < (size_t)MOST * IN_STRIDE; n++)
            for (size_t l = parts; l < LANE_PARTS; l++)
                in[n].part[l] = (Vector){0};
        for (size_t rows = 1; rows <= MOST; rows++)
            for (size_t c = 0; c < COUNT(columns); c++)
                for (size_t width = 1; width <= WIDEST; width++)
                    check_product(&(RealMatrix){rows, columns[c], entries, parts}, width, in);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_size_matches_the_naive_product),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
