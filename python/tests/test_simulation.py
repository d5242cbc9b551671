import copy

import numpy as np
import pytest

import shearwater as sw


def opposition(time, velocity):
    return -velocity[1][:, [3, -4]].transpose(1, 0, 2)


def test_stepping_equals_the_command(case):
    field = sw.run(case).field
    with sw.Simulation(case) as flow:
        while not flow.done:
            flow.step()
        assert flow.time == 2
        np.testing.assert_allclose(flow.velocity, [field.u, field.v, field.w], rtol=0, atol=1e-13)
        np.testing.assert_allclose(flow.y, field.y, rtol=0, atol=1e-15)
        assert (flow.weights * np.ones(flow.shape[1:])).sum() == pytest.approx(8 * np.pi**2)
        with pytest.raises(sw.InputError, match="time.end"):
            flow.step()
    with pytest.raises(sw.InputError, match="closed"):
        flow.time


def test_run_ends_at_the_time_asked_for(case):
    flow, plain = sw.Simulation(case), sw.Simulation(case)
    for until in (0.15, 0.15, 1, None):
        flow.run(until)
    plain.run()
    assert (flow.velocity == plain.velocity).all()
    flow = sw.Simulation(case.replace({"time.end": 3}).replace({"time.dt": 0.4}))
    flow.run(0.777)
    assert flow.time == 0.777
    for wrong in (0.5, 4, float("nan")):
        with pytest.raises(sw.InputError, match="cannot run until"):
            flow.run(wrong)


def test_walls_of_stokes_flow():
    """v = A cos x on both walls of a slow channel has the stream function
    (a cosh y + b y sinh y) sin x, and the pressure 2 nu b sinh y cos x."""
    reynolds, amplitude = 1e-4, 1e-3
    flow = sw.Simulation(
        {
            "flow.reynolds": reynolds,
            "grid": {"nx": 8, "ny": 25},
            "time": {"end": 1e-3, "dt": 1e-6},
            "control.kind": "blowing",
        }
    )
    flow.set_wall_velocity(amplitude * np.cos(flow.x) * np.ones(flow.wall_shape))
    flow.run()
    a, b = np.linalg.solve(
        [[np.cosh(1), np.sinh(1)], [np.sinh(1), np.sinh(1) + np.cosh(1)]], [amplitude, 0]
    )
    pressure = 2 * b * np.sinh(1) * np.cos(flow.x) / reynolds
    np.testing.assert_allclose(
        flow.wall_pressure[:, 0],
        [-pressure, pressure],
        atol=1e-3 * pressure.max(initial=0) + 1e-3 * -pressure.min(),
    )
    curvature = (a + 2 * b) * np.cosh(1) + b * np.sinh(1)
    shear = (flow.wall_shear[0, :, 0] * reynolds - 2) / curvature
    np.testing.assert_allclose(shear, [-np.sin(flow.x), np.sin(flow.x)], atol=1e-3)
    np.testing.assert_allclose(flow.wall_stress, 2 / reynolds, rtol=1e-6)
    inside = (a * np.cosh(0.3) + b * 0.3 * np.sinh(0.3)) * np.cos(flow.x)
    np.testing.assert_allclose(flow.plane("v", 0.3)[0], inside, atol=1e-3 * amplitude)


@pytest.mark.parametrize("quantity", ["u", "v", "w", "pressure", "shear_x", "shear_z"])
def test_sensors_and_planes_equal_the_table_of_the_command(case, quantity):
    case = case.replace(
        {
            "sensor.one": {"measures": quantity, "x": "pi/2", "y": 0.9, "z": "pi/3"},
            "actuator.push": {"component": "force_y", "shape": "0.1*cos(x - t)"},
        }
    )
    expected = sw.run(case)["sensors"].one.sel(time=1).item()
    flow = sw.Simulation(case)
    flow.run(1)
    assert flow.sensors == {"one": pytest.approx(expected, rel=1e-10)}
    assert flow.plane(quantity, 0.9)[1, 2] == pytest.approx(expected, rel=1e-10)


def test_planes_of_a_growing_layer_hold_its_base_flow():
    flow = sw.Simulation(
        {
            "flow": {"kind": "boundary_layer", "reynolds": 300},
            "time.end": 1,
            "grid": {"nx": 30, "ny": 21, "lx": 100, "ly": 8},
            "initial.settle": 5,
        }
    )
    assert flow.wall_shape == (1, 1, 30)
    for component, quantity in enumerate("uv"):
        np.testing.assert_allclose(
            flow.plane(quantity, flow.y[6]), flow.velocity[component, :, 6], atol=1e-13
        )


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"les.model": "dynamic"},
        {"les": {"model": "dynamic", "averaging": "lagrangian"}},
        {"feedback": {"kind": "lqg", "penalty": 1, "noise": 1e-4}},
        {"feedback": {"kind": "riccati", "penalty": 1, "base": "mean", "renewal": 1e-4}},
        {"feedback.kind": "opposition", "time.cfl": 0.3},
        {
            "flow.reynolds": 50000,
            "initial.kind": "turbulent",
            "grid.ny": 21,
            "les.model": "constrained",
        },
        {
            "flow.reynolds": 50000,
            "initial.kind": "turbulent",
            "grid.ny": 21,
            "les.model": "dynamic",
            "wall": {"model": "control", "height": 0.2},
        },
    ],
)
def test_a_restored_state_goes_on_bit_for_bit(case, settings):
    keys = {
        key: value
        for key, value in case.settings.items()
        if not (key == "time.dt" and "time.cfl" in settings)
    }
    case = sw.Case(keys, settings)
    unbroken, flow, other = (sw.Simulation(case) for _ in range(3))
    for _ in range(3):
        flow.step()
    state = flow.save_state()
    unbroken.run()
    assert np.isfinite(flow.wall_pressure).all()
    for target in (flow, flow, other):
        if target.done or target is other:
            target.restore_state(state)
            assert target.time == state.time and not target.done
        target.run()
        assert (target.velocity == unbroken.velocity).all()
        assert target.result("objective") == unbroken.result("objective")


