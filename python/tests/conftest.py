from typing import Any

import numpy as np
import pytest
import xarray as xr


@pytest.fixture
def coarse() -> dict[str, Any]:
    return {"backend": "cpu", "nodes": 41, "variance_nodes": 8}


@pytest.fixture
def forecast() -> xr.Dataset:
    """Four days of a sheared, turning current on three levels, with an island."""
    time = np.datetime64("2024-03-01") + np.arange(17) * np.timedelta64(6, "h")
    depth, lat, lon = np.array([0.0, 20.0, 60.0]), np.linspace(40, 41, 21), np.linspace(10, 11.5, 31)
    hours, z, y, x = np.meshgrid(6.0 * np.arange(17), depth, lat, lon, indexing="ij")
    land = np.where(np.hypot(x - 10.75, y - 40.5) < 0.11, np.nan, 0.0)
    dimensions = ("time", "depth", "lat", "lon")

    def component(direction: str, values: np.ndarray) -> tuple[Any, ...]:
        return dimensions, values + land, {"standard_name": f"{direction}_sea_water_velocity", "units": "m s-1"}

    return xr.Dataset(
        {
            "uo": component("eastward", 0.4 * (y - 40.3) + 0.002 * z),
            "vo": component("northward", 0.2 * np.sin(hours / 15 + x)),
        },
        coords={
            "time": time,
            "depth": ("depth", depth, {"units": "m", "positive": "down"}),
            "lat": ("lat", lat, {"units": "degrees_north"}),
            "lon": ("lon", lon, {"units": "degrees_east"}),
        },
    )


@pytest.fixture
def crossing() -> dict[str, Any]:
    """The tables of a trip past that forecast's island."""
    return {
        "domain": {"coordinates": "geographic", "min": [10.3, 40.2], "max": [11.2, 40.8]},
        "vehicle": {"speed": 1.0, "start": [10.4, 40.5], "departure": "2024-03-01T03:00:00Z"},
        "target": {"center": [11.1, 40.52]},
    }
