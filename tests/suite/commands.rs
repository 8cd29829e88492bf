//! `render`, `trace`, `devices` and `bench` as a user meets them, and the help of every command.

use crate::support::{Sandbox, assert_near, streams};

/// The binary on a machine with no graphics driver.
fn without_driver(sandbox: &Sandbox, line: &str, status: i32) -> (String, String) {
    streams(line, sandbox.command(line).env("WGPU_BACKEND", "noop").output().unwrap(), status)
}

#[test]
fn without_a_driver_auto_renders_and_gpu_fails() {
    let sandbox = Sandbox::new();
    let (out, said) = without_driver(&sandbox, "render --size 32", 0);
    let lines: Vec<_> = said.lines().collect();
    assert!(out.is_empty() && lines.len() == 1, "{said}");
    assert!(["gullstrand.png", "CPU", " rays", " s,", "residual"].iter().all(|word| lines[0].contains(word)), "{said}");
    assert!(without_driver(&sandbox, "render --backend gpu -o other.png", 1).1.contains("no GPU adapter"));
    assert!(without_driver(&sandbox, "devices", 0).0.contains("auto uses cpu"));
    assert_eq!(sandbox.files(), ["gullstrand.png"]);
}

#[test]
fn formats_hold_the_same_picture() {
    let sandbox = Sandbox::new();
    let flags = "render --preset rings --size 30x20 --inclination 70 --colormap grey --backend cpu";
    let answer = sandbox.json(&format!("{flags} -o a.npy -o a.exr -o a.png"));
    assert!(
        answer["rays"].as_u64().unwrap() > 600
            && answer["residual"].as_f64().unwrap() < 1e-4
            && answer["unfinished"] == 0
    );
    sandbox.run(&format!("{flags} --bit-depth 16 -o deep.png"));
    sandbox.run(&format!("{flags} -o alone.npy"));
    let npy = sandbox.read("a.npy");
    assert!(npy == sandbox.read("alone.npy") && String::from_utf8_lossy(&npy[..128]).contains("'shape': (20, 30)"));

    let values: Vec<f32> = bytemuck::pod_collect_to_vec(&npy[128..]);
    let brightest = values.iter().copied().fold(0.0, f32::max);
    let [png, deep, exr] = ["a.png", "deep.png", "a.exr"].map(|name| image::open(sandbox.path(name)).unwrap());
    assert_eq!((png.color(), deep.color()), (image::ColorType::Rgb8, image::ColorType::Rgb16));
    let (png, deep, exr) = (png.to_rgb32f(), deep.to_rgb32f(), exr.to_rgb32f());
    for (index, value) in values.iter().enumerate() {
        let (x, y, light) = (index as u32 % 30, 19 - index as u32 / 30, f64::from(value / brightest));
        let code = if light < 0.003_130_8 { 12.92 * light } else { 1.055 * light.powf(1.0 / 2.4) - 0.055 };
        assert_near(exr.get_pixel(x, y)[1].into(), light, 1e-6, "EXR");
        assert_near(png.get_pixel(x, y)[1].into(), code, 0.6 / 255.0, "8 bits");
        assert_near(deep.get_pixel(x, y)[1].into(), code, 1.5 / 65535.0, "16 bits");
    }
}

#[test]
fn a_stop_of_exposure_doubles_the_light() {
    let sandbox = Sandbox::new();
    let [plain, brighter] = [0, 1].map(|stops| {
        sandbox.run(&format!("render --size 24 --backend cpu --exposure {stops} -o out.exr"));
        image::open(sandbox.path("out.exr")).unwrap().to_rgb32f().iter().map(|&light| f64::from(light)).sum::<f64>()
    });
    assert_near(brighter / plain, 2.0, 0.02, "one stop");
}

#[test]
fn trace_writes_a_row_for_each_point() {
    let sandbox = Sandbox::new();
    sandbox.write("points.csv", "My points\nβ (M);note;Alpha\n0,0;centre;0,0\n\n6,5;above;0\n");
    sandbox.run("trace --points points.csv --spin 0 --inclination 60 --backend f64 -o rays.csv");
    let text = sandbox.text("rays.csv");
    let rows: Vec<Vec<_>> = text.lines().map(|line| line.split(',').collect()).collect();
    assert_eq!(
        rows[0].join(","),
        "alpha,beta,fate,crossings,r0,phi0,t0,g0,r1,phi1,t1,g1,r2,phi2,t2,g2,sky_x,sky_y,sky_z"
    );
    assert!(rows.len() == 3 && rows.iter().all(|row| row.len() == 19));
    assert!(rows[1][2..4] == ["captured", "0"] && rows[1][4..].iter().all(|cell| cell.is_empty()));
    assert!(rows[2][1..3] == ["6.5", "escaped"] && !rows[2][18].is_empty());
    assert_eq!(sandbox.run("trace --point 0,0 --point 0,6.5 --spin 0 --inclination 60 --backend f64").0, text);

    sandbox.refused("trace --points points.csv -o points.csv", &["--points"]);
    sandbox.write("words.csv", "alpha,beta\n1,2\n3,north\n");
    sandbox.refused("trace --points words.csv -o out.csv", &["words.csv", "north"]);
    sandbox.refused("trace --point 1e30,0 --backend cpu", &["1e30"]);
}

