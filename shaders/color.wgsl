// The colour of a black body.

// Linear sRGB of unit luminance at `temperature` in K, from Krystek's (1985) fit to the Planckian locus.
fn blackbody(temperature: f32) -> vec3f {
    let t = clamp(temperature * 1e-3, 1.0, 1e6);
    // The fit gives CIE 1960's chromaticities u and v as ratios of quadratics in the temperature over 1000 K.
    let powers = vec3f(1.0, t, t * t);
    let u = dot(powers, vec3f(0.860117757, 0.154118254, 0.128641212))
        / dot(powers, vec3f(1.0, 0.842420235, 0.708145163));
    let over_v = dot(powers, vec3f(1.0, -0.0289741816, 0.161456053))
        / dot(powers, vec3f(0.317398726, 0.0422806245, 0.0420481691));
    // These are CIE's X and Z at Y = 1, which sRGB's matrix then turns into red, green and blue.
    let x = 1.5 * u * over_v;
    let z = (2.0 - 0.5 * u) * over_v - 5.0;
    let color = x * vec3f(3.2406, -0.9689, 0.0557) + vec3f(-1.5372, 1.8758, -0.2040)
        + z * vec3f(-0.4986, 0.0415, 1.0570);
    return max(color, vec3f(0.0));
}
