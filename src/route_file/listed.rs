//! What every reader gives: the routes in a file, each with enough to choose among them.

use super::given::GivenRoute;

/// A reader's errors do not yet name the file.
pub(super) type Reading<T> = std::result::Result<T, String>;

/// One of the routes in a file.
pub(super) struct ListedRoute {
    pub route: GivenRoute,
    /// Tells it from the others.
    pub label: String,
    /// Unless one is asked for, the first of those with the highest rank is taken.
    pub rank: f64,
}

impl ListedRoute {
    /// Ranks a route with times above one without, which would lose its waits.
    pub fn new(route: GivenRoute, label: String) -> Self {
        Self { rank: f64::from(route.times.is_some()), route, label }
    }
}

/// The times if every point has one, and `None` if none has. `name` words the place of a point.
pub(super) fn all_or_none<T>(times: Vec<Option<T>>, name: impl Fn(usize) -> String) -> Reading<Option<Vec<T>>> {
    match times.iter().position(Option::is_none) {
        _ if times.iter().all(Option::is_none) => Ok(None),
        Some(point) => Err(format!("{} has no time: give every point one, or none to fly at full speed", name(point))),
        None => Ok(times.into_iter().collect()),
    }
}
