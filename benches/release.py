"""Times questions on real seas against an earlier release, and hard ones against plain ones, on one thread.

usage: release.py QUIETWAKE EARLIER_QUIETWAKE SCENARIOS LARGE [TURNS]

SCENARIOS holds the forecast scenarios, and LARGE `base`, `long` and the ones with thousands of obstacles. Each time is
the least processor time of TURNS runs, taken in turn.
"""

import sys

from timing import Run, once

STAGES_APART = {"total", "host", "wait"}


def least(turns: int, *commands: tuple[str, str]) -> list[Run]:
    runs = [[once(program, f"{words} --threads 1 --backend cpu") for program, words in commands] for _ in range(turns)]
    return [min(own, key=lambda run: run.processor_seconds) for own in zip(*runs, strict=True)]


def leakages(run: Run) -> list[float]:
    return [part.get("upper") or part["leakage"] for part in run.result.get("points", [run.result])]


def name(words: str) -> str:
    return " ".join(word.rsplit("/", 1)[-1].removesuffix(".toml") for word in words.split())


def main(now: str, before: str, scenarios: str, large: str, turns: str = "3") -> None:
    tampico, otranto = f"{scenarios}/tampico.toml --deadline 90", f"{scenarios}/otranto.toml --deadline 80"
    print("| Work | Time | Times as fast | Memory, and before | Most added leakage | In stages |\n" + "|---" * 6 + "|")
    for words, repeats in (
        ("route detour --deadline 8.71", 3),
        (f"route {tampico}", 3),
        (f"frontier {scenarios}/tampico.toml", 1),
        (f"route {otranto}", 1),
        (f"game {otranto}", 1),
        (f"route {large}/long.toml --deadline 1.2x", 1),
        (f"route {scenarios}/hard/unhurried.toml", 1),
        (f"route {scenarios}/hard/unhurried-too.toml", 1),
    ):
        new, old = least(repeats * int(turns), (now, words), (before, words))
        added = max(own / earlier - 1 for own, earlier in zip(leakages(new), leakages(old), strict=True))
        staged = new.stages(*new.result["run"]["seconds"].keys() - STAGES_APART) / new.stages("total")
        times = f"{new.processor_seconds:.3g} s | {old.processor_seconds / new.processor_seconds:.1f}"
        print(f"| `{name(words)}` | {times} | {new.memory}, {old.memory} | {added:+.2%} | {staged:.0%} |", flush=True)

    hosts = [once(now, f"route {otranto} --backend gpu") for _ in range(int(turns))]
    host = min(run.stages("host") for run in hosts)
    whole = min(once(before, f"route {otranto} --backend cpu").seconds for _ in hosts)
    print(f"\n`route {name(otranto)}`, on every core, {hosts[0].device}: `host` is {host:.3g} s.")
    print(f"That is 1/{whole / host:.1f} of the earlier release's {whole:.3g} s on the CPU.")

    base, endurance = f"route {large}/base.toml --deadline 1.2x", f"route {scenarios}/endurance.toml --deadline 90"
    littered = [f"route {large}/{case}.toml --deadline 1.2x" for case in ("disks-500", "disks-5000", "islands-3000")]
    print("\n| Work | Time | Times as long | As |\n" + "|---" * 4 + "|")
    for plain, harder in (
        (base, littered),
        (f"route {tampico}", [endurance, f"{endurance} --set vehicle.battery=1e6"]),
    ):
        first, *others = least(int(turns), *((now, words) for words in (plain, *harder)))
        for words, run in zip(harder, others, strict=True):
            times = f"{run.processor_seconds:.3g} s | {run.processor_seconds / first.processor_seconds:.1f}"
            print(f"| `{name(words)}` | {times} | `{name(plain)}` |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) not in (5, 6):
        sys.exit(__doc__)
    main(*sys.argv[1:])
