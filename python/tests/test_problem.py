import numpy as np
import pytest
from scipy.optimize import minimize

import shearwater as sw


def assert_gradient(problem):
    random = np.random.default_rng(1)
    control, direction = 1e-3 * random.standard_normal((2, problem.size))
    value, gradient = problem.evaluate(control)
    assert problem.value(control) == value
    difference = (
        problem.value(control + 1e-3 * direction) - problem.value(control - 1e-3 * direction)
    ) / 2e-3
    assert gradient @ direction == pytest.approx(difference, rel=1e-7)


def test_the_gradient_is_that_of_finite_differences(case):
    problem = sw.Problem(case)
    assert problem.value(problem.first_guess) == pytest.approx(
        sw.run(case).summary["objective"], rel=1e-12
    )
    assert_gradient(problem)
    with pytest.raises(sw.InputError, match=rf"give \({problem.size},\)"):
        problem.evaluate(np.zeros(problem.size - 1))


def test_own_objective_can_be_the_built_in_one(case):
    problem = sw.Problem(case)
    built_in = problem.value(problem.first_guess)
    laminar = np.zeros(problem.shape)
    laminar[0] = (1 - problem.y**2)[:, np.newaxis]

    def energy(time, velocity):
        weighted = problem.weights * (velocity - laminar)
        return (weighted * (velocity - laminar)).sum() / 2, weighted

    problem.set_objective(energy)
    assert problem.value(problem.first_guess) == pytest.approx(built_in, rel=1e-3)
    assert_gradient(problem)
    problem.set_objective(None)
    assert problem.value(problem.first_guess) == built_in


def test_an_exception_of_an_objective_comes_back_as_itself(case):
    def failing(time, velocity):
        if time > 1:
            raise error
        return 0, np.zeros_like(velocity)

    problem, error = sw.Problem(case), ZeroDivisionError("mine")
    problem.set_objective(failing)
    for use in (problem.evaluate, problem.optimize):
        with pytest.raises(ZeroDivisionError) as caught:
            use(problem.first_guess)
        assert caught.value is error
    problem.set_objective(lambda time, velocity: (0, velocity[0]))
    with pytest.raises(sw.InputError, match="derivative has the shape"):
        problem.evaluate(problem.first_guess)
    problem.set_objective(None)
    assert_gradient(problem)


def test_scipy_finds_our_optimum_and_its_control_replays(case):
    case = case.replace(
        {
            "control": {"penalty": 1, "limit": 0.002},
            "time.end": 1,
            "optimizer": {"tolerance": 1e-4, "iterations": 100},
        }
    )
    problem = sw.Problem(case)
    ours, control = problem.optimize()
    first = problem.value(problem.first_guess)
    theirs = minimize(
        problem.evaluate,
        problem.first_guess,
        jac=True,
        method="L-BFGS-B",
        bounds=problem.bounds,
        options={"ftol": 1e-13, "gtol": 0, "maxiter": 100},
    )
    assert first - theirs.fun == pytest.approx(first - ours, rel=0.01)
    problem.write_control(control, "best.nc")
    assert sw.run(case.replace({"control.file": "best.nc"})).summary["objective"] == pytest.approx(
        ours, rel=1e-10
    )


def test_a_receding_horizon_equals_the_command(case):
    case = case.replace(
        {"optimizer": {"horizon": 1, "advance": 0.5, "iterations": 2, "verify": False}}
    )
    problem = sw.Problem(case)
    problem.run()
    assert problem.energy == pytest.approx(sw.optimize(case).summary["energy_final"], rel=1e-10)
