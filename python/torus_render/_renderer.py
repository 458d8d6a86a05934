"""Rendering and comparing."""

import os
import threading
import warnings
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from . import _pixels, _scenes
from ._results import Camera, Comparison, Part, Picture
from ._scenes import Preset, Scene
from ._worker import Device, Error, Worker

Image: TypeAlias = Picture | ArrayLike | str | os.PathLike[str]


class Renderer:
    """Keeps its GL context and what it has loaded from one picture to the next.

    Threads that share one take turns. After a fork, or after pickling, it starts afresh.
    """

    def __init__(self, device: Device = "auto") -> None:
        if device not in get_args(Device):
            raise Error(f"there is no device {device}; there are {', '.join(get_args(Device))}")
        self._worker = Worker(device)

    def render(
        self,
        scene: Scene = None,
        *,
        size: tuple[int, int] | None = None,
        preset: Preset | None = None,
        passes: Iterable[str] = (),
        keys: Mapping[str, object] | None = None,
    ) -> Picture:
        """Draws a scene, a model or a shader: a path, TOML text, a dict of keys, or a `Mesh`.

        `size` is the width and the height. `keys` change the scene as `--set` does.
        """
        return draw(self._worker, scene, size, preset, passes, keys)

    def close(self) -> None:
        """Frees all that it holds. It can still be used."""
        self._worker.close()

    def __enter__(self) -> "Renderer":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def __reduce__(self) -> tuple[type["Renderer"], tuple[Device]]:
        return type(self), (self._worker.device,)


class ThisThread(threading.local):
    def __init__(self) -> None:
        self.worker = Worker("auto")


THIS_THREAD = ThisThread()


def render(
    scene: Scene = None,
    *,
    size: tuple[int, int] | None = None,
    preset: Preset | None = None,
    passes: Iterable[str] = (),
    keys: Mapping[str, object] | None = None,
) -> Picture:
    """`Renderer.render`, with a renderer that this thread keeps."""
    return draw(THIS_THREAD.worker, scene, size, preset, passes, keys)


def compare(expected: Image, actual: Image, *, metric: str = "coherent", threshold: float | None = None) -> Comparison:
    """Compares two pictures, arrays or files, as the `compare` command does."""
    return compare_sources(THIS_THREAD.worker, image_source(expected), image_source(actual), metric, threshold)


def draw(
    worker: Worker,
    scene: Scene,
    size: tuple[int, int] | None,
    preset: Preset | None,
    passes: Iterable[str],
    keys: Mapping[str, object] | None,
) -> Picture:
    names = [passes] if isinstance(passes, str) else list(passes)
    changes = {**(keys or {})} if size is None else {**(keys or {}), "image.size": size}
    wanted = [(name, _pixels.channels_of_pass(name)) for name in names]
    answer = ask(worker, {"render": {"scene": _scenes.source(scene, preset, changes), "passes": wanted}})
    color, *others = answer["pictures"]
    arrays = {name: _pixels.of_pass(name, floats) for name, floats in zip(names, others, strict=True)}
    parts = [Part(**part) for part in answer["parts"]]
    return Picture(color, arrays, answer["camera"] and camera_of(answer["camera"]), parts, answer["warnings"])


def camera_of(fields: dict[str, Any]) -> Camera:
    intrinsics = fields["intrinsics"] and tuple(fields["intrinsics"])
    return Camera(np.array(fields["matrix"]), intrinsics, fields["near"], fields["far"], fields.get("height"))


def image_source(image: Image) -> dict[str, object]:
    return {"path": os.fspath(image)} if isinstance(image, str | os.PathLike) else _pixels.source(image)


def compare_sources(
    worker: Worker, expected: object, actual: object, metric: str, threshold: float | None
) -> Comparison:
    answer = ask(
        worker, {"compare": {"expected": expected, "actual": actual, "metric": metric, "threshold": threshold}}
    )
    diff = next(map(Picture, answer["pictures"]), None)
    return Comparison(answer["same"], answer["score"], answer["message"], diff)


def ask(worker: Worker, request: object) -> dict[str, Any]:
    """Each warning also goes to Python's own, at the line that called the public function."""
    answer = worker.ask(request)
    answer["warnings"] = list(dict.fromkeys(answer["warnings"]))
    for warning in answer["warnings"]:
        warnings.warn(warning, stacklevel=4)
    return answer
