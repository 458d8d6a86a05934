// Swells the tube in waves round the ring.
uniform float waves;
uniform float height;

void main() {
    float angle = 6.2831853 * (waves * a_uv.x - u_phase);
    // The surface's slope along the ring, which tilts the normal.
    float slope = height * waves * cos(angle) / length(a_position.xy);
    tr_emit(a_position + height * sin(angle) * a_normal, a_normal - slope * a_tangent.xyz);
}
