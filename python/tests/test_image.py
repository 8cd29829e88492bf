"""Images: their arrays, their files, and what other packages make of them."""

import gc
import math
import pathlib
import pickle

import numpy as np
import pytest

import gullstrand
from gullstrand import Image, Scene

MICROARCSECOND = math.radians(1 / 3600e6)


@pytest.fixture
def spot():
    """A Gaussian of 2 Jy with σ = 5 µas, 20 µas east and 10 µas north, whose electric vector lies at 30°."""
    north, east = (np.arange(48) - 23.5) * 2, (31.5 - np.arange(64)) * 2
    light = np.exp(-((east - 20) ** 2 + (north[:, None] - 10) ** 2) / 50)
    light *= 2 / light.sum()
    return Image([light, 0.25 * light, 0.25 * math.sqrt(3) * light, 0.1 * light], 2, ra=180, dec=12, mjd=57854.5)


def spot_visibility(u, v):
    u, v = u * MICROARCSECOND, v * MICROARCSECOND
    return 2 * np.exp(2j * math.pi * (20 * u + 10 * v) - 2 * math.pi**2 * 25 * (u * u + v * v))


@pytest.mark.parametrize("stokes", [False, True])
def test_the_array_is_that_of_the_commands_npy(command, backend, stokes):
    flags = ["--preset", "m87", "--size", "33x20", "--beam", "9uas", "--backend", backend] + ["--stokes"] * stokes
    command("render", *flags, "-o", "a.npy")
    image = Scene("m87", size=(33, 20), beam="9uas", stokes=stokes).render(backend=backend)
    np.testing.assert_array_equal(np.asarray(image), np.load("a.npy"), strict=True)
    assert image.shape == np.load("a.npy").shape


def test_the_array_is_no_copy_cannot_be_changed_and_outlives_its_image():
    image = Scene("rings", size=16).render()
    array, kept = np.asarray(image), np.array(image)
    assert np.shares_memory(array, image.stokes("I")) and not array.flags.owndata
    with pytest.raises(ValueError, match="read-only"):
        array[0, 0] = 1
    kept[0, 0] += 0
    del image
    gc.collect()
    Scene("shadow", size=16).render()
    np.testing.assert_array_equal(array, kept)


def test_a_batch_gives_what_each_scene_does_alone(backend):
    scenes = [Scene("m87", size=12, spin=spin) for spin in (-1, 0, 0.5, 1, 2)]
    alone = [np.asarray(scene.render(backend=backend)) for scene in scenes]
    np.testing.assert_array_equal(np.asarray(gullstrand.render(scenes, backend=backend)), alone)
    assert gullstrand.render([]) == []


def test_files_are_those_of_the_command(command):
    command("render", "--preset", "m87", "--size", "24", "--scale-bar", "-o", "a.png", "-o", "a.fits", "-o", "a.npy")
    scene = Scene("m87", size=24, scale_bar=True)
    scene.save("b.png", "b.fits", "b.npy", "b.pdf", "b.toml")
    image = scene.render()
    for kind in "png", "fits", "npy":
        image.save(f"c.{kind}")
        assert len({pathlib.Path(f"{name}.{kind}").read_bytes() for name in "abc"}) == 1
    assert Scene("c.fits") == Scene("b.toml") == Image.read("c.fits").scene == scene
    with pytest.raises(ValueError, match="png"):
        image.save("a.docx")


def test_a_notebook_shows_the_picture(spot):
    pyplot = pytest.importorskip("matplotlib.pyplot")
    for image in Scene(size=(32, 18), sky="stars").render(), spot:
        pathlib.Path("shown.png").write_bytes(image._repr_png_())
        np.testing.assert_array_equal(np.round(255 * pyplot.imread("shown.png")), image.picture())
    deep = Scene(size=(32, 18), bit_depth=16).picture()
    assert np.abs(deep / 257 - Scene(size=(32, 18)).picture()).max() <= 1


def test_visibilities_and_a_beam_are_those_of_a_gaussian(spot):
    u, v = np.array([0, 3e9, -1e9]), np.array([[0], [2e9]])
    assert spot.visibilities(u, v) == pytest.approx(spot_visibility(u, v), abs=1e-6)
    blurred = spot.blur(10 * math.sqrt(8 * math.log(2)) / 2)
    # Another σ of 5 µas doubles the variance.
    assert blurred.stokes("Q").max() == pytest.approx(spot.stokes("Q").max() / 2, rel=0.03)
    assert (blurred.flux, spot.replace(unit="kelvin").flux) == pytest.approx((2, 2), rel=1e-4)


def test_a_ring_is_measured_as_by_the_command(command):
    want = command("measure", "--preset", "m87", "--size", "64", "--beam", "20uas", "--json")
    scene = Scene("m87", size=64)
    assert scene.replace(beam="20uas").measure() == want
    assert scene.render().blur(20).measure().diameter == pytest.approx(want["diameter"], rel=1e-4)


