"""Times Quietwake beside its peers and against itself, and prints a table. Run it through benches/peers."""

import argparse
import json
import math
import os
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import rivals

# Found without a grid: `detour`'s least time, and its least leakage at this deadline.
FASTEST, DEADLINE, LEAKAGE = 6.9341, 8.71, 1.7340
HORIZON = 10.0
DISK = 0.25
# Other work on the machine only ever adds time, so the best of several runs is kept.
REPEATS = 5


@dataclass
class Run:
    """One run of the command."""

    seconds: float
    peak_bytes: int
    result: Any

    def stages(self, *names: str) -> float:
        return float(sum(self.result["run"]["seconds"].get(name, 0.0) for name in names))


@dataclass
class Command:
    """The `quietwake` executable."""

    path: str

    def once(self, arguments: str) -> Run:
        began = time.perf_counter()
        with subprocess.Popen([self.path, *arguments.split(), "--json"], stdout=subprocess.PIPE) as process:
            assert process.stdout is not None
            output = process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            raise SystemExit(f"quietwake {arguments} failed")
        return Run(time.perf_counter() - began, usage.ru_maxrss * 1024, json.loads(output))

    def best(self, arguments: str, cost: Callable[[Run], float] = lambda run: run.seconds) -> Run:
        return min((self.once(arguments) for _ in range(REPEATS)), key=cost)


def row(work: str, seconds: float, comparison: str, error: float | None = None) -> None:
    print(f"| {work} | {seconds:.3g} s | {comparison} | {'' if error is None else f'{error:+.1e}'} |", flush=True)


def against_hj_reachability(command: Command) -> None:
    peer, value = rivals.march(81, 35, DEADLINE, HORIZON)
    row("hj-reachability, 81² × 35", peer, "", value / LEAKAGE - 1)
    for backend in ("cpu", "gpu"):
        grid = f"--nodes 81 --variance-nodes 35 --backend {backend}"
        run = command.best(
            f"frontier --deadlines {DEADLINE},{HORIZON} {grid}", lambda run: run.stages("tables", "march")
        )
        seconds, where = run.stages("tables", "march"), run.result["run"]
        label = "software adapter" if where["software_adapter"] else where["adapter"]
        error = run.result["points"][0]["grid_value"] / LEAKAGE - 1
        row(f"march with its tables, 81² × 35, {label}", seconds, f"{peer / seconds:.0f} × hj-reachability", error)
    run = command.best(f"route detour --deadline {DEADLINE}")
    error = run.result["leakage"] / LEAKAGE - 1
    row("whole process, `route` at default settings", run.seconds, f"{peer / run.seconds:.0f} × hj-reachability", error)


def against_scikit_fmm(command: Command) -> None:
    exact = math.dist(rivals.START, rivals.TARGET) - DISK
    peer, value = min(rivals.still_water(1281, DISK) for _ in range(REPEATS))
    row("scikit-fmm, still water, 1281²", peer, "", value / exact - 1)
    cases = [("still water", f"--set flow=[] --set target.radius={DISK}", exact), ("`detour`", "", FASTEST)]
    for name, overrides, known in cases:
        run = command.best(
            f"fastest --nodes 1281 --backend cpu {overrides}", lambda run: run.stages("sample", "eikonal")
        )
        seconds, error = run.stages("sample", "eikonal"), run.result["grid_value"] / known - 1
        row(f"eikonal with its sampling, {name}, 1281²", seconds, f"{peer / seconds:.1f} × scikit-fmm", error)


def against_one_route(command: Command) -> None:
    deadlines = ",".join(f"{7 + 3 * i / 19:.4f}" for i in range(20))
    pairs = [
        ("`game four-sites`, 1.35x", "game four-sites --deadline 1.35x", "route four-sites --deadline 1.35x"),
        ("`frontier`, 20 deadlines to 10", f"frontier --deadlines {deadlines}", "route --deadline 10"),
    ]
    for name, many, one in pairs:
        seconds, single = (command.best(f"{arguments} --backend cpu").seconds for arguments in (many, one))
        row(name, seconds, f"{seconds / single:.1f} × the time of one `route`")


def scaling(command: Command, large: bool) -> None:
    def march(nodes: int) -> str:
        return f"route --deadline {DEADLINE} --nodes {nodes} --variance-nodes 32 --backend cpu"

    # Taking turns gives both thread counts the same share of any disturbance.
    turns = [[command.once(f"{march(321)} --threads {n}").stages("march") for n in (1, 2)] for _ in range(2 * REPEATS)]
    one, two = (min(times) for times in zip(*turns, strict=True))
    row("march, 321² × 32, two threads", two, f"{one / two:.2f} × one thread")
    if not large:
        return
    runs = {nodes: command.best(march(nodes), lambda run: run.stages("march")) for nodes in (161, 1025)}
    for nodes, run in runs.items():
        nanoseconds = 1e9 * run.stages("march") / run.result["run"]["march_updates"]
        row(f"march, {nodes}² × 32", run.stages("march"), f"{nanoseconds:.1f} ns per node update")
    on_gpu = command.once(f"route --deadline {DEADLINE} --nodes 1025 --variance-nodes 32 --backend gpu")
    for run in (runs[1025], on_gpu):
        where = run.result["run"]
        label = "software adapter" if where["software_adapter"] else where["adapter"]
        error = run.result["grid_value"] / LEAKAGE - 1
        row(f"whole process, 1025² × 32, {label}", run.seconds, f"{run.peak_bytes / 2**30:.2f} GiB at most", error)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("quietwake", help="the executable")
    parser.add_argument("--large", action="store_true", help="also solve 1025² × 32")
    arguments = parser.parse_args()
    command = Command(arguments.quietwake)
    print("| work | time | comparison | error |\n|---|---|---|---|")
    against_hj_reachability(command)
    against_scikit_fmm(command)
    against_one_route(command)
    scaling(command, arguments.large)


if __name__ == "__main__":
    main()
