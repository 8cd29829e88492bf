// The stretch of a ray through a volume whose light belongs to the orders that the scene keeps.

// The Mino times between which light is kept.
struct Window {
    opens: f32,
    closes: f32,
}

// The window of a new ray. Order n runs between the turning points in latitude on either side of crossing n.
fn kept_window(ray: ptr<function, Ray>) -> Window {
    var window = Window(0.0, FOREVER);
    if (scene.lowest_order > 0.0) | (scene.highest_order < UNLIMITED_ORDER) {
        let times = crossing_times(ray);
        window.closes = times.first + (scene.highest_order + 0.5) * times.period;
        if scene.lowest_order > 0.0 {
            window.opens = times.first + (scene.lowest_order - 0.5) * times.period;
        }
    }
    return window;
}

// The Mino time until the window next opens or closes, and whether it is open meanwhile.
struct Stretch {
    length: f32,
    kept: bool,
}

// The stretch from `tau`. A step ends with it, so that all of the step is kept or none.
fn next_stretch(window: Window, tau: f32) -> Stretch {
    let early = tau < window.opens;
    let late = tau >= window.closes;
    return Stretch(select(select(window.closes, FOREVER, late), window.opens, early) - tau, !(early | late));
}
