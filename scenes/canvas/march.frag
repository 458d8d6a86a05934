// A ray marcher in Shadertoy's dialect: a twisted ring over a floor, with a soft shadow.

float ring(vec3 p) {
    vec2 q = vec2(length(p.xz) - 1.0, p.y);
    float twist = 1.5 * atan(p.z, p.x) + iTime;
    q = abs(mat2(cos(twist), sin(twist), -sin(twist), cos(twist)) * q);
    return 0.7 * (length(max(q - vec2(0.22, 0.1), 0.0)) - 0.08);
}

float world(vec3 p) {
    return min(ring(p), p.y + 0.5);
}

vec3 normal(vec3 p) {
    vec2 e = vec2(0.002, 0.0);
    return normalize(vec3(world(p + e.xyy) - world(p - e.xyy), world(p + e.yxy) - world(p - e.yxy), world(p + e.yyx) - world(p - e.yyx)));
}

float shadow(vec3 p, vec3 toLight) {
    float open = 1.0;
    for (float t = 0.08; t < 2.5; t += 0.05) {
        open = min(open, 8.0 * ring(p + t * toLight) / t);
    }
    return smoothstep(0.0, 1.0, open);
}

void mainImage(out vec4 fragColor, in vec2 fragCoord) {
    vec2 uv = (2.0 * fragCoord - iResolution.xy) / iResolution.y;
    vec3 eye = vec3(0.0, 2.4, 3.2), forward = normalize(-eye), right = vec3(1.0, 0.0, 0.0);
    vec3 ray = normalize(uv.x * right + uv.y * cross(right, forward) + 3.0 * forward);
    float t;
    for (int i = 0; i < 120; i++) {
        t += world(eye + t * ray);
    }
    vec3 p = eye + t * ray, N = normal(p), L = normalize(vec3(-0.6, 0.8, 0.3));
    vec3 base = p.y < -0.49 ? vec3(0.6, 0.62, 0.66) : vec3(0.9, 0.35, 0.08);
    vec3 light = base * (0.15 + 0.1 * N.y + max(dot(N, L), 0.0) * shadow(p, L));
    fragColor = vec4(pow(light, vec3(1.0 / 2.2)), 1.0);
}
