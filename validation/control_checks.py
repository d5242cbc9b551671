"""The figures of control, feedback, estimation and actuators in laminar and transitional flow.

Where no independent value exists the reference is the manual's own. An optimum that stops at its
limit on iterations depends on round-off, and has a wider tolerance.
"""
from collections.abc import Iterator

from check import Check, above, below, check, holds, near, within

FALL = "objective_uncontrolled / objective_final"
GRADIENT_FALL = "gradient_norm_initial / gradient_norm_final"
LAMINAR_RE_TAU = 54.77


def linear() -> Iterator[Check]:
    """References: least squares on the exact propagator, from a separate Chebyshev code."""
    ratio = "objective_final / objective_uncontrolled"
    growth = "energy_final / energy_initial"
    yield check("linear/channel", "optimize linear/channel", near(ratio, 0.04087, 0.005))
    yield check(
        "linear/crossflow", "optimize boundary_layer/crossflow_mode", near(ratio, 0.0492978, 0.005)
    )
    yield check(
        "linear/riccati_channel",
        "run linear/channel feedback.kind=riccati feedback.penalty=10 time.end=100 time.dt=0.025",
        near(growth, 1.25194e-5, 0.001),
    )
    yield check(
        "linear/riccati_crossflow",
        "run boundary_layer/crossflow_mode feedback.kind=riccati",
        near(growth, 0.10732, 0.001),
    )
    yield check(
        "linear/lqg",
        "run linear/channel feedback.kind=lqg time.end=200",
        within(f"1 - {growth}", 0.956, 0.005),
        below("filter_residual_max", 1e-11),
    )
    yield check(
        "linear/disturbance", "optimize linear/optimal_disturbance", near(growth, 195.9616, 1e-4)
    )


def oblique() -> Iterator[Check]:
    replay = "run oblique/1a initial.noise=1e-4 time.end=600"
    yield check(
        "oblique/demo",
        "optimize oblique/demo",
        near("objective_final", 0.486, 0.02),
        above("re_tau_uncontrolled", 70),
        within("re_tau", LAMINAR_RE_TAU, 0.5),
        holds("verified == 'yes'"),
    )
    yield check("oblique/breakdown", replay, above("re_tau", 70))
    yield check(
        "oblique/1a",
        "optimize oblique/1a",
        above(GRADIENT_FALL, 1000),
        near(FALL, 1560, 0.25),
        holds("verified == 'yes'"),
    )
    for name, fall, gradient_fall in (
        ("1b", 132, 3400),
        ("1c", 142, 3400),
        ("2", 18.8, 18),
        ("3", 3.26, 3.5),
    ):
        yield check(
            f"oblique/{name}",
            f"optimize oblique/{name} optimizer.verify=no",
            near(FALL, fall, 0.1),
            above(GRADIENT_FALL, gradient_fall / 2),
        )
    for name in ("1a", "1b", "1c", "2", "3"):
        yield check(
            f"oblique/{name}_with_noise",
            f"run oblique/{name} initial.noise=1e-4 time.end=600 "
            f"control.file={{oblique/{name}}}/control.nc",
            within("re_tau", LAMINAR_RE_TAU, 0.5),
        )
    yield check(
        "oblique/3_terminal",
        "optimize oblique/3_terminal",
        near(FALL, 13, 0.2),
        below("energy_final", 1e-5),
    )
    yield check("oblique/robust", "optimize oblique/robust", near("objective_final", 0.566, 0.02))
    for name, reference in (("demo", 0.712), ("robust", 0.596)):
        yield check(
            f"oblique/{name}_on_other_seeds",
            f"gradient oblique/robust initial.seed=9 control.file={{oblique/{name}}}/control.nc",
            near("objective", reference, 0.03),
        )
    yield check(
        "oblique/penalty",
        "campaign campaign/penalty",
        near("member(1).objective_uncontrolled", 0.1815, 0.002),
        near("member(1).objective_flow", 0.1713, 0.01),
        near("member(7).objective_flow", 0.0572, 0.01),
    )


def feedback() -> Iterator[Check]:
    yield check(
        "feedback/wave_control", "optimize boundary_layer/wave_control", near(FALL, 71, 0.1)
    )
    for name, none, gentle, best, optimal in (
        ("weak_wave", 0.07866, 0.03864, 0.01030, 0.00746),
        ("strong_wave", 27.33, 11.39, 5.304, 4.625),
        ("streaks", 0.006605, 0.002859, 0.002636, 0.002352),
        ("crossflow", 9.027, 1.035, 0.712, 0.691),
    ):
        yield check(
            f"feedback/{name}",
            f"compare comparison/{name}",
            near("none.objective", none, 0.002),
            near("riccati.objective", best, 0.02),
            near("optimal.objective", optimal, 0.03),
        )
        yield check(
            f"feedback/{name}_at_100",
            f"run comparison/{name} feedback.kind=riccati feedback.penalty=100",
            near("objective", gentle, 0.005),
        )
    yield check(
        "feedback/blasius",
        "run feedback/blasius",
        near("at('streamwise', 'energy_mean', 'x', 75)", 8e-12, 0.1),
        below("at('streamwise', 'energy_mean', 'x', 230)", 2e-14),
    )
    for energy, laminar, turbulent in (
        (8e-5, ("none", "opposition"), ()),
        (1.6e-4, (), ("none", "opposition")),
        (1.28e-3, ("lqg", "riccati", "optimal"), ()),
    ):
        yield check(
            f"feedback/threshold_{energy:g}",
            f"compare feedback/threshold initial.energy={energy}",
            *(below(f"{run}.energy_final", 1e-3) for run in laminar),
            *(above(f"{run}.energy_final", 3e-3) for run in turbulent),
        )


def actuators() -> Iterator[Check]:
    amplitude_fall = "(objective_uncontrolled / objective_flow) ** 0.5"
    yield check("actuators/slots", "optimize actuators/slots", near(amplitude_fall, 161, 0.25))
    yield check("actuators/force", "optimize actuators/force", near(amplitude_fall, 32, 0.1))
    waves = enumerate(
        (
            (-1.77, 0.0134, -0.0109),
            (-1.19, 0.0069, -0.0045),
            (-0.76, 0.0057, -0.0032),
            (-0.49, 0.0056, -0.0029),
        ),
        start=1,
    )
    yield check(
        "actuators/travelling_wave",
        "campaign actuators/travelling_wave",
        *(
            expectation
            for n, (speed, drag, power) in waves
            for expectation in (
                within(f"member({n}).parameters.speed", speed, 0.03),
                within(f"member({n}).drag_reduction", drag, 1e-4),
                within(f"member({n}).net_saving", power, 3e-4),
            )
        ),
    )


def separation() -> Iterator[Check]:
    yield check(
        "separation/gradient",
        "gradcheck separation/suction time.end=150 objective.start=0 statistics.start=0",
        below("finite_difference_error", 1e-8),
        below("transpose_error", 1e-12),
    )
    yield check(
        "separation/suction",
        "optimize separation/suction",
        near("objective_uncontrolled", 21970, 0.01),
        near("objective_final", 1337, 0.05),
        within("reversed_length_uncontrolled", 70.3, 1),
        holds("verified == 'yes'"),
    )
    yield check(
        "separation/periodic",
        "compare separation/periodic",
        near("none.objective", 21970, 0.01),
        near("optimal.objective", 9504, 0.05),
        near("riccati.objective", 13030, 0.1),
    )


def checks() -> Iterator[Check]:
    for group in (linear, oblique, actuators, feedback, separation):
        yield from group()
