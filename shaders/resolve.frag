// Averages each pixel's samples and puts the background behind them. Samples that nothing covers are
// zero, so the average is premultiplied, and dividing by alpha leaves no dark fringe.
#include "srgb.glsl"
#include "tone_map.glsl"

// ES 3.00 has no multisample textures; there, as on any driver without them, each sample is a layer.
#if defined(MULTISAMPLED) && __VERSION__ > 300
uniform highp sampler2DMS u_samples;
#define FETCH(texel, i) texelFetch(u_samples, texel, i)
#else
uniform highp sampler2DArray u_samples;
#define FETCH(texel, i) texelFetch(u_samples, ivec3(texel, i), 0)
#endif

// Premultiplied.
uniform vec4 u_background;
#ifdef TR_BACKDROP
uniform sampler2D tr_backdrop;
// From a pixel of the framebuffer.
uniform mat3 tr_backdrop_uv;
#endif

layout(location = 0) out vec4 tr_output;

void main() {
    ivec2 corner = ivec2(gl_FragCoord.xy) * SCALE;
    vec4 color = vec4(0.0);
    for (int cell = 0; cell < SCALE * SCALE; cell++) {
        for (int i = 0; i < SAMPLES; i++) {
            vec4 value = FETCH(corner + ivec2(cell % SCALE, cell / SCALE), i);
#ifdef TR_HDR
            // Each sample is mapped by itself, or one very bright one would fill the pixel and leave a jagged edge.
            value.rgb = tr_tone_map(value.rgb / max(value.a, 1e-4)) * value.a;
#endif
            color += value;
        }
    }
    color /= float(SCALE * SCALE * SAMPLES);
#ifdef TR_BACKDROP
    vec4 backdrop = texture(tr_backdrop, (tr_backdrop_uv * vec3(gl_FragCoord.xy, 1.0)).xy);
    color += (1.0 - color.a) * backdrop.a * vec4(backdrop.rgb, 1.0);
#endif
    color += (1.0 - color.a) * u_background;
#ifdef STRAIGHT_ALPHA
    color.rgb /= max(color.a, 1e-6);
#endif
#ifdef ENCODE_SRGB
    color.rgb = tr_srgb_encode(color.rgb);
#endif
#ifdef LUMINANCE
    color.rgb = vec3(dot(color.rgb, vec3(0.2126, 0.7152, 0.0722)));
#endif
    tr_output = color;
}
