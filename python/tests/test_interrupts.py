"""Ctrl-C and progress. The work would last for hours."""
import os
import pty
import signal
import subprocess
import sys
import threading

import pytest

import shearwater as sw
from shearwater import _progress

LONG = {"time": {"end": 2e5, "dt": 0.1}, "control.interval": 1e4, "adjoint.snapshots": 3}
SETTLING = {
    "flow": {"kind": "boundary_layer", "reynolds": 1e4},
    "time.end": 1,
    "grid": {"nx": 2048, "ny": 65, "lx": 2e4, "ly": 10},
}


def interrupt(work):
    timer = threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT))
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            work()
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, before)


def test_ctrl_c_stops_the_library_and_leaves_it_usable(case):
    flow, problem = sw.Simulation(case.replace(LONG)), sw.Problem(case.replace(LONG))
    interrupt(flow.run)
    flow.set_feedback(lambda time, velocity: 0 * velocity[:2, :, 0])
    interrupt(flow.run)
    time = flow.time
    flow.step()
    assert flow.time == pytest.approx(time + 0.1)
    interrupt(lambda: problem.evaluate(problem.first_guess))
    interrupt(problem.optimize)
    interrupt(lambda: sw.Simulation(SETTLING))


def test_ctrl_c_saves_a_command_for_resuming(case):
    def progress_interrupts(self, line):
        raise KeyboardInterrupt

    with pytest.MonkeyPatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("shearwater._commands.is_watched", lambda: True)
        patch.setattr(_progress.Display, "show", progress_interrupts)
        sw.run(case.replace(LONG), "out")
    stopped = sw.load("out").summary
    assert stopped["status"] == "stopped"
    end = round(stopped["time"]) + 2
    resumed = sw.run(case.replace(LONG).replace({"time.end": end}), "out", resume=True)
    assert resumed.history.time.size == 10 * end + 1


@pytest.mark.parametrize("work", ["sw.run(case)", "sw.Simulation(case).run()"])
def test_a_terminal_sees_progress_in_place_and_ctrl_c_ends_python(case, work):
    script = (
        "import signal, shearwater as sw; "
        "signal.signal(signal.SIGINT, signal.default_int_handler); "
        f"case = sw.{case.replace(LONG)!r}; {work}"
    )
    reader, writer = pty.openpty()
    with subprocess.Popen(
        [sys.executable, "-c", script],
        stderr=writer,
        start_new_session=True,
        env=dict(os.environ, PYTHONPATH=os.pathsep.join(sys.path)),
    ) as python:
        os.close(writer)
        seen = b""
        while seen.count(b"\rrun ") < 2:
            seen += os.read(reader, 4096)
        os.killpg(python.pid, signal.SIGINT)
        assert python.wait() == -signal.SIGINT
    assert b"t = " in seen and b"\n" not in seen.partition(b"\rrun ")[2]


def test_a_notebook_is_watched_and_a_file_is_not(monkeypatch, tmp_path):
    with open(tmp_path / "log", "w") as log:
        monkeypatch.setattr(sys, "stderr", log)
        assert not _progress.is_watched()
    stream = type(
        "OutStream", (), {"__module__": "ipykernel.iostream", "isatty": lambda self: False}
    )
    monkeypatch.setattr(sys, "stderr", stream())
    assert _progress.is_watched()
