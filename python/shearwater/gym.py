"""Wall blowing and suction as a Gymnasium environment."""
from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import checked
from ._case import CaseLike, PathLike, as_case
from ._errors import InputError
from ._flow import QUANTITIES, Quantity
from ._simulation import Simulation

try:
    import gymnasium
except ModuleNotFoundError as error:
    raise ModuleNotFoundError("shearwater.gym needs Gymnasium; install it with pip or conda",
                              name="gymnasium") from error

Floats = NDArray[np.float32]
SENSING_HEIGHT = 15  # in wall units, as in Guastoni et al. 2023
LARGEST = float(np.finfo(np.float32).max)


class WallControlEnv(gymnasium.Env[Floats, Floats]):
    """An episode lasts from `control.start` to `control.end`, and replaces the case's feedback.

    An action is v on the walls of `control.walls`, as (wall, z, x), from -1 to 1 in units of
    `amplitude`, and positive towards +y. It loses its mean, and is confined as [control] says.

    case: a Case, a file or a dict.
    fields: the stored flows among which `reset` draws; by default the case's own start alone.
    observe: "planes", as (quantity, wall, z, x), each less its mean and in wall units; or
        "sensors", the readings of the case's sensors. By default those, if it has any.
    quantities, height: what the planes hold, and their distance from the wall; by default y+ = 15.
    interval: the time for which an action is held; by default one time step.
    duration: that of an episode, if it is to end before `control.end`.
    amplitude: by default `control.limit`, or without one the friction velocity.
    reward: "drag", the part of `reference_stress` that is saved; "energy", minus E over that at
        the episode's start; or a function of the Simulation. It is taken after the action.
    reference_stress: the mean wall stress without control, which also sets the wall units; by
        default that of the case's flow at `control.start`.
    """

    metadata: dict[str, Any] = {"render_modes": []}

    def __init__(self, case: CaseLike, *, fields: Iterable[PathLike] | None = None,
                 observe: Literal["planes", "sensors"] | None = None,
                 quantities: Sequence[Quantity] = ("u", "v"), height: float | None = None,
                 interval: float | None = None, duration: float | None = None,
                 amplitude: float | None = None,
                 reward: Literal["drag", "energy"] | Callable[[Simulation], float] = "drag",
                 reference_stress: float | None = None, render_mode: None = None) -> None:
        check_choices(observe, quantities, reward, render_mode)
        check_positive(interval=interval, duration=duration, amplitude=amplitude,
                       reference_stress=reference_stress)
        self.fields = list_fields(fields)
        self.flow = Simulation(
            as_case(case).replace({"control.kind": "blowing", "feedback.kind": "none"}), quiet=True)
        flow, settings = self.flow, self.flow.settings
        self._couette = settings["flow.kind"] == "couette"
        chosen = {"lower": [0], "upper": [1]}.get(settings["control.walls"], [0, 1])
        self._walls = [wall for wall in chosen if wall < len(flow.walls)]
        flow.set_wall_velocity(np.zeros(flow.wall_shape))
        flow.run(max(flow.time, settings["control.start"]))
        self._start = flow.save_state()
        self._end = min(settings["control.end"], flow.end, flow.time + (duration or math.inf))
        self._energy = flow.energy

        self.reference_stress = reference_stress or abs(self._drag())
        self.friction_velocity = math.sqrt(self.reference_stress)
        self.amplitude = amplitude or settings.get("control.limit") or self.friction_velocity
        if height is None:
            height = SENSING_HEIGHT * viscosity_of(settings) / self.friction_velocity
        self.height, self.interval, self.quantities = height, interval, tuple(quantities)
        self.observe = observe or ("sensors" if flow.sensors else "planes")
        if self.observe == "sensors" and not flow.sensors:
            raise InputError("the case has no [sensor.NAME]; add one, or use observe='planes'")
        self._reward = reward
        self.action_space = gymnasium.spaces.Box(
            -1, 1, (len(self._walls), *flow.wall_shape[1:]), np.float32)
        self.observation_space = gymnasium.spaces.Box(
            -LARGEST, LARGEST, self._observation().shape, np.float32)

    def _drag(self) -> float:
        """In Couette flow the upper wall is held back where a channel's is pushed on."""
        stress = self.flow.wall_stress
        return float((stress * (1, -1)).mean() if self._couette else stress.mean())

    def _observation(self) -> Floats:
        if self.observe == "sensors":
            return np.array(list(self.flow.sensors.values()), np.float32)
        heights = [self.flow.walls[wall] + (1, -1)[wall] * self.height for wall in self._walls]
        planes = np.array([[self.flow.plane(quantity, y) / self._unit(quantity) for y in heights]
                           for quantity in self.quantities])
        return np.asarray(planes - planes.mean(axis=(2, 3), keepdims=True), np.float32)

    def _unit(self, quantity: Quantity) -> float:
        return self.friction_velocity if quantity in ("u", "v", "w") else self.reference_stress

    def _information(self) -> dict[str, Any]:
        return {"time": self.flow.time, "energy": self.flow.energy, "wall_stress": self._drag()}

    def _is_over(self) -> bool:
        return self.flow.done or math.isclose(self.flow.time, self._end, rel_tol=1e-9)

    def reset(self, *, seed: int | None = None,
              options: dict[str, Any] | None = None) -> tuple[Floats, dict[str, Any]]:
        """Starts from a field that the seed draws, or from `options["field"]`, a path."""
        super().reset(seed=seed)
        field = (options or {}).get("field")
        if field is None and self.fields:
            field = self.fields[self.np_random.integers(len(self.fields))]
        self.flow.restore_state(self._start)
        if field is not None:
            self.flow.read_field(field)
        information = self._information()
        self._energy = information["energy"]
        return self._observation(), information

    def step(self, action: ArrayLike) -> tuple[Floats, float, bool, bool, dict[str, Any]]:
        """A flow that blows up raises NumericalError; `reset` then starts anew."""
        if self._is_over():
            raise InputError("the episode has ended; call reset")
        wall = np.zeros(self.flow.wall_shape)
        action = checked(action, self.action_space.shape or (), "the action", "(wall, z, x)")
        wall[self._walls] = self.amplitude * np.clip(action, -1, 1)
        self.flow.set_wall_velocity(wall)
        if self.interval is None:
            self.flow.step(towards=self._end)
        else:
            self.flow.run(min(self.flow.time + self.interval, self._end))
        information = self._information()
        if callable(self._reward):
            reward = float(self._reward(self.flow))
        elif self._reward == "drag":
            reward = 1 - information["wall_stress"] / self.reference_stress
        else:
            reward = -information["energy"] / (self._energy or 1)
        return self._observation(), reward, False, self._is_over(), information

    def close(self) -> None:
        self.flow.close()


