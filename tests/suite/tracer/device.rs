//! What a GPU makes of its rays, against the processor, whose own tests hold it to closed forms.

mod needs_gpu {
    use gullstrand::eht::fit::{Fit, Options, Parameter};
    use gullstrand::eht::{Array, Model, Observation, Schedule};
    use gullstrand::picture::Beam;
    use gullstrand::render::Request;
    use gullstrand::{Backend, Context};

    use crate::support::assert_near;
    use crate::tracer::{image, renderer, scene, worst_pixel};

    #[test]
    #[ignore = "needs a GPU adapter"]
    fn refinement_and_spokes_give_the_processors_pixels() {
        let [gpu, cpu] = [Backend::Gpu, Backend::Cpu].map(renderer);
        for words in [
            "m87 size=97x61",
            "m87 size=3",
            "rings i=88 size=80 samples=3",
            "rings order=2 size=48",
            "hotspot size=96 time=40",
            "rings size=64 turbulence.strength=0.7",
            "rings camera=hover radius=12 projection=fisheye fov=350 size=64",
            "rings camera=hover radius=12 projection=equirectangular size=96x48",
            "rings camera=hover radius=40 fov=25 size=64",
        ] {
            let [got, want] = [&gpu, &cpu].map(|renderer| image(renderer, words));
            assert_near(got.sum() / want.sum(), 1.0, 1e-3, words);
            assert_near(worst_pixel(got.data(), want.data()), 0.0, 0.02, words);
            assert_eq!(gpu.take_report().backend, Backend::Gpu, "{words}");
        }
    }

    /// The host blurs the GPU's own sharp image, so only the blurs differ.
    #[test]
    #[ignore = "needs a GPU adapter"]
    fn every_beam_blurs_as_it_does_on_the_host() {
        let gpu = renderer(Backend::Gpu);
        // The pixels are a quarter of GM/c² wide. These beams are narrow, wide, wider than the field, thin and tilted.
        for [major, minor, angle] in [
            [0.2, 0.2, 0.0],
            [1.0, 1.0, 0.0],
            [6.0, 6.0, 0.0],
            [90.0, 90.0, 0.0],
            [9.0, 4.0, 30.0],
            [2.0, 1.0, 65.0],
            [5.0, 0.0, 90.0],
        ] {
            for (quantity, is_map) in [("intensity", false), ("redshift", true)] {
                let sharp = format!("disk i=70 fov=30 size=120x77 quantity={quantity}");
                let beam = format!("telescope.beam={major} telescope.beam_minor={minor} telescope.beam_angle={angle}");
                let got = image(&gpu, &format!("{sharp} {beam}"));
                let beam: Beam = got.beam.unwrap();
                let sharp = image(&gpu, &sharp);
                let want = if is_map { sharp.smoothed(&beam) } else { sharp.blurred(&beam) };
                assert_near(worst_pixel(got.data(), want.data()), 0.0, 2e-4, format!("{quantity} under {beam:?}"));
            }
        }
    }

    #[test]
    #[ignore = "needs a GPU adapter"]
    fn pictures_are_exposed_and_painted_as_on_the_host() {
        let [gpu, cpu] = [Backend::Gpu, Backend::Cpu].map(renderer);
        for words in [
            "disk size=67x45 sky.kind=grid",
            "disk size=67x45 picture.bit_depth=16 telescope.beam=2",
            "m87 size=50 picture.stretch=log sky.kind=uniform sky.brightness=0.1",
            "m87 size=50 picture.stretch=sqrt picture.colormap=viridis picture.bit_depth=16",
            "disk size=50 quantity=redshift",
            "cinema size=131x77",
            "cinema size=96x48 projection=equirectangular picture.bloom=0.8",
            "rings spin=3 size=75 picture.bloom=0.5",
            // This is tall enough to be made in two bands.
            "rings size=1030x1030 i=20",
        ] {
            let scene = scene(&format!("{words} samples=1"));
            let [got, want] = [&gpu, &cpu].map(|renderer| renderer.picture(&scene).unwrap());
            let high_bytes = got.bytes().iter().zip(want.bytes()).step_by(usize::from(got.bit_depth() / 8));
            // A ray that grazes a rim or the critical curve may fall on either side.
            let unlike = high_bytes.filter(|(got, want)| got.abs_diff(**want) > 1).count();
            assert!(unlike <= 6 + got.bytes().len() / 10_000, "{words}: {unlike} codes differ");
            let ends =
                |picture: &gullstrand::Picture| picture.scale.map_or([0.0, 1.0], |(scale, _)| [scale.min, scale.max]);
            for (got, wanted) in ends(&got).into_iter().zip(ends(&want)) {
                assert_near(got, wanted, 1e-2 * ends(&want)[1], words);
            }
        }
    }

