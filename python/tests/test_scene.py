"""Making scenes, reading their keys, and their shadows, rays and limits."""

import logging
import math
import os
import pathlib
import pickle
import warnings

import numpy as np
import pytest

import gullstrand
from gullstrand import Geodesic, GullstrandWarning, Scene


def test_keys_are_set_as_the_command_sets_them(command):
    command("scene", "--preset", "m87", "--spin", "0.5", "--set", "mu=3", "--size", "64x32", "-o", "a.toml")
    scene = Scene("m87", spin=0.5, mu=3, size=(64, 32))
    assert scene == Scene("a.toml") == Scene(preset="m87", spin=np.float32(0.5), rings={"mu": 3}, size="64x32")
    assert scene == Scene("m87").replace(spin=0.1, **{"rings.mu": 3}).replace(spin=0.5, size=[64, 32])
    assert (scene.spin, scene["rings.mu"], scene.spacetime, scene.order) == (0.5, 3, "pglt", None)
    assert scene != scene.replace(spin=0.5 + 1e-15) and len({scene, Scene("a.toml")}) == 1


def test_every_key_of_every_preset_can_be_read_and_set_again():
    for preset in gullstrand.presets():
        scene = Scene(preset)
        assert Scene.from_toml(scene.to_toml()) == scene
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", GullstrandWarning)
            again = Scene(**{key: scene[key] for key in gullstrand.keys()})
        assert again == scene


def test_a_scene_never_changes():
    scene = Scene("m87", spin=0.5)
    scene.replace(spin=0.1)
    with pytest.raises(AttributeError, match="replace"):
        scene.spin = 0.2
    assert scene.spin == 0.5


def test_keys_take_quantities():
    u = pytest.importorskip("astropy.units")
    from astropy.constants import G, c

    mass, distance = 6.5e9 * u.Msun, 16.8 * u.Mpc
    scene = Scene(
        "rings",
        mass=mass.to(u.kg),
        distance=distance.to(u.lyr),
        inclination=0.5 * u.rad,
        frequency=1.3 * u.mm,
        flux=600 * u.mJy,
        fov=0.16 * u.mas,
        ra=12.5 * u.hourangle,
        size=16,
    )
    assert scene.theta_g == pytest.approx((G * mass / c**2 / distance * u.rad).to_value(u.uas), rel=1e-6)
    assert (scene.inclination, scene.flux, scene.ra) == pytest.approx((math.degrees(0.5), 0.6, 187.5))
    assert scene.frequency == pytest.approx(299.792458 / 1.3)
    assert scene.render().pixel == pytest.approx(10)
    assert Scene(camera="hover", radius=40, fov=1 * u.rad, size=10).render().pixel == pytest.approx(math.degrees(0.1))
    for key, value in {"mass": 3 * u.m, "spin": 3 * u.deg, "mu": 3 * u.km, "fov": 2 * u.kg}.items():
        with pytest.raises(ValueError, match=key):
            Scene("m87", **{key: value})


@pytest.mark.parametrize(
    ("base", "keys", "cause"),
    [
        ("m88", {}, "m87"),
        ("absent.toml", {}, "absent.toml"),
        (3, {}, "3"),
        ("m87", {"inclnation": 3}, "camera.inclination"),
        ("m87", {"inclination": 200}, "0 to 180"),
        ("m87", {"spin": float("nan")}, "spin"),
        ("m87", {"spin": [1, 2]}, "one number"),
        ("m87", {"spin": 1j}, "one number"),
        ("m87", {"spin": 2, "spacetime": "kerr"}, "spin"),
        ("m87", {"size": 10**30}, "size"),
        ("m87", {"mu": 1, "rings": {"mu": 2}}, "twice"),
        (None, {"metric": "1 - 2/r +"}, "metric.f"),
        (None, {"metric": "1 - 2/r + q/r^2"}, "q"),
    ],
)
def test_bad_input_is_a_value_error_that_names_its_cause(base, keys, cause):
    with pytest.raises(ValueError, match=cause):
        Scene(base, **keys)


def test_an_idle_setting_is_a_warning_at_the_callers_line():
    with pytest.warns(GullstrandWarning, match="gas.speed has no effect") as caught:
        Scene("m87", speed=0.5)
    assert caught[0].filename == __file__


def test_a_choice_made_for_the_user_is_logged_in_pythons_words(caplog):
    with caplog.at_level(logging.WARNING, "gullstrand"):
        Scene("rings", metric="1 - 2/r + 0.1/r^2")
    assert "spin=0 makes it static" in caplog.text


def test_a_pickled_scene_needs_no_file_and_changes_as_the_original_does():
    Scene("m87", mu=3).save("a.toml")
    scenes = [Scene("a.toml", gamma=1), Scene("m87"), Scene("m87", spin=0.3)]
    copies = pickle.dumps(scenes)
    os.remove("a.toml")
    for scene, copy in zip(scenes, pickle.loads(copies), strict=True):
        assert copy == scene and copy.replace(spacetime="hayward") == scene.replace(spacetime="hayward")


def test_a_formula_has_the_shadow_of_its_closed_form():
    scene = Scene("shadow", metric="1 - 2/r + q^2/r^2", q=0.3, spin=0).replace(q=0.6)
    light_ring = (3 + math.sqrt(9 - 8 * 0.36)) / 2
    radius = light_ring / math.sqrt(1 - 2 / light_ring + 0.36 / light_ring**2)
    shadow = scene.shadow(12)
    assert shadow.areal_radius == pytest.approx(radius) and scene.horizon == pytest.approx(1.8) and scene.q == 0.6
    assert np.hypot(shadow.alpha, shadow.beta) == pytest.approx([radius] * 12)
    # Vagnozzi et al. 2023 give about 0.8.
    assert scene.limit("q", np.array([0, 1.1])).sources[0].one_sigma.allowed[0] == pytest.approx([0, 0.8], abs=0.01)


