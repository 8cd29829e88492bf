//! The manual's commands run and print what the tutorials show, its links lead somewhere, and it names every scene key.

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

/// The words of some output that have no digits, since those may differ between machines.
fn wording(text: &str) -> Vec<&str> {
    text.split_whitespace().filter(|word| !word.contains(|letter: char| letter.is_ascii_digit())).collect()
}

/// Each line that a tutorial shows must be one that the command printed, but for its numbers.
fn assert_printed(page: &Path, shown: &str, printed: &str) {
    // A render's summary names the machine's processor.
    for line in shown.lines().filter(|line| *line != "…" && !line.contains("worst residual")) {
        let is_printed = printed.lines().any(|other| wording(other) == wording(line));
        assert!(is_printed, "{} shows `{line}`, but the command printed:\n{printed}", page.display());
    }
}

/// The name by which GitHub links to a heading.
fn anchor(heading: &str) -> String {
    let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
    words.chars().filter(|letter| letter.is_alphanumeric() || ['-', '_'].contains(letter)).collect()
}

/// In each page's own folder, a `toml` or `text` block that starts `# name.ext` becomes that file, and each of our
/// commands in a `sh` block is run. Slow ones stand in `console` blocks, where only their flags are checked.
/// In a tutorial, a `text` block after a `sh` block is that command's output.
#[test]
fn documented_commands_and_scenes_work() {
    let folder = Path::new(env!("CARGO_BIN_EXE_gullstrand")).parent().unwrap();
    let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
    let mut commands = 0;
    for (page, text) in pages() {
        let sandbox = Sandbox::new();
        let is_tutorial = page.file_name().unwrap().to_str().unwrap().starts_with("tutorial-");
        let mut printed: Option<String> = None;
        for (language, block) in blocks(&text) {
            if let Some(printed) = printed.take().filter(|_| is_tutorial && language == "text") {
                assert_printed(&page, block, &printed);
            }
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
                    printed = Some(streams(&format!("{}: {line}", page.display()), output.unwrap(), 0).0);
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
    assert!(commands > 100);
}

#[test]
fn links_lead_to_files_and_headings() {
    for (page, text) in pages() {
        let links = text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.parent().unwrap().join(file) };
            assert!(target.exists(), "{}: {link}", page.display());
            if !heading.is_empty() {
                let linked = std::fs::read_to_string(target).unwrap();
                let has_heading = linked.lines().any(|line| line.starts_with('#') && anchor(line) == heading);
                assert!(has_heading, "{}: {link} names no heading", page.display());
            }
        }
    }
}

#[test]
fn the_readme_and_the_sites_contents_list_every_page() {
    let readme = include_str!("../../README.md");
    let contents = include_str!("../../docs/SUMMARY.md");
    for (page, _) in pages() {
        let name = page.file_name().unwrap().to_str().unwrap();
        if !["README.md", "SUMMARY.md"].contains(&name) {
            assert!(readme.contains(&format!("(docs/{name})")), "the README does not list {name}");
            assert!(contents.contains(&format!("({name})")), "docs/SUMMARY.md does not list {name}");
        }
    }
}

#[test]
fn the_page_of_keys_has_every_key_with_its_default() {
    let page = include_str!("../../docs/keys.md");
    for key in Scene::keys() {
        let default =
            Scene::default().get(key.name()).unwrap().map_or("unset".into(), |value| match value.parse::<f64>() {
                Ok(number) if number != 0.0 && !(1e-6..1e6).contains(&number.abs()) => format!("{number:e}"),
                Ok(number) => ((number * 1e4).round() / 1e4).to_string(),
                Err(_) => value,
            });
        let row = format!("| `{}` | {default} |", key.name());
        assert!(page.contains(&row), "docs/keys.md has no row that starts {row}; run scripts/reference.py");
    }
}
