import doctest
import importlib
import pkgutil
import subprocess
import sys
from pathlib import Path

import quietwake as qw

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_the_docstrings_examples_run() -> None:
    modules = [qw, *(importlib.import_module(m.name) for m in pkgutil.iter_modules(qw.__path__, "quietwake."))]
    outcomes = [doctest.testmod(module) for module in modules]
    assert sum(outcome.failed for outcome in outcomes) == 0
    assert sum(outcome.attempted for outcome in outcomes) > 10


def test_the_example_draws_a_route_and_a_game(tmp_path: Path) -> None:
    subprocess.run([sys.executable, EXAMPLES / "forecast_to_game.py"], cwd=tmp_path, check=True)
    assert (tmp_path / "route.png").stat().st_size > 10_000 and (tmp_path / "game" / "result.json").exists()
