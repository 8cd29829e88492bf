//! Every scene key, in every command that takes a scene.

use gullstrand::Scene;
use rayon::prelude::*;

use super::outcome::Outcome;
use crate::support::Sandbox;

/// Values to try for each key. The first that differs from the scene's own is used.
const VALUES: &str = "
    spacetime.kind=kerr,pglt spacetime.spin=0.3 camera.kind=hover,rain camera.inclination=40 camera.position_angle=25
    camera.fov=33 camera.radius=12 camera.azimuth=50 camera.yaw=9 camera.pitch=9 camera.projection=fisheye
    camera.time=20 image.size=52x40 image.samples=1,2 image.quantity=redshift,radius image.order=1
    image.unit=kelvin,jansky image.step_scale=2 image.max_steps=3 source.kind=flow,rings source.max_order=0
    disk.outer_radius=9 disk.temperature=9000 rings.mu=3 rings.sigma=2 rings.gamma=-1 rings.spectral_index=3
    rings.higher_order_weight=5 rings.mode1_amplitude=1 rings.mode1_phase=70 rings.mode2_amplitude=1 rings.mode2_phase=70
    rings.mode3_amplitude=1 rings.mode3_phase=70 rings.mode4_amplitude=1 rings.mode4_phase=70 gas.motion=fixed,orbit
    gas.speed=0.7 gas.direction=200 flow.radius=4 flow.flatness=1 flow.angular_momentum=0.5 flow.spectral_index=2
    flow.emissivity=1e-16 flow.absorption=3e6 hotspot.radius=10 hotspot.sigma=2 hotspot.phase=100 sky.kind=grid
    sky.file=in/sky.png sky.brightness=9 sky.seed=7 units.theta_g=4.5 units.mass=5e9 units.distance=14Mpc
    units.frequency=86 units.flux=3 units.extended_flux=1 telescope.beam=6M telescope.beam_minor=1M
    telescope.beam_angle=60 telescope.scattering=true,false picture.colormap=viridis,magma picture.stretch=log
    picture.exposure=2 picture.min=1e-7 picture.max=0.02 picture.bit_depth=16 picture.edge=true,false
    picture.scale_bar=true,false picture.beam_circle=true,false picture.compass=true,false picture.colorbar=true,false
    target.name=Other target.ra=100 target.dec=40 target.mjd=58000 disk.fade=0.9 picture.bloom=0.5
    turbulence.strength=1.2 turbulence.size=0.9 turbulence.stretch=9 turbulence.detail=1 turbulence.lifetime=0.2
    turbulence.seed=5 picture.softening=0.001 metric.name=Mine metric.f=1-2/R+0.3/R^2 metric.g=f*(1+1/R^2)
    metric.areal_radius=sqrt(r^2+8) metric.rotation=kerr,lense-thirring metric.omega=J/R^3 metric.surface=3.5
    metric.table=in/metric.csv metric.checksum=crc-0 source.far_side=true,false parameters.l=2.2
    image.stokes=true,false magnetic.radial=0.8 magnetic.toroidal=-0.3 magnetic.vertical=0.9 magnetic.fraction=0.23
    magnetic.pitch_index=3 magnetic.path_length=true picture.polarisation=lines picture.ticks=9 picture.max_fraction=0.9
    riaf.density=4e7 riaf.temperature=2e11 riaf.thickness=0.6 riaf.density_index=2 riaf.temperature_index=1.2 riaf.beta=2
    riaf.kepler=0.3 riaf.infall=0.8 riaf.gap=3 riaf.outer_radius=7 snapshot.file=in/other.h5 snapshot.mass_unit=5e18
    snapshot.r_low=9 snapshot.r_high=2 snapshot.temperature_floor=30 snapshot.sigma_cut=0.005 snapshot.axis_cut=70
    snapshot.outer_radius=6 snapshot.checksum=crc-0";

