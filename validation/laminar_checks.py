"""Stability, laminar flows, the nozzle, and the laws of the wall."""
from collections.abc import Iterator

from check import Check, Expectation, below, check, near, within

STATIONS = (50, 100, 150, 200, 250, 300)
LAWS = ("log_law", "equilibrium", "pressure_gradient", "duprat", "hickel", "hickel_velocity")


def eigenvalue(omega: complex, tolerance: float) -> Expectation:
    return below(f"abs(complex(*eigenvalues[0]) - {omega})", tolerance)


def stability() -> Iterator[Check]:
    """References: Orszag (1971), Schmid and Henningson (2001), and a separate Chebyshev code."""
    wave = "stability stability/poiseuille stability.neutral=no"
    layer = f"{wave} flow.kind=boundary_layer grid.ly=20 grid.ny=65"
    yield check(
        "stability/poiseuille",
        "stability stability/poiseuille",
        eigenvalue(0.23752649 + 0.00373967j, 2e-8),
        within("critical_reynolds", 5772.22, 0.01),
        within("critical_alpha", 1.02056, 2e-5),
    )
    yield check(
        "stability/poiseuille_7500",
        f"{wave} flow.reynolds=7500",
        eigenvalue(0.24989154 + 0.00223498j, 2e-8),
    )
    yield check(
        "stability/blasius_950",
        f"{layer} flow.reynolds=950 stability.alpha=0.3",
        eigenvalue(0.10945189 + 0.00263066j, 3e-7),
    )
    yield check(
        "stability/blasius_998",
        f"{layer} flow.reynolds=998 stability.alpha=0.308",
        below("abs(complex(*eigenvalues[0]) / 0.308 - (0.36412129+0.00796251j))", 3e-7),
    )
    yield check(
        "stability/crossflow",
        f"{layer} flow.reynolds=337.9 flow.m=0.34207 flow.crossflow=1.44232 "
        "stability.alpha=0.25 stability.beta=-0.25",
        eigenvalue(-0.03811549 + 0.00956103j, 3e-7),
    )
    yield check(
        "stability/suction_layer",
        f"{wave} flow.kind=suction_layer flow.reynolds=70000 stability.alpha=0.15 grid.ly=30",
        eigenvalue(0.0213118 + 0.00017j, 3e-7),
    )
    yield check(
        "stability/open_channel",
        f"{wave} flow.kind=open_channel",
        below("np.abs(np.array(eigenvalues) @ [1, 1j] - (0.27720434-0.05089873j)).min()", 2e-8),
    )
    yield check(
        "stability/blasius",
        "stability stability/blasius",
        within("critical_reynolds", 519.06, 0.01),
        within("critical_alpha", 0.3038, 1e-4),
        within("branch_1_reynolds", 535.6, 0.1),
        within("branch_2_reynolds", 695.0, 0.1),
    )
    for name, settings, growth, time in (
        ("1000", "", 196.17, 75.8),
        ("5000", "flow.reynolds=5000", 4896.9, 379.5),
        ("couette", "flow.kind=couette stability.alpha=0.035 stability.beta=1.6", 1184.6, 116.9),
    ):
        yield check(
            f"stability/growth_{name}",
            f"stability stability/transient {settings}",
            near("max_growth", growth, 5e-5),
            within("max_growth_time", time, 0.1),
        )
    yield check("stability/streak", "stability stability/streak", near("streak_gain", 610.04, 1e-3))


def layers() -> Iterator[Check]:
    """References: SIMSON."""
    snapshots = "run boundary_layer/wave output.fields_every=pi/2/0.093668"
    for name, settings, amplitudes in (
        ("wave", "", (1.2221, 1.3448, 1.4742, 1.5653, 1.5194, 1.2897)),
        ("wave_neumann", "flow.top=neumann", (1.2207, 1.3424, 1.4711, 1.5623, 1.5193, 1.3037)),
    ):
        yield check(
            f"layers/{name}",
            f"{snapshots} {settings}",
            *(
                near(f"wave_amplitude({x})", 1e-5 * amplitude, 0.006)
                for x, amplitude in zip(STATIONS, amplitudes)
            ),
        )
    yield check(
        "layers/vortex",
        "run boundary_layer/vortex",
        *(
            near(f"vortex_amplitude({x})", 1e-6 * amplitude, 0.001)
            for x, amplitude in zip(STATIONS, (2.3732, 2.4075, 4.0048, 7.6830, 14.282, 26.108))
        ),
    )
    yield check(
        "layers/adverse",
        "run boundary_layer/wave flow.m=-0.04 forcing.amplitude=0 grid.nx=192 grid.ny=49",
        within(
            "at('streamwise', 'displacement_thickness', 'x', 300) / "
            "at('streamwise', 'similarity_thickness', 'x', 300)",
            1,
            0.006,
        ),
    )


