"""Draws scenes, models and shaders into NumPy arrays, and compares pictures in a way that ignores the driver.

The names in `__all__` keep working in later releases.
"""

from ._renderer import Renderer, compare, render
from ._results import Camera, Comparison, Part, Picture
from ._scenes import Mesh
from ._worker import Error

__all__ = ["Camera", "Comparison", "Error", "Mesh", "Part", "Picture", "Renderer", "compare", "render"]
