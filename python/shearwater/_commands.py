"""The commands. Each starts the program, so its folder is the one that a shell would get."""
from __future__ import annotations

import contextlib
import os
import pty
import signal
import subprocess
import sys
import tempfile
import tty
from pathlib import Path
from typing import Any, Protocol

from ._calls import warn
from ._case import Case, CaseLike, PathLike, as_case, value_of, words_of
from ._errors import ShearwaterError, error_of
from ._library import locate
from ._progress import Display, is_watched
from ._result import Result


class Relay:
    """Sorts what the program says into progress, notes, warnings and its last error."""

    def __init__(self) -> None:
        self.display = Display()
        self.unread = b""
        self.error: list[str] = []

    def read(self, descriptor: int) -> None:
        """To the end. A pseudo-terminal reports that as an error."""
        while True:
            try:
                block = os.read(descriptor, 4096)
            except OSError:
                block = b""
            if not block:
                return
            *lines, self.unread = (self.unread + block).split(b"\n")
            for line in lines:
                self.take(os.fsdecode(line.rpartition(b"\r")[2]))
            _, returned, progress = self.unread.rpartition(b"\r")
            if returned and progress.strip():
                self.unread = returned + progress
                self.display.show(os.fsdecode(progress).rstrip())

    def take(self, line: str) -> None:
        self.display.clear()
        if self.error or line.startswith("shearwater: "):
            self.error.append(line.removeprefix("shearwater: "))
        elif line.startswith("warning: "):
            warn(line.removeprefix("warning: "), None)
        else:
            print(line, file=sys.stderr, flush=True)


def open_channel() -> tuple[int, int]:
    """The program rewrites its line of progress only on a terminal."""
    if is_watched():
        with contextlib.suppress(OSError):
            reader, writer = pty.openpty()
            tty.setraw(writer)
            return reader, writer
    return os.pipe()


def stop(process: subprocess.Popen[bytes], reader: int) -> None:
    """Lets the program save its work. A second interrupt ends it at once."""
    try:
        process.send_signal(signal.SIGTERM)
        with contextlib.suppress(OSError):
            while os.read(reader, 4096):
                pass
        process.wait()
    finally:
        process.kill()
        process.wait()


def execute(words: list[str]) -> str:
    """Runs the program, and returns its standard output."""
    program, relay = locate("shearwater"), Relay()
    reader, writer = open_channel()
    with contextlib.ExitStack() as stack:
        stack.callback(relay.display.clear)
        stack.callback(os.close, reader)
        output = stack.enter_context(tempfile.TemporaryFile())
        try:
            process = subprocess.Popen([str(program), *words], stdin=subprocess.DEVNULL,
                                       stdout=output, stderr=writer,
                                       env=dict(os.environ, SHEARWATER_MPI="no"))
        finally:
            os.close(writer)
        try:
            relay.read(reader)
            status = process.wait()
        except BaseException:
            stop(process, reader)
            raise
        if status < 0:
            raise ShearwaterError(f"the program was ended by {signal.Signals(-status).name}")
        if status != 0:
            raise error_of(status, "\n".join(relay.error) or f"the program exited with {status}")
        output.seek(0)
        printed = output.read()
    return os.fsdecode(printed)


def case_words(command: str, case: Case, threads: int | None) -> list[str]:
    path, settings = words_of(case)
    return [command, path, *(f"--set={setting}" for setting in settings),
            *([] if threads is None else [f"--threads={threads}"])]


class Command(Protocol):
    def __call__(self, case: CaseLike, folder: PathLike | None = None, *, force: bool = False,
                 resume: bool = False, quiet: bool = False, threads: int | None = None) -> Result:
        ...


def command(name: str, purpose: str) -> Command:
    def perform(case: CaseLike, folder: PathLike | None = None, *, force: bool = False,
                resume: bool = False, quiet: bool = False, threads: int | None = None) -> Result:
        case = as_case(case)
        if folder is None:
            folder = Path("results", f"{case.path.stem if case.path else 'case'}-{name}")
        folder = os.path.abspath(os.path.expanduser(folder))
        flags = {"--force": force, "--resume": resume, "--quiet": quiet}
        execute([*case_words(name, case, threads), "-o", folder,
                 *(flag for flag, given in flags.items() if given)])
        return Result(folder)

    perform.__name__ = perform.__qualname__ = name
    perform.__module__ = "shearwater"
    perform.__doc__ = f"""{purpose}

    The folder is results/CASE-{name} by default, and the keywords are the command's options.
    Ctrl-C saves the work and raises KeyboardInterrupt; `resume=True` goes on.
    """
    return perform


run = command("run", "Simulates, with the case's stored control or feedback.")
optimize = command("optimize", "Minimises the objective over the control.")
gradcheck = command("gradcheck", "Checks the gradient, and raises NumericalError if it is wrong.")
gradient = command("gradient", "Maps the derivatives by the walls, the start and the parameters.")
compare = command("compare", "Runs without control, with feedback and with optimal control.")
stability = command("stability", "Finds the spectrum, transient growth or neutral curve.")
riccati = command("riccati", "Computes and stores feedback gains.")
campaign = command("campaign", "Runs the case's [sweep].")
nozzle = command("nozzle", "Solves or optimises a quasi-1-D nozzle.")
wallmodel = command("wallmodel", "Tests the laws of the wall on a mean profile.")


def check(case: CaseLike, *, threads: int | None = None) -> dict[str, Any]:
    """Validates a case, and returns its predicted memory, disk and time as they are printed."""
    lines = execute([*case_words("check", as_case(case), threads), "--quiet"]).splitlines()
    return {key: value_of(text.strip()) for key, _, text in (line.partition(" ") for line in lines)}


def example(name: str, folder: PathLike = ".") -> Case:
    """A case that `shearwater new` lists. It is copied to the folder, unless it is there."""
    with tempfile.TemporaryDirectory() as scratch:
        execute(["new", name, "-o", scratch, "--quiet"])
        original = next(Path(scratch).glob("*.ini"))
        path = Path(os.path.abspath(os.path.expanduser(folder)), original.name)
        if not path.exists():
            execute(["new", name, "-o", str(path.parent), "--quiet"])
        elif path.read_bytes() != original.read_bytes():
            warn(f"{path} differs from the example {name}, and is used as it is; for the example "
                 "itself, give another folder", None)
    return Case(path)
