// What every function of the kernel reads.

// The scene's numbers. The pass that traces rays sets this before anything else.
var<private> scene: Uniforms;
// The panorama, at every level of detail.
@group(0) @binding(6) var pyramid: texture_2d<f32>;
