"""Running the command, and printing rows of a table."""

import json
import os
import statistics
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

# The runs of each command: the first number, or as many as fit in the seconds, up to the last number.
FEWEST_TURNS, PATIENCE, MOST_TURNS = 3, 4.0, 21


@dataclass
class Run:
    """One run of the command."""

    seconds: float
    peak_bytes: int
    result: Any

    def stages(self, *names: str) -> float:
        return float(sum(self.result["run"]["seconds"].get(name, 0.0) for name in names))

    @property
    def memory(self) -> str:
        return f"{self.peak_bytes / 2**20:.0f} MiB"

    @property
    def device(self) -> str:
        where = self.result["run"]
        return "software adapter" if where["software_adapter"] else str(where["adapter"])


def once(executable: str, arguments: str) -> Run:
    began = time.perf_counter()
    with subprocess.Popen([executable, *arguments.split(), "--json", "--quiet"], stdout=subprocess.PIPE) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise SystemExit(f"quietwake {arguments} failed")
    return Run(time.perf_counter() - began, usage.ru_maxrss * 1024, json.loads(output))


def in_turn(*commands: tuple[str, str], cost: Callable[[Run], float] = lambda run: run.seconds) -> list[Run]:
    """The median run of each executable with its arguments. Taking turns shares any disturbance among them."""
    began = time.perf_counter()
    turns: list[list[Run]] = []
    while len(turns) < FEWEST_TURNS or (len(turns) < MOST_TURNS and time.perf_counter() - began < PATIENCE):
        turns.append([once(*command) for command in commands])
    middles = [statistics.median_low(map(cost, runs)) for runs in zip(*turns, strict=True)]
    return [next(turn[place] for turn in turns if cost(turn[place]) == middle) for place, middle in enumerate(middles)]


def row(work: str, seconds: float, comparison: str = "", error: float | None = None) -> None:
    print(f"| {work} | {seconds:.3g} s | {comparison} | {'' if error is None else f'{error:+.1e}'} |", flush=True)
