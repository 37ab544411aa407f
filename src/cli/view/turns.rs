//! A page's newer query cancels its older one.

use crate::Cancel;
use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

/// The serial number and the switch of the query that each page is waiting for.
#[derive(Default)]
pub struct Turns(Mutex<HashMap<String, (u64, Cancel)>>);

impl Turns {
    /// Runs `work` with a switch that a later query from the same page throws.
    pub fn take<T>(&self, page: &str, serial: u64, work: impl FnOnce(Cancel) -> T) -> T {
        let (running, cancel) = (|| self.0.lock().unwrap_or_else(PoisonError::into_inner), Cancel::default());
        {
            let mut running = running();
            // Each query has a thread of its own, so a later one can arrive first.
            if running.get(page).is_some_and(|(other, _)| *other > serial) {
                cancel.cancel();
            } else if let Some((_, older)) = running.insert(page.into(), (serial, cancel.clone())) {
                older.cancel();
            }
        }
        let result = work(cancel);
        running().retain(|other, (latest, _)| other != page || *latest != serial);
        result
    }
}

#[cfg(test)]
mod tests {
    use super::Turns;

    #[test]
    fn only_a_later_query_of_the_same_page_cancels() {
        let turns = Turns::default();
        turns.take("one", 5, |first| {
            assert!(turns.take("one", 4, |earlier| earlier.is_cancelled()));
            assert!(!turns.take("two", 9, |other| other.is_cancelled()) && !first.is_cancelled());
            assert!(!turns.take("one", 6, |later| later.is_cancelled()) && first.is_cancelled());
        });
    }
}
