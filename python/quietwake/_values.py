"""Python's and NumPy's values, as the few kinds that the native module takes."""

import datetime
import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _dataset, _native
from ._errors import InputError

Floats: TypeAlias = NDArray[np.float64]
Path: TypeAlias = str | os.PathLike[str]
#: A number in a Cartesian scenario; in a geographic one a date-time, in UTC unless it says otherwise.
Moment: TypeAlias = float | str | datetime.date | np.datetime64
#: A number in the scenario's unit, text such as "30 min", or a time difference.
Duration: TypeAlias = float | str | datetime.timedelta | np.timedelta64
#: A duration, a multiple of the fastest transit such as "1.35x", a date-time to arrive by, or "none".
Deadline: TypeAlias = Duration | Moment

# No key of a scenario is nearly this deep, so what is must contain itself.
_MOST_NESTING = 16


def text(value: object) -> str:
    """A number, a moment or a duration, as it would be typed."""
    if isinstance(value, np.ndarray) or _dataset.is_xarray(value):
        value = np.asarray(value)[()]
    if isinstance(value, np.datetime64):
        return str(value.astype("datetime64[us]"))
    if isinstance(value, np.timedelta64):
        return f"{value / np.timedelta64(1, 'h')} h"
    if isinstance(value, datetime.timedelta):
        return f"{value / datetime.timedelta(hours=1)} h"
    return str(value.isoformat() if hasattr(value, "isoformat") else value)


def items(values: Any) -> list[Any]:
    """A sequence, or text with commas, or one value, as a list."""
    if isinstance(values, str):
        return [value.strip() for value in values.split(",")]
    return list(values) if isinstance(values, Iterable) and getattr(values, "ndim", None) != 0 else [values]


def plain(value: Any, key: str, nesting: int = 0) -> object:
    """A scenario's value as text, a float, a list, a dict or an attachment. `key` names it in an error."""
    if nesting > _MOST_NESTING:
        raise InputError(f"{key} is nested too deeply")
    if isinstance(value, (bool, np.bool_)):
        return str(value).lower()
    if isinstance(value, (str, os.PathLike)):
        return os.fspath(value)
    if isinstance(value, (datetime.date, datetime.timedelta, np.datetime64, np.timedelta64)):
        return text(value)
    if isinstance(value, numbers.Real):
        return float(value)
    if _dataset.is_xarray(value) and key.endswith("path"):
        return _dataset.attach(value)
    if isinstance(value, Mapping):
        return {str(k): plain(v, f"{key}.{k}", nesting + 1) for k, v in value.items() if v is not None}
    if hasattr(value, "__array__"):
        array = np.asanyarray(value)
        if array.dtype.kind in "fiub" and array.ndim > 1:
            return _native.Attachment.array(array.shape, np.ma.filled(array.astype(np.float64), np.nan).tobytes())
        value = np.asarray(array)[()]
        if not isinstance(value, np.ndarray):
            return plain(value, key, nesting + 1)
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return ["null" if v is None else plain(v, f"{key}.{i}", nesting + 1) for i, v in enumerate(value)]
    raise InputError(f"{key} cannot be a {type(value).__name__}: give a number, text, a list, a dict or an array")


def floats(values: ArrayLike, name: str) -> Floats:
    try:
        return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"`{name}` must be numbers: {error}") from None


def rows(x: ArrayLike, dimensions: int, name: str = "x", **others: ArrayLike) -> Floats:
    """Positions on the last axis of `x`, each padded to three coordinates and followed by the `others`."""
    positions = floats(x, name)
    if positions.shape[-1:] != (dimensions,):
        raise InputError(
            f"`{name}` must have {dimensions} coordinates on its last axis, but has shape {positions.shape}"
        )
    columns = [*np.moveaxis(positions, -1, 0), *[0.0] * (3 - dimensions), *(floats(v, k) for k, v in others.items())]
    try:
        return np.stack(np.broadcast_arrays(*columns), axis=-1)
    except ValueError as error:
        raise InputError(f"`{name}` does not fit with `{'` and `'.join(others)}`: {error}") from None


def unpack(data: bytes, given: Floats, width: int) -> Floats:
    """The `width` numbers that the native module gave for each of the `given` rows."""
    return np.frombuffer(data, dtype=np.float64).reshape(*given.shape[:-1], width).copy()
