// WebGL's texture functions. They stand before the user's code, which may have a variable called `texture`.

vec4 tr_texture(sampler2D map, vec2 at) {
    return texture(map, at);
}

vec4 tr_texture(samplerCube map, vec3 direction) {
    return texture(map, direction);
}

vec4 tr_texture_lod(sampler2D map, vec2 at, float level) {
    return textureLod(map, at, level);
}

vec4 tr_texture_lod(samplerCube map, vec3 direction, float level) {
    return textureLod(map, direction, level);
}

#ifndef VERTEX_STAGE
vec4 tr_texture(sampler2D map, vec2 at, float bias) {
    return texture(map, at, bias);
}

vec4 tr_texture(samplerCube map, vec3 direction, float bias) {
    return texture(map, direction, bias);
}
#endif
