import multiprocessing
import os
import signal
import threading
from typing import Any

import pytest

import quietwake as qw

# Far more work than any of these tests waits for.
ENDLESS: dict[str, Any] = {"deadlines": [7 + n / 100 for n in range(300)], "backend": "cpu", "nodes": 401}


def test_progress_comes_on_the_calling_thread(coarse: dict[str, Any]) -> None:
    heard = []
    qw.route(deadline=8, progress=lambda *news: heard.append((*news, threading.get_ident())), **coarse)
    assert "march" in {stage for stage, _, _ in heard}
    assert all(0 <= share <= 1 and thread == threading.get_ident() for _, share, thread in heard)


def test_a_listener_that_raises_stops_the_work() -> None:
    with pytest.raises(ZeroDivisionError):
        qw.frontier(progress=lambda *_: 1 / 0, **ENDLESS)


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
def test_another_thread_runs_during_a_solve_and_ctrl_c_stops_it(coarse: dict[str, Any]) -> None:
    # The timer's thread needs the GIL to send the signal.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
            qw.frontier(**ENDLESS)
    finally:
        signal.signal(signal.SIGINT, previous)
    assert qw.fastest("shear", **coarse).transit == pytest.approx(5.264932, rel=1e-3)


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="it forks")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_process_can_solve_too(coarse: dict[str, Any]) -> None:
    scenario = qw.Scenario.open("shear")
    here = qw.fastest(scenario, **coarse)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(qw.fastest, (scenario,), coarse).get(timeout=120).transit == here.transit
