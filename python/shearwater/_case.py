"""A case: a file, settings, or a file with settings on top."""
from __future__ import annotations

import configparser
import numbers
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any, Union

import numpy as np

from ._errors import InputError

PathLike = Union[str, "os.PathLike[str]"]
Settings = Mapping[str, Any]


class Case:
    """`Case("demo.ini", {"flow.reynolds": 2000})`; either may be left out.

    Settings act as `--set` does, so paths in them are relative to the working folder. They may be
    nested: `{"grid": {"nx": 32, "nz": 32}}`. The solver reads the case when it is used.
    """

    def __init__(self, path: PathLike | Settings | None = None,
                 settings: Settings | None = None) -> None:
        first: Settings = {}
        if isinstance(path, Mapping):
            first, path = path, None
        self.path = None if path is None else Path(os.path.abspath(os.path.expanduser(path)))
        self._settings = dict(flatten(first)) | dict(flatten(settings or {}))

    @property
    def settings(self) -> Mapping[str, str]:
        return MappingProxyType(self._settings)

    def replace(self, settings: Settings) -> Case:
        """A copy with these keys changed or added."""
        added = dict(flatten(settings))
        changed = Case(self.path)
        kept = {key: text for key, text in self._settings.items() if key not in added}
        changed._settings = kept | added
        return changed

    def __repr__(self) -> str:
        return f"Case({self.path and str(self.path)!r}, {self._settings!r})"


CaseLike = Union[Case, PathLike, Settings]


def as_case(case: CaseLike) -> Case:
    return case if isinstance(case, Case) else Case(case)


def words_of(case: Case) -> tuple[str, list[str]]:
    """The file, and the settings as section.key=value."""
    return str(case.path or os.devnull), [f"{key}={text}" for key, text in case.settings.items()]


def flatten(settings: Settings, prefix: str = "") -> Iterator[tuple[str, str]]:
    if not isinstance(settings, Mapping):
        raise TypeError(f"settings are a dict such as {{'grid.nx': 32}}, not {settings!r}")
    for key, value in settings.items():
        if isinstance(value, Mapping):
            yield from flatten(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", text_of(f"{prefix}{key}", value)


def text_of(key: str, value: Any) -> str:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, (bool, np.bool_)):
        return "yes" if value else "no"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, (list, tuple, range)):
        return ", ".join(text_of(key, item) for item in value)
    if not isinstance(value, (str, os.PathLike)):
        raise TypeError(f"{key}: give a number, a text, a path or a list of them, not {value!r}")
    text = os.fsdecode(value)
    if "\0" in key + text:
        raise InputError(f"{key!r} = {text!r}: remove the null character")
    return text


def parse_record(text: str) -> dict[str, Any]:
    """The keys of a case as run, by section.key. Numbers become numbers."""
    parser = configparser.ConfigParser(delimiters="=", interpolation=None)
    parser.read_string(text)
    return {f"{section}.{key}": value_of(word)
            for section in parser.sections() for key, word in parser[section].items()}


def value_of(word: str) -> Any:
    for kind in (int, float):
        try:
            return kind(word)
        except ValueError:
            pass
    return word[1:-1] if word[:1] in "\"'" else word
