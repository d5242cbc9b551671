"""The figures of wall-modelled LES. Repeated runs differ by up to 0.2 in the distance from the log
law, so that is added to the manual's figure."""
from collections.abc import Iterator

from check import Check, above, below, check, within

SCATTER = 0.2
DISTANCE = "log_law_distance()"
SEEDS = (1, 2, 3)


def usual_height() -> Iterator[Check]:
    for re_tau, distance in ((640, 0.41), (4000, 0.32), (20000, 0.39)):
        yield check(
            f"wall/{re_tau}",
            f"run wall/channel flow.re_tau={re_tau}",
            below(DISTANCE, distance + SCATTER),
            below("stress_balance_error", 0.02),
        )
    for re_bulk, of_dns in ((20000, 1000.5), (98302, 4179), (125000, 5185.9)):
        yield check(
            f"wall/friction_{of_dns:.0f}",
            f"run wall/friction flow.re_bulk={re_bulk}",
            within(f"friction_error({of_dns})", 0, 0.025),
        )
    short = "run wall/channel time.end=8 statistics.start=3"
    for setting, distance in (
        ("wall.model=schumann", 0.08),
        ("wall.model=shifted", 0.06),
        ("wall.model=equilibrium", 0.33),
        ("wall.model=pressure_gradient", 0.37),
        ("wall.model=duprat", 0.48),
        ("wall.model=hickel", 0.05),
        ("wall.model=feedback", 0.7),
        ("les.model=mixed", 0.27),
        ("les.near_wall=cabot_moin", 0.27),
        ("les.model=smagorinsky", 0.2),
        ("wall.region=channel", 0.24),
        ("wall.cost=l2", 0.4),
        ("wall.cost=average", 0.29),
        ("wall.cost=signed", 0.21),
        ("wall.penalty=1e9", 0.29),
    ):
        yield check(
            f"wall/{setting.split('=')[1]}",
            f"{short} {setting}",
            below(DISTANCE, distance + SCATTER),
        )
    yield check(
        "wall/lse",
        f"{short} wall.model=lse wall.file={{wall/4000}}/lse.nc",
        below(DISTANCE, 0.28 + SCATTER),
    )
    yield check(
        "wall/stress",
        "optimize wall/stress",
        below("objective_final / objective_uncontrolled", 0.4),
    )


def correlations() -> Iterator[Check]:
    """Means over three seeds, as single runs scatter by more than the tolerance."""
    runs = ["wall/4000"] + [f"wall/4000_seed_{seed}" for seed in SEEDS[1:]]
    for name, seed in zip(runs[1:], SEEDS[1:]):
        yield check(name, f"run wall/channel initial.seed={seed}", below(DISTANCE, 0.32 + SCATTER))

    def mean(figure: str) -> str:
        return f"""({" + ".join(f"other('{run}').{figure}" for run in runs)}) / {len(runs)}"""

    omega_y, du_dx = 8, 11  # rows of correlations.csv
    yield check(
        "wall/correlations",
        "",
        within(mean("lse_explained"), 0.32, 0.1),
        within(mean(f"column('correlations', 'stress_x')[{du_dx}]"), 0.29, 0.05),
        within(mean(f"column('correlations', 'stress_z')[{omega_y}]"), 0.43, 0.05),
    )


def first_point() -> Iterator[Check]:
    command = "run wall/first_point"
    for re_tau in (640, 4000, 20000):
        for seed in SEEDS:
            case = f"{command} flow.re_tau={re_tau} initial.seed={seed}"
            yield check(
                f"first_point/{re_tau}/{seed}",
                case,
                below("stress_balance_error", 0.02),
                below("wall_failures", 0),
            )
            yield check(
                f"first_point/{re_tau}/{seed}_plain",
                f"{case} wall.penalty=1e9",
                above(DISTANCE, 0.5),
            )
        controlled, plain = (
            ", ".join(f"other('first_point/{re_tau}/{seed}{kind}').{DISTANCE}" for seed in SEEDS)
            for kind in ("", "_plain")
        )
        yield check(f"first_point/{re_tau}/gain", "", above(f"min({plain}) / max({controlled})", 2))


def first_point_variants() -> Iterator[Check]:
    for name, settings, distance in (
        ("cabot_moin_equilibrium", "wall.model=equilibrium", 0.96),
        ("dynamic_equilibrium", "les.near_wall=none wall.model=equilibrium", 0.45),
        ("dynamic_plain", "les.near_wall=none wall.penalty=1e9", 0.18),
        ("dynamic_control", "les.near_wall=none", 0.21),
        ("mixed_equilibrium", "les.near_wall=none les.model=mixed wall.model=equilibrium", 0.56),
        ("mixed_plain", "les.near_wall=none les.model=mixed wall.penalty=1e9", 0.89),
        ("mixed_control", "les.near_wall=none les.model=mixed", 0.40),
        ("uniform", "wall.plain_stress=uniform", 0.26),
        ("rans", "wall.law=pressure_gradient", 0.65),
    ):
        yield check(
            f"first_point/{name}",
            f"run wall/first_point {settings}",
            within(DISTANCE, distance, SCATTER),
        )


def checks() -> Iterator[Check]:
    yield from first_point()
    yield from first_point_variants()
    yield from usual_height()
    yield from correlations()
