//! Threads, memory, the bus and cancelling.

use crate::support::*;
use crate::world::World;
use quietwake::{Backend, Deadline, Error, FrontierRequest, SweepRequest};

#[test]
fn the_answer_does_not_depend_on_the_threads() {
    let scenario = World::random(5).scenario();
    let answers = [1, 2, 5].map(|threads| {
        let mut settings = grid(Backend::Cpu, 101, 16);
        settings.threads = Some(threads);
        let (plan, game) =
            (route(&scenario, Deadline::None, &settings), game(&scenario, Deadline::Multiple(1.3), &settings));
        serde_json::to_string(&(plan.answer, game.answer)).unwrap()
    });
    assert!(answers[0] == answers[1] && answers[0] == answers[2]);
}

#[test]
fn the_answer_does_not_depend_on_the_memory() {
    let scenario = example("four-sites", &[]);
    for (backend, budgets) in [(Backend::Cpu, &[960, 1300, 1800, 2200, 3000][..]), (Backend::Gpu, &[2000])] {
        let mut settings = grid(backend, 61, 8);
        let roomy = route(&scenario, Deadline::Multiple(2.5), &settings);
        for kibibytes in budgets {
            settings.memory = Some(kibibytes << 10);
            let tight = route(&scenario, Deadline::Multiple(2.5), &settings);
            assert_eq!(serde_json::to_string(&tight.answer).unwrap(), serde_json::to_string(&roomy.answer).unwrap());
            assert!(
                backend == Backend::Cpu || tight.run.work.dispatches > roomy.run.work.dispatches,
                "it did not march again"
            );
        }
    }
}

#[test]
fn a_grid_that_cannot_fit_is_refused_with_one_that_can() {
    let (scenario, mut settings) = (example("detour", &[]), grid(Backend::Cpu, 30_001, 32));
    settings.memory = Some(8 << 20);
    let Err(Error::TooLarge(reason)) = quietwake::route(&scenario, &by(Deadline::Time(8.71)), &settings) else {
        panic!("it was not refused")
    };
    settings.nodes = reason.split("`settings.nodes` = ").nth(1).and_then(|rest| rest.split(' ').next()?.parse().ok());
    assert!(settings.nodes > Some(100), "{reason}");
    assert_close(route(&scenario, Deadline::Time(8.71), &settings).leakage, 1.7340, 5e-4);
}

#[test]
fn the_march_reads_nothing_back_and_the_history_stays_on_the_device() {
    let (scenario, settings) = (example("detour", &[]), grid(Backend::Gpu, 81, 32));
    let eikonal = quietwake::fastest(&scenario, &settings).unwrap().run.work;
    let work = route(&scenario, Deadline::Time(10.0), &settings).run.work;
    assert_eq!(work.read_backs, eikonal.read_backs + 1);
    assert!(work.submissions <= eikonal.submissions + 3 && work.march_steps > 30);
    let history = 4 * work.march_updates;
    assert!(work.bytes_downloaded - eikonal.bytes_downloaded < history / 100);
}

#[test]
fn a_games_later_rounds_send_only_their_rates() {
    let (scenario, settings) = (example("two-sites", &[]), grid(Backend::Gpu, 121, 1));
    let once = route(&scenario, Deadline::Time(9.361), &settings).run.work;
    let rounds = game(&scenario, Deadline::Time(9.361), &settings).run.work;
    // The rates are four numbers at each node; the tracks and the steps' settings are less than two.
    let each = (rounds.bytes_uploaded - once.bytes_uploaded) / (rounds.marches - 1);
    assert!(rounds.marches >= 3 && each < 121 * 121 * 24, "{each} bytes a round");
}

#[test]
fn a_cancelled_frontier_or_sweep_reports_what_it_has() {
    // Cancels once this many marches have ended.
    let cancelling = |marches: usize| {
        let (mut settings, ended) = (grid(Backend::Cpu, 61, 8), std::sync::atomic::AtomicUsize::new(0));
        let cancel = settings.cancel.clone();
        settings.on_progress(move |progress| {
            let is_end = progress.stage == "march" && progress.fraction == 1.0;
            if is_end && ended.fetch_add(1, std::sync::atomic::Ordering::Relaxed) + 1 == marches {
                cancel.cancel();
            }
        });
        settings
    };
    let (scenario, mut sweep) = (example("detour", &[]), SweepRequest::default());
    (sweep.key, sweep.values, sweep.deadline) =
        ("learning.rate".to_owned(), vec![6.0, 2.0, 1.0], Some(Deadline::Time(8.71)));
    let swept = quietwake::sweep(&scenario, &sweep, &cancelling(3)).unwrap();
    assert!(swept.incomplete && swept.points.len() == 1);
    assert_close(swept.points[0].dual, 1.7340, 5e-4);

    let mut frontier = FrontierRequest::default();
    frontier.limit = Some(2.0);
    let points = quietwake::frontier(&scenario, &frontier, &cancelling(2)).unwrap();
    assert!(points.incomplete && points.points.len() == 20 && points.covertness.is_none());
}
