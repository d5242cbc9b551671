"""Calls into the library, and back out of it.

No exception can pass through C. One that a callback or a signal handler raises is kept, the
callback asks the library to stop, and the exception is raised again once the call has returned.
"""
from __future__ import annotations

import os
import signal
import threading
import warnings
from collections.abc import Callable
from types import FrameType
from typing import Any

from ._errors import ShearwaterWarning, error_of, in_python_terms
from ._library import ProgressCallback, WarningCallback, library
from ._progress import Display

SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGALRM, signal.SIGUSR1)


class Nesting(threading.local):
    call: Call | None = None


NESTING = Nesting()


class Call:
    """The context of one or more functions of the library, whose statuses go to `check`."""

    def __init__(self, shows_progress: bool = False) -> None:
        self.display = Display() if shows_progress else None
        self.pending: BaseException | None = None
        self.in_callback = False
        self.outer = NESTING.call
        self.handlers: dict[int, Callable[[int, FrameType | None], Any]] = {}

    def __enter__(self) -> Call:
        library().shearwater_set_listener(on_progress, on_warning, None)
        NESTING.call = self
        if threading.current_thread() is threading.main_thread():
            for number in SIGNALS:
                handler = signal.getsignal(number)
                if callable(handler):
                    self.handlers[number] = handler
                    signal.signal(number, self.on_signal)
        return self

    def __exit__(self, *failure: object) -> None:
        NESTING.call = self.outer
        for number, handler in self.handlers.items():
            signal.signal(number, handler)
        if self.display:
            self.display.clear()
        self.check(0)

    def on_signal(self, number: int, frame: FrameType | None) -> None:
        """Python runs a handler as a callback begins, where nothing could catch its exception."""
        try:
            self.handlers[number](number, frame)
        except BaseException as error:
            if self.in_callback:
                raise
            self.pending = self.pending or error

    def check(self, status: int) -> None:
        pending, self.pending = self.pending, None
        if pending is not None:
            raise pending
        if status != 0:
            raise error_of(status, os.fsdecode(library().shearwater_error()))


def serve(work: Callable[[], object]) -> int:
    """The body of a callback. Returns what the library expects: 0 to go on."""
    call = NESTING.call
    if call is None:
        return 0
    if call.pending is None:
        try:
            call.in_callback = True
            try:
                work()
            finally:
                call.in_callback = False
        except BaseException as error:
            call.pending = error
    return int(call.pending is not None)


def current_display() -> Display | None:
    return NESTING.call.display if NESTING.call else None


def tell_progress(_: int | None, line: bytes, fraction: float) -> int:
    display = current_display()
    return serve(lambda: display.update(os.fsdecode(line)) if display else None)


def warn(text: str, display: Display | None) -> None:
    if display:
        display.clear()
    warnings.warn_explicit(in_python_terms(text), ShearwaterWarning, "shearwater", 0)


def tell_warning(_: int | None, text: bytes) -> None:
    serve(lambda: warn(os.fsdecode(text), current_display()))


on_progress, on_warning = ProgressCallback(tell_progress), WarningCallback(tell_warning)