/// What is wrong with how `command` treats each key, when it starts from `preset` with `settings`.
fn faults(command: &str, preset: &str, settings: &str) -> Vec<String> {
    let mut scene = Scene::preset(preset).unwrap();
    scene.set("size", "48").unwrap();
    scene.set_all(settings.split_whitespace().map(|setting| setting.split_once('=').unwrap())).unwrap();
    let inputs = Sandbox::new();
    inputs.write("scene.toml", scene.to_toml());
    let rows: String =
        (10..200).map(|r| 0.1 * f64::from(r)).map(|r| format!("{r},{}\n", 1.0 - 2.0 / r + 0.2 / r / r)).collect();
    inputs.write("metric.csv", format!("r,f\n{rows}"));
    crate::sample::Sample::new([8, 6, 4], false, 0.9).write(&inputs.path("other.h5"));
    inputs.run("render --size 16x8 --backend cpu -o sky.png");
    inputs.run("observe --size 64 --cadence 4h -o data.uvfits");
    if command.contains("image.fits") {
        let mut image = gullstrand::Renderer::new(gullstrand::Backend::Cpu).unwrap().image(&scene).unwrap();
        image.scene = None;
        gullstrand::file::write(&inputs.path("image.fits"), |output| image.write_fits(output)).unwrap();
    }
    let plain = Outcome::of(command, &inputs);
    assert!(!plain.is_refused, "`{command}`: {}", plain.said);

    let fault = |key: &&str| {
        let listed = VALUES.split_whitespace().find_map(|entry| entry.strip_prefix(key)?.strip_prefix('='));
        let mut values = listed.unwrap_or_else(|| panic!("add {key} to VALUES")).split(',');
        let value = values.find(|value| scene.get(key).unwrap().as_deref() != Some(value)).unwrap();
        let changed = Outcome::of(&format!("{command} --set {key}={value}"), &inputs);
        let is_said_idle = changed.said.contains(&format!("warning: {key} has no effect"));
        let has_new_warning =
            changed.said.lines().any(|line| line.starts_with("warning") && !plain.said.contains(line));
        // A ray's error is too small to show in 8 bits, in the digits of a table, or in a ray's fate.
        let may_not_show = *key == "image.step_scale" && (!command.contains(".npy") || settings.contains("captured"));
        // A free key's value is one of the search's starts, and another start may find the same bottom.
        let may_not_show = may_not_show || (*key == "rings.mu" && command.contains("--only mu"));
        // The edge of a shadow does not depend on g.
        let shows_only_edge = settings.contains("captured") || preset == "shadow";
        let may_not_show = may_not_show || (*key == "metric.g" && shows_only_edge);
        // A name shows only in legends, and is stored with whatever is made.
        let may_not_show = may_not_show || *key == "metric.name";
        let fault = match is_said_idle {
            _ if changed.is_refused => return None,
            true if !changed.is_close_to(&plain) => "acts, and is said not to",
            false if changed.is_identical_to(&plain) && !has_new_warning && !may_not_show => "is ignored in silence",
            _ => return None,
        };
        Some(format!("{key}={value} {fault} in `{command}` of {preset} {settings}"))
    };
    scene.own_keys().map(|key| key.name()).collect::<Vec<_>>().par_iter().filter_map(fault).collect()
}

