//! Ending tidily when the process is told to stop.

/// What shells report for a process that Ctrl-C ended.
const INTERRUPTED: i32 = 130;

/// Has Ctrl-C, a termination or a hang-up remove the scratch files of unfinished outputs, and end the process.
pub fn handle() {
    #[cfg(unix)]
    let ignored = unix::ignored_signals();
    // Without the handler an interrupt still harms no output, and only leaves a hidden scratch file.
    let _ = ctrlc::set_handler(|| {
        gullstrand::file::abandon_outputs();
        std::process::exit(INTERRUPTED);
    });
    #[cfg(unix)]
    ignored.into_iter().for_each(unix::ignore);
}

#[cfg(unix)]
mod unix {
    use nix::libc::{self, c_int};

    /// The signals that must stay ignored once the handler is set.
    ///
    /// `nohup` starts a program with hang-ups ignored, and a shell starts one in the background with Ctrl-C ignored.
    /// The signal for a file that has outgrown its limit is ignored too, so that the write fails as on a full disk.
    pub fn ignored_signals() -> Vec<c_int> {
        let inherited = [libc::SIGINT, libc::SIGTERM, libc::SIGHUP].into_iter().filter(|signal| is_ignored(*signal));
        inherited.chain([libc::SIGXFSZ]).collect()
    }

    fn is_ignored(signal: c_int) -> bool {
        // SAFETY: All zeros are a valid `sigaction`, and with no new action the call only fills in the present one.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
        }
    }

    pub fn ignore(signal: c_int) {
        // SAFETY: Ignoring a signal runs no code of ours.
        unsafe { libc::signal(signal, libc::SIG_IGN) };
    }
}
