//! Figures for papers: `render --figure`, `shadow --vary`, and every figure as a PDF.

use crate::support::{Sandbox, assert_near};

const SMALL: &str = "--size 32 --backend cpu";

/// The texts of an SVG, in order.
fn texts(svg: &str) -> Vec<&str> {
    svg.split("</text>").filter_map(|before| Some(before.rsplit_once("<text")?.1.split_once('>')?.1.trim())).collect()
}

fn count(svg: &str, start: &str) -> usize {
    texts(svg).iter().filter(|text| text.starts_with(start)).count()
}

#[test]
fn a_figure_has_axes_in_the_scenes_unit_and_a_bar_with_round_ticks() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("render --preset m87 --beam 20uas {SMALL} --title 'My ring' -o a.svg -o a.fits"));
    let svg = sandbox.text("a.svg");
    for text in ["My ring", "east (µas)", "north (µas)", "brightness (10⁹ K)"] {
        assert_eq!(count(&svg, text), 1, "{text}");
    }
    for number in texts(&svg).iter().filter_map(|text| text.replace('−', "-").parse::<f64>().ok()) {
        assert_eq!(number.fract(), 0.0);
    }
    sandbox.run("render a.fits -o b.svg");
    assert_eq!(count(&sandbox.text("b.svg"), "east (µas)"), 1);
    sandbox.run(&format!("render --quantity redshift {SMALL} -o c.svg"));
    assert_eq!(["α (GM/c²)", "redshift"].map(|text| count(&sandbox.text("c.svg"), text)), [1, 1]);
}

#[test]
fn a_grid_has_one_scale_unless_each_panel_is_given_its_own() {
    let sandbox = Sandbox::new();
    let grid = format!("render --preset rings --vary inclination=20,70 --vary spin=0:2:3 {SMALL} -o a.svg");
    for (flag, bars) in [("", 1), ("--own-scales", 6)] {
        sandbox.run(&format!("{grid} {flag}"));
        let svg = sandbox.text("a.svg");
        let titles: Vec<_> = texts(&svg).into_iter().filter(|text| text.starts_with("i = ")).collect();
        assert_eq!((titles.len(), titles[1], titles[3]), (6, "i = 20°, J = 1", "i = 70°, J = 0"));
        assert_eq!(count(&svg, "intensity"), bars);
    }
}

/// In DejaVu Sans a digit is 0.636 em wide and a minus sign 0.838 em, and the numbers of an axis are 12 px high.
#[test]
fn the_numbers_below_neighbouring_panels_keep_apart() {
    let sandbox = Sandbox::new();
    sandbox.run(&format!("render --preset rings --fov 200 --vary spin=0,1 {SMALL} -o a.svg"));
    let svg = sandbox.text("a.svg");
    let middles = |number: &str| -> Vec<f64> {
        let end = format!(">{number}</text>");
        let lines = svg.lines().filter(|line| line.ends_with(&end) && line.contains("text-anchor=\"middle\""));
        lines.map(|line| line.split(['(', ' ']).nth(2).unwrap().parse().unwrap()).collect()
    };
    let apart = middles("−100")[1] - middles("100")[0];
    assert!(apart > 12.0 * (6.0 * 0.636 + 0.838) / 2.0 + 4.0, "{apart}");
}

#[test]
fn a_figure_that_cannot_be_made_leaves_nothing() {
    let sandbox = Sandbox::new();
    sandbox.refused("render --figure -o a.npy", &[".svg"]);
    sandbox.refused("render --vary spin=0,1 -o a.pdf -o a.npy", &["a.npy", "sweep"]);
    sandbox.refused("render --vary spin=0,1 --vary mu=1,2 --vary fov=9,10 -o a.pdf", &["rows and columns"]);
    sandbox.refused("render --vary spin=0:1:101 -o a.pdf", &["100"]);
    sandbox.refused("render --spacetime kerr --vary spin=0,2 -o a.pdf", &["spacetime.spin"]);
    sandbox.refused("shadow --vary spin=0:1:15 -o a.csv -o a.pdf", &["14"]);
}

/// Without spin the shadow is the circle of radius √27 in both spacetimes.
#[test]
fn shadow_overlays_a_curve_for_each_value() {
    let sandbox = Sandbox::new();
    let reports = sandbox.json("shadow --vary spacetime=pglt,kerr --vary spin=0,0.9 --rows 8 -o a.svg -o a.csv");
    assert_eq!(reports.as_array().unwrap().len(), 4);
    for still in [0, 2] {
        assert_near(reports[still]["areal_radius"].as_f64().unwrap(), 27f64.sqrt(), 1e-9, still);
    }
    assert_eq!(count(&sandbox.text("a.svg"), "Kerr"), 2);
    let table = sandbox.text("a.csv");
    assert!(table.starts_with("spacetime.kind,spacetime.spin,chi,") && table.lines().count() == 33, "{table}");
}

mod needs_poppler {
    use super::*;
    use crate::support::streams;

    /// Poppler finds the text, and draws what our own rasteriser draws.
    #[test]
    #[ignore = "needs Poppler's pdftotext and pdftoppm"]
    fn every_figure_is_the_same_as_a_pdf() {
        let sandbox = Sandbox::new();
        sandbox.run("observe --size 64 --cadence 4h -o data.uvfits");
        sandbox.write("bench.json", include_bytes!("../stored/1/bench.json"));
        for (command, word) in [
            ("render --preset m87 --size 64 --beam 20uas --figure", "brightness"),
            ("shadow", "edge"),
            ("compare --size 64", "sharp"),
            ("geodesic --periastron 8 --apastron 12", "GM/c²"),
            ("observe --size 64 --data data.uvfits", "closure"),
            ("bench bench.json", "score"),
        ] {
            sandbox.run(&format!("{command} -o a.pdf -o a.png"));
            let read = |name: &str| image::open(sandbox.path(name)).unwrap().into_luma8();
            let ours = read("a.png");
            let (width, height) = ours.dimensions();
            let script = format!(
                "pdftotext a.pdf - && pdftoppm -png -singlefile -scale-to-x {width} -scale-to-y {height} a.pdf b"
            );
            let (text, complaints) = streams(&script, sandbox.shell(&script).output().unwrap(), 0);
            assert!(
                text.to_lowercase().contains(&word.to_lowercase()) && complaints.is_empty(),
                "{command}: {text}{complaints}"
            );
            let unlike = ours.iter().zip(read("b.png").iter()).filter(|(a, b)| a.abs_diff(**b) > 128).count();
            assert!(unlike < ours.len() / 100, "{command}: {unlike} of {} pixels differ", ours.len());
        }
    }
}
