//! The manual's commands run, its links lead somewhere, and it names every scene key.

use std::path::{Path, PathBuf};
use std::process::Command;

use gullstrand::Scene;

use crate::support::{Sandbox, streams};

fn pages() -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths =
        docs.filter(|path| path.extension().is_some_and(|extension| extension == "md")).chain([root.join("README.md")]);
    paths.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

/// The language and the text of each fenced block.
fn blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

/// In each page's own folder, a `toml` or `text` block that starts `# name.ext` becomes that file, and each of our
/// commands in a `sh` block is run. Slow ones stand in `console` blocks, where only their flags are checked.
#[test]
fn documented_commands_and_scenes_work() {
    let folder = Path::new(env!("CARGO_BIN_EXE_gullstrand")).parent().unwrap();
    let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
    let mut commands = 0;
    for (page, text) in pages() {
        let sandbox = Sandbox::new();
        for (language, block) in blocks(&text) {
            let name = block
                .lines()
                .next()
                .and_then(|line| line.strip_prefix("# "))
                .filter(|name| name.contains('.') && !name.contains(' '));
            if let Some(name) = name.filter(|_| !["sh", "console"].contains(&language)) {
                sandbox.write(name, block);
            }
            if language == "toml" {
                Scene::from_toml(block).unwrap_or_else(|error| panic!("{}: {error}", page.display()));
            }
            let joined = block.replace("\\\n", " ").replace("cargo run --release -- ", "gullstrand ");
            for line in
                joined.lines().map(|line| line.trim_start_matches("$ ")).filter(|line| line.starts_with("gullstrand "))
            {
                commands += 1;
                if language == "sh" {
                    let output =
                        Command::new("sh").args(["-c", line]).env("PATH", &path).current_dir(sandbox.path("")).output();
                    streams(&format!("{}: {line}", page.display()), output.unwrap(), 0);
                } else {
                    let words = shlex::split(line).unwrap();
                    let (help, _) = sandbox.run(&format!("help {}", words[1]));
                    let ours = words.iter().take_while(|word| *word != "--");
                    for flag in ours.filter_map(|word| word.split('=').next()).filter(|word| word.starts_with("--")) {
                        assert!(
                            help.contains(flag) || words[1] == "view",
                            "{}: `{}` has no {flag}",
                            page.display(),
                            words[1]
                        );
                    }
                }
            }
        }
    }
    assert!(commands > 30);
}

#[test]
fn links_lead_to_files_and_the_readme_lists_every_page() {
    let pages = pages();
    let readme = &pages.last().unwrap().1;
    for (page, text) in &pages {
        let links = text.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap());
        for link in links.filter(|link| !link.is_empty() && !link.contains("://")) {
            assert!(page.parent().unwrap().join(link).exists(), "{}: {link}", page.display());
        }
        let name = page.file_name().unwrap().to_str().unwrap();
        assert!(name == "README.md" || readme.contains(&format!("docs/{name}")), "the README does not list {name}");
    }
}

#[test]
fn the_page_on_scenes_has_every_key_with_its_default() {
    let page = include_str!("../../docs/scenes.md");
    for key in Scene::keys() {
        let default =
            Scene::default().get(key.name()).unwrap().map_or("unset".into(), |value| match value.parse::<f64>() {
                Ok(number) if number != 0.0 && !(1e-6..1e6).contains(&number.abs()) => format!("{number:e}"),
                Ok(number) => ((number * 1e4).round() / 1e4).to_string(),
                Err(_) => value,
            });
        let row = format!("| `{}` | {default} |", key.name());
        assert!(page.contains(&row), "docs/scenes.md has no row that starts {row}");
    }
}
