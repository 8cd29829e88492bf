//! Custom spacetimes as a user meets them: what is found, what is refused, and every command.

use gullstrand::Scene;
use serde_json::Value;

use crate::support::{Sandbox, assert_near};

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

/// The expected values are the closed forms of each metric.
#[test]
fn the_ends_rings_and_orbits_of_known_metrics_are_found() {
    let sandbox = Sandbox::new();
    let charged_ring = |q: f64| 1.5 + (2.25 - 2.0 * q * q).sqrt();
    let charged_edge =
        |q: f64| charged_ring(q).powi(2) / (charged_ring(q).powi(2) - 2.0 * charged_ring(q) + q * q).sqrt();
    let round = Some(27f64.sqrt());
    for (words, end, inner, edge, isco) in [
        ("schwarzschild", "horizon", Some(2.0), round, Some(6.0)),
        ("reissner-nordstrom --param q=1", "horizon", Some(1.0), Some(4.0), Some(4.0)),
        (
            "reissner-nordstrom --param q=0.99999",
            "horizon",
            Some(1.0 + 1.99999e-5_f64.sqrt()),
            Some(charged_edge(0.99999)),
            None,
        ),
        ("reissner-nordstrom --param q=1.05", "singularity", None, Some(charged_edge(1.05)), None),
        ("reissner-nordstrom --param q=1.2", "singularity", None, None, None),
        ("simpson-visser --param l=1", "horizon", Some(2.0), round, Some(6.0)),
        ("simpson-visser --param l=4", "throat", Some(4.0), Some(32f64.sqrt()), Some(6.0)),
        ("damour-solodukhin", "throat", Some(2.18), round, Some(6.0)),
        ("ellis", "throat", Some(3.0), Some(3.0), None),
        ("gravastar --set metric.surface=4", "surface", Some(4.0), Some(32f64.sqrt()), Some(6.0)),
        ("hayward --param l=1.2", "centre", None, None, None),
        ("janis-newman-winicour", "singularity", None, Some(3.25 * (1.0 - 2.0 / 2.6_f64).powf(-0.3)), None),
    ] {
        let found = sandbox.json(&format!("shadow --spacetime {words}"));
        assert_eq!(found["inner_end"], end, "{words}");
        assert_eq!(found["horizon"].is_null(), end != "horizon", "{words}");
        for (key, want) in [("inner_radius", inner), ("areal_radius", edge), ("isco", isco)] {
            match want {
                Some(want) => assert_near(number(&found[key]), want, 1e-7, format_args!("{key} of {words}")),
                None => assert!(key == "isco" || found[key].is_null(), "{key} of {words}"),
            }
        }
    }
    let rings =
        &sandbox.json("shadow --spacetime reissner-nordstrom --param q=1.05")["light_rings"]["towards_plus_phi"];
    assert_near(number(&rings[0]["radius"]), charged_ring(1.05), 1e-6, "the outer ring");
    assert_near(number(&rings[1]["radius"]), 3.0 - charged_ring(1.05), 1e-6, "the inner ring");
    assert_eq!([&rings[0]["stable"], &rings[1]["stable"]], [false, true]);
}

/// The second form has no cancellation.
#[test]
fn a_formula_that_loses_its_digits_far_away_gives_the_same_orbits() {
    let sandbox = Sandbox::new();
    let forms = ["1 + r^2/(2*a)*(1 - sqrt(1 + 8*a/r^3))", "1 - 4/(r*(1 + sqrt(1 + 8*a/r^3)))"];
    for a in [0.001, 0.5] {
        let [got, want] = forms.map(|f| sandbox.json(&format!("shadow --metric '{f}' --param a={a}")));
        for key in ["isco", "areal_radius", "mass"] {
            assert_near(number(&got[key]), number(&want[key]), 1e-6, format_args!("{key} at {a}"));
        }
    }
}

/// A quadrature of du/√U puts this ray's throat at the Mino time 2.22240, after its third crossing at 2.21421.
#[test]
fn a_crossing_right_beside_a_throat_is_kept() {
    let wormhole = "--metric exp(-2/r) --set metric.g=1-2.2/r --set metric.omega=2*J/r^3 --spin 0.5 --inclination 55";
    let (rays, _) =
        Sandbox::new().run(&format!("trace {wormhole} --point 1.8706599473953247,3.4825828075408936 --backend f64"));
    assert!(rays.contains(",through,3,"), "{rays}");
}

