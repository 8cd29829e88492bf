//! No command loses a file: clashes, races, and inputs that are too large or have moved.

use std::io::Write;
use std::process::Stdio;

use crate::support::Sandbox;

#[test]
fn no_output_replaces_an_input_or_another_output() {
    let sandbox = Sandbox::new();
    sandbox.run("render --preset m87 --size 32 --backend cpu -o scene.png -o sky.png -o f-0001.png");
    sandbox.run("observe --size 32 --cadence 4h -o data.uvfits");
    sandbox.write("stations.csv", "A,6378137,0,0,100\nB,0,6378137,0,100\n");
    sandbox.write("points.csv", "alpha,beta\n0,6\n");
    sandbox.write("bench.json", include_bytes!("../stored/1/bench.json"));
    sandbox.write("skied.toml", "preset = 'm87'\n[sky]\nfile = 'sky.png'\n");
    let before = sandbox.files().iter().map(|name| sandbox.read(name)).collect::<Vec<_>>();
    let fit = "fit --data data.uvfits";
    for (line, name) in [
        ("render --sky sky.png -o ./sky.png", "sky.png"),
        ("shadow scene.png -o scene.png", "scene.png"),
        ("shadow skied.toml -o sky.png", "sky.png"),
        ("compare scene.png -o scene.png", "scene.png"),
        ("compare skied.toml scene.png -o scene.png", "scene.png"),
        ("observe scene.png -o scene.png", "scene.png"),
        ("observe --array stations.csv -o stations.csv", "stations.csv"),
        ("observe --data data.uvfits -o data.uvfits", "data.uvfits"),
        ("trace --points points.csv -o points.csv", "points.csv"),
        ("animate --vary spin=0:1 --sky sky.png -o sky.png", "sky.png"),
        ("animate scene.png --vary spin=0:1 --plot scene.png", "scene.png"),
        ("animate f-0001.png --vary spin=0:1 -o f-%04d.png", "f-0001.png"),
        ("bench bench.json -o bench.json", "bench.json"),
        ("fit scene.png --data data.uvfits -o scene.png", "scene.png"),
    ] {
        sandbox.refused(line, &[name, "would be replaced"]);
    }
    for line in [
        "render -o z.png -o ./z.png",
        "geodesic --orbit isco -o z.png -o z.png",
        "animate --vary spin=0:1 -o z-%d.png --plot z-3.png",
        &format!("{fit} -o z.png --corner z.png"),
        &format!("{fit} --both -o z.png --corner z-kerr.png"),
    ] {
        sandbox.refused(line, &["named twice"]);
    }
    assert!(before == sandbox.files().iter().map(|name| sandbox.read(name)).collect::<Vec<_>>());
}

#[cfg(unix)]
#[test]
fn a_link_hides_no_clash() {
    let sandbox = Sandbox::new();
    sandbox.write("points.csv", "alpha,beta\n0,6\n");
    std::os::unix::fs::symlink("points.csv", sandbox.path("link.csv")).unwrap();
    std::os::unix::fs::symlink(".", sandbox.path("here")).unwrap();
    sandbox.refused("trace --points points.csv -o link.csv", &["link.csv", "points.csv"]);
    sandbox.refused("shadow -o new.csv -o here/new.csv", &["named twice"]);
}

#[test]
fn a_percent_sign_in_a_word_numbers_no_frames() {
    let sandbox = Sandbox::new();
    sandbox.run("animate --size 4 --vary spin=0,1 --backend cpu -o 50%done.png -o my%20disk.png -o f%dx.png");
    assert_eq!(sandbox.files(), ["50%done.png", "f0x.png", "f1x.png", "my%20disk.png"]);
}

/// The exit statuses, in rising order, of two sweeps that are started together on one new folder.
fn race(sandbox: &Sandbox, values: [&str; 2]) -> [i32; 2] {
    let start = |values: &str| {
        let mut command = sandbox.command(&format!("sweep --size 16 --backend cpu --vary spin={values} -o out"));
        command.stderr(Stdio::null()).spawn().unwrap()
    };
    let mut statuses = values.map(start).map(|mut child| child.wait().unwrap().code().unwrap());
    statuses.sort_unstable();
    statuses
}