/// Each case is a command, a preset, and settings that are laid over the preset.
#[track_caller]
fn assert_sound(cases: &[(&str, &str, &str)]) {
    let faults: Vec<_> =
        cases.iter().flat_map(|(command, preset, settings)| faults(command, preset, settings)).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

const EVERY_RING_KEY: &str =
    "motion=fixed mode1_amplitude=0.5 mode2_amplitude=0.5 mode3_amplitude=0.5 mode4_amplitude=0.5";

#[test]
fn in_pictures() {
    let png = "render in/scene.toml --backend cpu -o a.png";
    assert_sound(&[
        (png, "disk", ""),
        (png, "cinema", ""),
        (png, "lensing", ""),
        (png, "m87", "beam=20uas beam_minor=9uas colorbar=true scale_bar=true sky=uniform"),
        (png, "m87", "stokes=true radial=0.4 size=96"),
        (png, "rings", "quantity=q radial=0.4"),
        (png, "rings", "quantity=evpa radial=0.4 size=96"),
        (png, "gold-1", "samples=1"),
        ("render in/scene.toml --backend cpu -o a.jpg", "hotspot", ""),
        ("render in/scene.toml --backend cpu -o a.exr", "disk", "colormap=viridis stretch=asinh"),
        (
            "render in/scene.toml --backend cpu -o a.svg",
            "m87",
            "beam=20uas edge=true beam_circle=true colorbar=true unit=kelvin",
        ),
    ]);
}

#[test]
fn in_arrays() {
    let npy = "render in/scene.toml --backend cpu -o a.npy";
    assert_sound(&[
        (npy, "rings", EVERY_RING_KEY),
        (npy, "rings", "quantity=redshift samples=1 mode1_amplitude=0.5"),
        (npy, "rings", "quantity=radius samples=1 camera=rain projection=equirectangular"),
        (npy, "rings", "turbulence.strength=0.7 fov=20"),
        (npy, "cinema", "quantity=redshift"),
        (npy, "rings", "spacetime=simpson-visser spin=0.5 samples=1"),
        (npy, "disk", "quantity=captured"),
        (npy, "gold-5", "size=16 samples=1"),
        (npy, "flow", "size=16 samples=1"),
        ("render in/scene.toml --backend cpu -o a.fits", "sgra", "unit=kelvin"),
    ]);
}

#[test]
fn in_plasmas() {
    let npy = "render in/scene.toml --backend cpu -o a.npy";
    let snapshot = format!("snapshot={} r_high=3 flux=none size=12 samples=1", crate::sample::coarse_file());
    assert_sound(&[
        (npy, "sgra-riaf", "flux=none size=12 samples=1 stokes=true radial=0.3"),
        (npy, "sgra-riaf", &snapshot),
        (
            "spectrum in/scene.toml --frequencies 150 --json --backend cpu",
            "sgra-riaf",
            "flux=none stokes=true radial=0.3",
        ),
    ]);
}

#[test]
fn in_rays_and_shadows() {
    let trace = "trace in/scene.toml --point 3,6 --point 20,20 --backend cpu";
    assert_sound(&[
        (trace, "m87", ""),
        (trace, "m87", "stokes=true radial=0.4"),
        (trace, "hotspot", "camera=hover"),
        ("shadow in/scene.toml", "m87", ""),
        ("shadow in/scene.toml -o a.csv -o a.svg", "m87", ""),
        ("shadow in/scene.toml -o a.csv", "shadow", ""),
    ]);
}

#[test]
fn in_measures() {
    assert_sound(&[
        ("measure in/scene.toml --json --backend cpu", "m87", "beam=15uas"),
        ("compare in/scene.toml --json --backend cpu -o a.svg", "m87", "size=32"),
    ]);
}

#[test]
fn in_finished_images() {
    assert_sound(&[
        ("render in/image.fits -o a.png", "m87", ""),
        ("render in/image.fits -o a.fits", "m87", ""),
        ("measure in/image.fits --json", "m87", "beam=15uas"),
        ("observe in/image.fits --data in/data.uvfits --json", "m87", ""),
    ]);
}

#[test]
fn in_observations_and_fits() {
    assert_sound(&[
        ("observe in/scene.toml --cadence 4h -o a.uvfits", "m87", ""),
        ("observe in/scene.toml --data in/data.uvfits --json", "m87", ""),
        ("fit in/scene.toml --data in/data.uvfits --only mu --starts 1 --steps 0 --json", "m87", ""),
    ]);
}

#[test]
fn in_movies_and_sweeps() {
    assert_sound(&[
        ("animate in/scene.toml --vary pitch=0,20 --backend cpu -o frames/", "disk", "camera=hover size=24"),
        ("animate in/scene.toml --frames 2 --backend cpu -o a.csv", "hotspot", "samples=1"),
        ("sweep in/scene.toml --vary gamma=0,0.5 --part 0/2 --data in/data.uvfits --backend cpu -o a", "m87", ""),
    ]);
}
