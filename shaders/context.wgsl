// What every function of the kernel reads.

// The scene's numbers are read as `scene.NAME`. The pass that runs the kernel says where they lie.

// The panorama, at every level of detail.
@group(0) @binding(6) var pyramid: texture_2d<f32>;