#[test]
fn a_bad_metric_is_refused_with_its_fault() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "short.csv",
        (0..30).fold("r,f\n".to_owned(), |rows, r| rows + &format!("{},{}\n", r + 3, 0.5 - 1.0 / f64::from(r + 3))),
    );
    sandbox.write("odd.csv", "r,f,phi\n3,1,1\n");
    for (flags, words) in [
        ("--metric '1 - 2/r +* 3'", &["metric.f", "column 10", "^"][..]),
        ("--metric '1 - 2/r + q^2/r^2'", &["`q` is unknown", "--param q="]),
        ("--metric '2 - 2/r'", &["metric.f", "not flat"]),
        ("--metric '1 - 2/r - r^2/1e6'", &["not flat"]),
        ("--set 'metric.g=2*f'", &["metric.g", "not flat"]),
        ("--set metric.omega=J/r", &["metric.omega", "not flat"]),
        ("--metric '1 - 2/r + 1/(r - 5)'", &["metric.f has a pole at R = 5.0"]),
        ("--metric '1 - 2/r + 0.01/(r - 5)^2'", &["pole", "R = 5.0"]),
        ("--metric '1 - 2/r + sqrt(r - 4)/r^3'", &["metric.f is not a number below R = 4.0"]),
        ("--set 'metric.areal_radius=r + tan(r)/r^5'", &["R = "]),
        ("--metric 'f + 1'", &["by itself"]),
        ("--set metric.areal_radius=3", &["must grow"]),
        ("--spacetime kerr-newman --param q=0.9", &["no horizon", "lower the spin"]),
        ("--spacetime haywood", &["did you mean `hayward`"]),
        ("--spacetime hayward --param J=1", &["--spin"]),
        ("--spacetime hayward --param l=nan", &["parameters.l"]),
        ("--spacetime janis-newman-winicour --param n=0.4", &["flux is negative or too abrupt"]),
        ("--spacetime ellis", &["no stable circular orbits"]),
        ("--spacetime ellis --source none --camera hover --radius 2", &["outside the throat"]),
        ("--spacetime reissner-nordstrom --param q=2 --camera rain --radius 1", &["repels"]),
        ("--set metric.table=short.csv", &["short.csv is not yet flat"]),
        ("--set metric.table=odd.csv", &["column `phi`"]),
        (
            "--set metric.rotation=kerr --metric '((2*r-1)/(2*r+1))^2' --set 'metric.g=(1+1/(2*r))^-4' \
             --set 'metric.areal_radius=r*(1+1/(2*r))^2'",
            &["coordinate r ends"],
        ),
    ] {
        sandbox.refused(&format!("render --size 8 --backend cpu -o a.png {flags}"), words);
    }
    sandbox.refused("shadow --spacetime hayward --param l=1.2 -o a.csv", &["no light ring"]);
    sandbox.refused("limit --spacetime ellis", &["m = 0"]);
}

#[test]
fn what_may_surprise_is_said() {
    let sandbox = Sandbox::new();
    for (flags, words) in [
        ("--metric 1-2/r", "a spin of 0.9"),
        ("--metric 1-4/r --spin 0", "m = 2"),
        ("--spacetime hayward --param q=1", "parameters.q has no effect: no formula uses it"),
        ("--param q=1", "parameters.q has no effect: spacetime.kind is pglt"),
        ("--spacetime kerr-sen --set metric.omega=0", "metric.omega has no effect"),
        ("--spacetime hayward --set metric.surface=1", "it lies within the horizon"),
        ("--spacetime hayward --set source.far_side=true", "no throat"),
        ("--spacetime hayward --param l=1.2 --edge", "picture.edge has no effect"),
        ("--metric 'max(1 - 2/r, 0.4)' --spin 0", "kink at R = 3.33"),
        ("--spacetime janis-newman-winicour --param n=0.45", "too near the singularity"),
    ] {
        let (_, said) = sandbox.run(&format!("render --size 8 --backend cpu -o a.png {flags}"));
        assert!(said.contains(words), "{flags}: {said}");
    }
}

#[test]
fn a_name_from_the_catalogue_keeps_what_the_user_has_given() {
    let sandbox = Sandbox::new();
    sandbox.write("spin.toml", "[spacetime]\nspin = 0.9\n");
    sandbox.write("named.toml", "[spacetime]\nkind = 'Hayward'\n[parameters]\nl = 0.25\n");
    for (words, spin, core) in [
        ("--spacetime hayward --preset m87", 0.0, 0.6),
        ("--spacetime hayward --spin 0.9 --param l=0.5", 0.9, 0.5),
        ("spin.toml --spacetime hayward", 0.9, 0.6),
        ("named.toml", 0.0, 0.25),
    ] {
        let found = sandbox.json(&format!("shadow {words}"));
        assert_eq!([number(&found["spin"]), number(&found["parameters"]["l"])], [spin, core], "{words}");
    }
    let spins = |words: &str| {
        let found = sandbox.json(&format!("shadow --vary spacetime=kerr,hayward,kerr-sen {words}"));
        [0, 1, 2].map(|point| number(&found[point]["spin"]))
    };
    assert_eq!(spins(""), [0.9, 0.0, 0.6]);
    assert_eq!(spins("--spin 0.3"), [0.3; 3]);

    sandbox.run("render --size 8 --vary spacetime=kerr,hayward --param l=0.25 --backend cpu -o a.svg");
    assert!(["Kerr, a = 0.9", "Hayward, J = 0, l = 0.25"].iter().all(|label| sandbox.text("a.svg").contains(label)));
}

