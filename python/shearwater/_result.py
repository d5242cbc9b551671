"""An output folder, as a dict and xarray datasets."""
from __future__ import annotations

import json
import os
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._case import PathLike, parse_record
from ._errors import ResourceError

if TYPE_CHECKING:
    from xarray import Dataset


class Result:
    """`result["NAME"]` is NAME.csv or NAME.nc as a dataset, or the folder NAME as a Result.

    A file is read whole when it is asked for, and is not kept open.
    """

    def __init__(self, folder: PathLike) -> None:
        self.folder = Path(os.path.abspath(os.path.expanduser(folder)))
        self._record = self.folder
        if not (self.folder / "summary.json").exists():
            self._record = self.folder.parent
            if self.folder.name not in RUNS_OF_COMPARE:
                raise ResourceError(f"{self.folder} has no summary.json; name a folder of results")
        self._whole = self._read_summary()
        self.summary: dict[str, Any] = (
            self._whole if self._record == self.folder else self._whole.get(self.folder.name, {}))

    def _read_summary(self) -> Any:
        path = self._record / "summary.json"
        try:
            return json.loads(path.read_text(encoding="utf-8", errors="replace"))
        except (OSError, ValueError) as error:
            raise ResourceError(f"cannot read {path}: {error}") from None

    def _check_unchanged(self) -> None:
        if self._whole.get("status") != "running" and self._read_summary() != self._whole:
            raise ResourceError(f"later work has replaced the results in {self.folder}; load the "
                                "folder again, or give each run its own")

    def keys(self) -> list[str]:
        """The names of its tables, NetCDF files and folders of results."""
        return sorted({path.stem for path in self.folder.iterdir()
                       if (path.suffix in (".csv", ".nc") and not path.name.startswith("restart"))
                       or is_result(path)})

    def __contains__(self, name: str) -> bool:
        return name in self.keys()

    def __getitem__(self, name: str) -> Any:
        self._check_unchanged()
        for path in (self.folder / f"{name}.csv", self.folder / f"{name}.nc", self.folder / name):
            if path.is_file() and path.suffix in (".csv", ".nc"):
                return read_table(path) if path.suffix == ".csv" else read_netcdf(path)
        if is_result(self.folder / name):
            return Result(self.folder / name)
        raise KeyError(f"{self.folder} has no {name}; it has {', '.join(self.keys())}")

    def _dataset(self, name: str) -> Dataset:
        try:
            dataset: Dataset = self[name]
        except KeyError as error:
            raise AttributeError(error.args[0]) from None
        return dataset

    @cached_property
    def history(self) -> Dataset:
        """A value for each step, along `time`."""
        return self._dataset("history")

    @cached_property
    def field(self) -> Dataset:
        """The last u, v and w, along (z, y, x)."""
        return self._dataset("field")

    @cached_property
    def control(self) -> Dataset:
        return self._dataset("control")

    @cached_property
    def iterations(self) -> Dataset:
        return self._dataset("iterations")

    @cached_property
    def statistics(self) -> Dataset:
        return self._dataset("stats")

    @cached_property
    def snapshots(self) -> Dataset:
        """The fields of `output.fields_every`, along (time, z, y, x)."""
        import xarray
        self._check_unchanged()
        paths = sorted(self.folder.glob("fields/*.nc"))
        if not paths:
            raise AttributeError(f"{self.folder} has no snapshots; set output.fields_every")
        return xarray.concat([read_netcdf(path).set_coords("time") for path in paths], "time",
                             data_vars="all", coords="minimal", compat="override")

    @cached_property
    def settings(self) -> dict[str, Any]:
        """The case as run, by section.key."""
        self._check_unchanged()
        beside = self._record / "case_as_run.ini"
        path = beside if beside.exists() else self._record / "case.ini"
        return parse_record(os.fsdecode(path.read_bytes()))

    @property
    def page(self) -> Path:
        """index.html, with the figures."""
        return self._record / "index.html"

    def __repr__(self) -> str:
        verdicts = ", ".join(f"{key} = {self._whole[key]}"
                             for key in ("command", "status", "resolved", "verified")
                             if key in self._whole)
        return f"<Result in {self.folder}: {verdicts}>"


RUNS_OF_COMPARE = ("none", "riccati", "opposition", "lqg", "optimal")


def is_result(path: Path) -> bool:
    return path.is_dir() and (path.name in RUNS_OF_COMPARE or (path / "summary.json").exists())


def read_table(path: Path) -> Dataset:
    """Along its first column."""
    import pandas  # type: ignore[import]
    import xarray
    frame = pandas.read_csv(path, float_precision="round_trip", keep_default_na=False,
                            na_values=["nan"], encoding_errors="replace")
    first, *others = frame.columns
    return xarray.Dataset({name: (first, frame[name].to_numpy()) for name in others},
                          {first: frame[first].to_numpy()})


def read_netcdf(path: Path) -> Dataset:
    import xarray
    return xarray.load_dataset(path, decode_times=False, decode_timedelta=False)


def load(folder: PathLike) -> Result:
    """The results in a folder, also of work that has stopped, failed or not ended."""
    return Result(folder)
