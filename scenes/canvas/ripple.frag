// In the dialect of WebGL 1 and glslViewer: a picture under rings of water.
#ifdef GL_ES
precision mediump float;
#endif

uniform vec2 u_resolution;
uniform float u_time, depth;
uniform sampler2D u_tex0;
varying vec2 v_texcoord;

void main() {
    vec2 away = (gl_FragCoord.xy - 0.5 * u_resolution) / u_resolution.y;
    float wave = sin(40.0 * length(away) - 4.0 * u_time);
    gl_FragColor = texture2D(u_tex0, v_texcoord + depth * wave * away) * (0.9 + 0.1 * wave);
}
