#include "tests/support/library.h"

static void close_case(void *flow) {
    shearwater_close(flow);
}

const char **words_of(const char *line) {
    const char **words = POOL_NEW(scratch_pool(), 16, const char *);
    char *rest = NULL;
    words[0] = strtok_r(TEXT("%s", line), " ", &rest);
    for (size_t i = 1; words[i - 1]; i++)
        words[i] = strtok_r(NULL, " ", &rest);
    return words;
}

ShearwaterStatus try_open(const char *line, ShearwaterUse use, Shearwater **flow) {
    const char **words = words_of(line);
    const ShearwaterStatus status = shearwater_open(scratch_path(words[0]), words + 1, use, flow);
    pool_defer(scratch_pool(), close_case, *flow);
    return status;
}

Shearwater *open_case(const char *line, ShearwaterUse use) {
    Shearwater *flow = NULL;
    assert_ok(try_open(line, use, &flow));
    return flow;
}

double energy(Shearwater *flow) {
    double value = NAN;
    assert_ok(shearwater_energy(flow, &value));
    return value;
}

double final_energy(Shearwater *flow) {
    while (!shearwater_done(flow))
        assert_ok(shearwater_step(flow));
    return energy(flow);
}

double result_of(Shearwater *flow, const char *key) {
    double value = NAN;
    assert_ok(shearwater_result(flow, key, &value));
    return value;
}

double value_at(Shearwater *flow, const double *control, double *gradient) {
    double value = NAN;
    assert_ok(shearwater_evaluate(flow, control, &value, gradient));
    return value;
}

int oppose(void *context, double time, const double *velocity, double *wall) {
    const double *stop = context;
    for (size_t side = 0; side < 2; side++)
        for (size_t i = 0; i < (size_t)NZ * NX; i++)
            wall[side * NZ * NX + i] =
                -velocity[POINTS + (i / NX * NY + (side ? NY - 4 : 3)) * NX + i % NX];
    return time > *stop;
}

int uneven(void *context, double time, const double *velocity, double *value, double *gradient) {
    for (size_t i = 0; i < *(const size_t *)context; i++) {
        const double weight = (1 + time) * random_uniform(7, i);
        *value += weight * exp(velocity[i]);
        if (gradient)
            gradient[i] += weight * exp(velocity[i]);
    }
    return 0;
}
