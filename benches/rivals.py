"""The benchmark problems, posed for other solvers. Each returns its seconds and its value."""

import time
from typing import Any

import hj_reachability as hj
import jax.numpy as jnp
import numpy as np
import skfmm
from agd import Eikonal, Metrics

START, TARGET, EYE = (2.8, 2.4), (-2.6, -2.2), (1.5, -0.4)
HALF_SIDE = 4.0
# hj-reachability has no moving boundary, so missing the deadline is charged by the distance left.
PRICE_OF_A_MISS = 6.0


class Detour:
    """The `detour` scenario's Hamiltonian over (x, y, P)."""

    def velocity(self, state: Any) -> Any:
        east, north = state[0] - EYE[0], state[1] - EYE[1]
        radius = jnp.hypot(east, north) + 1e-6
        information = jnp.clip(1 - radius / 1.25, 0, 1)
        swirl = 0.75 * information / radius
        return jnp.stack([-north * swirl, east * swirl, -6.0 * information * state[2] ** 2])

    def hamiltonian(self, state: Any, _time: Any, _value: Any, slope: Any) -> Any:
        sensing = jnp.exp(-0.5 * (jnp.hypot(state[0] - TARGET[0], state[1] - TARGET[1]) / 0.9) ** 2)
        quiet = 0.15
        loud = quiet + 0.08 + sensing
        leakage = loud * jnp.log(loud / quiet) - loud + quiet + 3.0 * state[2] * sensing**2 / loud
        return leakage + jnp.dot(slope, self.velocity(state)) - jnp.hypot(slope[0], slope[1])

    def partial_max_magnitudes(self, state: Any, _time: Any, _value: Any, _slopes: Any) -> Any:
        return jnp.abs(self.velocity(state)).at[:2].add(1.0)


def march(nodes: int, variance_nodes: int, deadline: float, horizon: float) -> tuple[float, float]:
    """Marches to `horizon` with the fastest scheme, and reads the leakage at `deadline`. Includes JAX's compilation."""
    box = hj.sets.Box(np.array([-HALF_SIDE, -HALF_SIDE, 0.0]), np.array([HALF_SIDE, HALF_SIDE, 1.0]))
    grid = hj.Grid.from_lattice_parameters_and_boundary_conditions(box, (nodes, nodes, variance_nodes))
    miss = PRICE_OF_A_MISS * jnp.hypot(grid.states[..., 0] - TARGET[0], grid.states[..., 1] - TARGET[1])
    solver = hj.SolverSettings.with_accuracy("low", value_postprocessor=lambda _, value: jnp.minimum(value, miss))
    began = time.perf_counter()
    values = hj.solve(solver, Detour(), grid, np.array([0.0, -deadline, -horizon]), miss, progress_bar=False)
    values.block_until_ready()
    return time.perf_counter() - began, float(grid.interpolate(values[1], jnp.array([*START, 1.0])))


def still_water(nodes: int, radius: float) -> tuple[float, float]:
    """The least time to a disk in still water, by second-order fast marching. The start must be a node."""
    axis, cell = np.linspace(-HALF_SIDE, HALF_SIDE, nodes, retstep=True)
    rim = np.hypot(axis[:, None] - TARGET[0], axis[None, :] - TARGET[1]) - radius
    speed = np.ones_like(rim)
    began = time.perf_counter()
    times = skfmm.travel_time(rim, speed, dx=float(cell))
    return time.perf_counter() - began, float(times[tuple(round((c + HALF_SIDE) / cell) for c in START)])


def least_times(nodes: int) -> tuple[float, float]:
    """The least times of `detour` by HamiltonFastMarching, second order and factored. The seconds are its march's."""
    options = {"model": "Rander2", "order": 2, "factoringRadius": 10, "exportValues": 1, "verbosity": 0}
    task = Eikonal.dictIn({**options, "seed": TARGET})
    task.SetRect(sides=[[-HALF_SIDE, HALF_SIDE]] * 2, dimx=nodes, sampleBoundary=True)
    east, north = (axis - centre for axis, centre in zip(task.Grid(), EYE, strict=True))
    swirl = 0.75 * np.maximum(1 / np.maximum(np.hypot(east, north), 1e-12) - 1 / 1.25, 0)
    # Its front leaves the target, so it is given the current with the sign changed.
    task["metric"] = Metrics.Rander.from_Zermelo(np.eye(2), np.stack([north * swirl, -east * swirl]))
    found = task.Run()
    return float(found["FMCPUTime"]), float(found["values"][tuple(task.IndexFromPoint(START)[0])])


class DoubleGyre:
    """The front of what can be reached in the `double-gyre` scenario, as a level set."""

    speed = 0.3

    def velocity(self, state: Any, time: Any) -> Any:
        sway = 0.25 * jnp.sin(jnp.pi * time / 2)
        phase, north = jnp.pi * (sway * state[0] ** 2 + (1 - 2 * sway) * state[0]), jnp.pi * state[1]
        slope = 2 * sway * state[0] + 1 - 2 * sway
        return 0.1 * jnp.pi * jnp.stack([-jnp.sin(phase) * jnp.cos(north), jnp.cos(phase) * jnp.sin(north) * slope])

    def hamiltonian(self, state: Any, time: Any, _value: Any, slope: Any) -> Any:
        return jnp.dot(slope, self.velocity(state, time)) + self.speed * jnp.hypot(slope[0], slope[1])

    def partial_max_magnitudes(self, state: Any, time: Any, _value: Any, _slopes: Any) -> Any:
        return jnp.abs(self.velocity(state, time)) + self.speed


def double_gyre(columns: int, rows: int, accuracy: str) -> tuple[float, float]:
    """The time at which the front first touches the target. Includes JAX's compilation."""
    flow, box = DoubleGyre(), hj.sets.Box(np.zeros(2), np.array([2.0, 1.0]))
    grid = hj.Grid.from_lattice_parameters_and_boundary_conditions(box, (columns, rows))
    # A level set cannot start from a point, so it starts from the disk that is reached in a short time.
    times = np.array([0.1, *np.linspace(4.5, 5.5, 21)])
    center = jnp.array([0.2, 0.2]) + times[0] * flow.velocity(jnp.array([0.2, 0.2]), times[0] / 2)
    front = jnp.linalg.norm(grid.states - center, axis=-1) - flow.speed * times[0]
    began = time.perf_counter()
    values = hj.solve(hj.SolverSettings.with_accuracy(accuracy), flow, grid, times, front, progress_bar=False)
    values.block_until_ready()
    seconds = time.perf_counter() - began
    in_target = np.linalg.norm(grid.states - np.array([1.8, 0.7]), axis=-1) <= 0.03 + 1e-6
    gaps = np.asarray(values)[1:, in_target].min(axis=1)
    return seconds, float(np.interp(0.0, -np.minimum.accumulate(gaps), times[1:]))
