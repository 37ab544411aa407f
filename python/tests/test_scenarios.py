import datetime as dt
import pickle
from pathlib import Path
from typing import Any

import numpy as np
import pytest
import xarray as xr

import quietwake as qw

PLACES = np.array([[10.42, 40.31], [10.66, 40.52], [11.13, 40.77]])


def test_tables_take_numpy_and_datetime_values(crossing: dict[str, Any]) -> None:
    crossing["vehicle"] = {"speed": "2 kn", "start": np.array([10.4, 40.5]), "departure": dt.datetime(2024, 3, 1, 3)}
    crossing["grid"] = {"nodes": np.int64(33), "variance_nodes": None}
    scenario = qw.Scenario(crossing)
    vehicle = {"speed": pytest.approx(1.028889), "start": [10.4, 40.5], "departure": "2024-03-01T03:00:00Z"}
    assert (scenario.to_dict()["vehicle"], scenario.to_dict()["grid"]) == (vehicle, {"nodes": 33})
    assert pickle.loads(pickle.dumps(scenario)).to_dict() == scenario.to_dict()


def test_bad_tables_are_input_errors(crossing: dict[str, Any]) -> None:
    endless: list[Any] = []
    endless.append(endless)
    for overrides, fix in [
        ({"vehicle.sped": 1}, "Did you mean `speed`"),
        ({"vehicle.speed": float("nan")}, "finite"),
        ({"vehicle.speed": 1j}, "vehicle.speed cannot be a complex"),
        ({"vehicle.start": endless}, "nested too deeply"),
    ]:
        with pytest.raises(qw.InputError, match=fix):
            qw.Scenario(crossing).with_overrides(overrides)
    with pytest.raises(ValueError, match="Did you mean `detour`"):
        qw.Scenario.open("detor")


def test_a_current_can_be_arrays() -> None:
    x, y = np.linspace(-1, 6, 301), np.linspace(1.5, -2.5, 201)
    u = np.broadcast_to(-y[:, None], (201, 301))
    shear = qw.Scenario.open("shear", {"flow": [{"kind": "array", "x": x, "y": y, "u": u, "v": np.zeros_like(u)}]})
    assert qw.fastest(shear, backend="cpu", nodes=41).transit == pytest.approx(5.264932, rel=1e-3)


def test_a_dataset_is_read_as_its_file_is(forecast: xr.Dataset, crossing: dict[str, Any], tmp_path: Path) -> None:
    packed = {"dtype": "int16", "scale_factor": 1e-4, "_FillValue": -32767}
    forecast.uo.attrs["valid_range"] = np.array([-30000, 30000], dtype="int16")
    forecast.to_netcdf(tmp_path / "sea.nc", encoding={"uo": packed, "vo": packed})
    from_file = qw.Scenario({**crossing, "flow": [{"kind": "netcdf", "path": tmp_path / "sea.nc"}]})
    expected = from_file.current(PLACES, t=10)
    assert expected[0] == pytest.approx([0.004, 0.2 * np.sin(13 / 15 + 10.42)], abs=5e-3)
    transit = qw.fastest(from_file, backend="cpu", nodes=41).transit

    opened = xr.open_dataset(tmp_path / "sea.nc")
    for dataset in [
        opened,
        xr.open_dataset(tmp_path / "sea.nc", decode_cf=False),
        xr.open_dataset(tmp_path / "sea.nc", decode_times=xr.coders.CFDatetimeCoder(use_cftime=True)),
        opened.sel(depth=0, lon=slice(10.1, 11.4), time=slice(None, "2024-03-03")),
        opened.transpose("lon", "time", "lat", "depth").isel(lat=slice(None, None, -1)),
        opened.rename(time="a", depth="b", lat="c", lon="d"),
    ]:
        scenario = from_file.with_current(dataset)
        assert scenario.current(PLACES, t=10) == pytest.approx(expected, abs=1e-6)
        assert qw.fastest(scenario, backend="cpu", nodes=41).transit == pytest.approx(transit, rel=1e-4)


class Watched(xr.backends.BackendArray):
    """An array that notes how many values are read from it."""

    def __init__(self, values: np.ndarray) -> None:
        self.values, self.shape, self.dtype = values, values.shape, values.dtype
        self.read, self.is_broken = 0, False

    def __getitem__(self, key: Any) -> np.ndarray:
        if self.is_broken:
            raise OSError("the server went away")
        block = self.values[key.tuple]
        self.read += block.size
        return block


def test_only_the_window_needed_is_loaded(forecast: xr.Dataset, crossing: dict[str, Any]) -> None:
    watched = Watched(forecast.uo.values)
    forecast["uo"] = xr.Variable(forecast.uo.dims, xr.core.indexing.LazilyIndexedArray(watched), forecast.uo.attrs)
    scenario = qw.Scenario(crossing).with_current(forecast)
    result = qw.fastest(scenario, backend="cpu", nodes=41)
    assert 0 < watched.read < watched.values.size / 4
    assert result.scenario["custom"] == ["flow.0.path"]

    watched.is_broken = True
    with pytest.raises(qw.InputError, match="`uo` cannot be read.*the server went away"):
        qw.fastest(scenario, departure="2024-03-04", backend="cpu", nodes=41)


def test_a_seabed_can_be_a_data_array(crossing: dict[str, Any]) -> None:
    lat, lon = np.linspace(40, 41, 51), np.linspace(10, 11.5, 76)
    shoal = -100 + 98 * (np.hypot(lon - 10.75, lat[:, None] - 40.5) < 0.1)
    floor = xr.DataArray(shoal, coords={"lat": lat, "lon": lon}, name="elevation", attrs={"units": "m"})
    over, around = (
        qw.fastest(qw.Scenario(crossing).with_seabed(floor, clearance=clearance), backend="cpu", nodes=41).transit
        for clearance in (1, 5)
    )
    assert around > 1.03 * over
