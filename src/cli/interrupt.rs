//! Ctrl-C: ask the work to stop, and leave within a second whether it does or not.

use super::{Console, INTERRUPTED};
use quietwake::Cancel;
use std::time::Duration;

/// How long the work has to stop and to write what it has.
const GRACE: Duration = Duration::from_millis(800);

/// A switch that Ctrl-C throws. Call it once.
pub fn cancel_on_ctrl_c(console: &Console) -> Cancel {
    let cancel = Cancel::default();
    let (switch, handler_console) = (cancel.clone(), console.clone());
    let installed = ctrlc::set_handler(move || {
        switch.cancel();
        std::thread::sleep(GRACE);
        handler_console.interrupted();
        std::process::exit(INTERRUPTED.into());
    });
    if let Err(cause) = installed {
        console.warn(&format!("Ctrl-C will stop the work without a partial result: {cause}"));
    }
    cancel
}
