"""The cost of a step from Python over that of the same step in C, on 16 x 65 x 16.

The two take turns on the same flow, and the least time of each counts.
"""
import ctypes
import os
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import shearwater as sw
from shearwater._library import library

ROUNDS, STEPS = 40, 50
LOOP = """int loop(int (*step)(void *), void *flow, int steps) {
    int status = 0;
    while (steps-- > 0 && status == 0)
        status = step(flow);
    return status;
}"""


def compile_loop(folder: Path) -> Callable[..., int]:
    subprocess.run([os.environ.get("CC", "cc"), "-O2", "-shared", "-fPIC", "-x", "c", "-", "-o",
                    folder / "loop.so"], input=LOOP, text=True, check=True)
    return ctypes.CDLL(str(folder / "loop.so")).loop


def main() -> None:
    sw.set_threads(1)
    flow = sw.Simulation({"flow": {"kind": "open_channel", "reynolds": 4200},
                          "grid": {"nx": 16, "ny": 65, "nz": 16, "lx": 2.67, "lz": 0.8},
                          "time": {"end": 1000, "dt": 0.02}, "initial.kind": "turbulent"})
    start = flow.save_state()
    with tempfile.TemporaryDirectory() as folder:
        loop = compile_loop(Path(folder))

    def in_c() -> None:
        if loop(library().shearwater_step, flow._handle, STEPS) != 0:
            raise SystemExit("a step failed")

    def in_python() -> None:
        for _ in range(STEPS):
            flow.step()

    def seconds(work: Callable[[], None]) -> float:
        flow.restore_state(start)
        begun = time.perf_counter()
        work()
        return (time.perf_counter() - begun) / STEPS

    rounds = [(seconds(in_c), seconds(in_python)) for _ in range(ROUNDS)]
    c, python = min(pair[0] for pair in rounds), min(pair[1] for pair in rounds)
    print(f"a step takes {1e3 * c:.3f} ms in C and {1e3 * python:.3f} ms from Python: "
          f"{100 * (python / c - 1):+.1f}%")


if __name__ == "__main__":
    main()
