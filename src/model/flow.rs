//! The forecast current.

use super::land::Land;
use super::space::{Coordinates, Point, dot, scale};
use super::tangent::Tangent;
use crate::Result;
use std::array::from_fn;
use std::sync::Arc;

/// A forecast of the current. Any `Fn(Point) -> Point` is a steady one.
///
/// One that changes in time also gives [`velocity_at`](Self::velocity_at) and [`is_steady`](Self::is_steady):
///
/// ```
/// use quietwake::{Flow, Point};
///
/// struct Tide;
///
/// impl Flow for Tide {
///     fn velocity(&self, x: Point) -> Point {
///         self.velocity_at(x, 0.0)
///     }
///
///     fn velocity_at(&self, _: Point, t: f64) -> Point {
///         [2.0 * t.sin(), 0.0, 0.0]
///     }
///
///     fn is_steady(&self) -> bool {
///         false
///     }
/// }
/// ```
pub trait Flow: Send + Sync {
    /// The current at `x`, in the scenario's unit of speed: m/s east and north, when geographic.
    ///
    /// It must be finite everywhere in the domain and just outside it.
    fn velocity(&self, x: Point) -> Point;

    /// The current with any jump at a point smoothed over the length `radius`.
    ///
    /// The solver finds and smooths such points in any flow by itself, so there is no need to give this.
    fn rounded_velocity(&self, x: Point, radius: f64) -> Point {
        let _ = radius;
        self.velocity(x)
    }

    /// The current at `x` at the time `t`: the departure plus the time under way or, when geographic, the hours
    /// since the departure.
    fn velocity_at(&self, x: Point, t: f64) -> Point {
        let _ = t;
        self.velocity(x)
    }

    /// Whether the current is the same at all times.
    fn is_steady(&self) -> bool {
        true
    }
}

impl<F: Fn(Point) -> Point + Send + Sync> Flow for F {
    fn velocity(&self, x: Point) -> Point {
        self(x)
    }
}

/// Adds the current at a time to one sum for each of some fixed places.
pub(crate) type CurrentSeries<'a> = Box<dyn FnMut(f64, &mut [Point]) + 'a>;

/// The data behind a gridded flow. Its clock is in hours since 1970, and only the times asked for are read.
pub(crate) trait Forecast: Send + Sync {
    /// The first and last time that a route may use. The last is infinite if the last snapshot may be held.
    fn lifetime(&self) -> [f64; 2];

    /// Whether the forecast has data at `x`, which may lie outside the domain.
    fn covers(&self, x: Point) -> bool {
        let _ = x;
        true
    }

    /// Reads what the times in `span` need, and gives the land during them. Its ends are held.
    fn read(&self, span: [f64; 2]) -> Result<Option<Arc<dyn Land>>>;

    /// A series at `places`, if it has one that is quicker than asking the flow about each.
    fn series<'a>(&'a self, places: &[Point]) -> Option<CurrentSeries<'a>> {
        let _ = places;
        None
    }

    /// The cell that holds `x` at the time `t`, if its cells are boxes.
    fn tangent(&self, x: Point, t: f64) -> Option<Tangent> {
        let _ = (x, t);
        None
    }

    /// The flows that it is the mean of, if it is an ensemble's.
    fn members(&self) -> &[Current] {
        &[]
    }
}

/// One of the flows that add up to the current.
#[derive(Clone)]
pub(crate) struct Current {
    pub flow: Arc<dyn Flow>,
    /// Present for a gridded flow, which keeps the calendar's time and not the time since the departure.
    pub forecast: Option<Arc<dyn Forecast>>,
}

impl Current {
    pub fn of(flow: Arc<dyn Flow>) -> Self {
        Self { flow, forecast: None }
    }
}

/// Turns anticlockwise about the third axis; its speed falls linearly from the centre to the radius.
pub(crate) struct Vortex {
    pub coordinates: Coordinates,
    pub center: Point,
    pub radius: f64,
    pub peak_speed: f64,
}

impl Flow for Vortex {
    fn velocity(&self, x: Point) -> Point {
        let [east, north, _] = self.coordinates.offset(self.center, x);
        let r_squared = east * east + north * north;
        if r_squared >= self.radius * self.radius {
            return [0.0; 3];
        }
        let r = r_squared.sqrt();
        let speed = self.peak_speed * (1.0 - r / self.radius);
        if r > 0.0 { scale([-north, east, 0.0], speed / r) } else { [0.0, speed, 0.0] }
    }
}

/// `velocity + gradient · x`.
pub(crate) struct Linear {
    pub velocity: Point,
    pub gradient: [Point; 3],
}

impl Flow for Linear {
    fn velocity(&self, x: Point) -> Point {
        from_fn(|k| self.velocity[k] + dot(self.gradient[k], x))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_vortex_turns_anticlockwise_and_peaks_at_its_centre() {
        let coordinates = Coordinates::Cartesian;
        let vortex = Vortex { coordinates, center: [1.0, 0.0, 0.0], radius: 2.0, peak_speed: 0.8 };
        assert_eq!(vortex.velocity([1.0, 0.0, 5.0]), [0.0, 0.8, 0.0]);
        assert_eq!(vortex.velocity([1.0, 1.0, 0.0]), [-0.4, 0.0, 0.0]);
        assert_eq!(vortex.velocity([4.0, 0.0, 0.0]), [0.0; 3]);
    }
}