#[test]
fn of_two_sweeps_on_one_folder_only_the_first_goes_on_unless_they_are_the_same() {
    for _ in 0..8 {
        let sandbox = Sandbox::new();
        assert_eq!(race(&sandbox, ["0,0.1,0.2", "5,6,7"]), [0, 2]);
        // Each row's spin and ISCO come from the manifest and from a record. Without spin, the ISCO is at 6.
        let table = sandbox.text("out/sweep.csv");
        for row in table.lines().skip(1).map(|row| row.split(',').collect::<Vec<_>>()) {
            let [spin, isco] = [1, 3].map(|column| row[column].parse::<f64>().unwrap());
            assert_eq!(spin < 1.0, isco > 5.0, "{table}");
        }
        assert_eq!(race(&Sandbox::new(), ["0:1:12"; 2]), [0, 0]);
    }
}

#[test]
fn a_scene_finds_its_panorama_after_a_move() {
    let sandbox = Sandbox::new();
    std::fs::create_dir_all(sandbox.path("home/skies")).unwrap();
    std::fs::create_dir_all(sandbox.path("home/out")).unwrap();
    let small = "--size 16x8 --backend cpu";
    sandbox.run(&format!("render --preset lensing --sky grid {small} -o home/skies/sky.png"));
    let sky = "--sky home/skies/sky.png";
    sandbox.run(&format!("render {sky} {small} -o home/out/a.png -o home/out/a.exr -o home/out/a.fits"));
    sandbox.run(&format!("scene {sky} -o home/out/a.toml"));
    sandbox.run(&format!("animate {sky} {small} --vary spin=0,1 -o home/out/"));
    sandbox.run(&format!("sweep {sky} {small} --vary spin=0,1 --part 0/2 -o home/sweep"));
    std::fs::rename(sandbox.path("home"), sandbox.path("away")).unwrap();

    for name in ["a.png", "a.exr", "a.fits", "a.toml", "frame-0000.png"] {
        sandbox.run(&format!("render away/out/{name} {small} -o again.png"));
    }
    sandbox.run("sweep --resume away/sweep --backend cpu");
    assert!(sandbox.text("away/out/a.toml").contains("file = \"../skies/sky.png\""));

    // A full path from another machine finds a panorama of that name beside the scene.
    sandbox.write("away/skies/old.toml", "[sky]\nfile = '/home/someone/sky.png'\n");
    sandbox.run(&format!("render away/skies/old.toml {small} -o again.png"));
}

#[test]
fn a_gzipped_input_is_read_as_if_it_were_not() {
    let sandbox = Sandbox::new();
    sandbox.run("render --preset m87 --size 48 --beam 15uas --backend cpu -o a.fits");
    sandbox.run("observe --size 32 --cadence 4h -o a.uvfits");
    for name in ["a.fits", "a.uvfits"] {
        let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        packer.write_all(&sandbox.read(name)).unwrap();
        sandbox.write(&format!("{name}.gz"), packer.finish().unwrap());
    }
    let chi2 = |line: &str| sandbox.json(line)["chi2"].clone();
    assert_eq!(chi2("observe a.fits.gz --data a.uvfits.gz"), chi2("observe a.fits --data a.uvfits"));
    sandbox.write("cut.fits.gz", &sandbox.read("a.fits.gz")[..3000]);
    sandbox.refused("measure cut.fits.gz", &["cut.fits.gz"]);
}

/// With 200 MB of memory, a command that read these whole would fail in another way.
#[cfg(target_os = "linux")]
#[test]
fn an_endless_or_huge_input_is_refused_before_it_is_read() {
    let sandbox = Sandbox::new();
    let mut huge = std::fs::File::create(sandbox.path("huge.csv")).unwrap();
    huge.write_all(b"spin\n0\n").unwrap();
    huge.set_len(3 << 30).unwrap();
    for (line, words) in [
        ("gullstrand render /dev/zero", "/dev/zero: it is a device"),
        ("gullstrand render --sky /dev/urandom", "/dev/urandom: it is a device"),
        ("gullstrand observe --data /dev/zero", "/dev/zero: it is a device"),
        ("cat /dev/zero | gullstrand trace --points /dev/stdin", "nothing but zero bytes"),
        ("yes | gullstrand shadow /dev/stdin", "larger than the limit"),
        ("yes | gzip | gullstrand measure /dev/stdin", "larger than the limit"),
        ("gullstrand shadow huge.csv", "larger than the limit"),
        ("gullstrand sweep --table huge.csv -o out", "larger than the limit"),
        ("gullstrand observe --array huge.csv", "larger than the limit"),
        ("gullstrand bench huge.csv", "larger than the limit"),
    ] {
        let output = sandbox.shell(&format!("ulimit -d 200000; {line}")).output().unwrap();
        let (_, said) = crate::support::streams(line, output, 2);
        assert!(said.contains(words), "`{line}` said: {said}");
    }
}