#[test]
fn bench_stores_its_results_and_sets_them_side_by_side() {
    let sandbox = Sandbox::new();
    let results = sandbox.json("bench --quick --backend cpu -o a.json -o a.svg");
    let timings = results["devices"][0]["timings"].as_array().unwrap();
    assert!(
        timings.len() == 8 && timings.iter().all(|timing| timing["rays_per_second"]["median"].as_f64().unwrap() > 0.0)
    );
    assert!(sandbox.text("a.svg").contains("rings kerr"));
    assert!(sandbox.run("bench a.json a.json -o both.png").0.contains("[2]"));
    sandbox.write("other.json", sandbox.text("a.json").replace("\"quick\": true", "\"quick\": false"));
    sandbox.refused("bench a.json other.json", &["other.json", "do not compare"]);
    sandbox.refused("bench a.svg", &["a.svg"]);
}

#[test]
fn every_command_has_help_with_an_example_and_completions() {
    let sandbox = Sandbox::new();
    let (help, completions) = (sandbox.run("--help").0, sandbox.run("completions bash").0);
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<_> = listed
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert!(commands.len() >= 15, "{help}");
    for command in commands {
        let line = format!("{command} --help");
        let (help, _) =
            streams(&line, sandbox.command(&line).env("NO_COLOR", "1").env("CLICOLOR_FORCE", "1").output().unwrap(), 0);
        assert!(
            help.contains("Example") && help.contains(&format!("  gullstrand {command}")) && !help.contains('\x1b'),
            "{help}"
        );
        assert!(completions.contains(command));
    }
}

#[test]
fn flags_and_headers_take_units_and_short_keys_everywhere() {
    let sandbox = Sandbox::new();
    let orbit = |flags: &str| sandbox.json(&format!("geodesic --apastron 20 {flags}"));
    assert_eq!(orbit("--periastron 8M --tilt 30deg --spin −0.2"), orbit("--periastron 8 --tilt 30 --spin -0.2"));
    sandbox.run("animate --preset m87 --size 8 --frames 2 --vary fov=100:200uas --backend cpu -o zoom.gif");

    sandbox.write("points.csv", "Spin,Inclination (deg),fov (µas)\n0.5,20,100\n");
    sandbox.run("sweep --size 8 --table points.csv --backend cpu -o survey");
    let scene = gullstrand::Scene::load(sandbox.path("survey/images/000/000000.png")).unwrap();
    assert_eq!((scene.camera.inclination, scene.pixel().unwrap().round()), (20.0, 13.0));
    sandbox.write("typo.csv", "spin,inclinaton\n0.5,20\n");
    sandbox.refused("sweep --table typo.csv -o other", &["typo.csv", "camera.inclination"]);
}

#[test]
fn a_model_that_would_mislead_is_warned_of() {
    let sandbox = Sandbox::new();
    sandbox.run("observe --cadence 7200 --size 64 --extended-flux 0.5Jy -o m87.uvfits");
    sandbox.run("render --preset m87 --size 64 --beam 20 --backend cpu -o blurred.fits");
    assert_eq!(sandbox.run("observe --size 64 --data m87.uvfits").1, "");
    for (flags, cause) in
        [("--preset sgra", "SGRA"), ("--fov 30uas", "widen"), ("--size 8", "coarse"), ("blurred.fits", "beam")]
    {
        let (_, said) = sandbox.run(&format!("observe {flags} --data m87.uvfits"));
        assert!(said.contains("warning") && said.contains(cause), "{flags}: {said}");
    }
    let by_key = sandbox.json("observe --size 64 --set extended_flux=0.5 --data m87.uvfits");
    assert_eq!(by_key, sandbox.json("observe --size 64 --extended-flux 0.5 --data m87.uvfits"));
    assert!(sandbox.run("measure blurred.fits --beam 20").1.contains("blurred again"));
    sandbox.refused("measure --preset shadow --size 64 --backend cpu", &["no ring"]);
}

mod needs_gpu {
    use super::*;

    #[test]
    #[ignore = "needs a GPU adapter"]
    fn an_adapter_is_chosen_by_number_or_name_and_scored() {
        let sandbox = Sandbox::new();
        let name = sandbox.json("devices")["adapters"][0]["name"].as_str().unwrap().to_owned();
        for choice in ["0", &name[..6].to_uppercase()] {
            let answer = sandbox.json(&format!("render --size 8 --adapter '{choice}'"));
            assert!(answer["backend"] == "gpu" && answer["device"].as_str().unwrap().contains(&name));
        }
        sandbox.refused("render --adapter abacus -o other.png", &["abacus", &name]);
        assert!(sandbox.json("bench --quick --adapter 0")["devices"][0]["score"].as_f64().unwrap() > 0.0);
    }
}
