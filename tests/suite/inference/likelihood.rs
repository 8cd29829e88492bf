//! The likelihood with the gains integrated out, against closed forms and against sums over the gains' prior.

use std::f64::consts::TAU;

use gullstrand::eht::fit::{Density, Misfit, Options};
use gullstrand::eht::{Dataset, Model, Observation};
use gullstrand::{Backend, Renderer, Scene};
use num_complex::Complex64;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

use crate::support::assert_near;

/// Each station's place, in Gλ. The first three make a triangle whose sides are far apart in (u, v).
const PLACES: [[f64; 2]; 4] = [[0.0, 0.0], [5.6, 0.0], [2.8, 4.9], [1.0, -1.2]];

fn pairs(stations: usize) -> Vec<[usize; 2]> {
    (0..stations).flat_map(|b| (0..b).map(move |a| [a, b])).collect()
}

fn baseline([a, b]: [usize; 2]) -> [f64; 2] {
    [0, 1].map(|axis| 1e9 * (PLACES[a][axis] - PLACES[b][axis]))
}

/// The visibilities of the preset m87 with this θg, from its pixels.
fn visibilities(theta_g: f64, stations: usize) -> Vec<Complex64> {
    let mut scene = Scene::preset("m87").unwrap();
    scene.set_number("theta_g", theta_g).unwrap();
    let model = Model::from_scene(&scene, &Renderer::new(Backend::Cpu).unwrap()).unwrap();
    let baselines: Vec<_> = pairs(stations).into_iter().map(baseline).collect();
    model.visibilities(&baselines).into_iter().map(|[re, im]| Complex64::new(re, im)).collect()
}

/// ln L at θg = 3.8 and at 3.85 of some scans, each a value and an error for every pair of the stations with these `names`.
fn log_likelihoods(names: &[&str], scans: &[Vec<(Complex64, f64)>], mut options: Options) -> Vec<f64> {
    let mut text = "time(UTC),T1,T2,U(lambda),V(lambda),Iamp(Jy),Iphase(d),Isigma(Jy)\n".to_owned();
    for (time, scan) in scans.iter().enumerate() {
        for (pair, (value, sigma)) in pairs(names.len()).into_iter().zip(scan) {
            let [a, b] = pair.map(|station| names[station]);
            let [u, v] = baseline(pair);
            text += &format!("{time},{a},{b},{u},{v},{},{},{sigma}\n", value.norm(), value.arg().to_degrees());
        }
    }
    let observation = Observation::new([Dataset::parse("a.csv", text.into()).unwrap()], 0.0).unwrap();
    options.free = vec!["theta_g=3.8:3.85".parse().unwrap()];
    let density = Density::new(&Scene::preset("m87").unwrap(), &observation, &options).unwrap();
    density.logs(&[vec![0.0], vec![1.0]], &Renderer::new(Backend::Cpu).unwrap()).unwrap()
}

/// Four stations have four triangles and three quadrangles, of which three and two are independent. If every baseline has
/// the same signal-to-noise ratio, the χ² with their full covariance is the sum over all of them, times 3/4 and 2/3.
#[test]
fn with_unknown_gains_it_is_that_of_correlated_closures_whichever_station_is_first() {
    const ERROR: f64 = 0.01;
    let [truth, other] = [3.8, 3.85].map(|theta_g| visibilities(theta_g, 4));
    let gains =
        [(1.3, 0.4), (0.7, -2.9), (1.0, 2.0), (0.9, 1.1)].map(|(size, phase)| Complex64::from_polar(size, phase));
    let measured = pairs(4).into_iter().zip(&truth).map(|([a, b], value)| gains[a] * gains[b].conj() * value);
    let scan: Vec<_> = measured.map(|value| (value, ERROR * value.norm())).collect();
    let mut options = Options::default();
    options.correlated = true;
    let [got, renamed] = [["A", "B", "C", "D"], ["D", "B", "A", "C"]]
        .map(|names| log_likelihoods(&names, std::slice::from_ref(&scan), options.clone()));
    assert_near(got[1], renamed[1], 1e-6, "ln L with the stations in another order");

    let [ab, ac, bc, ad, bd, cd] = std::array::from_fn(|pair| (other[pair] / truth[pair]).ln() / ERROR);
    let phases: f64 =
        [ab + bc - ac, ab + bd - ad, ac + cd - ad, bc + cd - bd].iter().map(|sum| sum.im.powi(2) / 3.0).sum();
    let sums = [ab + cd, ac + bd, ad + bc];
    let amplitudes: f64 = (0..3).map(|k| (sums[k] - sums[(k + 1) % 3]).re.powi(2) / 4.0).sum();
    let want = 0.75 * phases + amplitudes * 2.0 / 3.0;
    assert!(want > 2.0, "{want}");
    assert_near(2.0 * (got[0] - got[1]), want, 0.05 * want, "the rise of χ²");
}

/// Two scans of a triangle at a signal-to-noise ratio of about 5, where closure quantities are far from Gaussian.
#[test]
fn it_is_the_mean_over_the_priors_of_the_gains_and_of_a_static_misfit() {
    const SIGMA: f64 = 0.025;
    const GAIN_ERRORS: [f64; 3] = [0.1, 0.2, 0.1];
    let model = visibilities(3.8, 3);
    let random = &mut ChaCha8Rng::seed_from_u64(1);
    let normal = |random: &mut ChaCha8Rng| Complex64::new(random.sample(StandardNormal), random.sample(StandardNormal));
    let draw_gains = |random: &mut ChaCha8Rng| {
        let [a, b, c] = GAIN_ERRORS
            .map(|error| Complex64::from_polar((error * normal(random).re).exp(), TAU * random.random::<f64>()));
        [a * b.conj(), a * c.conj(), b * c.conj()]
    };
    let blemish = [Complex64::new(0.03, 0.0), Complex64::new(0.0, -0.04), Complex64::new(-0.02, 0.02)];
    let scans = [(); 2].map(|()| {
        let gains = draw_gains(random);
        Vec::from_iter((0..3).map(|k| (gains[k] * (model[k] + blemish[k]) + normal(random) * SIGMA, SIGMA)))
    });

    for static_size in [0.0, 0.03] {
        let mut misfit = Misfit::default();
        misfit.size = 0.0;
        misfit.static_size = static_size;
        let mut options = Options::default();
        options.gain_errors = Some("0.1,B=20%".parse().unwrap());
        options.misfit = Some(misfit);
        let got = log_likelihoods(&["A", "B", "C"], &scans, options)[0];

        const SKIES: u32 = 1500;
        const GAINS: u32 = 1000;
        let mut sum = 0.0;
        for _ in 0..SKIES {
            let sky = Vec::from_iter(model.iter().map(|value| value + normal(random) * misfit.sigma(5.6e9)));
            let mut means = [0.0; 2];
            for (scan, mean) in scans.iter().zip(&mut means) {
                for _ in 0..GAINS {
                    let gains = draw_gains(random);
                    let squares: f64 = (0..3).map(|k| (scan[k].0 - gains[k] * sky[k]).norm_sqr()).sum();
                    *mean += (-0.5 * squares / SIGMA.powi(2)).exp() / (TAU * SIGMA.powi(2)).powi(3) / f64::from(GAINS);
                }
            }
            sum += means[0] * means[1] / f64::from(SKIES);
        }
        // Laplace's method errs by about the inverse square of the signal-to-noise ratio for each of the ten gains.
        assert_near(got, sum.ln(), 0.3, format!("ln L with a static misfit of {static_size} Jy"));
    }
}
