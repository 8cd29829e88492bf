//! The one way into the library.
//!
//! Python handles Ctrl-C only on its main thread, and only while that runs Python. So the work goes to another thread,
//! and the caller's waits without the GIL, waking now and then to look for a signal. That thread also contains any panic.

use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use gullstrand::{Context, Error, Remark, Renderer, Result};
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::process;

/// How long a Ctrl-C may go unnoticed.
const PATIENCE: Duration = Duration::from_millis(50);
/// The working thread gets as much stack as a program's main thread does.
pub const STACK_BYTES: usize = 8 << 20;
/// The Python module that passes remarks on, and rewords the flags in a message.
const REMARKS: &str = "gullstrand._remarks";

/// What `work` gives. Its remarks become warnings and log records, and its error becomes an exception.
pub fn call<T: Send>(py: Python<'_>, work: impl FnOnce(&Context) -> Result<T> + Send) -> PyResult<T> {
    call_watched(py, work, || Ok(()))
}

/// The same for work that traces rays on `backend`.
pub fn call_on<T: Send>(
    py: Python<'_>,
    backend: &str,
    work: impl FnOnce(&Renderer) -> Result<T> + Send,
) -> PyResult<T> {
    call(py, |context| process::with_renderer(backend, context, work))
}

/// The same, with `watch` run on the caller's thread each time it wakes. An exception from there stops the work.
pub fn call_watched<T: Send>(
    py: Python<'_>,
    work: impl FnOnce(&Context) -> Result<T> + Send,
    mut watch: impl FnMut() -> PyResult<()>,
) -> PyResult<T> {
    let context = &Context::new();
    let pool = process::pool().map_err(|error| exception(py, error))?;
    // Nothing is ever sent. The channel closes when the thread ends, however it ends.
    let (running, ended) = mpsc::channel::<()>();
    let ended = Mutex::new(ended);
    let has_ended =
        || ended.lock().map_or(true, |ended| ended.recv_timeout(PATIENCE) != Err(RecvTimeoutError::Timeout));

    let outcome = std::thread::scope(|scope| {
        let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || {
            let _running = running;
            match pool {
                Some(pool) => pool.install(|| work(context)),
                None => work(context),
            }
        })?;
        let mut watched = Ok(());
        while watched.is_ok() && !py.detach(has_ended) {
            watched = py.check_signals().and_then(|()| watch());
        }
        if watched.is_err() {
            context.cancel();
        }
        let outcome = py.detach(|| worker.join());
        watched.map(|()| outcome)
    })?;

    let outcome = outcome.map_err(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        PyRuntimeError::new_err(format!("gullstrand has a bug, so please report it: {}", message.unwrap_or("a panic")))
    })?;
    let value = outcome.map_err(|error| exception(py, error))?;
    for remark in context.take_remarks() {
        let (function, text) = match remark {
            Remark::Note(text) => ("note", text),
            Remark::Warning(text) => ("warn", text),
            other => ("warn", other.to_string()),
        };
        py.import(REMARKS)?.call_method1(function, (text,))?;
    }
    Ok(value)
}

fn exception(py: Python<'_>, error: Error) -> PyErr {
    let reworded = py.import(REMARKS).and_then(|remarks| remarks.call_method1("reworded", (error.to_string(),)));
    let message = reworded.and_then(|message| message.extract::<String>()).unwrap_or_else(|_| error.to_string());
    match error {
        Error::Input(_) => PyValueError::new_err(message),
        Error::Write { .. } => PyOSError::new_err(message),
        _ => PyRuntimeError::new_err(message),
    }
}

/// A report, as the JSON that the command would print.
pub fn json(report: &impl serde::Serialize) -> Result<String> {
    serde_json::to_string(report).map_err(|error| Error::Failed(format!("cannot form JSON: {error}")))
}

/// Some named arguments, which Python has sent as JSON.
pub fn arguments<T: serde::de::DeserializeOwned>(text: &str) -> Result<T> {
    // Read by way of a value, an error has no line and column, which would mean nothing to the user.
    serde_json::from_str(text).and_then(serde_json::from_value).map_err(|error| Error::input(error.to_string()))
}
