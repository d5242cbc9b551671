#include "tests/support/cases.h"

#include "tests/support/program.h"

static const char *const CASES[][2] = {
    {"channel.ini", "[flow]\nreynolds = 1500\n"
                    "[grid]\nnx = 8\nny = 17\nnz = 6\n"
                    "[time]\nend = 2\ndt = 0.05\n"
                    "[initial]\nkind = oblique\nenergy = 1e-3\nnoise = 0.1\n"
                    "[control]\nkind = blowing\ninterval = 0.5\n"},
    {"actuators.ini",
     "[flow]\nreynolds = 1500\n"
     "[grid]\nnx = 12\nny = 17\nnz = 6\n"
     "[time]\nend = 2\ndt = 0.125\nscheme = five_stage\n"
     "[initial]\nkind = oblique\nenergy = 1e-3\nnoise = 0.1\n"
     "[parameters]\nplace = 3 in 2 to 4\nSize = 0.02 in 0 to 0.1\nrate = 1.3 in 0.5 to 2\n"
     "speed = 0.4 in -1 to 1\ntilt = 0.7\n"
     "[actuator.Slot]\nshape = sin(x - place) * exp(cos(x - place)) * (1 + cos(z)/3)\n"
     "signal = periodic\nomega = rate\nharmonics = 2\n"
     "[actuator.belt]\ncomponent = u\nwalls = both\npenalty = 0.3\n"
     "shape = size * cos(x - speed*t + z) * (1 + tilt*y) + 0.01*sin(rate*t)\n"
     "[actuator.shaker]\ncomponent = w\nshape = 1 + cos(x - place)\nsignal = knots\n"
     "start = 0.5\nend = 1.5\ninterval = 0.25\n"
     "[actuator.push]\ncomponent = force_x\nsignal = constant\n"
     "shape = (1 - y^2) * exp(cos(x - place)) * cos(rate*t)\n"
     "[actuator.lift]\ncomponent = force_y\npenalty = 0.1\n"
     "shape = size * (1 - y^2) * cos(x - speed*t) * cos(z)\n"
     "[sensor.probe]\nx = 1\ny = 0.3\nz = 2\n"
     "[sensor.tap]\nmeasures = pressure\nx = 2\n"},
    {"viscous.ini", "[flow]\nreynolds = 10\n"
                    "[grid]\nnx = 8\nny = 25\n"
                    "[time]\nend = 1\ndt = 0.01\n"},
    {"turbulent.ini", "[flow]\nre_tau = 300\n"
                      "[grid]\nnx = 8\nny = 25\nnz = 8\nlx = pi\nlz = pi/2\n"
                      "[time]\nend = 0.1\ndt = 0.004\n"
                      "[initial]\nkind = turbulent\n"
                      "[les]\nmodel = dynamic\n"
                      "[statistics]\nevery = 0.01\n"},
    {"wall.ini", "[flow]\nre_tau = 4000\n"
                 "[grid]\nnx = 8\nny = 21\nnz = 8\nlx = pi\nlz = pi/2\n"
                 "[time]\nend = 0.1\ndt = 0.005\n"
                 "[initial]\nkind = turbulent\n"
                 "[les]\nmodel = dynamic\n"
                 "[wall]\nmodel = control\nheight = 0.2\n"
                 "[statistics]\nevery = 0.005\n"},
    {"mode.ini", "[flow]\nreynolds = 7500\n"
                 "[grid]\nnx = 4\nny = 65\n"
                 "[time]\nend = 50\ndt = 0.1\n"
                 "[initial]\nkind = eigenmode\nalpha = 1\nenergy = 1e-8\n"
                 "[control]\nkind = blowing\ninterval = 2\npenalty = 0.01\n"},
    {"crossflow.ini", "[flow]\nkind = boundary_layer\ngrowth = parallel\nreynolds = 337.9\n"
                      "m = 0.34207\ncrossflow = 1.44232\n"
                      "[grid]\nnx = 4\nny = 41\nnz = 4\nlx = 8*pi\nly = 20\nlz = 8*pi\n"
                      "[time]\nend = 150\ndt = 0.5\n"
                      "[initial]\nkind = eigenmode\nalpha = 0.25\nbeta = -0.25\nenergy = 1e-10\n"
                      "[control]\nkind = blowing\ninterval = 5\npenalty = 0.01\n"},
    {"blasius.ini", "[flow]\nkind = boundary_layer\nreynolds = 468.34\n"
                    "[grid]\nnx = 200\nny = 41\nlx = 500\nly = 20\n"
                    "[fringe]\nstrength = 1\nlength = 100\nrise = 60\nfall = 20\n"
                    "[time]\nend = 1\n"},
    /* Waves pass so weak a fringe, and grow from pass to pass. */
    {"unstable.ini", "[flow]\nkind = boundary_layer\nreynolds = 1000\nm = -0.07\n"
                     "[grid]\nnx = 16\nny = 25\nlx = 60\nly = 10\n"
                     "[fringe]\nstrength = 0.01\nlength = 24\n"
                     "[time]\nend = 1\n"},
    {"swept.ini", "[flow]\nkind = boundary_layer\nreynolds = 337.9\nm = 0.34207\ncrossflow = 1\n"
                  "[grid]\nnx = 30\nny = 21\nnz = 4\nlx = 100\nly = 8\nlz = 8*pi\n"
                  "[fringe]\nlength = 40\n"
                  "[time]\nend = 10\ndt = 0.25\n"
                  "[initial]\nsettle = 20\nspin_up = 5\n"
                  "[forcing]\namplitude = 0.02\nx = 15\nbeta = 0.25\nomega = 0.2\n"
                  "[control]\nkind = blowing\ninterval = 2.5\nx_start = 10\nx_end = 40\n"
                  "[objective]\nx_start = 15\nx_end = 55\n"}};

int write_cases(void **fixture) {
    (void)fixture;
    for (size_t i = 0; i < sizeof CASES / sizeof *CASES; i++)
        scratch_write(CASES[i][0], TEXT("%s[output]\nfigures = no\n", CASES[i][1]));
    return 0;
}
