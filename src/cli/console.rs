//! Standard output for results, standard error for messages and progress.

use std::io::{self, BufWriter, Write};
use std::sync::LazyLock;
use std::time::Duration;

use crate::{Context, Error, Result};
use indicatif::{MultiProgress, ProgressBar, ProgressFinish, ProgressStyle};

/// Writes a result and a newline to standard output. A reader that has gone away is no error.
pub fn print(text: impl std::fmt::Display) -> Result<()> {
    print_with(|output| writeln!(output, "{text}"))
}

/// Lets `fill` write a result to standard output.
pub fn print_with(fill: impl FnOnce(&mut BufWriter<io::StdoutLock>) -> io::Result<()>) -> Result<()> {
    let mut output = BufWriter::new(io::stdout().lock());
    match fill(&mut output).and_then(|()| output.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Error::write("standard output".as_ref(), error)),
        _ => Ok(()),
    }
}

/// Writes one JSON value to standard output.
pub fn print_json(value: &impl serde::Serialize) -> Result<()> {
    print(serde_json::to_string_pretty(value).map_err(|error| Error::Failed(format!("cannot form JSON: {error}")))?)
}

/// The progress bars, which must be cleared while a message is written.
static BARS: LazyLock<MultiProgress> = LazyLock::new(MultiProgress::new);

/// Writes a line to standard error.
pub fn say(message: impl std::fmt::Display) {
    // With standard error gone there is nowhere left to complain.
    let _ = BARS.suspend(|| writeln!(io::stderr().lock(), "{message}"));
}

/// The context of the command's work, which writes each remark to standard error as it is made.
pub fn context() -> &'static Context {
    static CONTEXT: LazyLock<Context> = LazyLock::new(|| Context::new().on_remark(|remark| say(remark)));
    &CONTEXT
}

/// Writes a warning to standard error.
pub fn warn(message: impl std::fmt::Display) {
    context().warn(message);
}

/// Warns that a flag has no effect, if it `is_idle`.
pub fn warn_idle(is_idle: bool, flag: &str, reason: &str) {
    if is_idle {
        warn(format_args!("{flag} has no effect: {reason}"));
    }
}

/// A progress bar that shows only on a terminal, and clears itself when dropped.
#[derive(Clone)]
pub struct Progress(ProgressBar);

impl Progress {
    /// Quick work shows no bar.
    const DELAY: Duration = Duration::from_millis(300);
    /// More steps than any terminal has columns.
    const STEPS: u64 = 1000;

    pub fn new(label: &str) -> Self {
        let style = ProgressStyle::with_template("{msg} [{wide_bar}] {percent}%, {eta} left")
            .unwrap_or_else(|_| ProgressStyle::default_bar())
            .progress_chars("=> ");
        let bar = ProgressBar::new(Self::STEPS).with_style(style).with_message(label.to_owned());
        Self(BARS.add(bar.with_finish(ProgressFinish::AndClear)))
    }

    pub fn clear(&self) {
        self.0.finish_and_clear();
    }

    /// Shows that `share` of the work, from 0 to 1, is done.
    pub fn set(&self, share: f64) {
        if self.0.elapsed() > Self::DELAY {
            self.0.set_position((share * Self::STEPS as f64) as u64);
        }
    }
}
