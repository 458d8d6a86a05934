// The sky's shadow, pass 3: from sums over the cells to what the lighting pass multiplies by and adds.

uniform sampler2D u_seen;
uniform sampler2D u_total;
uniform sampler2D u_bounce;
uniform sampler2D u_specular_bounce;

// The factor for diffuse light, and the share of the specular light that arrives.
layout(location = 0) out vec4 tr_factors;
// The specular bounce.
layout(location = 1) out vec4 tr_specular;

const float PI = 3.14159265;
const vec3 LUMINANCE = vec3(0.2126, 0.7152, 0.0722);
// Added above and below, so that bounce still counts where the sky is black. sky_shadow.glsl takes it away again.
const float PEDESTAL = 0.05 * PI;

void main() {
    ivec2 here = ivec2(gl_FragCoord.xy);
    vec4 seen = texelFetch(u_seen, here, 0);
    vec4 total = texelFetch(u_total, here, 0);
    vec4 bounce = texelFetch(u_bounce, here, 0);
    vec4 specular = texelFetch(u_specular_bounce, here, 0);

    // The maps assume that a caster is half in the open. Round a point that is closed in it is not, and then light
    // lasts only as long as the walls are bright.
    float closed = clamp(seen.a / PI, 0.0, 0.97);
    float albedo = min(dot(bounce.rgb, LUMINANCE) / max(seen.a, 1e-4), 1.0);
    float lit = (1.0 - closed) / (1.0 - closed * albedo);
    float dimming = min(lit * (1.0 - 0.5 * albedo) / 0.5, 1.0);

    vec3 diffuse = (seen.rgb + dimming * bounce.rgb + PEDESTAL) / (total.rgb + PEDESTAL);
    tr_factors = vec4(diffuse, (bounce.a + 1e-9) / (specular.a + 1e-9));
    tr_specular = vec4(dimming * specular.rgb / max(total.a, 1e-9), 0.0);
}