def viscosity_of(settings: dict[str, Any]) -> float:
    """Each of the Reynolds keys makes its own speed and length 1."""
    keys = ("flow.reynolds", "flow.re_bulk", "flow.re_tau")
    return 1 / float(next(settings[key] for key in keys if key in settings))


def list_fields(fields: Iterable[PathLike] | None) -> list[str]:
    """Sorted, so that a seed draws the same field in whatever order a folder lists them."""
    if fields is None:
        return []
    paths: list[PathLike] = [fields] if isinstance(fields, (str, os.PathLike)) else [*fields]
    if not paths:
        raise InputError("fields is empty; name field files, or leave it out")
    for path in paths:
        if not os.path.isfile(path):
            raise InputError(f"fields: {path} is not a file")
    return sorted(os.path.abspath(path) for path in paths)


def check_choices(observe: object, quantities: Sequence[str], reward: object,
                  render_mode: object) -> None:
    if observe not in (None, "planes", "sensors"):
        raise InputError(f"observe is {observe!r}; use 'planes' or 'sensors'")
    if not quantities or not set(quantities) <= set(QUANTITIES):
        raise InputError(f"quantities is {quantities!r}; list some of {', '.join(QUANTITIES)}")
    if not callable(reward) and reward not in ("drag", "energy"):
        raise InputError(f"reward is {reward!r}; use 'drag', 'energy' or a function")
    if render_mode is not None:
        raise InputError("the environment draws nothing; leave render_mode out")


def check_positive(**values: float | None) -> None:
    for name, value in values.items():
        if value is not None and not 0 < value < math.inf:
            raise InputError(f"{name} is {value}; give a positive number")


gymnasium.register("shearwater/WallControl-v0", entry_point="shearwater.gym:WallControlEnv")
