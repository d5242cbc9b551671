#!/usr/bin/env python3
"""The open channel of Guastoni et al. 2023 as a Gymnasium environment, with opposition control as
the policy. Put your own in its place.

    python3 open_channel.py [FOLDER]

It first stores turbulent fields in the folder, and measures the drag without control. Then it runs
an episode from each.
"""
import argparse
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import shearwater as sw
from shearwater.gym import WallControlEnv

VISCOUS_TIME = 4200 / 176 ** 2


def oppose(observation: NDArray[np.float32]) -> NDArray[np.float32]:
    """The observation is u and v at y+ = 15, and the action v on the wall, all in wall units."""
    return np.asarray(-observation[1])


def main() -> None:
    parser = argparse.ArgumentParser(description="Opposition control in the open channel.")
    parser.add_argument("folder", nargs="?", type=Path, default=Path("results/open_channel"))
    parser.add_argument("--duration", type=float, default=2000, help="in viscous time units")
    parser.add_argument("--spacing", type=float, default=200, help="time between the stored fields")
    arguments = parser.parse_args()

    case = sw.example("open_channel", arguments.folder).replace({"feedback.kind": "none"})
    free = sw.run(case.replace({"output.fields_every": arguments.spacing,
                                "statistics.start": arguments.spacing,
                                "time.end": 6 * arguments.spacing}),
                  arguments.folder / "uncontrolled", resume=True)
    duration = arguments.duration * VISCOUS_TIME
    env = WallControlEnv(
        case.replace({"control.start": 0, "time.end": duration, "time.scheme": "three_stage"}),
        fields=sorted(free.folder.glob("fields/*.nc"))[1:], interval=0.6 * VISCOUS_TIME,
        reference_stress=(free.summary["re_tau"] / 4200) ** 2)

    for episode, field in enumerate(env.fields, start=1):
        observation, _ = env.reset(options={"field": field})
        rewards, truncated = [], False
        while not truncated:
            observation, reward, _, truncated, _ = env.step(oppose(observation))
            rewards.append(reward)
        print(f"episode {episode}: drag saved after the first quarter "
              f"{np.mean(rewards[len(rewards) // 4:]):.3f}", flush=True)


if __name__ == "__main__":
    main()
