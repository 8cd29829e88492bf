//! Files of GRMHD snapshots: what they set, lists of them, and their faults.

use crate::plasma::column;
use crate::sample::{Sample, Value};
use crate::support::{Sandbox, assert_near};

const VIEW: &str = "--mass 4e6 --distance 8000 --inclination 60 --fov 30 --size 16 --samples 1 --backend cpu";

fn small() -> Sample {
    Sample::new([20, 12, 8], true, 0.8)
}

fn floats(bytes: &[u8]) -> Vec<f32> {
    bytes[128..].as_chunks().0.iter().map(|own| f32::from_le_bytes(*own)).collect()
}

#[test]
fn a_file_sets_its_source_and_its_spacetime_and_no_other_will_do() {
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("in")).unwrap();
    small().write(&sandbox.path("in/a.h5"));
    sandbox.write("in/scene.toml", "[snapshot]\nfile = \"a.h5\"\n");
    let scene = gullstrand::Scene::load(sandbox.path("in/scene.toml")).unwrap();
    assert_eq!(
        (scene.source.kind.name(), scene.spacetime.kind.name(), scene.spacetime.spin),
        ("snapshot", "kerr", 0.7)
    );
    sandbox.refused("render in/scene.toml --spin 0.5", &["spacetime.spin", "0.7"]);
    sandbox.refused("render --snapshot in/a.h5 --spacetime pglt", &["simulated round Kerr"]);
    sandbox.refused("render in/scene.toml --spacetime hayward", &["simulated round Kerr"]);
    sandbox.refused("compare in/scene.toml", &["belongs to Kerr", "--against"]);
    sandbox.refused("render --source snapshot", &["snapshot.file"]);

    // An image finds its snapshot again, and can be measured without it.
    sandbox.run(&format!("render in/scene.toml {VIEW} --inclination 10 --size 48 --beam 10uas -o a.fits -o a.npy"));
    sandbox.run("render a.fits --backend cpu -o b.npy");
    assert_eq!(sandbox.read("a.npy"), sandbox.read("b.npy"));
    std::fs::remove_file(sandbox.path("in/a.h5")).unwrap();
    assert!(sandbox.json("measure a.fits")["deviation"].is_number());
    sandbox.refused("render a.fits -o c.npy", &["a.h5"]);
}

#[test]
fn a_file_that_has_changed_is_not_drawn_for_a_stored_scene() {
    let sandbox = Sandbox::new();
    small().write(&sandbox.path("a.h5"));
    sandbox.run(&format!("render --snapshot a.h5 {VIEW} -o a.png"));
    let sweep = format!("sweep --snapshot a.h5 {VIEW} --vary r_high=1,10 --format none -o sweep");
    sandbox.run(&format!("{sweep} --part 0/2"));

    Sample::new([20, 12, 8], true, 0.2).write(&sandbox.path("a.h5"));
    sandbox.refused("render a.png --backend cpu -o a.npy", &["a.h5", "has changed"]);
    sandbox.refused("sweep --resume sweep --backend cpu", &["has changed"]);
    sandbox.refused(&sweep, &["different sweep", "snapshot.checksum"]);
    sandbox.run(&format!("render --snapshot a.h5 {VIEW} -o new.npy"));
    for consent in ["--set snapshot.checksum=", "--snapshot a.h5"] {
        sandbox.run(&format!("render a.png {consent} --backend cpu -o a.npy"));
        assert_eq!(sandbox.read("a.npy"), sandbox.read("new.npy"), "{consent}");
    }
}

#[test]
fn a_commands_own_preset_lends_a_snapshot_no_flux() {
    let sandbox = Sandbox::new();
    small().write(&sandbox.path("a.h5"));
    let scene = "--snapshot a.h5 --mass 4e6 --distance 8000 --inclination 10 --backend cpu";
    sandbox.run(&format!("render {scene} --size 32 -o a.npy"));
    let flux = f64::from(floats(&sandbox.read("a.npy")).iter().sum::<f32>());
    sandbox.run(&format!("spectrum {scene} --set stokes=false --frequencies 230 -o a.csv"));
    assert_near(column(&sandbox.text("a.csv"), "flux_jy")[0], flux, 0.03 * flux, "flux");
}

