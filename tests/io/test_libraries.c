/* What OpenBLAS and FFTW do to the process. */
#include <omp.h>
#include <stdlib.h>

#include "core/spectral/planes.h"
#include "io/system/files.h"
#include "io/system/machine.h"
#include "io/system/wisdom.h"
#include "tests/support/check.h"
#include "tests/support/scratch.h"

/* These two stand in for an OpenBLAS that was built with OpenMP. */
static int blas_threads = 4;

int openblas_get_num_threads(void) {
    return blas_threads;
}

void openblas_set_num_threads(int threads) {
    omp_set_num_threads(blas_threads = threads);
}

TEST(holding_blas_to_one_thread_leaves_ours) {
    omp_set_num_threads(3);
    assert_int_equal(machine_set_blas_threads(1), 4);
    assert_int_equal(blas_threads, 1);
    assert_int_equal(omp_get_max_threads(), 3);
}

static bool has_plan(int points) {
    fftw_plan plan = fftw_plan_dft_1d(points, POOL_NEW(scratch_pool(), 64, double complex),
                                      POOL_NEW(scratch_pool(), 64, double complex), FFTW_FORWARD,
                                      FFTW_MEASURE | FFTW_WISDOM_ONLY);
    if (plan)
        fftw_destroy_plan(plan);
    return plan != NULL;
}

/* A resumed run loads its own plans and then the cache's. FFTW's manual says that the second would
 * replace the first; its code adds them. */
TEST(loading_plans_keeps_those_that_are_there) {
    planes_measure(6);
    wisdom_save(scratch_path("six"));
    fftw_forget_wisdom();
    planes_measure(10);
    assert_false(has_plan(6));
    wisdom_load(scratch_path("six"));
    assert_true(has_plan(6) && has_plan(10));
}

/* FFTW refuses those of another version, for one. */
TEST(plans_that_cannot_be_loaded_are_replaced) {
    const char *path = scratch_path("foreign");
    planes_measure(6);
    wisdom_save(path);
    char *text = scratch_read(path);
    text[strlen("(fftw-")] = '2';
    assert_ok(file_write(path, text));
    wisdom_save(path);
    fftw_forget_wisdom();
    wisdom_load(path);
    assert_true(has_plan(6));
}

TEST(the_memory_limit_is_the_least_on_any_group_above_ours) {
    scratch_write("groups/memory/memory.limit_in_bytes", "9223372036854771712\n");
    scratch_write("groups/memory/slurm/job_7/memory.limit_in_bytes", "2000\n");
    scratch_write("groups/memory/slurm/job_7/step_0/memory.limit_in_bytes", "3000\n");
    scratch_write("groups/memory/other/memory.limit_in_bytes", "10\n");
    scratch_write("groups/system/memory.max", "max\n");
    scratch_write("groups/system/job_8/memory.max", "5000\n");
    const char *mount = scratch_path("groups");
    assert_near(
        machine_group_limit(
            scratch_write("first", "5:cpu,cpuacct:/other\n4:memory:/slurm/job_7/step_0\n0::/\n"),
            mount),
        2000, 0);
    assert_near(machine_group_limit(scratch_write("second", "0::/system/job_8/task\n"), mount),
                5000, 0);
    assert_true(isinf(machine_group_limit(scratch_write("none", "0::/system\n"), mount)));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(holding_blas_to_one_thread_leaves_ours),
        cmocka_unit_test(loading_plans_keeps_those_that_are_there),
        cmocka_unit_test(plans_that_cannot_be_loaded_are_replaced),
        cmocka_unit_test(the_memory_limit_is_the_least_on_any_group_above_ours),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