/// A table that draws no warning is promised to 10⁻⁵.
#[test]
fn a_table_that_has_changed_is_refused() {
    let sandbox = Sandbox::new();
    let write = |charge: f64| {
        let row = |r: f64| format!("{r},{}\n", 1.0 - 2.0 / r + charge / r / r);
        sandbox.write("f.csv", (10..200).fold("r,f\n".to_owned(), |rows, step| rows + &row(0.1 * f64::from(step))));
    };
    write(0.36);
    sandbox.run("render --set metric.table=f.csv --size 8 --backend cpu -o a.png");
    assert_near(number(&sandbox.json("shadow a.png")["horizon"]), 1.8, 1e-5, "the first horizon");
    write(0.64);
    sandbox.refused("shadow a.png", &["has changed"]);
    assert_near(number(&sandbox.json("shadow a.png --set metric.checksum=")["horizon"]), 1.6, 1e-5, "the second");
}

#[test]
fn an_image_carries_its_formulas() {
    let sandbox = Sandbox::new();
    sandbox.run("render --metric '1 - 2/r + Q^2/r^2 - q/r^3' --param Q=0.5 --param q=0.1 --size 8 --backend cpu -o a.png -o a.npy");
    sandbox.run("render a.png --backend cpu -o b.npy");
    assert_eq!(sandbox.read("a.npy"), sandbox.read("b.npy"));
    let scene = Scene::load(sandbox.path("a.png")).unwrap();
    assert_eq!([scene.parameters["Q"], scene.parameters["q"]], [0.5, 0.1]);
    assert_eq!(Scene::from_toml(&scene.to_commented_toml()).unwrap(), scene);
}

#[test]
fn a_parameter_is_swept_animated_compared_and_fitted() {
    let sandbox = Sandbox::new();
    let charged = "--spacetime reissner-nordstrom --backend cpu";
    sandbox.run(&format!("sweep {charged} --size 16 --vary q=0,0.6,1.2 --format none -o swept"));
    let mut table = csv::Reader::from_path(sandbox.path("swept/sweep.csv")).unwrap();
    let column = table.headers().unwrap().iter().position(|name| name == "horizon").unwrap();
    let horizons: Vec<_> = table.records().map(|row| row.unwrap()[column].parse::<f64>().ok()).collect();
    assert_near(horizons[1].unwrap(), 1.8, 1e-6, "the horizon");
    assert_eq!(horizons[2], None);

    sandbox.run(&format!("animate {charged} --size 16 --vary q=0:1.2:3 -o frames/"));
    let last = std::fs::read_dir(sandbox.path("frames")).unwrap().map(|entry| entry.unwrap().path()).max().unwrap();
    assert_eq!(Scene::load(last).unwrap().parameters["q"], 1.2);

    let (table, _) = sandbox.run(&format!("compare {charged} --size 64"));
    assert!(table.contains("Reissner–Nordström, q = 0.6, J = 0") && table.contains("Kerr, a = 0"), "{table}");

    sandbox.run(&format!("observe {charged} --param q=0.8 --size 128 --cadence 2h --no-thermal-noise -o data.uvfits"));
    sandbox.run(&format!("fit {charged} --data data.uvfits --only q=0:0.95 --starts 3 --steps 0 -o best.toml"));
    assert_near(Scene::load(sandbox.path("best.toml")).unwrap().parameters["q"], 0.8, 0.02, "the fitted charge");
    sandbox.refused("fit --metric 1-2/r+q/r^2 --param q=0 --data data.uvfits --only q", &["no usual bounds"]);
}

/// Vagnozzi et al. 2023 give about 0.8 and 0.95. The closed form of the shadow's radius gives the digits.
#[test]
fn the_limit_on_a_charge_is_the_published_one() {
    let limits = Sandbox::new().json("limit --spacetime reissner-nordstrom -o a.png");
    for (band, published, radius) in [("one_sigma", 0.8, 4.55), ("two_sigma", 0.95, 4.21)] {
        let allowed = &limits["sources"][0][band]["allowed"];
        let q = number(&allowed[0][1]);
        assert_eq!((number(&allowed[0][0]), allowed[1].is_null()), (0.0, true));
        assert_near(q, published, 0.015, band);
        let ring = 1.5 + (2.25 - 2.0 * q * q).sqrt();
        assert_near(ring * ring / (ring * ring - 2.0 * ring + q * q).sqrt(), radius, 1e-6, band);
    }
    assert_near(number(&limits["without_shadow"][0][0]), 1.125_f64.sqrt(), 1e-3, "the last light ring");
}
