"""From an xarray forecast to a plotted route and a sensing game.

Run it with `python examples/forecast_to_game.py`. It needs xarray and Matplotlib, and writes route.png and game/.
For a real forecast, use `xr.open_dataset(...)` in place of `invented_forecast()`, and move the scenario onto it.
"""

import datetime as dt

import matplotlib.pyplot as plt
import numpy as np
import xarray as xr

import quietwake as qw


def invented_forecast() -> xr.Dataset:
    """Three days of an eddy that drifts east, past an island."""
    time = np.datetime64("2024-03-01") + np.arange(13) * np.timedelta64(6, "h")
    lat, lon = np.linspace(40, 41, 41), np.linspace(10, 11.5, 61)
    hours, y, x = np.meshgrid(6.0 * np.arange(13), lat, lon, indexing="ij")
    east, north = (x - 10.45 - 0.004 * hours) / 0.25, (y - 40.45) / 0.2
    swirl = np.where(np.hypot(x - 10.9, y - 40.62) < 0.07, np.nan, 0.7 * np.exp(-(east**2 + north**2) / 2))
    dimensions = ("time", "lat", "lon")
    return xr.Dataset(
        {
            "uo": (dimensions, -north * swirl, {"standard_name": "eastward_sea_water_velocity", "units": "m/s"}),
            "vo": (dimensions, east * swirl, {"standard_name": "northward_sea_water_velocity", "units": "m/s"}),
        },
        coords={"time": time, "lat": lat, "lon": lon},
    )


forecast = invented_forecast()
scenario = qw.Scenario(
    {
        "domain": {"coordinates": "geographic", "min": [10.05, 40.05], "max": [11.45, 40.95]},
        "vehicle": {"speed": "2 kn", "start": [10.15, 40.5], "departure": dt.datetime(2024, 3, 1, 6)},
        "target": {"center": [11.35, 40.5], "radius": "2 km", "deadline": "1.4x"},
        "learning": {"variance": 1, "rate": 0.3, "full_information_speed": 0.4},
        "detection": {"background": 0.01, "signature": 0.005, "manoeuvre_gain": 3, "budget": 0.1},
        "site": [
            {"name": "north", "center": [11.05, 40.75], "amplitude": 1, "range": "12 km"},
            {"name": "south", "center": [11.0, 40.3], "amplitude": 1, "range": "12 km"},
        ],
    }
).with_current(forecast)

plan = qw.route(scenario, nodes=61)
print(plan)

figure, axes = plt.subplots()
at_departure = forecast.sel(time="2024-03-01T06:00")
axes.streamplot(forecast.lon.values, forecast.lat.values, at_departure.uo.values, at_departure.vo.values, color="0.8")
axes.plot(*plan.route.x.T, label=f"{plan.leakage:.3f} nats in {plan.transit:.1f} h")
for site in plan.scenario["site"]:
    axes.annotate(site["name"], site["center"], ha="center")
axes.set(xlabel="longitude", ylabel="latitude")
axes.legend()
figure.savefig("route.png")

game = qw.game(scenario, gap=0.02, nodes=61)
print(game)
game.save("game")
