import numpy as np
import pytest

import shearwater as sw

gymnasium = pytest.importorskip("gymnasium")
check_env = pytest.importorskip("gymnasium.utils.env_checker").check_env
WallControlEnv = pytest.importorskip("shearwater.gym").WallControlEnv


@pytest.fixture
def fields(case):
    return sorted(sw.run(case.replace({"output.fields_every": 0.5})).folder.glob("fields/*.nc"))


@pytest.mark.filterwarnings("error::UserWarning:gymnasium")
@pytest.mark.parametrize(
    "settings, shape",
    [
        ({}, (2, 2, 6, 8)),
        ({"control.walls": "upper"}, (2, 1, 6, 8)),
        ({"flow.kind": "open_channel", "control.start": 0.5}, (2, 1, 6, 8)),
        ({"flow.kind": "couette", "les.model": "dynamic"}, (2, 2, 6, 8)),
        (
            {
                "sensor": {
                    "a": {"measures": "shear_z", "x": 1},
                    "b": {"measures": "pressure", "x": 2},
                }
            },
            (2,),
        ),
    ],
)
def test_it_passes_gymnasiums_check(case, settings, shape):
    env = gymnasium.make("shearwater/WallControl-v0", case=case.replace(settings)).unwrapped
    assert env.observation_space.shape == shape
    check_env(env)


def test_a_seed_draws_the_field_and_leaves_nothing_of_the_last_episode(case, fields):
    env = WallControlEnv(case, fields=reversed(fields), interval=0.1)
    check_env(env, skip_render_check=True)

    def episode(seed):
        env.reset(seed=seed)
        env.action_space.seed(0)
        return [env.step(env.action_space.sample())[1] for _ in range(3)]

    episodes = [episode(seed) for seed in range(8)]
    assert episode(2) == episodes[2] and len(set(map(tuple, episodes))) > 2
    _, information = env.reset(options={"field": fields[-1]})
    assert information["energy"] == pytest.approx(
        sw.load("results/case-run").summary["energy_final"]
    )


def test_opposition_through_the_environment_equals_the_built_in_law(case):
    case = case.replace({"feedback": {"kind": "opposition", "height": 0.2}})
    expected = sw.run(case).history
    env = WallControlEnv(case, quantities=["v"], height=0.2, amplitude=1, reference_stress=1e-3)
    observation, _ = env.reset()
    rewards, truncated = [], False
    while not truncated:
        observation, reward, terminated, truncated, information = env.step(
            -observation[0] * 1e-3**0.5
        )
        rewards.append(reward)
    drag = (expected.wall_stress_lower + expected.wall_stress_upper) / 2
    np.testing.assert_allclose(rewards, 1 - drag[1:] / 1e-3, rtol=1e-5)
    assert information["energy"] == pytest.approx(expected.energy[-1].item(), rel=1e-6)
    with pytest.raises(sw.InputError, match="reset"):
        env.step(observation[0])


def test_the_limit_holds_after_the_mean_is_removed(case):
    env = WallControlEnv(case.replace({"control.limit": 0.01}), interval=0.3, duration=0.4)
    env.reset()
    action = np.ones(env.action_space.shape)
    action[:, 2, 3] = -5
    assert [env.step(action)[3] for _ in range(2)] == [False, True]
    wall = env.flow.plane("v", -1)
    assert (
        env.flow.time == 0.4 and 0.005 < abs(wall).max() < 0.01 + 1e-12 and abs(wall.mean()) < 1e-15
    )


@pytest.mark.parametrize(
    "options",
    [
        {"observe": "sensors"},
        {"reward": "lift"},
        {"interval": 0},
        {"fields": []},
        {"fields": ["absent.nc"]},
        {"height": 3},
        {"quantities": ["p"]},
    ],
)
def test_bad_options_are_refused(case, options):
    with pytest.raises(sw.InputError):
        WallControlEnv(case, **options)
