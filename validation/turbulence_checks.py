"""Turbulence, its subgrid models, and its control.

A turbulent run is one realisation, which round-off changes. Its tolerance is the manual's claim, or
about three standard errors.
"""
from collections.abc import Iterator

from check import Check, above, below, check, holds, near, within

# The bulk Reynolds number and Re_tau of Moser, Kim and Mansour (1999), del Alamo et al. (2004), Lee
# and Moser (2015), and Hoyas and Jimenez (2006).
CHANNELS = {
    180: (2800, 178.1),
    395: (6882, 392.24),
    550: (10000, 543.5),
    590: (10953, 587.2),
    950: (18518, 934.0),
    1000: (20000, 1000.5),
    2000: (43590, 2003),
}

# Name, channel, box, grid, end, and the dynamic model's error in friction.
CHOSEN_ON = (
    ("180", 180, "2*pi pi", "16 41 20", 400, -0.043),
    ("590", 590, "pi pi/2", "12 65 16", 500, -0.123),
    ("1000", 1000, "pi pi/2", "16 65 20", 300, -0.154),
)
TESTED_ON = (
    ("180a", 180, "2*pi pi", "28 41 32", 400, -0.023),
    ("180b", 180, "4*pi 4*pi/3", "16 33 16", 400, -0.119),
    ("395a", 395, "2*pi pi", "24 49 24", 300, -0.081),
    ("395b", 395, "pi pi/2", "16 49 24", 400, -0.031),
    ("550a", 550, "2*pi pi", "16 65 24", 300, -0.132),
    ("550b", 550, "pi pi/2", "24 65 24", 300, -0.045),
    ("590a", 590, "2*pi pi", "16 65 16", 300, -0.272),
    ("950a", 950, "pi pi/2", "24 65 32", 300, -0.043),
    ("950b", 950, "2*pi pi", "20 81 32", 300, -0.165),
)


def against_dynamic(name: str, command: str, re_tau: float, error: float) -> Iterator[Check]:
    friction = f"friction_error({re_tau})"
    yield check(
        f"constrained/{name}_dynamic", f"{command} les.model=dynamic", within(friction, error, 0.03)
    )
    yield check(
        f"constrained/{name}",
        command,
        below(
            f"abs({friction}) / max(0.04, abs(other('constrained/{name}_dynamic').{friction}) / 2)",
            1,
        ),
        below("stress_balance_error", 0.02),
    )


def constrained() -> Iterator[Check]:
    for name, channel, box, grid, end, error in CHOSEN_ON + TESTED_ON:
        re_bulk, re_tau = CHANNELS[channel]
        sizes = zip(("lx", "lz", "nx", "ny", "nz"), f"{box} {grid}".split())
        settings = " ".join(f"grid.{key}={value}" for key, value in sizes)
        yield from against_dynamic(
            name,
            f"run turbulence/coarse590 flow.re_bulk={re_bulk} {settings} time.end={end}",
            re_tau,
            error,
        )
    yield from against_dynamic("2000", "run turbulence/coarse2000", CHANNELS[2000][1], -0.188)
    for name, settings, error in (
        ("published", "les.constraint=published", -0.086),
        ("fixed_stress", "les.constraint=fixed_stress", -0.014),
        ("no_model", "les.model=none", 0.152),
        ("mixed", "les.model=mixed", 0),
        ("smagorinsky", "les.model=smagorinsky", -0.04),
        ("lagrangian", "les.model=dynamic les.averaging=lagrangian", -0.107),
    ):
        yield check(
            f"constrained/590_{name}",
            f"run turbulence/coarse590 {settings}",
            within("friction_error(587.2)", error, 0.03),
        )
    yield check(
        "constrained/10000", "run turbulence/coarse10000", within("log_law_distance()", 2.1, 0.5)
    )


def resolved() -> Iterator[Check]:
    yield check(
        "turbulence/dns180",
        "run turbulence/dns180",
        within("re_tau", 178.1, 1.2),
        near("bulk_plus", 15.68, 0.007),
        near("u_rms_peak", 2.66, 0.025),
        below("stress_balance_error", 0.01),
    )
    yield check("turbulence/les590", "run turbulence/les590", near("bulk_plus", 18.65, 0.012))
    yield check(
        "turbulence/layer",
        "run turbulence/layer",
        near("at('growth', 'skin_friction', 're_theta', 500)", 0.005, 0.06),
        within("at('growth', 'shape_factor', 're_theta', 500)", 1.59, 0.05),
    )
    yield check(
        "turbulence/open_channel_alone",
        "run turbulence/open_channel feedback.kind=none",
        within("re_tau", 176, 4),
    )
    yield check(
        "turbulence/open_channel",
        "run turbulence/open_channel",
        within("1 - (re_tau / other('turbulence/open_channel_alone').re_tau) ** 2", 0.257, 0.075),
    )
    yield check(
        "turbulence/opposition",
        "run turbulence/opposition",
        within("1 - (re_tau / 180.3) ** 2", 0.225, 0.035),
    )
    yield check(
        "turbulence/oscillation",
        "campaign actuators/oscillation",
        within("1 - member(2).drag / member(1).drag", 0.18, 0.04),
        within("1 - member(3).drag / member(1).drag", 0.35, 0.04),
    )


