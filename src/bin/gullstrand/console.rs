//! Standard output for results, standard error for messages and progress.

use std::io::{self, BufWriter, Write};
use std::time::Duration;

use gullstrand::{Error, Result};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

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

/// Writes a line to standard error.
pub fn say(message: impl std::fmt::Display) {
    // With standard error gone there is nowhere left to complain.
    let _ = writeln!(io::stderr().lock(), "{message}");
}

/// Writes a warning to standard error.
pub fn warn(message: impl std::fmt::Display) {
    say(format_args!("warning: {message}"));
}

/// A progress bar that shows only on a terminal, and clears itself when dropped.
#[derive(Clone)]
pub struct Progress(ProgressBar);

impl Progress {
    /// Quick work shows no bar.
    const DELAY: Duration = Duration::from_millis(300);

    pub fn new(label: &str) -> Self {
        let style = ProgressStyle::with_template("{msg} [{wide_bar}] {percent}%, {eta} left")
            .unwrap_or_else(|_| ProgressStyle::default_bar())
            .progress_chars("=> ");
        Self(
            ProgressBar::new(1000)
                .with_style(style)
                .with_message(label.to_owned())
                .with_finish(ProgressFinish::AndClear),
        )
    }

    pub fn clear(&self) {
        self.0.finish_and_clear();
    }

    /// Shows that `share` of the work, from 0 to 1, is done.
    pub fn set(&self, share: f64) {
        if self.0.elapsed() > Self::DELAY {
            self.0.set_position((share * 1000.0) as u64);
        }
    }
}
