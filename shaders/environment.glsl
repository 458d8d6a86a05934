// The cube map.

#ifdef ENVIRONMENT
uniform samplerCube u_environment;
// From view space to the cube's, where world (x, y, z) is (x, z, y).
uniform mat3 u_view_to_cube;
uniform float tr_cube_intensity;

// The mip level comes from the angle that the unit vector `spread` turns through across the pixel,
// so it is the same on every driver and has no seams.
vec3 tr_environment(vec3 direction, vec3 spread) {
    float texels = max(length(dFdx(spread)), length(dFdy(spread))) * 0.5 * float(textureSize(u_environment, 0).x);
    return tr_cube_intensity * textureLod(u_environment, u_view_to_cube * direction, log2(max(texels, 1e-4))).rgb;
}

vec3 tr_environment(vec3 direction) {
    return tr_environment(direction, normalize(direction));
}
#endif