def riccati() -> Iterator[Check]:
    def command(penalty: float, weight: int, end: int) -> str:
        return (
            f"run feedback/turbulence feedback.penalty={penalty} feedback.wall_weight={weight} "
            f"time.end={end}"
        )

    for penalty, weight, end, re_tau in (
        (0.3, 1, 400, 88.4),
        (0.1, 1, 400, 81.8),
        (0.3, 10, 400, 80.0),
        (0.1, 10, 600, 79.6),
    ):
        yield check(
            f"turbulence/riccati_{penalty}_{weight}",
            command(penalty, weight, end),
            within("re_tau", re_tau, 4.5),
        )
    yield check(
        "turbulence/riccati_none",
        "run feedback/turbulence feedback.kind=none time.end=400",
        within("re_tau", 102, 4.5),
    )
    yield check(
        "turbulence/riccati_0.3_0",
        command(0.3, 0, 400),
        within("(re_tau / other('turbulence/riccati_none').re_tau) ** 2 - 1", 0.57, 0.11),
    )
    for penalty in (2, 1000):
        yield check(
            f"turbulence/riccati_laminar_{penalty}",
            f"{command(penalty, 0, 400)} feedback.base=laminar",
            above("re_tau", 102 - 4.5),
        )
    # Now and then a start becomes laminar under this law, so the median is judged.
    name = "turbulence/riccati_0.3_100"
    runs = {seed: f"{name}_seed_{seed}" for seed in range(1, 6)}
    for seed, run in runs.items():
        case = f"{command(0.3, 100, 600)} initial.seed={seed}"
        yield check(run, case, holds("resolved == 'yes'"))
    values = ", ".join(f"other('{run}').re_tau" for run in runs.values())
    yield check(name, "", within(f"np.median([{values}])", 78.9, 4.5))


def receding() -> Iterator[Check]:
    for seed in (1, 2, 3):
        yield check(
            f"receding/{seed}",
            f"optimize turbulence/receding initial.seed={seed}",
            holds("resolved == verified == relaminarised == 'yes'"),
            below("cfl_max", 1),
            below("control_peak", 0.1),
            above("drag_saved(70, 171.5)", 0.4),
            above("drag_saved(240, 280)", 0.5),
        )
    yield check(
        "receding/opposition",
        "run turbulence/receding feedback.kind=opposition time.end=171.5",
        within(
            "1 - between('history', 'wall_stress_lower', 'time', 70, 171.5).mean() "
            "/ other('receding/1').drag_uncontrolled",
            0.225,
            0.06,
        ),
    )


def receding_in_the_open_channel() -> Iterator[Check]:
    saved = "1 - between('power', 'drag', 'time', 67.8, 272).mean() / (176.9 / 4200) ** 2"
    for seed in (1, 2):
        yield check(
            f"receding/open_channel_{seed}",
            "optimize turbulence/open_channel_receding optimizer.verify=no " f"initial.seed={seed}",
            below("control_peak", 176 / 4200),
            within(saved, 0.63, 0.05),
        )


def transfer() -> Iterator[Check]:
    start = "initial.kind=file initial.file={transfer/start}/field.nc"
    dns = f"run turbulence/transfer_dns {start} time.end=92 statistics.start=80"
    les = f"turbulence/transfer_les {start} initial.spin_up=0"
    saved = "1 - (re_tau / other('transfer/uncontrolled').re_tau) ** 2"
    yield check("transfer/start", "run turbulence/transfer_dns", holds("resolved == 'yes'"))
    yield check("transfer/uncontrolled", dns, holds("resolved == 'yes'"))
    yield check(
        "transfer/gradient",
        f"gradcheck {les} time.end=83",
        below("finite_difference_error", 1e-6),
        below("transpose_error", 1e-10),
        below("gradient_cost", 3.5),
    )
    for name, settings in (
        ("exact", ""),
        ("frozen", "les.adjoint=frozen"),
        ("no_model", "les.model=none grid.dealias_y=yes"),
    ):
        yield check(
            f"transfer/{name}_les",
            f"optimize {les} time.end=92 {settings}",
            within("drag_reduction", 0.15, 0.04),
        )
        yield check(
            f"transfer/{name}",
            f"{dns} control.file={{transfer/{name}_les}}/control.nc",
            within(saved, 0.12, 0.05),
            holds("resolved == 'yes'"),
        )


def checks() -> Iterator[Check]:
    for group in (constrained, transfer, receding, receding_in_the_open_channel, resolved, riccati):
        yield from group()
