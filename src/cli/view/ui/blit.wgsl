// A texture stretched over the viewport, by one triangle that covers it.

@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(1) var smoothing: sampler;

struct Corner {
    @builtin(position) position: vec4<f32>,
    @location(0) @interpolate(linear) place: vec2<f32>,
}

@vertex
fn vertex(@builtin(vertex_index) index: u32) -> Corner {
    let place = 2.0 * vec2(f32(index & 1u), f32(index >> 1u));
    return Corner(vec4(2.0 * place.x - 1.0, 1.0 - 2.0 * place.y, 0.0, 1.0), place);
}

@fragment
fn copied(corner: Corner) -> @location(0) vec4<f32> {
    return textureSample(picture, smoothing, corner.place);
}

// The linear light of the picture's sRGB codes.
@fragment
fn decoded(corner: Corner) -> @location(0) vec4<f32> {
    let codes = textureSample(picture, smoothing, corner.place).rgb;
    return vec4(select(pow((codes + 0.055) / 1.055, vec3(2.4)), codes / 12.92, codes <= vec3(0.04045)), 1.0);
}
