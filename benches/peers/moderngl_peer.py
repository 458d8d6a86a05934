"""What one would write by hand for the same picture: moderngl_peer.py OUT_FOLDER FRAMES."""

import sys
from typing import Any

import moderngl
import numpy as np
from numpy.typing import NDArray
from PIL import Image

SIZE = (1024, 768)
AROUND, ACROSS = 128, 64

VERTEX = """#version 330 core
uniform mat4 model_view, projection;
in vec3 position, normal;
out vec3 P, N;
void main() {
    P = (model_view * vec4(position, 1.0)).xyz;
    N = mat3(model_view) * normal;
    gl_Position = projection * vec4(P, 1.0);
}"""

FRAGMENT = """#version 330 core
in vec3 P, N;
out vec4 color;
void main() {
    vec3 n = normalize(N), L = normalize(vec3(-0.4, 0.6, 0.7)), base = vec3(214.0, 40.0, 40.0) / 255.0;
    float lit = max(dot(n, L), 0.0);
    float shine = lit > 0.0 ? pow(max(dot(reflect(-L, n), -normalize(P)), 0.0), 32.0) : 0.0;
    color = vec4(base * (0.25 + 0.75 * lit) + 0.6 * shine, 1.0);
}"""


def torus() -> tuple[bytes, bytes]:
    u, v = np.meshgrid(np.linspace(0, 2 * np.pi, AROUND + 1), np.linspace(0, 2 * np.pi, ACROSS + 1), indexing="ij")
    normals = np.stack([np.cos(v) * np.cos(u), np.cos(v) * np.sin(u), np.sin(v)], -1)
    positions = 2 * np.stack([np.cos(u), np.sin(u), 0 * u], -1) + 0.5 * normals
    here = np.arange(u.size).reshape(u.shape)[:-1, :-1]
    indices = here[..., None] + np.array([0, ACROSS + 1, ACROSS + 2, 0, ACROSS + 2, 1])
    return np.concatenate([positions, normals], -1).astype("f4").tobytes(), indices.astype("u4").tobytes()


def model_view(angle: float) -> NDArray[np.float64]:
    eye = np.array([5.0, -6.0, 5.0])
    back = eye / np.linalg.norm(eye)
    right = np.cross([0, 0, 1], back) / np.linalg.norm(back[:2])
    spin = np.array([[np.cos(angle), 0, np.sin(angle)], [0, 1, 0], [-np.sin(angle), 0, np.cos(angle)]])
    matrix = np.eye(4)
    matrix[:3, :3] = np.array([right, np.cross(back, right), back]) @ spin
    matrix[2, 3] = -np.linalg.norm(eye)
    return matrix


def main() -> None:
    folder, frames = sys.argv[1], int(sys.argv[2])
    headless: dict[str, Any] = {"backend": "egl"}
    context = moderngl.create_standalone_context(**headless)
    context.enable(moderngl.DEPTH_TEST)
    program: Any = context.program(vertex_shader=VERTEX, fragment_shader=FRAGMENT)
    vertices, indices = (context.buffer(data) for data in torus())
    mesh = context.vertex_array(program, [(vertices, "3f 3f", "position", "normal")], indices)
    samples, resolved = context.simple_framebuffer(SIZE, samples=4), context.simple_framebuffer(SIZE)
    zoom = 1 / np.tan(np.radians(17.5))
    projection = [[zoom * SIZE[1] / SIZE[0], 0, 0, 0], [0, zoom, 0, 0], [0, 0, -21 / 19, -40 / 19], [0, 0, -1, 0]]
    program["projection"].write(np.array(projection, "f4").T.tobytes())
    for frame in range(frames):
        program["model_view"].write(model_view(2 * np.pi * frame / frames).astype("f4").T.tobytes())
        samples.use()
        samples.clear(0.2, 0.2, 0.2)
        mesh.render()
        context.copy_framebuffer(resolved, samples)
        picture = Image.frombytes("RGB", SIZE, resolved.read(), "raw", "RGB", 0, -1)
        picture.save(f"{folder}/script-{frame:04}.png", compress_level=1)


if __name__ == "__main__":
    main()
