//! Straight legs through a uniform current, in closed form.

use super::space::{Point, dot, norm, scale, sub};

/// The shortest and the longest time in which a vehicle of top speed `speed` can make good `offset`.
///
/// The longest is infinite unless the current outruns the vehicle. `None` if the leg is out of reach.
pub(crate) fn time_window(offset: Point, current: Point, speed: f64) -> Option<(f64, f64)> {
    let length_squared = dot(offset, offset);
    let along = dot(current, offset);
    let spare = speed * speed - dot(current, current);
    if length_squared == 0.0 {
        return Some((0.0, if spare >= 0.0 { f64::INFINITY } else { 0.0 }));
    }
    let sum = along + (along * along + spare * length_squared).sqrt();
    (sum > 0.0).then(|| (length_squared / sum, if spare >= 0.0 { f64::INFINITY } else { sum / -spare }))
}

/// The shortest time in which the vehicle can make good `offset`.
pub(crate) fn least_time(offset: Point, current: Point, speed: f64) -> Option<f64> {
    time_window(offset, current, speed).map(|(least, _)| least)
}

/// The time at which the vehicle comes closest to making good `offset`, and the length that it then lacks.
pub(crate) fn closest_approach(offset: Point, current: Point, speed: f64) -> (f64, f64) {
    if let Some(time) = least_time(offset, current, speed) {
        return (time, 0.0);
    }
    let strength = norm(current);
    let along = dot(offset, current) / strength;
    let across = (dot(offset, offset) - along * along).max(0.0).sqrt();
    let excess = (strength * strength - speed * speed).max(1e-6 * speed * speed).sqrt();
    let time = ((along + across * speed / excess) / strength).clamp(0.0, 10.0 * norm(offset) / speed);
    (time, (norm(sub(offset, scale(current, time))) - speed * time).max(f64::MIN_POSITIVE))
}

/// How fast the vehicle can move through the water.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Speeds {
    pub top: f64,
    /// If given, it can do this along the third axis and `top` across, both at once.
    pub vertical: Option<f64>,
}

fn across([east, north, _]: Point) -> Point {
    [east, north, 0.0]
}

fn upright([.., third]: Point) -> Point {
    [0.0, 0.0, third]
}

impl Speeds {
    /// The length at top speed that takes as long as swimming `offset` does.
    pub fn effort(self, offset: Point) -> f64 {
        self.vertical.map_or(norm(offset), |vertical| norm(across(offset)).max(offset[2].abs() * self.top / vertical))
    }

    /// As [`time_window`].
    pub fn time_window(self, offset: Point, current: Point) -> Option<(f64, f64)> {
        let Some(vertical) = self.vertical else { return time_window(offset, current, self.top) };
        let level = time_window(across(offset), across(current), self.top)?;
        let dive = time_window(upright(offset), upright(current), vertical)?;
        Some((level.0.max(dive.0), level.1.min(dive.1))).filter(|(least, most)| least <= most)
    }

    /// As [`closest_approach`], with what is lacking as an [`effort`](Self::effort).
    pub fn closest_approach(self, offset: Point, current: Point) -> (f64, f64) {
        let Some(vertical) = self.vertical else { return closest_approach(offset, current, self.top) };
        if let Some((least, _)) = self.time_window(offset, current) {
            return (least, 0.0);
        }
        let level = closest_approach(across(offset), across(current), self.top).0;
        let time = level.max(closest_approach(upright(offset), upright(current), vertical).0);
        (time, (self.effort(sub(offset, scale(current, time))) - self.top * time).max(f64::MIN_POSITIVE))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_strong_current_allows_only_a_cone_and_a_window() {
        let current = [2.0, 0.0, 0.0];
        assert_eq!(time_window([3.0, 0.0, 0.0], current, 1.0), Some((1.0, 3.0)));
        assert_eq!(time_window([-3.0, 0.0, 0.0], current, 1.0), None);
        let heading = |degrees: f64| [degrees.to_radians().cos(), degrees.to_radians().sin(), 0.0];
        assert!(least_time(heading(29.9), current, 1.0).is_some());
        assert!(least_time(heading(30.1), current, 1.0).is_none());
    }
}