def test_states_pass_between_feedback_laws(case):
    def after(law, start):
        flow = sw.Simulation(case)
        flow.run(start)
        flow.set_feedback(law)
        flow.run()
        return flow.velocity

    flow = sw.Simulation(case)
    start = flow.save_state()
    flow.run(1)
    middle = flow.save_state()
    flow.set_feedback(opposition)
    flow.run(1.5)
    late = flow.save_state()
    for state, time in ((middle, 1), (start, 0), (late, 1)):
        flow.restore_state(state)
        flow.run()
        assert (flow.velocity == after(opposition, time)).all()


def test_states_that_do_not_fit_are_refused(case):
    state = sw.Simulation(case).save_state()
    with pytest.raises(sw.InputError, match="another case: flow.reynolds is 900"):
        sw.Simulation(case.replace({"flow.reynolds": 900})).restore_state(state)
    with pytest.raises(sw.InputError, match="folder"):
        sw.Simulation(case, "out").restore_state(state)
    with pytest.raises(TypeError, match="memory"):
        copy.deepcopy(state)


def test_a_blow_up_is_undone_by_a_state(case):
    flow = sw.Simulation(case.replace({"time.end": 50}))
    state, energy = flow.save_state(), flow.energy
    flow.set_wall_velocity(50 * np.cos(flow.x) * np.ones(flow.wall_shape))
    with pytest.raises(sw.NumericalError, match="blew up"):
        flow.run()
    flow.restore_state(state)
    flow.step()
    assert flow.energy == pytest.approx(energy, rel=0.01)


def test_own_opposition_control_equals_the_built_in_one(case):
    flow, stepped = sw.Simulation(case), sw.Simulation(case)
    height = flow.y[3] + 1
    expected = sw.run(case.replace({"feedback": {"kind": "opposition", "height": height}}))
    flow.set_feedback(opposition)
    flow.run()
    while not stepped.done:
        stepped.set_wall_velocity([-stepped.plane("v", y) for y in (height - 1, 1 - height)])
        stepped.step()
    for own in (flow, stepped):
        assert own.energy == pytest.approx(expected.summary["energy_final"], rel=1e-11)


def test_a_folder_is_resumed(case):
    with sw.Simulation(case, "out") as flow:
        flow.run(1)
    with sw.Simulation(case, "out", resume=True) as flow:
        assert flow.time == 1
        flow.run()
    assert sw.load("out").history.equals(sw.run(case).history)


def test_shapes_and_types_are_checked(case):
    flow = sw.Simulation(case)
    velocity = flow.velocity
    with pytest.raises(sw.InputError, match=r"\(3, 8, 17, 6\); give \(3, 6, 17, 8\)"):
        flow.velocity = velocity.transpose(0, 3, 2, 1)
    with pytest.raises(TypeError, match="complex"):
        flow.velocity = velocity + 0j
    with pytest.raises(ValueError, match="read-only"):
        flow.velocity[0] = 0
    flow.velocity = np.asfortranarray(velocity)
    np.testing.assert_allclose(flow.velocity, velocity, atol=1e-13)
    with pytest.raises(sw.InputError, match="wall, z, x"):
        flow.set_wall_velocity(np.zeros((6, 8)))
    with pytest.raises(sw.InputError, match="non-finite"):
        flow.set_wall_velocity(np.full(flow.wall_shape, np.nan))
    with pytest.raises(sw.InputError, match="outside the box"):
        flow.plane("u", 1.5)
    for result, error in ((None, TypeError), (np.zeros(3), sw.InputError)):
        flow.set_feedback(lambda time, velocity: result)
        with pytest.raises(error, match="feedback law"):
            flow.step()


@pytest.mark.parametrize("error", [KeyError("mine"), KeyboardInterrupt(), SystemExit(3)])
def test_an_exception_of_a_law_comes_back_as_itself(case, error):
    def law(time, velocity):
        if flow.time > 0.5:
            raise error
        return opposition(time, velocity)

    flow, unbroken = sw.Simulation(case), sw.Simulation(case)
    flow.set_feedback(law)
    with pytest.raises(type(error)) as caught:
        flow.run()
    assert caught.value is error and caught.traceback[-1].name == "law"
    for each in (flow, unbroken):
        each.set_feedback(opposition)
        each.run()
    assert (flow.velocity == unbroken.velocity).all()


def test_a_law_may_not_close_or_step_its_own_case(case):
    flow = sw.Simulation(case)
    for misuse in (flow.close, flow.step):
        flow.set_feedback(lambda time, velocity: misuse())
        with pytest.raises(sw.InputError, match="callback"):
            flow.step()
