//! Telling the user which of a recipe's settings have no effect, and what else about them may surprise.

use super::Recipe;
use crate::Context;
use crate::scene::store::Written;
use crate::scene::warnings::no_effect;
use crate::scene::{Key, Product, Quantity, Scene};
use crate::unit::{short, split_unit};

impl Recipe {
    /// Warns of each setting that has no effect on the `products` of any of the `scenes` that were made from this
    /// recipe, and says how a bare number was read where that may surprise.
    ///
    /// A file holds a scene for every use, so a key in it gets a warning only if nothing at all could use it.
    pub fn review<'a>(&self, scenes: impl IntoIterator<Item = &'a Scene>, products: &[Product], context: &Context) {
        let scenes: Vec<&Scene> = scenes.into_iter().collect();
        for (place, (key, value)) in self.settings.iter().enumerate() {
            let name = key.name();
            match self.settings[place + 1..].iter().rfind(|(other, _)| other.name() == name) {
                Some((_, last)) if last == value => {}
                Some((_, last)) => context.warn(format_args!("{name} is set twice: {last} is used, and not {value}")),
                None => review_setting(key, value, &scenes, products, context),
            }
        }
        let start = self.start().ok();
        let written = start.as_ref().map_or(&[][..], |start| &start.written[..]);
        if !self.gives_spin(written) {
            self.note_default_spin(&scenes, products, context);
        }
        // The hint is for a camera that the user has not chosen, and one from a file counts as chosen.
        if products.contains(&Product::Picture) && self.file.is_none() {
            let mut shown =
                scenes.iter().filter(|scene| scene.image.order.is_none() && scene.image.quantity != Quantity::Captured);
            if let Some(hint) = shown.find_map(|scene| scene.framing_hint(|key| self.sets(key))) {
                context.note(hint);
            }
        }
        let (Some(path), Some(start)) = (self.path(), &start) else { return };
        for Written { key, line, .. } in written.iter().filter(|written| written.is_change) {
            if !self.sets(key.name())
                && !start.scene.uses(key)
                && let Some(reason) = why_idle_in_all(key, &scenes, Product::ALL)
            {
                context.warn(format_args!("{}, line {line}: {}", path.display(), no_effect(key, &reason)));
            }
        }
    }

    /// One who pastes a static metric from a paper does not expect it to have the preset's spin. So this says which spin
    /// a custom spacetime has got, unless that varies, is fitted or plays no part.
    fn note_default_spin(&self, scenes: &[&Scene], products: &[Product], context: &Context) {
        if let Some(first) = scenes.first().filter(|scene| scene.spacetime.is_custom())
            && scenes.iter().all(|scene| scene.spacetime == first.spacetime)
            && !products.contains(&Product::Fit)
            && self.unchecked(&[]).is_ok_and(|own| own.spacetime == first.spacetime)
            && Key::find("spacetime.spin").is_ok_and(|spin| first.why_idle(spin, products).is_none())
        {
            let spin = first.spacetime.spin;
            let other = if spin == 0.0 { "--spin sets another" } else { "--spin 0 makes it static" };
            context.note(format_args!("no spin is given, so the metric has a spin of {spin}; {other}"));
        }
    }

    /// Reviews a key that a job varies over `scenes`, as [`review`](Self::review) does a setting. `value` is one of its
    /// values.
    pub(crate) fn review_varied(
        &self,
        key: &Key,
        value: &str,
        scenes: &[Scene],
        products: &[Product],
        context: &Context,
    ) {
        // Setting a key that also varies does nothing, with one exception: a movie finds its amount of plasma at the
        // frequency that was set. A sweep or a grid of panels, which these two products stand for, finds one at each point.
        let fixes_flux = key.name() == "units.frequency"
            && !products.contains(&Product::Survey)
            && !products.contains(&Product::Axes)
            && scenes.iter().any(|scene| scene.flux_key().is_some());
        if let Some((name, fixed)) = self.settings().filter(|(name, _)| *name == key.name() && !fixes_flux).last()
            && scenes.iter().any(|scene| scene.number(name).ok().is_none_or(|own| Ok(own) != fixed.parse()))
            && scenes.iter().any(|scene| scene.get(name).ok().flatten().as_deref() != Some(fixed))
        {
            context.warn(format_args!("{name} is varied, so setting it to {fixed} has no effect"));
        }
        review_setting(key, value, &scenes.iter().collect::<Vec<_>>(), products, context);
    }
}

fn why_idle_in_all(key: &Key, scenes: &[&Scene], products: &[Product]) -> Option<String> {
    let reasons: Option<Vec<String>> = scenes.iter().map(|scene| scene.why_idle(key, products)).collect();
    reasons?.into_iter().next()
}

fn review_setting(key: &Key, value: &str, scenes: &[&Scene], products: &[Product], context: &Context) {
    if let Some(reason) = why_idle_in_all(key, scenes, products) {
        context.warn(no_effect(key, &reason));
    } else if let Some(reading) = scenes.first().and_then(|scene| surprising_reading(key, value, scene)) {
        context.note(reading);
    }
}

/// A sentence on how `value` is read, if it is a bare number and the user may well have meant another unit.
pub(super) fn surprising_reading(key: &Key, value: &str, scene: &Scene) -> Option<String> {
    /// No known black hole is nearer than some 400 pc, so a much smaller number was probably meant in kpc or Mpc.
    const NEAREST_PARSECS: f64 = 100.0;
    /// No black hole below this many suns has a shadow that a telescope could see, so billions were probably meant.
    const LIGHTEST_SUNS: f64 = 100.0;
    const HOURS_IN_DAY: f64 = 24.0;
    let (number, _) = split_unit(value).filter(|(number, unit)| number.is_finite() && unit.is_empty())?;
    let text = short(number);
    let reading = match (key.name(), scene.theta_g()) {
        ("camera.fov", Some(theta_g)) => format!("GM/c² ({} µas); for µas write {text}uas", (number * theta_g) as f32),
        ("telescope.beam" | "telescope.beam_minor", None) if !scene.is_near() && number != 0.0 => {
            "GM/c², since the scene has no size on the sky".into()
        }
        ("units.distance", _) if number < NEAREST_PARSECS => format!("parsecs; for more, write {text}kpc or {text}Mpc"),
        ("units.mass", _) if number < LIGHTEST_SUNS => format!("solar masses; for billions write {text}e9"),
        ("target.ra", _) if 0.0 < number && number < HOURS_IN_DAY => format!("degrees; for hours write {text}h"),
        _ => return None,
    };
    Some(format!("{} is {text}, which is taken as {reading}", key.name()))
}