def test_a_parameter_that_is_named_like_a_key_needs_its_section():
    scene = Scene("rings", metric="1 - 2/r + mu/r^2", parameters={"mu": 0.1}, spin=0)
    with pytest.raises(ValueError, match="parameters.mu"):
        scene.replace(mu=0.2)
    assert Scene(spacetime="damour-solodukhin", lambda_=0.2)["lambda"] == 0.2


def test_a_table_that_is_rewritten_is_read_again():
    r = np.geomspace(1.5, 1e4, 300)
    fluxes = []
    for charge in 0.0, 0.8:
        np.savetxt(f"{charge}.csv", np.c_[r, 1 - 2 / r + charge**2 / r**2], delimiter=",", header="r,f", comments="")
        os.replace(f"{charge}.csv", "f.csv")
        fluxes.append(Scene("m87", metric={"table": "f.csv"}, spin=0, size=64, fov="400uas").render().flux)
    assert fluxes == pytest.approx([0.6, 0.6], rel=0.01)


def test_rays_have_the_shape_of_their_points_and_bend_as_einstein_said(backend):
    alpha = np.array([[5.19], [5.2], [1000.0]])
    rays = Scene(spin=0, inclination=90).trace(alpha, [0.01, -0.01], backend=backend)
    assert rays.fate.tolist() == [["captured"] * 2, ["escaped"] * 2, ["escaped"] * 2]
    assert rays.r.shape == rays.sky.shape == (3, 2, 3) and np.isnan(rays.sky[0]).all()
    assert -rays.sky[2, 0, 1] == pytest.approx(4e-3 + 15 * math.pi / 4e6, rel=1e-3)


def test_rays_are_those_of_the_command(command):
    want = command("trace", "--preset", "rings", "--point", "1,5.5", "--stokes", "--backend", "f64", "--json")[0]
    got = Scene("rings", stokes=True).trace(1, 5.5, backend="f64")
    for name in "r", "phi", "t", "g", "evpa":
        assert got[name][: got.crossings].tolist() == [crossing[name] for crossing in want["crossings"]]
    assert Scene().trace([], []).r.shape == (0, 3)


def test_a_rays_path_turns_at_its_closest_approach():
    # Without spin, light that turns at r = 4 has the impact parameter r/√(1 − 2/r).
    path = Scene(spin=0).ray_path(4 * math.sqrt(2), 0)
    assert np.linalg.norm(path, axis=1).min() == pytest.approx(4, abs=0.01)


def test_a_spectrum_has_the_flux_that_was_asked_for():
    spectrum = Scene("sgra-riaf", flux=2).spectrum([230])
    assert spectrum.frequency.tolist() == [230] and spectrum.flux == pytest.approx([2], rel=0.01)


def test_a_circular_orbit_keeps_keplers_law():
    orbit = pickle.loads(pickle.dumps(Geodesic(spin=0, periastron=16)))
    path = orbit.path(5)
    assert path.r == pytest.approx([16] * 5) and path.phi == pytest.approx(path.t / 64)
    assert orbit.report.energy == pytest.approx((1 - 2 / 16) / math.sqrt(1 - 3 / 16))
    assert orbit.at([[0, 1e9]]).x.shape == (1, 2)


def test_a_geodesic_is_that_of_the_command(command):
    want = command("geodesic", "--spin", "2", "--impact-parameter", "9", "--tilt", "30", "--tensors", "--json")
    assert Geodesic(spin=2, impact_parameter=9, tilt=30).report == want


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "exactly one"),
        ({"energy": 1, "periastron": 6}, "exactly one"),
        ({"energy": 1}, "r0"),
        ({"periastron": 8, "carter": 3}, "carter does not go with periastron"),
        ({"orbit": "iso"}, "isco"),
        ({"periastron": math.inf}, "periastron"),
        ({"velocity": [1, 0], "r0": 8}, "4"),
    ],
)
def test_a_geodesic_that_makes_no_sense_is_refused(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        Geodesic(**arguments)


def test_settings_over_a_file_act_as_they_do_over_a_preset():
    Scene("m87").save("a.toml")
    assert Scene("a.toml", theta_g=4).replace(distance=1e7).theta_g == 4
    # A name from the catalogue brings its own spin, unless the file has one.
    pathlib.Path("b.toml").write_text("preset = 'm87'")
    assert [Scene(name).replace(spacetime="hayward").spin for name in ("a.toml", "b.toml")] == [0.9, 0]
    assert Scene("m87").replace(sigma=2).sigma == Scene("m87", rings={"sigma": 2})["rings.sigma"] == 2


@pytest.mark.parametrize("units", [{}, {"theta_g": 2}])
def test_the_shadows_edge_lies_on_the_image(units):
    scene = Scene("shadow", spacetime="kerr", spin=0.99, position_angle=60, fov=20, size=100, **units)
    image, edge = scene.replace(quantity="captured").render(), scene.shadow()
    left, right, bottom, top = image.extent
    rows, columns = np.nonzero(np.asarray(image) > 0.5)
    x, y = left + (columns + 0.5) * (right - left) / 100, bottom + (rows + 0.5) * (top - bottom) / 100
    assert [x.min(), x.max(), y.min(), y.max()] == pytest.approx(
        [edge.x.min(), edge.x.max(), edge.y.min(), edge.y.max()], abs=1.5 * image.pixel
    )
