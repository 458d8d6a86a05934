"""Times whole processes, taking turns so that a slow moment of the machine hits them all alike."""

import os
import statistics
import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Command:
    words: Sequence[str | Path | int]
    exits: tuple[int, ...] = (0,)
    # Mesa's shader cache is empty, and so is any that the program keeps itself.
    cold: bool = False


@dataclass(frozen=True)
class Cost:
    ms: float
    mib: float


def run(command: Command) -> Cost:
    with tempfile.TemporaryDirectory() as cache, tempfile.TemporaryFile() as log:
        environment = os.environ | ({"MESA_SHADER_CACHE_DIR": cache, "XDG_CACHE_HOME": cache} if command.cold else {})
        words = [str(word) for word in command.words]
        started = time.perf_counter()
        process = subprocess.Popen(words, stdout=log, stderr=log, env=environment)
        _, status, usage = os.wait4(process.pid, 0)
        took = time.perf_counter() - started
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode not in command.exits:
            log.seek(0)
            raise SystemExit(f"{' '.join(words)} exited with {process.returncode}:\n{log.read().decode()[-2000:]}")
    return Cost(1000 * took, usage.ru_maxrss / 1024)


def race(commands: Mapping[str, Command], rounds: int) -> dict[str, Cost]:
    """The medians of each command, after one round that only warms the caches."""
    costs = [{name: run(command) for name, command in commands.items()} for _ in range(rounds + 1)][1:]
    return {
        name: Cost(statistics.median(c[name].ms for c in costs), statistics.median(c[name].mib for c in costs))
        for name in commands
    }
