// A shadow catcher: black, and as opaque as the share of its light that the other objects stop.
#include "lighting.glsl"

// The share of the picture, on each side, over which the shadow fades out.
uniform float tr_border_fade;

layout(location = 0) out vec4 tr_output;

#ifdef TR_SKY_SHADOWS
// The share of the environment's light that arrives, over the whole picture.
uniform highp sampler2DArray tr_caught;

// Bilinear filtering, which OpenGL ES does not have for floats.
float caught_share() {
    ivec2 size = textureSize(tr_caught, 0).xy;
    vec2 at = max(tr_frag_coord().xy / u_resolution * vec2(size) - 0.5, 0.0);
    ivec2 low = min(ivec2(at), size - 1), high = min(low + 1, size - 1);
    vec2 left = vec2(texelFetch(tr_caught, ivec3(low, 0), 0).r, texelFetch(tr_caught, ivec3(low.x, high.y, 0), 0).r);
    vec2 right = vec2(texelFetch(tr_caught, ivec3(high.x, low.y, 0), 0).r, texelFetch(tr_caught, ivec3(high, 0), 0).r);
    vec2 along = mix(left, right, fract(at.x));
    return mix(along.x, along.y, fract(at.y));
}
#endif

// The luminance that the environment gives it in the open.
float environment_light(vec3 N) {
#if defined(TR_SKY_SHADOWS) && LIGHT_COUNT == 0
    // With no other light to weigh it against, any will do.
    return 1.0;
#elif defined(TR_SKY_SHADOWS)
    return tr_ibl_visibility(N).y;
#elif defined(TR_IBL)
    return tr_luminance(tr_sky_diffuse(N));
#else
    return 0.0;
#endif
}

void main() {
    vec3 N = tr_geometric_normal();
    vec2 environment = vec2(tr_occlusion(), 1.0);
#ifdef TR_SKY_SHADOWS
    environment.x = min(environment.x, caught_share());
#endif
    vec2 lights = tr_lights_visibility(N);
#ifdef SHADING_PBR
    vec2 light = environment * environment_light(N) + lights;
#else
    vec2 light = u_material.ambient * environment + u_material.diffuse * lights;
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
