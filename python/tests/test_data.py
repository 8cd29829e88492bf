"""χ², likelihoods and fits."""

import json
import math
import os
import pickle

import numpy as np
import pytest

import gullstrand
from gullstrand import Data, GullstrandWarning, Image, Likelihood, Scene

APRIL_11 = "data/SR1_M87_2017_101_lo_hops_netcal_StokesI.uvfits"
KINDS = ["amplitude", "closure_phase", "log_closure_amplitude", "closure"]


@pytest.mark.filterwarnings("ignore:.*choose its preset")
def test_the_chi2_of_an_image_is_that_of_eht_imaging(eht):
    for want in json.loads((eht / "golden/expected.json").read_text()):
        data = Data(eht / "data" / want["data"], noise=want["noise"])
        got = data.chi2(Image.read(eht / "golden" / want["image"]))
        assert data.counts == want["counts"]
        assert {kind: got[kind] for kind in want["chi2"]} == pytest.approx(want["chi2"], rel=1e-6)


@pytest.mark.filterwarnings("ignore:the field holds only")
@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"spacetime": "kerr", "spin": -0.7, "inclination": 130, "theta_g": 3.1, "extended_flux": 0.5},
        {"spacetime": "hayward", "position_angle": 20, "motion": "fixed", "mode2_amplitude": 1},
        {"rings": {"sigma": 0.05}, "inclination": 100},
        {"mu": 8.5, "gamma": -1.4, "theta_g": 4.8},
        {"mu": 8.5, "rings": {"sigma": 0.35}, "theta_g": 5.8, "inclination": 140},
        {"scattering": True},
        {"source": "hotspot"},
        {"order": 1},
        {"turbulence": 1},
    ],
)
def test_the_chi2_of_a_scene_is_within_a_hundredth_of_the_commands(command, eht, keys):
    scene = Scene("m87", **keys)
    scene.save("scene.toml")
    want = command("observe", "scene.toml", "--data", eht / APRIL_11, "--json")["chi2"]
    assert Data(eht / APRIL_11).chi2(scene) == pytest.approx(want, rel=0.01)


def test_a_batch_gives_arrays_of_what_each_scene_gives_alone(data, truth, backend):
    scenes = [truth.replace(theta_g=theta_g) for theta_g in (3, 4.2, 4.21, 6)] + [truth.replace(order=0, size=64)]
    batch = data.chi2(scenes, backend=backend)
    assert list(batch) == KINDS and batch.closure.argmin() == 1 and 0.5 < batch.closure[1] < 1.5
    for place, scene in enumerate(scenes):
        assert data.chi2(scene, backend=backend) == {kind: batch[kind][place] for kind in KINDS}
    assert data.chi2([]).closure.shape == (0,)


def test_polarisation_counts_where_it_is_asked_for(data):
    scene = Scene("m87", stokes=True, radial=1)
    polarised = gullstrand.observe(scene, cadence="2h", noise=0)
    chi2 = polarised.chi2([scene, scene.replace(radial=-1)]).polarised_fraction
    assert chi2[0] < 1.5 < 10 < chi2[1]
    assert polarised.chi2(scene.render(), stokes=True).polarised_fraction == pytest.approx(chi2[0], rel=0.01)
    assert "polarised_fraction" not in polarised.chi2(scene.render())
    with pytest.raises(ValueError, match="cross hands"):
        data.chi2(scene)


def test_what_is_odd_about_a_model_is_a_warning(data, truth):
    for keys, cause in [({"frequency": 345}, "345"), ({"fov": "45uas"}, "field holds only"), ({"dec": -29}, "preset")]:
        with pytest.warns(GullstrandWarning, match=cause):
            data.chi2(truth.replace(**keys))
    with pytest.raises(ValueError, match="scene 1: .*theta_g"):
        data.chi2([truth, Scene("rings")])
    with pytest.raises(ValueError, match="Scene or an Image"):
        data.chi2("m87")


def test_data_without_noise_are_the_images_own_visibilities(truth):
    data = gullstrand.observe(truth, array="eht2022", cadence="3h", seed=None)
    seen, image = data.visibilities, truth.render()
    assert seen.value == pytest.approx(image.visibilities(seen.u, seen.v), abs=1e-5)
    assert seen.stations.shape == (data.counts.visibilities, 2) and data.frequency == pytest.approx(230)
    phases = data.residuals(image).closure_phase
    assert phases.uv.shape == (data.counts.closure_phases, 3, 2) and np.abs(phases.residual).max() < 0.01
    alike = gullstrand.observe(truth.replace(flux=1.6), like=data, seed=None).visibilities
    assert alike.value == pytest.approx(2 * seen.value, abs=1e-5)


def test_pickled_data_need_no_file(data, truth):
    data.save("a.uvfits")
    with pytest.warns(GullstrandWarning, match="count twice"):
        Data("a.uvfits", "a.uvfits")
    pickled = pickle.dumps(Data("a.uvfits", noise=0.02))
    want = Data(["a.uvfits"], noise=0.02).chi2(truth)
    os.remove("a.uvfits")
    copy = pickle.loads(pickled)
    assert copy.chi2(truth) == pytest.approx(want) and copy.counts == data.counts


def test_data_go_to_eht_imaging_and_back(data, truth):
    pytest.importorskip("ehtim")
    theirs = data.to_ehtim()
    assert len(theirs.data) == data.counts.rows
    assert Data.from_ehtim(theirs).chi2(truth) == pytest.approx(data.chi2(truth), rel=1e-3)


