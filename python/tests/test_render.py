import io
import multiprocessing
import os
import pickle
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import PIL.Image
import pytest

import torus_render as tr

SQUARE = tr.Mesh([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]], [[0, 1, 2, 3]], colors=[[0.0, 1.0, 0.0]] * 4)
FROM_ABOVE = {"camera.matrix": np.array([[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 5], [0, 0, 0, 1]])}
# It keeps llvmpipe busy for minutes.
SLOW = "void mainImage(out vec4 o, vec2 p) { for (int i = iFrame; i < 60000; i++) o += sin(o.yzwx + p.x); }"
SHARED = tr.Renderer()


def test_a_path_text_a_dict_and_keys_give_one_picture_and_write_no_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = "image.size = [40, 30]\nmaterial.color = 'gold'"
    (tmp_path / "a.toml").write_text(text)
    expected = tr.render("a.toml").color
    assert expected.shape == (30, 40, 4) and expected.dtype == np.uint8
    for picture in [
        tr.render(text),
        tr.render(tmp_path / "a.toml"),
        tr.render({"image.size": (40, 30), "material": {"color": "gold"}}),
        tr.render(size=(40, 30), keys={"material.color": "gold"}),
    ]:
        assert np.array_equal(picture, expected)
    assert not np.array_equal(tr.render(size=(40, 30)), expected)
    assert os.listdir() == ["a.toml"]


def test_arrays_give_their_passes_and_their_camera():
    passes = ["depth", "depth_mm", "view_normal", "mask", "part", "uv"]
    picture = tr.render(SQUARE, size=(64, 48), passes=passes, keys={**FROM_ABOVE, "material.shading": "unlit"})
    middle = {name: array[24, 32].tolist() for name, array in picture.passes.items()}
    assert middle["depth"] == pytest.approx(5) and middle["depth_mm"] == 5000
    assert middle["view_normal"] == pytest.approx([0, 0, 1]) and len(middle["uv"]) == 2
    assert (middle["mask"], middle["part"], picture.passes["mask"][0, 0]) == (1, 1, 0)
    assert picture.color[24, 32].tolist() == [0, 255, 0, 255]
    assert picture.parts == [tr.Part(1, 1, "", "")]
    assert np.allclose(picture.camera.matrix, FROM_ABOVE["camera.matrix"])
    assert picture.camera.intrinsics[2:] == (31.5, 23.5)


@pytest.mark.parametrize("projection", ["perspective", "orthographic"])
def test_the_camera_of_a_picture_draws_the_same_view(projection):
    first = tr.render(SQUARE, size=(64, 48), passes=["depth"], keys={"camera.projection": projection})
    again = tr.render(SQUARE, size=(64, 48), passes=["depth"], keys={"camera": first.camera})
    assert first.passes["depth"].any() and np.allclose(first.passes["depth"], again.passes["depth"], atol=1e-4)


def test_a_missing_path_with_an_equals_sign_is_no_toml():
    with pytest.raises(tr.Error, match=r"split=train/a\.glb: no such file"):
        tr.render("split=train/a.glb")


def test_other_arrays_are_another_model():
    for height in (0, 1):
        mesh = tr.Mesh(np.add(SQUARE.vertices, [0, 0, height]), SQUARE.faces)
        assert (
            tr.render(mesh, size=(8, 8), passes=["depth_mm"], keys=FROM_ABOVE).passes["depth_mm"][4, 4]
            == 5000 - 1000 * height
        )


@pytest.mark.parametrize(
    ("scene", "words"),
    [
        ("absent.glb", "absent.glb"),
        ({"torus": {"minor_radus": 1}}, "minor_radius"),
        (tr.Mesh([[0, 0]]), "shape"),
        (tr.Mesh(SQUARE.vertices, [[0, 1, 4]]), "4 vertices"),
    ],
)
def test_bad_input_is_an_exception_with_its_cause(scene, words):
    with pytest.raises(tr.Error, match=words) as caught:
        tr.render(scene)
    assert caught.value.kind == "input"


def test_warnings_are_listed_and_raised(tmp_path):
    (tmp_path / "a.frag").write_text("void mainImage(out vec4 o, vec2 p) { o = texture(iChannel0, p); }")
    with pytest.warns(UserWarning, match="iChannel0"):
        picture = tr.render(tmp_path / "a.frag", size=(4, 4))
    assert "iChannel0" in picture.warnings[0] and picture.camera is None


def test_a_crash_is_an_exception_and_the_next_picture_is_drawn(tmp_path):
    (tmp_path / "slow.frag").write_text(SLOW)
    with tr.Renderer("software") as renderer:
        before = renderer.render(size=(16, 16))
        # The timer runs only if the GIL is free.
        threading.Timer(0.3, renderer._worker.process.child.send_signal, [signal.SIGKILL]).start()
        with pytest.raises(tr.Error, match="ended") as caught:
            renderer.render(tmp_path / "slow.frag")
        assert caught.value.kind == "graphics"
        assert np.array_equal(renderer.render(size=(16, 16)), before)


def draw(width):
    return SHARED.render(size=(width, 16)).color


def test_it_works_in_threads_and_forks_and_after_pickling():
    widths = range(16, 24)
    expected = [draw(width) for width in widths]
    process = SHARED._worker.process
    with multiprocessing.get_context("fork").Pool(2) as pool:
        forked = pool.map(draw, widths)
    with ThreadPoolExecutor(3) as pool:
        threaded = list(pool.map(draw, widths))
        apart = list(pool.map(lambda width: tr.render(size=(width, 16)).color, widths))
    for pictures in (forked, threaded, apart):
        assert all(map(np.array_equal, pictures, expected))
    assert SHARED._worker.process is process
    assert np.array_equal(pickle.loads(pickle.dumps(SHARED)).render(size=(16, 16)), expected[0])


def test_a_notebook_gets_a_png_and_compare_takes_files_pictures_and_arrays(tmp_path):
    picture = tr.render(size=(80, 60), passes=["depth"])
    assert np.array_equal(PIL.Image.open(io.BytesIO(picture._repr_png_())), picture)
    picture.save(tmp_path / "a.png")
    assert tr.compare(tmp_path / "a.png", picture.color[..., :3], metric="exact")
    changed = tr.compare(picture, tr.render(size=(80, 60), keys={"material.color": "teal"}))
    assert not changed and "region" in changed.message and changed.diff.color.shape == (60, 80, 4)
    depth = picture.passes["depth"]
    assert tr.compare(depth, depth) and not tr.compare(depth, depth * 1.1)
