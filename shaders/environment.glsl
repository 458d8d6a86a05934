// The cube map.

#ifdef ENVIRONMENT
uniform samplerCube u_environment;
// From view space to the cube's, where world (x, y, z) is (x, z, y).
uniform mat3 u_view_to_cube;

vec3 tr_environment(vec3 direction) {
    return texture(u_environment, u_view_to_cube * direction).rgb;
}
#endif
