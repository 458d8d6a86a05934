// The sky's shadow, pass 4: a joint bilateral filter. Along one axis, it averages texels that aimed differently,
// within one surface. The filter is a tent seven texels wide, in which each of the four aims counts the same.
#include "sky_guide.glsl"

uniform sampler2D u_guide;
uniform sampler2D u_factors;
uniform sampler2D u_specular;
uniform vec2 u_step;

layout(location = 0) out vec4 tr_factors;
layout(location = 1) out vec4 tr_specular;

void main() {
    vec2 middle = floor(gl_FragCoord.xy);
    tr_GuideTexel here = tr_guide_fetch(u_guide, middle);
    vec4 factors = texelFetch(u_factors, ivec2(middle), 0);
    vec4 specular = texelFetch(u_specular, ivec2(middle), 0);
    float total = 1.0;
    for (int i = 0; i < 6; i++) {
        float away = float(i < 3 ? i - 3 : i - 2);
        vec2 texel = middle + away * u_step;
        // Past the picture's edge, the texel on the other side that aimed alike stands in.
        texel += 4.0 * (vec2(lessThan(texel, vec2(0.0))) - vec2(greaterThan(texel, tr_guide_last)));
        texel = clamp(texel, vec2(0.0), tr_guide_last);
        float likeness = tr_bilateral_weight(tr_guide_fetch(u_guide, texel), here.position, here.normal, here.object);
        float weight = (1.0 - 0.25 * abs(away)) * min(1.5 * likeness, 1.0);
        factors += weight * texelFetch(u_factors, ivec2(texel), 0);
        specular += weight * texelFetch(u_specular, ivec2(texel), 0);
        total += weight;
    }
    tr_factors = factors / total;
    tr_specular = specular / total;
}
