"""Times Quietwake beside its peers, an earlier release and itself, and prints a table. Run it through benches/peers."""

import argparse
import math
import pathlib
import statistics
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
    """The executables, and the folder of real scenarios if there is one."""

    now: str
    before: str
    scenarios: pathlib.Path | None

    def whole(self) -> None:
        peer, value = rivals.march(81, 35, DEADLINE, HORIZON)
        row("hj-reachability: `detour`, 81² × 35", peer, "", value / LEAKAGE - 1)
        now, before = in_turn((self.now, ROUTE), (self.before, ROUTE))
        ratios = f"{peer / now.seconds:.0f} × hj-reachability, {before.seconds / now.seconds:.1f} × before"
        row(f"`{ROUTE}`", now.seconds, ratios, now.result["leakage"] / LEAKAGE - 1)
        cases = [("route detour", UNHURRIED), ("game four-sites --deadline 1.35x", None)]
        cases += [(f"route {self.scenarios}/canaries.toml --deadline 99.31", None)] if self.scenarios else []
        for arguments, known in cases:
            now, before = in_turn((self.now, arguments), (self.before, arguments))
            name = arguments.replace(f"{self.scenarios}/", "").replace(".toml", "")
            error = None if known is None else now.result["leakage"] / known - 1
            row(f"`{name}`", now.seconds, f"{before.seconds / now.seconds:.1f} × before", error)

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
        cases = [("still water", f"--set flow=[] --set target.radius={DISK}", exact), ("`detour`", "", FASTEST)]
        for name, overrides, known in cases:
            arguments, stages = f"fastest --nodes 1281 --backend cpu {overrides}", ("sample", "eikonal")
            runs = in_turn((self.now, arguments), (self.before, arguments), cost=lambda run: run.stages(*stages))  # noqa: B023
            now, before = (run.stages(*stages) for run in runs)
            ratios = f"{peer / now:.1f} × scikit-fmm, {before / now:.1f} × before"
            row(
                f"The eikonal solve and its sampling, {name}, 1281²",
                now,
                ratios,
                runs[0].result["grid_value"] / known - 1,
            )

    def loop(self) -> None:
        runs = [once(self.now, "bench --backend cpu --ladder 321 --variance-nodes 32") for _ in range(5)]
        shares = sorted(run.result["inner_loop"]["share_of_limit"] for run in runs)
        spread = f"{statistics.median(shares):.0%} of the limit, from {shares[0]:.0%} to {shares[-1]:.0%}"
        row("The march at 321² × 32, and its inner loop", runs[0].stages("march"), spread)

    def adapter(self) -> None:
        arguments = "route detour --backend gpu"
        now, before = once(self.now, arguments), once(self.before, arguments)
        ratio = f"{before.seconds / now.seconds:.1f} × before"
        row(f"`route detour`, {now.device}", now.seconds, ratio, now.result["leakage"] / UNHURRIED - 1)

    def large(self) -> None:
        def fine(nodes: int, backend: str) -> str:
            return f"{ROUTE} --nodes {nodes} --variance-nodes 32 --backend {backend}"

        now, before = in_turn((self.now, fine(1025, "cpu")), (self.before, fine(1025, "cpu")))
        ratios = f"{before.seconds / now.seconds:.1f} × before; {now.memory}, from {before.memory}"
        row("The same route at 1025² × 32", now.seconds, ratios, now.result["grid_value"] / LEAKAGE - 1)
        run = once(self.now, fine(1025, "gpu"))
        share = f"1/{before.seconds / run.stages('host'):.0f} of the CPU's time before"
        row(f"Its `host` seconds, {run.device}", run.stages("host"), share, run.result["grid_value"] / LEAKAGE - 1)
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
    parser.add_argument("before", help="the earlier release's")
    parser.add_argument("--scenarios", type=pathlib.Path, help="a folder with canaries, tampico and otranto")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    arguments = parser.parse_args()
    bench = Bench(arguments.now, arguments.before, arguments.scenarios)
    print("| Work | Time | Comparison | Error |\n|---|---|---|---|")
    for part in arguments.only:
        getattr(bench, part)()


if __name__ == "__main__":
    main()