def nozzle() -> Iterator[Check]:
    """References: isentropic flow, and a J of zero for a target that can be reached."""
    exact = below("finite_difference_error", 1e-8)
    yield check(
        "nozzle/subsonic_4",
        "nozzle nozzle/subsonic_4",
        exact,
        near("mach_inlet", 0.421456, 1e-5),
        near("mach_exit", 0.445864, 1e-5),
        below("objective_final", 1e-8),
        within("iterations", 33, 5),
    )
    yield check(
        "nozzle/transonic_4",
        "nozzle nozzle/transonic_4",
        exact,
        near("mach_exit", 1.53779, 1e-5),
        below("objective_final", 1e-8),
        within("iterations", 32, 5),
    )
    for name, limit in (
        ("subsonic_200", 1e-8),
        ("transonic_200", 1e-3),
        ("shock", 1e-8),
        ("boundary_conditions", 1e-8),
        ("smoothing", 0.4),
    ):
        yield check(f"nozzle/{name}", f"nozzle nozzle/{name}", below("objective_final", limit))
    for name, least in (("unreachable_4", 7.82e5), ("unreachable_200", 4.84e4)):
        yield check(f"nozzle/{name}", f"nozzle nozzle/{name}", near("objective_final", least, 0.01))


def laws() -> Iterator[Check]:
    """The errors of the laws of the wall on published profiles, to the digits of the manual."""
    command = "wallmodel wallmodel/channel wallmodel.file={data}/"
    yield check(
        "laws/reichardt",
        "wallmodel wallmodel/channel",
        within("equilibrium.u_tau_error", 0.017, 0.001),
    )
    for name, file, errors in (
        ("180", "chan180.means", (-2.7, 1.2, 3.9, 6.7, 4.6, 5.2)),
        ("590", "chan590.means", (1.6, -1.0, 0.9, 3.1, 2.0, 2.7)),
        ("950", "Re950.prof", (0.8, -1.7, -0.1, 1.7, 1.0, 1.7)),
        ("1000", "LM_Channel_1000_mean_prof.dat", (0.8, -1.7, -0.1, 1.6, 1.0, 1.7)),
        ("2000", "Re2000.prof", (0.8, -1.4, -0.1, 1.1, 0.8, 1.5)),
        ("4200", "Re4200.prof", (1.4, -0.7, 0.4, 1.3, 1.2, 2.0)),
        ("5200", "LM_Channel_5200_mean_prof.dat", (1.3, -0.8, 0.3, 1.2, 1.0, 1.8)),
        (
            "plate",
            "vel_4060_dns.prof wallmodel.pressure_gradient=0",
            (0.3, -2.1, -2.1, -2.3, -0.4, -0.4),
        ),
    ):
        yield check(
            f"laws/{name}",
            command + file,
            *(within(f"100 * {law}.u_tau_error", error, 0.06) for law, error in zip(LAWS, errors)),
        )
    for zone, gradient, errors in (
        ("C3000a", -4.406e-3, (-0.71, -0.72, 0.84, 0.05, 0.41, 0.84)),
        ("C3000b", -4.414e-3, (-0.67, -0.67, 0.77, 0.08, 0.36, 0.76)),
        ("C6000a", -3.827e-3, (-0.40, -0.42, 1.41, 0.04, 0.68, 1.40)),
        ("C6000b", -3.941e-3, (-0.63, -0.64, 1.49, 0.24, 0.63, 1.48)),
    ):
        yield check(
            f"laws/{zone}",
            f"{command}CP0.dat wallmodel.zone={zone} wallmodel.viscosity=1/{zone[1:5]} "
            f"wallmodel.pressure_gradient={gradient} wallmodel.wall_y=1 wallmodel.height=0.1",
            *(within(f"{law}.stress_error", error, 0.006) for law, error in zip(LAWS, errors)),
        )
    yield from hump(command)


def hump(command: str) -> Iterator[Check]:
    for x, wall, slope, gradient, stresses in (
        ("-2", 0, 0, 0, (1.566, 1.495, 1.495, 1.490, 1.547, 1.547)),
        ("0.65", 0.116145, -0.25, 4.95, (3.057, 2.925, -1.481, 2.383, 2.087, -1.257)),
        ("0.8", 0.0246, -0.32, -0.105, (-0.129, -0.123, 0.055, -0.112, -0.046, 0.047)),
        ("0.9", 0.004786, -0.12, 0.51, (-0.266, -0.253, -0.841, -0.858, -0.430, -0.542)),
        ("1.0", 0, 0, 0.83, (-0.094, -0.089, -0.915, -0.775, -0.311, -0.419)),
        ("1.1", 0, 0, 0.49, (0.025, 0.026, -0.385, -0.151, -0.077, -0.204)),
        ("1.2", 0, 0, 0.14, (0.238, 0.226, -0.063, 0.210, 0.148, -0.051)),
        ("1.3", 0, 0, -0.005, (0.501, 0.477, 0.485, 0.494, 0.499, 0.498)),
    ):
        gradient /= (1 + slope**2) ** 0.5
        yield check(
            f"laws/hump_{x}",
            f"{command}LESextracted_profiles_Retheta5000.dat wallmodel.zone=x/c={x} "
            f"wallmodel.viscosity=1/936000 wallmodel.height=0.005 wallmodel.wall_y={wall} "
            f"wallmodel.wall_slope={slope} wallmodel.pressure_gradient={gradient:.6g} "
            f"wallmodel.convection={-gradient:.6g} wallmodel.wall_stress=1e-3",
            *(
                within(f"1000 * {law}.wall_stress", stress, 0.002)
                for law, stress in zip(LAWS, stresses)
            ),
        )


def checks() -> Iterator[Check]:
    for group in (stability, nozzle, laws, layers):
        yield from group()
