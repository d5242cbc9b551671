"""The solver's line of progress, on standard error."""
import shutil
import sys
import time

FIRST_DELAY, SCREEN_INTERVAL, LOG_INTERVAL = 2.0, 0.25, 10.0  # seconds


def is_watched() -> bool:
    """Whether standard error is a terminal or a notebook, where a line can be overwritten."""
    return sys.stderr is not None and (
        sys.stderr.isatty() or type(sys.stderr).__module__.startswith("ipykernel"))


class Display:
    """Shows a line in place where it is watched, and else now and then. Short work shows none."""

    def __init__(self, delay: float = FIRST_DELAY) -> None:
        self._due = time.monotonic() + delay
        self._width = 0

    def update(self, line: str) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + (SCREEN_INTERVAL if is_watched() else LOG_INTERVAL)
            self.show(line)

    def show(self, line: str) -> None:
        if not is_watched():
            print(line, file=sys.stderr, flush=True)
            return
        line = line[:shutil.get_terminal_size().columns - 1]
        print("\r" + line.ljust(self._width), end="", file=sys.stderr, flush=True)
        self._width = len(line)

    def clear(self) -> None:
        if self._width:
            print("\r" + " " * self._width, end="\r", file=sys.stderr, flush=True)
        self._width = 0
