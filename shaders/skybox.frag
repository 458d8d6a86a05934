// The environment, behind the objects.
#include "environment.glsl"

// The view ray at depth 1 is clip * xy + zw.
uniform vec4 u_sky_rays;

in vec2 v_clip;
layout(location = 0) out vec4 tr_output;

void main() {
    vec3 ray = vec3(v_clip * u_sky_rays.xy + u_sky_rays.zw, -1.0);
    tr_output = vec4(clamp(tr_environment(ray), 0.0, 1.0), 1.0);
}
