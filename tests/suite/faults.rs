//! Interrupts, full disks and closed pipes, each really caused.
#![cfg(unix)]

use std::os::unix::process::CommandExt;
use std::process::Stdio;
use std::time::Duration;

use nix::sys::signal::{SigHandler, Signal, kill, signal};
use nix::unistd::Pid;

use crate::support::{Sandbox, streams};

/// Starts a render that would take minutes over an older file, with the signals `ignored` as `nohup` or a shell would
/// leave them, and sends it `signals` once it is writing. Each but the last must leave it running.
fn interrupted(ignored: &[Signal], signals: &[Signal]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("old.npy", "kept");
    let mut command = sandbox.command("render --size 16384 --samples 6 --backend cpu -o old.npy");
    // The tests may themselves have been started with some ignored, so each is set outright.
    let handlers = [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP]
        .map(|name| (name, if ignored.contains(&name) { SigHandler::SigIgn } else { SigHandler::SigDfl }));
    // SAFETY: Setting how a signal is handled is allowed between fork and exec.
    unsafe { command.pre_exec(move || Ok(handlers.iter().try_for_each(|(name, way)| signal(*name, *way).map(drop))?)) };
    let mut child = command.spawn().unwrap();
    let writing =
        |name: &String| name.ends_with(".part") && sandbox.path(name).metadata().is_ok_and(|file| file.len() > 0);
    let started = (0..6000).any(|_| {
        std::thread::sleep(Duration::from_millis(20));
        sandbox.files().iter().any(writing)
    });
    for name in signals {
        assert_eq!(child.try_wait().unwrap(), None, "it ended before {name}");
        kill(Pid::from_raw(child.id() as i32), *name).unwrap();
        std::thread::sleep(Duration::from_millis(100));
    }
    assert!(!child.wait().unwrap().success() && started);
    assert_eq!(sandbox.text("old.npy"), "kept");
    sandbox
}

#[test]
fn ctrl_c_and_termination_leave_nothing_behind() {
    for name in [Signal::SIGINT, Signal::SIGTERM, Signal::SIGHUP] {
        assert_eq!(interrupted(&[], &[name]).files(), ["old.npy"]);
    }
}

#[test]
fn under_nohup_only_termination_ends_a_run_and_it_leaves_nothing_behind() {
    let ignored = [Signal::SIGHUP, Signal::SIGINT];
    assert_eq!(interrupted(&ignored, &[Signal::SIGHUP, Signal::SIGINT, Signal::SIGTERM]).files(), ["old.npy"]);
}

#[test]
fn a_kill_leaves_only_a_hidden_file() {
    assert!(interrupted(&[], &[Signal::SIGKILL]).files().iter().all(|name| name == "old.npy" || name.starts_with('.')));
}

/// A library to preload, which makes the call named in `FAIL` report a full quota for scratch files, as NFS does.
#[cfg(target_os = "linux")]
const QUOTA: &str = r#"
#define _GNU_SOURCE
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>
static int call(const char *name, long number, int file) {
    char link[32], path[4096] = {0};
    struct stat about;
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    int fails = !strcmp(getenv("FAIL"), name) && readlink(link, path, sizeof path - 1) > 0 && strstr(path, ".part")
        && !fstat(file, &about) && about.st_size > 0;
    int result = syscall(number, file);
    return fails ? (errno = EDQUOT, -1) : result;
}
int close(int file) { return call("close", SYS_close, file); }
int fsync(int file) { return call("fsync", SYS_fsync, file); }
"#;

#[cfg(target_os = "linux")]
#[test]
fn a_file_that_fails_to_sync_or_close_takes_no_name() {
    let tools = Sandbox::new();
    tools.write("quota.c", QUOTA);
    // Rust links with this compiler, so it is there.
    assert!(tools.shell("cc -shared -fPIC -o quota.so quota.c").status().unwrap().success());
    for call in ["fsync", "close"] {
        let sandbox = Sandbox::new();
        sandbox.write("old.csv", "kept");
        sandbox.run("sweep --size 16 --vary spin=0,1 --part 0/2 --backend cpu -o sweep");
        for line in
            ["shadow -o old.csv", "render --size 8 --backend cpu -o new.png", "sweep --resume sweep --backend cpu"]
        {
            let output = sandbox.command(line).env("LD_PRELOAD", tools.path("quota.so")).env("FAIL", call).output();
            let (_, said) = streams(line, output.unwrap(), 1);
            assert!(said.contains("quota"), "{said}");
        }
        assert!(sandbox.files() == ["old.csv", "sweep"] && sandbox.text("old.csv") == "kept");
        assert_eq!(sandbox.json("sweep --resume sweep --backend cpu")["rendered"], 1);
    }
}

mod needs_ffmpeg {
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    /// Runs `animate` with an `ffmpeg` on the PATH that is the shell script `wrapper`, in which `$REAL` is the real one.
    fn animate(wrapper: &str, name: &str, status: i32) -> (Sandbox, String) {
        let tools = Sandbox::new();
        tools.write("ffmpeg", format!("#!/bin/sh\n{wrapper}\n"));
        std::fs::set_permissions(tools.path("ffmpeg"), std::fs::Permissions::from_mode(0o755)).unwrap();
        let sandbox = Sandbox::new();
        sandbox.write(name, "kept");
        let script = format!(
            "REAL=$(command -v ffmpeg) PATH={}:$PATH gullstrand animate --size 96 --sky stars --frames 12 \
             --vary azimuth=0:90 --backend cpu -o {name}",
            tools.path("").display()
        );
        let (_, said) = streams(&script, sandbox.shell(&script).output().unwrap(), status);
        assert_eq!(sandbox.files(), [name]);
        (sandbox, said)
    }

    #[test]
    #[ignore = "needs ffmpeg"]
    fn a_video_that_is_cut_short_in_silence_replaces_nothing() {
        for name in ["old.mp4", "old.webm"] {
            let (sandbox, said) = animate("trap '' XFSZ; ulimit -f 4; $REAL \"$@\" 2>/dev/null; exit 0", name, 1);
            assert!(said.contains("incomplete") && sandbox.text(name) == "kept", "{said}");
        }
    }

    #[test]
    #[ignore = "needs ffmpeg"]
    fn a_harmless_line_from_ffmpeg_loses_nothing() {
        for name in ["new.mp4", "new.webm"] {
            let (sandbox, _) = animate("echo 'no version information' >&2; exec $REAL \"$@\"", name, 0);
            let count =
                format!("ffprobe -v error -count_frames -show_entries stream=nb_read_frames -of csv=p=0 {name}");
            assert_eq!(streams(&count, sandbox.shell(&count).output().unwrap(), 0).0.trim(), "12");
        }
    }
}

/// A limit on the size of files makes writes fail part way, as a full disk does.
#[test]
fn a_full_disk_is_an_error_that_harms_no_file() {
    for name in ["old.png", "old.npy", "old.fits", "old.exr", "old.jpg"] {
        let sandbox = Sandbox::new();
        sandbox.write(name, "kept");
        let script = format!("ulimit -f 16; gullstrand render --size 600 --backend cpu -o {name}");
        let (_, said) = streams(&script, sandbox.shell(&script).output().unwrap(), 1);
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
