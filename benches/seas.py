"""What time, depth, many sites and large meshes cost, each beside a plainer question."""

import itertools
import math
import pathlib
import tempfile

import netCDF4
import numpy as np

from timing import in_turn, once, row


def moving(quietwake: str, scenarios: pathlib.Path) -> None:
    tampico = f"{scenarios}/tampico.toml --backend cpu"
    route, first = f"route {tampico} --deadline 90", "--set flow.0.time=2020-11-01T12:00:00Z"
    followed, held = in_turn((quietwake, route), (quietwake, f"{route} {first}"))
    row(
        "`route tampico --deadline 90`", followed.seconds, f"{followed.seconds / held.seconds:.1f} × its first snapshot"
    )

    route = f"route {tampico} --deadline 70"
    every_hour = f"window {tampico} --deadline 70 --every 1h --until 2020-11-02T11:00:00Z"
    window, one = in_turn((quietwake, every_hour), (quietwake, route))
    points = window.result["points"]
    own = [once(quietwake, f"{route} --departure {point['departure']}").result["leakage"] for point in points]
    worst = max((point["leakage"] / leakage - 1 for point, leakage in zip(points, own, strict=True)), key=abs)
    ratio = f"{window.seconds / one.seconds:.1f} × one `route`"
    row(f"`window tampico --deadline 70`, {len(points)} departures", window.seconds, ratio, worst)


def layered(quietwake: str, scenarios: pathlib.Path) -> None:
    cases = ("otranto.toml --deadline 80", "tampico.toml --deadline 90")
    deep, flat = in_turn(*((quietwake, f"route {scenarios}/{case} --backend cpu") for case in cases))
    row("`route otranto --deadline 80`", deep.seconds, f"{deep.seconds / flat.seconds:.1f} × `tampico`; {deep.memory}")


def many_sites(quietwake: str, scenarios: pathlib.Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        table = pathlib.Path(folder, "sites.csv")
        places = itertools.product(np.linspace(-18.3, -13.7, 20), np.linspace(26.7, 29.6, 10))
        table.write_text("name,lon,lat\n" + "".join(f"s{n},{x:.4f},{y:.4f}\n" for n, (x, y) in enumerate(places)))
        plain = f"{scenarios}/canaries.toml --deadline 99.31 --backend cpu"
        lattice = f"{plain} --set site=[{{path='{table}',amplitude=1,width=30}}]"
        game, route, two = in_turn(
            (quietwake, f"game {lattice}"), (quietwake, f"route {lattice}"), (quietwake, f"route {plain}")
        )
    ratios = (
        f"{game.seconds / route.seconds:.0f} × one `route`, in {game.peak_bytes / route.peak_bytes:.1f} × its memory; "
        f"{game.seconds / two.seconds:.0f} × and {game.peak_bytes / two.peak_bytes:.1f} × those of a two-site `route`"
    )
    row(
        "`game canaries`, 200 sites; the gap left",
        game.seconds,
        ratios,
        game.result["upper"] / game.result["lower"] - 1,
    )


def write_mesh(path: pathlib.Path, triangles: int) -> None:
    """A square degree of jittered triangles with an eddy in it and an island, as UGRID."""
    side = round(math.sqrt(triangles / 2)) + 1
    north, east = np.indices((side, side)).reshape(2, -1) / (side - 1)
    east, north = (
        axis + np.random.default_rng(seed).uniform(-0.2, 0.2, side**2) / side for seed, axis in enumerate((east, north))
    )
    first = np.arange(side**2).reshape(side, side)[:-1, :-1].ravel()
    first = first[np.hypot(east[first] - 0.5, north[first] - 0.5) > 0.1]
    faces = np.concatenate([first[:, None] + corners for corners in ([0, 1, side + 1], [0, side + 1, side])])
    with netCDF4.Dataset(path, "w") as file:
        for name, size in (("node", side**2), ("face", len(faces)), ("corner", 3)):
            file.createDimension(name, size)
        file.createVariable("mesh", "i4").setncatts({"cf_role": "mesh_topology", "face_node_connectivity": "faces"})
        file.createVariable("faces", "i4", ("face", "corner"))[:] = faces
        for name, values, standard_name, units in (
            ("lon", east, "longitude", "degrees_east"),
            ("lat", north, "latitude", "degrees_north"),
            ("u", 0.4 * np.sin(2 * np.pi * north), "eastward_sea_water_velocity", "m/s"),
            ("v", 0.4 * np.cos(2 * np.pi * east), "northward_sea_water_velocity", "m/s"),
        ):
            variable = file.createVariable(name, "f8", ("node",))
            variable.setncatts({"standard_name": standard_name, "units": units})
            variable[:] = values


def meshes(quietwake: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        commands = []
        for triangles in (1_000_000, 100_000):
            write_mesh(pathlib.Path(folder, f"{triangles}.nc"), triangles)
            scenario = pathlib.Path(folder, f"{triangles}.toml")
            scenario.write_text(
                f"""
                domain = {{ coordinates = "geographic", min = [0.02, 0.02], max = [0.98, 0.98] }}
                vehicle = {{ speed = 1, start = [0.1, 0.15] }}
                target = {{ center = [0.9, 0.85] }}
                flow = [{{ kind = "netcdf", path = "{triangles}.nc" }}]
                learning = {{ variance = 1, rate = 0.2, full_information_speed = 0.5 }}
                detection = {{ background = 0.01, signature = 0.005, manoeuvre_gain = 3, budget = 0.1 }}
                site = [{{ center = [0.8, 0.8], amplitude = 1, width = 10 }}]
                """
            )
            commands.append((quietwake, f"route {scenario} --deadline 1.3x --backend cpu"))
        large, small = in_turn(*commands)
    ratio = f"{large.seconds / small.seconds:.1f} × one of 100,000; {large.memory}"
    row("`route` on a mesh of a million triangles", large.seconds, ratio)
