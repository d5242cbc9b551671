#include "core/flow/turbulent.h"
#include "tests/support/flows.h"

/* Moser, Kim and Mansour (1999) and Hoyas and Jimenez (2006). */
TEST(the_closures_are_near_the_dns) {
    static const double re_tau[] = {178.12, 587.19, 2004.3}, bulk[] = {15.68, 18.65, 21.75};
    for (size_t n = 0; n < COUNT(re_tau); n++) {
        const WallProfile profile =
            closure_channel(scratch_pool(), CLOSURE_SPALART_ALLMARAS, re_tau[n]);
        double mean = 0;
        for (size_t j = 0; j < 4000; j++)
            mean +=
                wall_profile_at(&profile, profile.u, re_tau[n] * ((double)j + 0.5) / 4000) / 4000;
        assert_relative(mean, bulk[n], 0.02);
        assert_relative(turbulent_bulk(re_tau[n]), bulk[n], 0.03);
    }
}

/* Under a constant stress the model is built to give its variable as kappa y exactly. */
TEST(spalart_allmaras_has_its_exact_wall_layer) {
    const WallProfile profile = closure_channel(scratch_pool(), CLOSURE_SPALART_ALLMARAS, 1e6);
    for (size_t j = 20; profile.y[j] < 300; j += 20) {
        const double chi = 0.41 * profile.y[j], eddy = pow(chi, 4) / (pow(chi, 3) + pow(7.1, 3));
        assert_relative(profile.uv[j], -eddy / (1 + eddy), 0.01);
    }
}

/* Lee and Moser (2015), and Schlatter and Orlu (2010) at Re_theta = 4061, where H = 1.385. */
TEST(the_expected_friction_is_near_the_dns) {
    const FlowSettings channel = {.kind = FLOW_CHANNEL, .viscosity = 5e-5, .speed = 1.5};
    const FlowSettings layer = {
        .kind = FLOW_BOUNDARY_LAYER, .viscosity = 1 / (1.385 * 4061), .speed = 1};
    assert_relative(turbulent_scales(&channel).re_tau, 1000.5, 0.02);
    assert_relative(turbulent_scales(&layer).friction, 1 / 25.946, 0.02);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_closures_are_near_the_dns),
        cmocka_unit_test(spalart_allmaras_has_its_exact_wall_layer),
        cmocka_unit_test(the_expected_friction_is_near_the_dns),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
