// A scene with no gas, whose intensity is that of a uniform background of 1.

// Follows a new ray to its end, and gives g⁴ unless it is captured. A picture shows the scene's own sky instead.
fn gas_light(ray: ptr<function, Ray>) -> Gathered {
    var gathered = nothing_gathered();
    if !OUTPUT_COLOR {
        fly(ray, FOREVER);
        gathered.unfinished = is_open(ray);
        gathered.intensity = select(square(square(sky_redshift(ray))), 0.0, captured(ray));
    }
    return gathered;
}
