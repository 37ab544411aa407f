//! Runs work on threads of its own, while the caller's waits without the GIL and looks out for Ctrl-C.

use crate::failure::{bad_input, panicked, raise};
use pyo3::prelude::*;
use quietwake::{Progress, Settings};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

/// How often the caller looks for a signal, and reports progress.
const GLANCE: Duration = Duration::from_millis(50);
/// How long cancelled work has to stop. After that it is left to stop by itself.
const GRACE: Duration = Duration::from_millis(500);
/// As much as the command's main thread has.
const STACK_BYTES: usize = 8 << 20;

pub fn run<T: Send + 'static>(py: Python, work: impl FnOnce() -> quietwake::Result<T> + Send + 'static) -> PyResult<T> {
    solve(py, Settings::default(), None, |_| work())
}

/// `listener` is called on the caller's thread. If it raises, or a signal's handler does, the work is cancelled.
pub fn solve<T: Send + 'static>(
    py: Python,
    mut settings: Settings,
    listener: Option<&Bound<PyAny>>,
    work: impl FnOnce(&Settings) -> quietwake::Result<T> + Send + 'static,
) -> PyResult<T> {
    let (cancel, latest) = (settings.cancel.clone(), Arc::new(Mutex::new(Vec::<Progress>::new())));
    if listener.is_some() {
        let latest = latest.clone();
        settings.on_progress(move |progress| {
            let mut latest = latest.lock().unwrap_or_else(PoisonError::into_inner);
            latest.retain(|earlier| earlier.stage != progress.stage);
            latest.push(progress);
        });
    }
    // The global pool's threads do not survive a fork, as by `multiprocessing`, so each call has its own.
    let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).num_threads(settings.threads.map_or(0, |_| 1));
    let pool = pool.build().map_err(|cause| bad_input(format!("cannot start a thread: {cause}")))?;
    let (sender, mut receiver) = channel();
    pool.spawn(move || {
        // The caller may have left.
        let _ = sender.send(catch_unwind(AssertUnwindSafe(|| work(&settings))));
    });

    let report = || {
        let news = std::mem::take(&mut *latest.lock().unwrap_or_else(PoisonError::into_inner));
        let tell = |progress: &Progress| listener.map(|listener| listener.call1((progress.stage, progress.fraction)));
        news.iter().filter_map(tell).try_for_each(|reply| reply.map(drop))
    };
    loop {
        let outcome = wait(py, &mut receiver, GLANCE);
        if let Err(interruption) = py.check_signals().and_then(|()| report()) {
            cancel.cancel();
            outcome.or_else(|| wait(py, &mut receiver, GRACE));
            return Err(interruption);
        }
        if let Some(outcome) = outcome {
            return outcome.map_err(|payload| panicked(&*payload))?.map_err(raise);
        }
    }
}

fn wait<T: Send>(py: Python, receiver: &mut Receiver<T>, patience: Duration) -> Option<T> {
    py.detach(move || receiver.recv_timeout(patience).ok())
}