    #[test]
    #[ignore = "needs a GPU adapter"]
    fn a_batch_gives_each_scene_its_own_pixels_every_time() {
        let gpu = renderer(Backend::Gpu);
        let words = |number: usize| match number % 4 {
            0 => "disk size=24 i=200".to_owned(),
            1 => format!("disk size={} quantity=radius", 20 + number),
            _ => format!("m87 size={} spin={}", 16 + number, 0.05 * number as f64),
        };
        let mut scenes: Vec<_> = (0..37).map(|number| scene(&words(number).replace(" i=200", ""))).collect();
        scenes[0].camera.inclination = 200.0;
        let requests: Vec<_> = scenes.iter().map(|scene| Request::new(scene).image()).collect();
        let [first, second] = [(); 2].map(|()| gpu.render(&requests, &Context::new()));
        assert!(first[0].is_err());
        for ((scene, first), second) in scenes.iter().zip(first).zip(second).skip(1) {
            let [first, second] = [first, second].map(|rendering| rendering.unwrap().image.unwrap());
            assert!(first.data().iter().zip(second.data()).all(|(one, other)| one.to_bits() == other.to_bits()));
            assert_near(worst_pixel(first.data(), gpu.image(scene).unwrap().data()), 0.0, 1e-4, scene.image.size);
        }
    }

    #[test]
    #[ignore = "needs a GPU adapter"]
    fn visibilities_and_a_fit_agree_with_the_processors() {
        let [gpu, cpu] = [Backend::Gpu, Backend::Cpu].map(renderer);
        let truth = scene("m87 size=150x131 metric=kerr spin=0.6 i=140");
        let model = Model::from_scene(&truth, &cpu).unwrap();
        let mut schedule = Schedule::for_image(model.image());
        schedule.cadence = 14_400.0;
        let observation = Observation::new([Array::eht_2017().observe(&model, &schedule).unwrap()], 0.01).unwrap();
        let [got, want] = [observation.residuals_on(&model, &gpu).unwrap(), observation.residuals(&model)];
        for (got, want) in got.amplitudes.iter().zip(&want.amplitudes) {
            assert_near(got.model, want.model, 3e-6, "an amplitude in Jy");
        }

        let mut options = Options::default();
        options.free = ["theta_g", "position_angle"].map(|name| Parameter::new(name).unwrap()).into();
        options.starts = 1;
        options.steps = 0;
        let [got, want] =
            [&gpu, &cpu].map(|renderer| Fit::new(&truth, &observation, &options, renderer, |_, _| ()).unwrap());
        assert_near(got.search_chi_squared / want.search_chi_squared, 1.0, 1e-3, "the search's χ²");
        assert_near(got.scene.theta_g().unwrap(), want.scene.theta_g().unwrap(), 2e-3, "θg");
        assert_eq!(gpu.take_report().backend, Backend::Gpu);
    }
}

/// With no hardware GPU, the note that none was found shows whether `auto` has looked.
#[test]
fn auto_looks_for_a_gpu_only_for_a_large_job() {
    let looks = |words: &str| {
        let auto = super::renderer(gullstrand::Backend::Auto);
        let asked = std::sync::atomic::AtomicUsize::new(0);
        // The job is cancelled once it has begun.
        let auto = auto.with_interrupt(move || asked.fetch_add(1, std::sync::atomic::Ordering::Relaxed) > 0);
        assert!(auto.picture(&super::scene(words)).is_err());
        let report = auto.take_report();
        report.backend == gullstrand::Backend::Gpu
            || report.notes.iter().any(|note| note.contains("so the CPU renders"))
    };
    assert!(!looks("disk") && !looks("m87 size=2048"));
    assert!(looks("disk size=3840x2160 sky.kind=stars") && looks("gold-3 size=4096"));
}
