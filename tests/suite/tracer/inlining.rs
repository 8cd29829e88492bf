//! Vector code gets its instructions only by being inlined. A lost `#[inline(always)]` changes no result and makes
//! the kernel many times slower, so these tests read the source to find one.

use std::path::{Path, PathBuf};

/// Words that make a function, or all those of an `impl` or a `trait`, generic over lanes.
const GENERIC: [&str; 6] = [": Real", "impl Real", ": Simd", ": Mask>", "trait Real", "<$parameter"];

/// Where closures must be marked too. Elsewhere, code that is generic over lanes may have closures on plain numbers.
const KERNEL: [&str; 4] = ["src/kernel", "src/lanes", "src/spacetime", "src/render/cpu.rs"];

/// The Rust files below a folder, but for those that only tests use.
fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let shipped = paths.filter(|path| path.file_stem().is_some_and(|stem| stem != "twins" && stem != "tests"));
    let files = shipped.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] });
    files.filter(|path| path.extension().is_some_and(|extension| extension == "rs")).collect()
}

fn is_generic(header: &str) -> bool {
    GENERIC.iter().any(|word| header.contains(word))
}

/// Whether a closure begins in this line. A bar that follows an operand is an "or".
fn opens_closure(line: &str) -> bool {
    line.match_indices('|').any(|(at, _)| {
        let before = line[..at].trim_end();
        let continues_an_or = before.is_empty() && line.starts_with("| ");
        !continues_an_or && (before.is_empty() || before.ends_with(['(', ',', '=']) || before.ends_with("move"))
    })
}

/// What is wrong in the text of one file, which `rustfmt` has laid out, and how many functions were examined.
fn faults(text: &str, closures: bool) -> (Vec<String>, usize) {
    let shipped = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let lines: Vec<_> = shipped.lines().map(|line| line.split("//").next().unwrap().trim_end()).collect();
    let depth = |line: &str| line.len() - line.trim_start().len();
    // The index of the brace that closes the item which begins in a line.
    let end = |start: usize| {
        let closes = |index: &usize| lines[*index].trim() == "}" && depth(lines[*index]) == depth(lines[start]);
        (start..lines.len()).find(closes).unwrap_or(lines.len())
    };
    let mut found = Vec::new();
    let mut examined = 0;
    let mut generic_until = 0;
    for (start, line) in lines.iter().enumerate() {
        let code = line.trim_start();
        if (code.starts_with("impl") || code.contains("trait ")) && is_generic(code) {
            generic_until = end(start);
        }
        if !(code.starts_with("fn ") || code.starts_with("pub") && code.contains(" fn ")) {
            continue;
        }
        let opening = (start..lines.len()).find(|&index| lines[index].ends_with(['{', ';', '}'])).unwrap();
        if lines[opening].ends_with(';') || !(start < generic_until || is_generic(&lines[start..=opening].concat())) {
            continue;
        }
        examined += 1;
        let above = lines[..start].iter().rev().map(|line| line.trim());
        let attributes: Vec<_> = above.take_while(|line| line.starts_with("#[")).collect();
        let enables_its_own = attributes.contains(&"#[inline(never)]") && lines[opening + 1].contains("vectorized!(");
        if !attributes.contains(&"#[inline(always)]") && !enables_its_own {
            found.push(format!("line {}: {code}", start + 1));
        }
        for index in (opening + 1..end(start)).filter(|_| closures) {
            if opens_closure(lines[index].trim_start()) && lines[index - 1].trim() != "#[inline(always)]" {
                found.push(format!("line {}: {}", index + 1, lines[index].trim()));
            }
        }
    }
    (found, examined)
}

#[test]
fn all_code_that_is_generic_over_lanes_is_inlined() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut report = Vec::new();
    let mut total = 0;
    for path in sources(&root.join("src")) {
        let closures = KERNEL.iter().any(|part| path.starts_with(root.join(part)));
        let (found, examined) = faults(&std::fs::read_to_string(&path).unwrap().replace("\r\n", "\n"), closures);
        report.extend(found.iter().map(|fault| format!("{}, {fault}", path.display())));
        total += examined;
    }
    assert!(report.is_empty(), "these need #[inline(always)]:\n{}", report.join("\n"));
    assert!(total > 100, "the scan recognised only {total} functions");
}

#[test]
fn the_scan_notices_each_kind_of_loss() {
    let count = |text: &str| faults(text, true).0.len();
    let function = "fn f<F: Real>(x: F) -> F {\n    x | x\n}\n";
    assert_eq!(count(function), 1);
    assert_eq!(count(&format!("#[inline(always)]\n{function}")), 0);
    assert_eq!(count(&format!("#[inline(never)]\n{function}")), 1);
    assert_eq!(count("impl<F: Real> Ray<F> {\n    pub fn f(&self) {\n        g()\n    }\n}\nfn g() {\n}\n"), 1);
    let caller = |argument: &str| format!("#[inline(always)]\nfn f<F: Real>() {{\n    g(\n{argument}\n    )\n}}\n");
    assert_eq!(count(&caller("        |x| x,")), 1);
    assert_eq!(count(&caller("        #[inline(always)]\n        |x| x,")), 0);
}
