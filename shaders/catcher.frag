// A shadow catcher: black, and as opaque as the share of its light that the other objects stop.
#include "lighting.glsl"

// The share of the picture, on each side, over which the shadow fades out.
uniform float tr_border_fade;

layout(location = 0) out vec4 tr_output;

void main() {
    vec3 N = tr_geometric_normal();
    vec2 environment = tr_ibl_visibility(N);
    vec2 lights = tr_lights_visibility(N);
#if defined(TR_SKY_SHADOWS) && defined(SHADING_PBR)
    vec2 light = environment + lights;
#elif defined(TR_IBL) && defined(SHADING_PBR)
    vec2 light = environment * tr_luminance(tr_sky_diffuse(N)) + lights;
#elif defined(SHADING_PBR)
    vec2 light = lights;
#else
    vec2 light = u_material.ambient * environment / environment.y + u_material.diffuse * lights;
#endif
    float shadow = 1.0 - (light.x + 1e-20) / (light.y + 1e-20);
    // It fades out before the edge, which would otherwise show.
    float fade = 1.0 - smoothstep(0.2, 0.5, distance(v_uv, vec2(0.5)));
    if (tr_border_fade > 0.0) {
        vec2 from_border = 0.5 - abs(tr_frag_coord().xy / u_resolution - 0.5);
        vec2 kept = smoothstep(0.0, tr_border_fade, from_border);
        fade *= kept.x * kept.y;
    }
    tr_output = vec4(0.0, 0.0, 0.0, clamp(shadow, 0.0, 1.0) * fade * tr_opacity());
}
