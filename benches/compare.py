"""Times Quietwake beside its peers, and prints a table. Run it through benches/peers."""

import argparse
import math
import pathlib
import statistics
import tempfile
from dataclasses import dataclass

import rivals
import seas
from timing import in_turn, once, row

# Found without a grid: `detour`'s least time, its least leakage at this deadline and at none, and the gyres' least time.
FASTEST, DEADLINE, LEAKAGE, UNHURRIED, GYRES = 6.9341, 8.71, 1.7340, 1.7015, 4.7960
HORIZON = 10.0
DISK = 0.25
ROUTE = f"route detour --deadline {DEADLINE}"


@dataclass
class Bench:
    """The executable, and the folder of real scenarios if there is one."""

    now: str
    scenarios: pathlib.Path | None

    def whole(self) -> None:
        peer, value = rivals.march(81, 35, DEADLINE, HORIZON)
        row("hj-reachability: `detour`, 81² × 35", peer, "", value / LEAKAGE - 1)
        [now] = in_turn((self.now, ROUTE))
        row(f"`{ROUTE}`", now.seconds, f"{peer / now.seconds:.0f} × as fast", now.result["leakage"] / LEAKAGE - 1)
        cases = [("route detour", UNHURRIED), ("game four-sites --deadline 1.35x", None)]
        cases += [(f"route {self.scenarios}/canaries.toml --deadline 99.31", None)] if self.scenarios else []
        for arguments, known in cases:
            [now] = in_turn((self.now, arguments))
            name = arguments.replace(f"{self.scenarios}/", "").replace(".toml", "")
            error = None if known is None else now.result["leakage"] / known - 1
            row(f"`{name}`", now.seconds, "", error)

    def gyres(self) -> None:
        [now] = in_turn((self.now, "fastest double-gyre"))
        row("`fastest double-gyre`", now.seconds, "", now.result["transit"] / GYRES - 1)
        for accuracy in ("low", "very_high"):
            peer, value = rivals.double_gyre(201, 101, accuracy)
            slower = f"{peer / now.seconds:.0f} × as long"
            row(f"hj-reachability: `double-gyre`, 201 × 101, accuracy `{accuracy}`", peer, slower, value / GYRES - 1)

    def eikonal(self) -> None:
        exact = math.dist(rivals.START, rivals.TARGET) - DISK
        peer, value = statistics.median_low(rivals.still_water(1281, DISK) for _ in range(5))
        row("scikit-fmm: still water, 1281²", peer, "", value / exact - 1)
        seconds, value = self.swept(f"--nodes 1281 --set flow=[] --set target.radius={DISK}")
        row("`fastest`: the same", seconds, f"{peer / seconds:.1f} × as fast", value / exact - 1)
        for nodes in (161, 241):
            peer, value = statistics.median_low(rivals.least_times(nodes) for _ in range(9))
            row(f"HamiltonFastMarching: `detour`, {nodes}²", peer, "", value / FASTEST - 1)
        for nodes in (161, 201, 241):
            seconds, value = self.swept(f"--nodes {nodes}")
            row(f"`fastest detour --nodes {nodes}`", seconds, "", value / FASTEST - 1)
            with tempfile.TemporaryDirectory() as folder:
                seconds, value = self.swept(f"--nodes {nodes} --out {folder}")
            row("The same with `--out`, which then solves the whole field too", seconds, "", value / FASTEST - 1)

    def swept(self, flags: str) -> tuple[float, float]:
        """The seconds of the sampling and the eikonal solves on one thread, and the grid's least time."""
        arguments, stages = f"fastest detour --backend cpu --threads 1 {flags}", ("sample", "eikonal")
        [run] = in_turn((self.now, arguments), cost=lambda run: run.stages(*stages))
        return run.stages(*stages), run.result["grid_value"]

    def loop(self) -> None:
        runs = [once(self.now, "bench --backend cpu --ladder 321 --variance-nodes 32") for _ in range(5)]
        shares = sorted(run.result["inner_loop"]["share_of_limit"] for run in runs)
        spread = f"{statistics.median(shares):.0%} of the limit, from {shares[0]:.0%} to {shares[-1]:.0%}"
        row("The march at 321² × 32, and its inner loop", runs[0].stages("march"), spread)

    def adapter(self) -> None:
        now = once(self.now, "route detour --backend gpu")
        row(f"`route detour`, {now.device}", now.seconds, "", now.result["leakage"] / UNHURRIED - 1)

    def large(self) -> None:
        def fine(nodes: int, backend: str) -> str:
            return f"{ROUTE} --nodes {nodes} --variance-nodes 32 --backend {backend}"

        [now] = in_turn((self.now, fine(1025, "cpu")))
        row("The same route at 1025² × 32", now.seconds, now.memory, now.result["grid_value"] / LEAKAGE - 1)
        run = once(self.now, fine(1025, "gpu"))
        row(f"Its `host` seconds, {run.device}", run.stages("host"), "", run.result["grid_value"] / LEAKAGE - 1)
        run = once(self.now, fine(4097, "cpu"))
        row("The same route at 4097² × 32", run.seconds, run.memory, run.result["grid_value"] / LEAKAGE - 1)

    def real(self) -> None:
        if self.scenarios:
            seas.moving(self.now, self.scenarios)
            seas.layered(self.now, self.scenarios)
            seas.many_sites(self.now, self.scenarios)

    def meshes(self) -> None:
        seas.meshes(self.now)


def main() -> None:
    parts = ["whole", "gyres", "eikonal", "loop", "adapter", "large", "real", "meshes"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("now", help="the executable")
    parser.add_argument("--scenarios", type=pathlib.Path, help="a folder with canaries, tampico and otranto")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    arguments = parser.parse_args()
    bench = Bench(arguments.now, arguments.scenarios)
    print("| Work | Time | Comparison | Error |\n|---|---|---|---|")
    for part in arguments.only:
        getattr(bench, part)()


if __name__ == "__main__":
    main()
