// llvmpipe shades all 4x4 fragments of each block that a triangle touches, and on a dense model most of those are not seen.
// These two spare it some of that work. This file comes before all other code, as extensions must.

// It is true for a fragment that is shaded only as the neighbour of others. A search need not go on for its sake.
#ifdef GL_ARB_ES3_1_compatibility
#extension GL_ARB_ES3_1_compatibility : enable
#define TR_IS_UNSEEN gl_HelperInvocation
#endif

// With multisampling it skips the empty half of a block only if the depth test comes after the shader. Writing a stencil
// value, which no buffer takes, puts the test there.
#if defined(GL_ARB_shader_stencil_export) && defined(MULTISAMPLED)
#extension GL_ARB_shader_stencil_export : enable
#define TR_TEST_DEPTH_LATE gl_FragStencilRefARB = 0
#endif
