//! The forecast current.

use super::space::{Coordinates, Point, dot, scale};
use std::array::from_fn;

/// A steady forecast of the current. Any `Fn(Point) -> Point` is one.
pub trait Flow: Send + Sync {
    /// The current at `x`, in the scenario's unit of speed: m/s east and north, when geographic.
    ///
    /// It must be finite everywhere in the domain and just outside it.
    fn velocity(&self, x: Point) -> Point;

    /// The current with any jump at a point smoothed over the length `radius`.
    ///
    /// Only the search for a route uses this; every reported figure uses [`velocity`](Self::velocity).
    /// A continuous flow can leave it as it is.
    fn rounded_velocity(&self, x: Point, radius: f64) -> Point {
        let _ = radius;
        self.velocity(x)
    }
}

impl<F: Fn(Point) -> Point + Send + Sync> Flow for F {
    fn velocity(&self, x: Point) -> Point {
        self(x)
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
        self.rounded_velocity(x, 0.0)
    }

    fn rounded_velocity(&self, x: Point, core: f64) -> Point {
        let [east, north, _] = self.coordinates.offset(self.center, x);
        let r_squared = east * east + north * north;
        if r_squared >= self.radius * self.radius {
            return [0.0; 3];
        }
        let r = r_squared.sqrt();
        let speed = self.peak_speed * (1.0 - r / self.radius);
        if r < core {
            // Meets 1/r at the core's edge with two continuous derivatives.
            let q = r_squared / (core * core);
            scale([-north, east, 0.0], speed * (15.0 - 10.0 * q + 3.0 * q * q) / (8.0 * core))
        } else if r > 0.0 {
            scale([-north, east, 0.0], speed / r)
        } else {
            [0.0, speed, 0.0]
        }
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
        assert_eq!(vortex.rounded_velocity([1.0, 1.0, 0.0], 0.5), [-0.4, 0.0, 0.0]);
    }
}
