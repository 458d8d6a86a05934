// What both stages of a shader over the whole picture start with.

// As PictureTile in interface.glsl.
struct tr_CanvasTile {
    vec4 crop;
    vec3 place;
    vec2 to_centre;
};

uniform tr_CanvasTile u_tile;

#ifndef VERTEX_STAGE
// This sample's place, in pixels of the whole picture.
vec4 tr_frag_coord() {
    return vec4(u_tile.place.xy + (gl_FragCoord.xy - u_tile.to_centre) * u_tile.place.z, gl_FragCoord.zw);
}
#endif
