"""Times whole processes, taking turns so that a slow moment of the machine hits them all alike."""

import os
import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Command:
    words: Sequence[str | Path | int]
    exits: tuple[int, ...] = (0,)
    # Mesa's shader cache is empty, and so is any that the program keeps itself.
    cold: bool = False
    variables: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Cost:
    ms: float
    mib: float


@contextmanager
def running(command: Command) -> Iterator["subprocess.Popen[bytes]"]:
    with tempfile.TemporaryDirectory() as cache, tempfile.TemporaryFile() as log:
        caches = {"MESA_SHADER_CACHE_DIR": cache, "XDG_CACHE_HOME": cache} if command.cold else {}
        words = [str(word) for word in command.words]
        process = subprocess.Popen(words, stdout=log, stderr=log, env={**os.environ, **caches, **command.variables})
        yield process
        if process.wait() not in command.exits:
            log.seek(0)
            raise SystemExit(f"{' '.join(words)} exited with {process.returncode}:\n{log.read().decode()[-2000:]}")


def run(command: Command) -> float:
    """Gives the milliseconds that it took."""
    with running(command) as process:
        started = time.perf_counter()
        process.wait()
        return 1000 * (time.perf_counter() - started)


def watch(command: Command, pause: float) -> Cost:
    """Looks at the memory of the process and all its descendants together, with a pause of so many seconds between."""
    peak = 0
    with running(command) as process:
        started = time.perf_counter()
        while process.poll() is None:
            peak = max(peak, proportional_set_size(process.pid))
            time.sleep(pause)
        return Cost(1000 * (time.perf_counter() - started), peak / 1024)


def proportional_set_size(pid: int) -> int:
    """In KiB, with its descendants. A page that several processes share is split among them, so it counts once."""
    folder = Path("/proc", str(pid))
    try:
        own = re.search(r"^Pss: +(\d+)", (folder / "smaps_rollup").read_text(), re.MULTILINE)
        children = [int(child) for path in folder.glob("task/*/children") for child in path.read_text().split()]
    except OSError:
        # It has just ended.
        return 0
    return (int(own[1]) if own else 0) + sum(map(proportional_set_size, children))


def race(commands: Mapping[str, Command], rounds: int) -> dict[str, Cost]:
    """The median time of each command, after one round that only warms the caches.

    Looking at the memory takes time, so that has a run of its own.
    """
    times = [{name: run(command) for name, command in commands.items()} for _ in range(rounds + 1)][1:]
    return {
        name: Cost(statistics.median(each[name] for each in times), watch(command, 0.002).mib)
        for name, command in commands.items()
    }


def once(commands: Mapping[str, Command]) -> dict[str, Cost]:
    """For long commands, which are seldom looked at. The first is run beforehand too, to warm the caches."""
    run(next(iter(commands.values())))
    return {name: watch(command, 0.05) for name, command in commands.items()}


def show(title: str, costs: Mapping[str, Cost]) -> None:
    """Each ratio is to the first row."""
    first = next(iter(costs.values()))
    print(f"\n| {title} | ms | Ratio | Peak MiB |\n|---|--:|--:|--:|")
    for name, cost in costs.items():
        print(f"| {name} | {cost.ms:.1f} | {cost.ms / first.ms:.2f} | {cost.mib:.0f} |", flush=True)
