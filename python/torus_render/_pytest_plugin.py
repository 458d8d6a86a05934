"""The `torus_golden` fixture. pytest loads this by itself."""

import os
import re
import zlib
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np
import pytest
from numpy.typing import ArrayLike

from . import _pixels, _scenes
from ._renderer import ask, compare_sources
from ._results import Picture
from ._scenes import Mesh, Scene
from ._worker import Worker

UPDATE = "--torus-update"


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption(UPDATE, action="store_true", help="write the goldens of torus_golden that are missing or differ")


class Golden:
    def __init__(self, request: pytest.FixtureRequest, worker: Worker) -> None:
        self.request, self.worker = request, worker
        self.calls = 0

    def __call__(
        self,
        actual: Picture | ArrayLike | Scene,
        name: str | None = None,
        *,
        metric: str = "coherent",
        threshold: float | None = None,
    ) -> None:
        """Fails the test unless a picture, an array or a scene matches its golden."""
        __tracebackhide__ = True
        source: dict[str, object]
        if actual is None or isinstance(actual, str | os.PathLike | Mapping | Mesh):
            source, extension = {"scene": _scenes.source(actual, None, {})}, ".png"
        else:
            source, extension = _pixels.source(actual), ".exr" if _pixels.has_floats(np.asarray(actual)) else ".png"
        stem = Path(self.request.path.stem, name or self.next_name())
        golden = self.request.path.parent / "golden" / f"{stem}{extension}"
        comparison = None
        if golden.exists():
            comparison = compare_sources(self.worker, {"path": str(golden)}, source, metric, threshold)
        if comparison:
            return
        if self.request.config.getoption(UPDATE):
            self.save(source, golden)
            return

        failures = self.request.config.rootpath / "check-failures"
        actual_file, diff_file = failures / f"{stem}.actual{extension}", failures / f"{stem}.diff.png"
        self.save(source, actual_file)
        lines = [f"{golden}: {'missing' if comparison is None else comparison.message}", f"actual: {actual_file}"]
        if comparison is not None and comparison.diff is not None:
            comparison.diff.save(diff_file)
            lines.append(f"diff: {diff_file}")
        pytest.fail("\n".join([*lines, f"To accept it, run pytest {UPDATE}"]))

    def next_name(self) -> str:
        """After the test, with its class and its parameters. Its later pictures get a number."""
        self.calls += 1
        test = self.request.node.nodeid.partition("::")[2].replace("::", ".")
        name = re.sub(r"[^\w.,=+\[\]-]", "_", test)[:150]
        if name != test:
            name += f"-{zlib.crc32(test.encode()):08x}"
        return name if self.calls == 1 else f"{name}.{self.calls}"

    def save(self, source: object, path: Path) -> None:
        ask(self.worker, {"save": {"picture": source, "path": str(path)}})


@pytest.fixture(scope="session")
def _torus_worker() -> Iterator[Worker]:
    # The CPU gives the same pictures on every machine.
    worker = Worker("software")
    yield worker
    worker.close()


@pytest.fixture
def torus_golden(request: pytest.FixtureRequest, _torus_worker: Worker) -> Golden:
    """Holds a picture, an array or a scene against `golden/MODULE/TEST.png`, beside the test's file."""
    return Golden(request, _torus_worker)
