"""Scenarios."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from . import _dataset, _native
from ._errors import InputError, translated
from ._values import Floats, Path, plain, rows, unpack

if TYPE_CHECKING:
    import xarray as xr


def _changes(overrides: Mapping[str, Any] | None) -> list[tuple[str, object]]:
    if overrides is not None and not isinstance(overrides, Mapping):
        raise InputError(f"give a dict of keys and values, such as {{'learning.rate': 2}}, not {overrides!r:.80}")
    return [(str(key), None if value is None else plain(value, str(key))) for key, value in (overrides or {}).items()]


class Scenario:
    """The water, the vehicle, its target and the defender's sites, checked. It never changes.

    `tables` are those of a scenario file. Wherever that has numbers, dates or paths, they can be NumPy's,
    `datetime`'s or `pathlib`'s.

    >>> Scenario({
    ...     "domain": {"min": [0, 0], "max": [10, 5]},
    ...     "vehicle": {"speed": 1, "start": [1, 1]},
    ...     "target": {"center": [9, 4]},
    ...     "flow": [{"kind": "formula", "u": "y / 10"}],
    ... }).current([5, 2]).tolist()
    [0.2, 0.0]
    """

    def __init__(self, tables: Mapping[str, Any]) -> None:
        if isinstance(tables, (str, os.PathLike)):
            raise InputError("Scenario takes a dict of tables: for a file or a built-in, use Scenario.open")
        with translated():
            self._native = _native.Scenario.from_toml("", _changes(tables))

    @classmethod
    def _of(cls, native: _native.Scenario) -> Scenario:
        scenario = cls.__new__(cls)
        scenario._native = native
        return scenario

    @classmethod
    def open(cls, name_or_path: Path, overrides: Mapping[str, Any] | None = None) -> Scenario:
        """A scenario file, a result's JSON or a built-in example, with `overrides` as for `with_overrides`.

        >>> Scenario.open("two-sites", {"site.north.width": 0.5}).site_names
        ['north', 'south']
        """
        with translated():
            return cls._of(_native.Scenario.open(name_or_path, _changes(overrides)))

    @classmethod
    def from_toml(cls, text: str, overrides: Mapping[str, Any] | None = None) -> Scenario:
        """The text of a scenario file. Its paths are relative to the working directory."""
        with translated():
            return cls._of(_native.Scenario.from_toml(text, _changes(overrides)))

    def with_overrides(self, overrides: Mapping[str, Any]) -> Scenario:
        """A copy with these keys changed. `None` leaves a key out. A file is read again only if a change affects it.

        >>> Scenario.open("two-sites").with_overrides({"learning.rate": 2, "site.north": None}).site_names
        ['south']
        """
        with translated():
            return self._of(self._native.changed(_changes(overrides)))

    def with_current(self, dataset: xr.Dataset, **keys: Any) -> Scenario:
        """A copy with `dataset` in place of its flows.

        The keywords are the keys of a NetCDF `[[flow]]`, such as `depth=10`, `time=…`, `u="uo"` or `beyond="hold"`.
        None is taken over from the flows that it replaces.

        The dataset is read by the same CF rules as a file, and only over the domain and the times needed. Some of it is
        read while solving, so leave it open and unchanged.
        """
        if not _dataset.is_xarray(dataset):
            raise InputError(f"with_current takes an xarray.Dataset, not a {type(dataset).__name__}")
        return self.with_overrides({"flow": [{"kind": "netcdf", "path": dataset, **keys}]})

    def with_seabed(self, dataset: xr.Dataset | xr.DataArray, **keys: Any) -> Scenario:
        """A copy whose `[seabed]` is this grid of elevation or depth. The keywords are its keys, as `clearance=5`."""
        return self.with_overrides({"seabed": {"path": dataset, **keys}})

    @property
    def name(self) -> str:
        """The built-in's name, or the file's without its folder and extension."""
        return self._native.name()

    @property
    def site_names(self) -> list[str]:
        """In the order of a mixture's weights."""
        return self._native.site_names()

    @property
    def dimensions(self) -> int:
        """Whether a position has 2 coordinates or 3."""
        return self._native.dimensions()

    @property
    def is_geographic(self) -> bool:
        """Whether positions are longitude and latitude, with times in hours."""
        return self._native.is_geographic()

    def current(self, x: ArrayLike, t: ArrayLike = 0.0) -> Floats:
        """The current at the positions on the last axis of `x`, `t` after the departure.

        >>> Scenario.open("shear").current([[0, 1], [0, -2]]).tolist()
        [[-1.0, 0.0], [2.0, 0.0]]
        """
        given = rows(x, self.dimensions, t=t)
        with translated():
            return unpack(self._native.current(given.tobytes()), given, 3)[..., : self.dimensions]

    def sensing(self, x: ArrayLike) -> Floats:
        """Each site's amplitude times its profile, on a last axis in place of the coordinates."""
        given = rows(x, self.dimensions)
        with translated():
            return unpack(self._native.sensing(given.tobytes()), given, len(self.site_names))

    def to_dict(self) -> dict[str, Any]:
        """Its tables, with bare numbers and absolute paths."""
        tables: dict[str, Any] = json.loads(self._native.json())
        return tables

    def __reduce__(self) -> tuple[type[Scenario], tuple[dict[str, Any]]]:
        tables = self.to_dict()
        if "custom" in tables:
            raise TypeError(f"this scenario holds data in memory, {tables['custom']}: build it in each process")
        return Scenario, (tables,)

    def __deepcopy__(self, memo: object) -> Scenario:
        return self

    def __copy__(self) -> Scenario:
        return self

    def __repr__(self) -> str:
        coordinates = "geographic" if self.is_geographic else "Cartesian"
        return f"<Scenario {self.name!r}: {coordinates}, {self.dimensions}D, {len(self.site_names)} site(s)>"