@pytest.mark.parametrize("arguments", [(), ("absent.uvfits",), (3,), (__file__,)])
def test_what_is_no_data_is_refused(arguments):
    with pytest.raises(ValueError):
        Data(*arguments)


def test_the_likelihood_of_scenes_is_that_of_their_values(data, truth, backend):
    likelihood = Likelihood(data, truth, only=["theta_g", "flux"], gain_error={"default": 0.1}, backend=backend)
    points = [[4.2, 0.8], [4.22, 0.75]]
    of_scenes = data.log_likelihood([likelihood.scene(point) for point in points], gain_error=0.1, backend=backend)
    assert pickle.loads(pickle.dumps(likelihood)).log_likelihood(points) == pytest.approx(of_scenes, abs=0.3)
    assert likelihood.log_likelihood([1, 0.8]) == likelihood.log_posterior([4.2, 9]) == -math.inf
    # Closure quantities do not depend on the flux, which moves only the wide prior of the gains.
    assert data.log_likelihood(truth) == pytest.approx(data.log_likelihood(truth.replace(flux=1)), abs=0.1)
    with pytest.raises(ValueError, match="theta_g, flux"):
        likelihood.log_likelihood([4.2])


def test_a_likelihood_resolves_thin_gas_or_says_that_it_cannot(truth):
    thin = truth.replace(sigma=0.25, mu=8, inclination=120)
    data = gullstrand.observe(thin, cadence="2h")
    assert Likelihood(data, thin, only="theta_g").log_likelihood([4.2]) == pytest.approx(
        data.log_likelihood(thin), abs=0.5
    )
    with pytest.warns(GullstrandWarning, match="too thin"):
        Likelihood(data, truth, only={"sigma": (0.02, 1)})
    with pytest.warns(GullstrandWarning, match="field holds only"):
        Likelihood(data, truth.replace(fov="40uas"), only="spin")


def test_a_likelihood_starts_from_its_scene(data):
    assert "speed" not in Likelihood(data, Scene("m87", motion="orbit")).names
    turned = Likelihood(data, Scene("m87", position_angle=350), only={"position_angle": np.array([-30, 30])})
    assert turned.start == pytest.approx([-10])


def test_priors_have_their_closed_forms(data):
    priors = {"theta_g": ("log", 2, 8), "spin": "0.5+-0.05", "inclination": ("isotropic", 120, 180), "mu": (2, 6)}
    likelihood = Likelihood(data, only=priors)
    assert likelihood.names == list(priors)
    above_one_sigma = 0.5 + 0.5 * math.erf(0.5**0.5)
    values = likelihood.prior_transform([0.5, above_one_sigma, 0.5, 0.25])
    assert values == pytest.approx([4, 0.55, math.degrees(math.acos(-0.75)), 3], rel=1e-5)
    densities = [
        1 / (4 * math.log(4)),
        math.exp(-0.5) / (0.05 * math.sqrt(2 * math.pi)),
        math.radians(7**0.5 / 2),
        0.25,
    ]
    assert likelihood.log_prior(values) == pytest.approx(math.log(math.prod(densities)), abs=1e-4)


def test_a_fit_finds_the_truth_and_the_evidence_of_a_plain_sum(command, data):
    asked = dict(only=["theta_g"], fix={"flux": 0.8}, gain_error=0.1)
    fit = gullstrand.fit(data, **asked, evidence=True, starts=4, steps=2000, backend="cpu")
    draws = fit.draws.theta_g
    assert abs(draws.mean() - 4.2) < 4 * draws.std() < 0.1 and fit.scene.theta_g == fit.best.theta_g
    grid = np.linspace(-8, 8, 81) * draws.std() + draws.mean()
    logs = Likelihood(data, **asked).log_posterior(grid[:, None])
    assert fit.log_evidence == pytest.approx(np.logaddexp.reduce(logs) + math.log(grid[1] - grid[0]), abs=0.2)

    data.save("a.uvfits")
    flags = "--only theta_g --fix flux=0.8 --gain-error 0.1 --evidence --starts 4 --steps 2000 --backend cpu --json"
    assert command("fit", "--data", "a.uvfits", *flags.split())["posterior"] == fit.report.posterior
    for name in "best.toml", "fit.json", "draws.csv", "fit.svg":
        fit.save(name)
    fit.save_corner("corner.png")
    assert Scene("best.toml") == fit.scene
    copy = pickle.loads(pickle.dumps(fit))
    assert copy.scene == fit.scene and repr(copy) == repr(fit) and (copy.draws.theta_g == draws).all()
    with pytest.raises(RuntimeError, match="pickled"):
        copy.save("fit.png")


def test_spacetimes_are_ranked_with_progress(data, truth):
    stages = set()
    ranking = gullstrand.rank(
        data, ["kerr", "pglt"], truth, only="theta_g", starts=2, steps=2000, progress=lambda *news: stages.add(news[:2])
    )
    assert sorted(fit.name for fit in ranking) == ["kerr", "pglt"] and ("kerr", "sampling") in stages
    assert ranking[0].log_evidence >= ranking[1].log_evidence and "ln Z is higher" in repr(ranking)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"only": ["flux"]}, "give gain_error"),
        ({"free": {"inclination": (100, 200)}}, "inclination"),
        ({"only": []}, "empty"),
        ({"steps": -1}, "steps"),
        ({"gain_error": {"LM": 0.3}}, "default"),
        ({"misfit": "yes"}, "True or False"),
    ],
)
def test_a_fit_that_makes_no_sense_is_refused(data, arguments, cause):
    with pytest.raises(ValueError, match=cause):
        gullstrand.fit(data, **arguments)
