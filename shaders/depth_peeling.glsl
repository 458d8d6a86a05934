// Depth peeling (Everitt, 2001): translucent surfaces are drawn a layer at a time, from the back.

#ifdef TR_DEPTH_PEELING
// In each pixel, the depth of one layer.
uniform sampler2D tr_layer_depth;
// 1 if all that lies in front of that layer is to be drawn too.
uniform float tr_layer_is_last;

// Two programs may round a depth differently, by about this much.
const float TR_DEPTH_EPSILON = 3e-7;

// How far the fragment lies in front of the layer.
float tr_distance_to_layer() {
    return texelFetch(tr_layer_depth, ivec2(gl_FragCoord.xy), 0).x - gl_FragCoord.z;
}

bool tr_is_in_layer(float distance_to_layer, float tolerance) {
    return distance_to_layer >= -tolerance && distance_to_layer <= tolerance + tr_layer_is_last;
}

// Whether any of the 2x2 fragments that are shaded together may be in the layer.
bool tr_quad_is_near_layer() {
    vec2 slope = vec2(dFdx(gl_FragCoord.z), dFdy(gl_FragCoord.z));
    ivec2 here = ivec2(gl_FragCoord.xy), last = textureSize(tr_layer_depth, 0) - 1;
    bool is_near = false;
    for (int i = 0; i < 4; i++) {
        ivec2 texel = min(here ^ ivec2(i & 1, i >> 1), last);
        float depth = gl_FragCoord.z + dot(slope, vec2(texel - here));
        is_near = is_near || tr_is_in_layer(texelFetch(tr_layer_depth, texel, 0).x - depth, 4.0 * TR_DEPTH_EPSILON);
    }
    return is_near;
}
#endif
