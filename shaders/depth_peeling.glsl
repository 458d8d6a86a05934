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
#endif
