"""Checks the laws of check_random.py on its scenarios, each with a tide, a travelling eddy or a swaying jet added.

usage: PYTHONPATH=SHARED/tools python3 check_moving.py BINARY FIRST_SEED COUNT [FOLDER] [-- extra flags]
"""

import math
import random
import sys
from typing import Any

import check_random

steady_scenario = check_random.make_scenario


def moving_flows(seed: int) -> list[tuple[str, str]]:
    """The east and north parts of one or two currents, in the place (X, Y) and the time t."""
    rng = random.Random(f"moving {seed}")

    def between(low: float, high: float) -> str:
        return f"({rng.uniform(low, high):.3f})"

    def tide() -> tuple[str, str]:
        strength, bearing = rng.uniform(0.3, 1.8), rng.uniform(0, math.tau)
        phase = f"sin({between(0.5, 2.5)} * t + {between(0, 6)})"
        return f"{strength * math.cos(bearing):.3f} * {phase}", f"{strength * math.sin(bearing):.3f} * {phase}"

    def eddy() -> tuple[str, str]:
        east, north = (f"({axis} - {between(-2.5, 2.5)} - {between(-0.3, 0.3)} * t)" for axis in "XY")
        swirl = f"{between(-2.5, 2.5)} * exp(-({east}^2 + {north}^2) / {between(1, 3)})"
        return f"-{north} * {swirl}", f"{east} * {swirl}"

    def jet() -> tuple[str, str]:
        axis = f"{between(-2, 2)} + {between(0.3, 1.5)} * sin({between(0.2, 0.8)} * X - {between(0.3, 1.2)} * t)"
        return f"{between(-1.3, 1.3)} * exp(-(Y - ({axis}))^2)", "0"

    return [kind() for kind in rng.sample([tide, eddy, jet], rng.randint(1, 2))]


def moving_scenario(seed: int, scale: float = 1.0, mirror: float = 1.0) -> Any:
    scenario = steady_scenario(seed, scale, mirror)

    def placed(formula: str, factor: float) -> str:
        return f"{factor} * ({formula.replace('X', f'(x / {scale})').replace('Y', f'(y / {scale * mirror})')})"

    scenario["flow"] += [
        {"kind": "formula", "u": placed(east, scale), "v": placed(north, scale * mirror)}
        for east, north in moving_flows(seed)
    ]
    return scenario


check_random.make_scenario = moving_scenario
# A flow that changes for ever needs a deadline.
check_random.LONGER_DEADLINES = {"route@1.25D": 1.25, "route@2D": 2.0}

if __name__ == "__main__":
    sys.exit(check_random.main(sys.argv[1:]))
