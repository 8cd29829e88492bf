//! Interrupts, full disks and closed pipes, each really caused.
#![cfg(unix)]

use std::process::{Command, Stdio};
use std::time::Duration;

use crate::support::{Sandbox, streams};

/// Starts a render that would take hours over an older file, and sends it `signal` once it is writing.
fn interrupted(signal: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("old.npy", "kept");
    let mut child = sandbox.command("render --size 16384 --samples 2 --backend f64 -o old.npy").spawn().unwrap();
    let writing =
        |name: &String| name.ends_with(".part") && sandbox.path(name).metadata().is_ok_and(|file| file.len() > 0);
    let started = (0..6000).any(|_| {
        std::thread::sleep(Duration::from_millis(20));
        sandbox.files().iter().any(writing)
    });
    assert!(Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap().success());
    assert!(!child.wait().unwrap().success() && started);
    assert_eq!(sandbox.text("old.npy"), "kept");
    sandbox
}

#[test]
fn ctrl_c_and_termination_leave_nothing_behind() {
    for signal in ["INT", "TERM"] {
        assert_eq!(interrupted(signal).files(), ["old.npy"]);
    }
}

#[test]
fn a_kill_leaves_only_a_hidden_file() {
    assert!(interrupted("KILL").files().iter().all(|name| name == "old.npy" || name.starts_with('.')));
}

/// A limit on the size of files makes writes fail part way, as a full disk does.
#[test]
fn a_full_disk_is_an_error_that_harms_no_file() {
    for name in ["old.png", "old.npy", "old.fits", "old.exr"] {
        let sandbox = Sandbox::new();
        sandbox.write(name, "kept");
        let script = format!("trap '' XFSZ; ulimit -f 16; exec \"$0\" render --size 400 --backend cpu -o {name}");
        let output = Command::new("sh")
            .args(["-c", &script, env!("CARGO_BIN_EXE_gullstrand")])
            .current_dir(sandbox.path(""))
            .output();
        let (_, said) = streams(&script, output.unwrap(), 1);
        assert!(said.contains(&format!("cannot write {name}")), "{said}");
        assert!(sandbox.files() == [name] && sandbox.text(name) == "kept");
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    for line in [
        "scene",
        "completions zsh",
        "trace --point 0,6 --backend cpu",
        "shadow --json",
        "render --size 8 --backend cpu --json",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let sandbox = Sandbox::new();
        let (_, said) = streams(line, sandbox.command(line).stdout(writer).stderr(Stdio::piped()).output().unwrap(), 0);
        assert!(!said.contains("error") && !said.contains("panic"), "{said}");
    }
}

#[test]
fn a_symbolic_link_is_written_through() {
    let sandbox = Sandbox::new();
    sandbox.write("real.png", "old");
    std::os::unix::fs::symlink("real.png", sandbox.path("link.png")).unwrap();
    sandbox.run("render --size 8 --backend cpu -o link.png");
    assert!(sandbox.path("link.png").is_symlink() && sandbox.read("real.png").starts_with(b"\x89PNG"));
}
