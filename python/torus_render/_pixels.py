"""Between the worker's pixels and the arrays that people use."""

import base64
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._worker import Error


def spelled(name: str) -> str:
    return name.lower().replace("-", "_")


def channels_of_pass(name: str) -> int:
    match spelled(name):
        case "mask" | "part" | "depth" | "depth_mm" | "ao":
            return 1
        case "uv":
            return 2
        case "normal" | "view_normal" | "position":
            return 3
        case _:
            return 4


def of_pass(name: str, floats: NDArray[Any]) -> NDArray[Any]:
    """In the type that suits the pass. One channel has no axis of its own."""
    values = floats[..., 0] if floats.shape[2] == 1 else floats
    match spelled(name):
        case "mask" | "part":
            return np.round(values).astype(np.int32)
        case "depth_mm":
            millimetres = np.round(values)
            return np.where(millimetres <= np.iinfo(np.uint16).max, millimetres, 0).astype(np.uint16)
        case _:
            return values


def has_floats(array: NDArray[Any]) -> bool:
    """Only bytes go as they are. Floats hold any other number that a pass gives."""
    return bool(array.dtype != np.uint8)


def source(given: ArrayLike) -> dict[str, object]:
    """One channel is grey. A missing blue is 0, and a missing alpha is opaque."""
    array = np.asarray(given)
    if array.ndim == 2:
        array = array[..., np.newaxis]
    if array.ndim != 3 or not 1 <= array.shape[2] <= 4 or array.dtype.kind not in "biuf":
        raise Error(f"a picture is height by width by 1 to 4 numbers, and this is {array.dtype} of shape {array.shape}")
    height, width, channels = array.shape
    floats = has_floats(array)
    rgba = np.zeros((height, width, 4), np.float32 if floats else np.uint8)
    rgba[..., 3] = 1 if floats else 255
    rgba[..., : 3 if channels == 1 else channels] = array
    return {
        "pixels": {"width": width, "height": height, "floats": floats, "base64": base64.b64encode(rgba.data).decode()}
    }
