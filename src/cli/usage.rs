//! Reading the command line, with advice on a flag that is unknown and a warning for one that is repeated.

use std::ffi::OsString;

use crate::Scene;
use clap::builder::StyledStr;
use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Arg, ArgAction, ArgMatches, Command};

use crate::cli::console;

/// Flags that other programs have, each with the one of ours that does that job.
const EQUIVALENTS: &[(&[&str], &str)] = &[
    (&["width", "height", "resolution", "res", "npix", "pixels", "nx", "ny"], "size"),
    (&["jobs", "cores", "cpus", "nproc", "workers"], "threads"),
    (&["device", "gpu", "cpu", "precision"], "backend"),
    (&["out", "outfile", "save"], "output"),
    (&["formula", "lapse"], "metric"),
    (&["a", "j"], "spin"),
    (&["i", "theta", "thetacam"], "inclination"),
    (&["pa", "rotate", "rotation"], "position-angle"),
    (&["phi", "phicam"], "azimuth"),
    (&["field", "field-of-view", "zoom"], "fov"),
    (&["blur", "fwhm"], "beam"),
    (&["cmap", "palette"], "colormap"),
    (&["background"], "sky"),
    (&["spp", "supersample", "antialias"], "samples"),
    (&["framerate", "rate"], "fps"),
    (&["uvfits", "observation"], "data"),
    (&["scale", "rescale"], "magnify"),
    (&["b"], "impact-parameter"),
];

/// The `arguments` as `program` reads them. If it cannot, this says why and ends the process.
pub fn parse(mut program: Command, arguments: &[OsString]) -> ArgMatches {
    let words: Vec<String> = arguments.iter().skip(1).map(|word| word.to_string_lossy().into_owned()).collect();
    let outcome = program.try_get_matches_from_mut(arguments);
    let command = words.first().and_then(|name| program.find_subcommand(name));
    match (outcome, command) {
        (Ok(matches), command) => {
            command.inspect(|command| warn_of_repeats(command, &words));
            matches
        }
        (Err(mut error), Some(command)) if error.kind() == ErrorKind::UnknownArgument => {
            if let Some(flag) = error.get(ContextKind::InvalidArg).map(ContextValue::to_string)
                && flag.starts_with("--")
            {
                // clap offers the flag that looks most alike, however unlike its meaning is.
                error.remove(ContextKind::SuggestedArg);
                error.remove(ContextKind::Usage);
                let tips = advice(flag.trim_start_matches('-'), command, &program).map(StyledStr::from);
                error.insert(ContextKind::Suggested, ContextValue::StyledStrs(tips.into_iter().collect()));
            }
            error.exit()
        }
        (Err(error), _) => error.exit(),
    }
}

/// What the user probably wanted when they gave `command` the unknown flag `name`.
fn advice(name: &str, command: &Command, program: &Command) -> Option<String> {
    let name = name.split('=').next().unwrap_or(name).to_lowercase().replace('_', "-");
    let has = |command: &Command, flag: &str| listed_flags(command).any(|known| known == flag);
    let equivalent = EQUIVALENTS.iter().find(|(others, ours)| others.contains(&&*name) && has(command, ours));
    if let Some(flag) = equivalent.map(|(_, ours)| *ours).or(has(command, &name).then_some(&name)) {
        return Some(format!("use --{flag}"));
    }
    if let Some(key) = Scene::key(&name).ok().filter(|_| has(command, "set")) {
        return Some(format!("{0} is a scene key: use --set {0}=VALUE", key.name()));
    }
    let owners: Vec<_> = program.get_subcommands().filter(|other| has(other, &name)).map(Command::get_name).collect();
    if !owners.is_empty() {
        return Some(format!("--{name} is a flag of {}, and not of {}", owners.join(", "), command.get_name()));
    }
    let distance = |flag: &&str| strsim::damerau_levenshtein(&name, flag);
    // One slip is allowed in every four letters.
    let misspelt = listed_flags(command).min_by_key(distance).filter(|flag| distance(flag) <= flag.len() / 4);
    let shortened = listed_flags(command).find(|flag| name.len() >= 3 && flag.starts_with(&name));
    misspelt.or(shortened).map(|flag| format!("did you mean --{flag}?"))
}

fn listed_flags(command: &Command) -> impl Iterator<Item = &str> {
    command.get_arguments().filter(|flag| !flag.is_hide_set()).filter_map(Arg::get_long)
}

/// A flag that takes one value keeps the last if it is given several, so that a script can override its own defaults.
fn warn_of_repeats(command: &Command, words: &[String]) {
    let flags = command.get_arguments().filter(|flag| matches!(flag.get_action(), ArgAction::Set));
    for flag in flags {
        let Some(name) = flag.get_long() else { continue };
        let short = flag.get_short().map(|letter| format!("-{letter}"));
        let is_this = |word: &&String| {
            let word = word.split('=').next().unwrap_or(word);
            word.strip_prefix("--") == Some(name) || Some(word) == short.as_deref()
        };
        // What follows `--` is for another program.
        let count = words.iter().take_while(|word| *word != "--").filter(is_this).count();
        if count > 1 {
            console::warn(format_args!("--{name} is given {count} times, and only the last has an effect"));
        }
    }
}