def test_images_pickle_and_keep_their_polarisation_in_files(spot):
    for image in spot, Scene("m87", size=8, quantity="redshift").render():
        copy = pickle.loads(pickle.dumps(image))
        np.testing.assert_array_equal(np.asarray(copy), np.asarray(image))
        assert (copy.extent, copy.unit, copy.target, copy.scene) == (
            image.extent,
            image.unit,
            image.target,
            image.scene,
        )
    spot.save("a.fits")
    spot.save("a.npy")
    spot.save("a.pdf", colormap="viridis")
    np.testing.assert_array_equal(np.asarray(Image.read("a.fits")), np.asarray(spot))
    np.testing.assert_array_equal(np.load("a.npy"), np.asarray(spot))


def test_astropy_finds_the_spot_on_the_sky(spot):
    wcs = pytest.importorskip("astropy.wcs")
    hdu = spot.to_hdu()
    row, column = np.indices(hdu.data.shape)
    middle = [np.average(index, weights=hdu.data) for index in (column, row)]
    ra, dec = wcs.WCS(hdu.header, fix=False).pixel_to_world_values(*middle)
    east, north = (ra - 180) * math.cos(math.radians(12)) * 3600e6, (dec - 12) * 3600e6
    assert (east, north) == pytest.approx((20, 10), abs=0.01)
    np.testing.assert_array_equal(spot.to_hdulist()["U"].data, spot.stokes("U"))


def test_eht_imaging_sees_the_same_sky(spot):
    ehtim = pytest.importorskip("ehtim")
    theirs = spot.to_ehtim()
    theirs.pulse = ehtim.observing.pulses.deltaPulse2D
    uv = np.array([[3e9, 1e9], [-1e9, 2e9]])
    assert theirs.sample_uv(uv, ttype="direct")[0] == pytest.approx(spot_visibility(*uv.T), abs=1e-6)
    assert (math.degrees(theirs.evpa()), theirs.circ_polfrac(), theirs.ra) == pytest.approx((30, 0.1, 12))
    back = Image.from_ehtim(theirs)
    np.testing.assert_array_equal(np.asarray(back), np.asarray(spot))
    assert back.target == spot.target and back.pixel == pytest.approx(2)
    with pytest.raises(ValueError, match="theta_g"):
        Scene("rings", size=8).render().to_ehtim()


def test_a_plot_has_east_on_the_left_and_ticks_along_the_electric_vector(spot):
    pyplot = pytest.importorskip("matplotlib.pyplot")
    figure, axes = pyplot.subplots()
    assert spot.plot(axes).origin == "lower"
    assert axes.get_xlim() == (64, -64) and axes.get_ylim() == (-48, 48)
    ticks = np.array(axes.collections[0].get_segments())
    east, north = (ticks[:, 1] - ticks[:, 0]).T
    assert np.degrees(np.arctan2(east, north)) == pytest.approx(30, abs=1e-3)
    assert np.average(ticks.mean(axis=1), axis=0, weights=north) == pytest.approx([20, 10], abs=0.5)
    pyplot.close(figure)


@pytest.mark.parametrize(
    ("array", "arguments"),
    [
        (np.zeros(4), {}),
        (np.zeros((3, 2, 2)), {}),
        (np.zeros((0, 2)), {}),
        (np.ones((2, 2)) * 1j, {}),
        (np.ones((2, 2)) * 1e300, {}),
        (np.ones((2, 2)), {"pixel": -1}),
        (np.ones((2, 2)), {"unit": "mJy"}),
    ],
)
def test_an_array_that_is_no_image_is_refused(array, arguments):
    with pytest.raises(ValueError):
        Image(array, **{"pixel": 1, **arguments})


def test_a_map_is_never_taken_for_an_intensity(data):
    image = Scene("m87", size=32, quantity="q").render().blur(10)
    assert image.quantity == "q"
    for use in (lambda: image.flux), image.to_ehtim, (lambda: image.visibilities(0, 0)), (lambda: data.chi2(image)):
        with pytest.raises(ValueError, match="map of q"):
            use()


def test_a_blur_is_remembered_and_cannot_be_undone(data):
    with pytest.warns(gullstrand.GullstrandWarning, match="blurred again"):
        image = Scene("m87", size=64).render().blur(6).blur(8)
    assert image.scene.beam == pytest.approx(10)
    with pytest.warns(gullstrand.GullstrandWarning, match="beam"):
        data.chi2(image)
    with pytest.raises(ValueError, match="cannot be taken off"):
        image.replace(beam=None)
    with pytest.raises(ValueError, match="no colour or mark"):
        Scene(size=8).render().save("a.npy", spin=0.1)


def test_masked_pixels_are_blank():
    assert Image(np.ma.array(np.ones((8, 8)), mask=np.eye(8)), 2).flux == 56