#[test]
fn turning_the_camera_is_turning_the_cells_back() {
    let sandbox = Sandbox::new();
    let mut sample = small();
    sample.write(&sandbox.path("a.h5"));
    sample.variables().chunks_mut(8 * 8).for_each(|ring| ring.rotate_left(2 * 8));
    // Other programs store 64 bits, and compress them.
    let turned = Value::Packed(vec![20, 12, 8, 8], sample.variables().clone());
    sample.set("prims", turned).write(&sandbox.path("b.h5"));
    let image = |words: &str| {
        sandbox.run(&format!("render {VIEW} --stokes {words} -o a.npy"));
        floats(&sandbox.read("a.npy"))
    };
    let [turned_camera, turned_cells, plain] =
        ["--snapshot a.h5 --azimuth 90", "--snapshot b.h5", "--snapshot a.h5"].map(image);
    let gap = |other: &[f32]| {
        turned_camera.iter().zip(other).map(|(a, b)| (a - b).abs()).sum::<f32>() / other.iter().sum::<f32>()
    };
    assert!(gap(&turned_cells) < 1e-3 && gap(&plain) > 0.1);
}

#[test]
fn a_list_makes_a_movie_with_one_mass_unit_and_a_sweep_with_one_each() {
    let sandbox = Sandbox::new();
    for (name, time, factor) in [("dump_9.h5", 50.0, 1.0), ("dump_10.h5", 55.0, 2.0), ("dump_11.h5", 65.0, 1.5)] {
        let mut sample = small();
        // This is the same gas with a mass unit that is larger by the factor.
        for cell in sample.variables().chunks_mut(8) {
            cell[..2].iter_mut().for_each(|value| *value *= factor);
            cell[5..].iter_mut().for_each(|value| *value *= f32::sqrt(factor));
        }
        sample.set("t", Value::Number(time)).write(&sandbox.path(name));
    }
    // So little gas is thin, and its flux follows its density.
    let scene = format!("{VIEW} --size 32 --samples auto --fov 50 --flux 0.005 --vary 'snapshot=dump_*.h5'");
    sandbox.run(&format!("animate {scene} -o a.csv"));
    let fluxes = column(&sandbox.text("a.csv"), "flux_jy");
    assert_eq!(column(&sandbox.text("a.csv"), "time"), [50.0, 55.0, 65.0]);
    assert_near(fluxes.iter().sum::<f64>() / 3.0, 0.005, 1e-4, "mean flux");
    assert!(fluxes[0] < 0.8 * fluxes[2] && fluxes[2] < 0.9 * fluxes[1], "{fluxes:?}");

    sandbox.run(&format!("sweep {scene} --format none -o sweep"));
    let table = sandbox.text("sweep/sweep.csv");
    column(&table, "flux").into_iter().for_each(|flux| assert_near(flux, 0.005, 1e-4, "flux"));
    let amounts = column(&table, "plasma_amount");
    assert_near(amounts[0] / amounts[1], 2.0, 0.005, "the ratio of the mass units");
    sandbox.refused("animate --vary 'snapshot=other_*.h5'", &["no file matches"]);
}

#[test]
fn a_fault_in_a_file_is_named() {
    let sandbox = Sandbox::new();
    type Spoil = fn(&mut Sample);
    let faults: [(Spoil, &[&str]); 11] = [
        (|sample| drop(sample.0.remove("header/gam")), &["header/gam is missing"]),
        (|sample| drop(sample.0.remove("prims")), &["prims is missing"]),
        (|sample| sample.0.retain(|name, _| !name.starts_with("header")), &["no snapshot of iharm3d"]),
        (|sample| _ = sample.set("header/metric", Value::Words(vec!["eks"])), &["`EKS`", "FMKS"]),
        (|sample| _ = sample.set("header/n1", Value::Whole(100_000)), &["prims has the shape", "100000"]),
        (|sample| _ = sample.set("header/geom/mmks/a", Value::Number(1.2)), &["header/geom/mmks/a is 1.2"]),
        (|sample| _ = sample.set("header/geom/dx2", Value::Number(0.05)), &["pole to pole"]),
        (|sample| _ = sample.set("header/geom/dx3", Value::Number(0.5)), &["header/geom/dx3"]),
        (|sample| _ = sample.set("header/prim_names", Value::Words(vec!["UU", "RHO"])), &["header/prim_names"]),
        (|sample| sample.variables()[8 * (96 + 2 * 8 + 3) + 6] = f32::NAN, &["[1, 2, 3]", "B2 is NaN"]),
        (|sample| sample.variables()[8] = -1e-3, &["[0, 0, 1]", "RHO is -0.001"]),
    ];
    for (spoil, words) in faults {
        let mut sample = small();
        spoil(&mut sample);
        sample.write(&sandbox.path("a.h5"));
        sandbox.refused(&format!("render --snapshot a.h5 {VIEW}"), &[&["a.h5"], words].concat());
    }
    small().write(&sandbox.path("a.h5"));
    let whole = sandbox.read("a.h5");
    sandbox.write("a.h5", &whole[..whole.len() / 2]);
    sandbox.refused("render --snapshot a.h5", &["truncated"]);
    sandbox.write("a.h5", "rho,uu\n");
    sandbox.refused("render --snapshot a.h5", &["not an HDF5 file"]);
}
