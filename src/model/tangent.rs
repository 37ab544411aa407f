//! A gridded current around one place and time. Within a cell it is linear along each axis, so one look at the
//! forecast gives it at every point nearby.

/// Where a point lies in its cell along one axis.
#[derive(Clone, Copy)]
pub(crate) struct Berth {
    /// Its share of the way across, and how fast that grows.
    pub share: f64,
    pub slope: f64,
    /// The least and the greatest step over which it grows so.
    pub room: [f64; 2],
}

impl Berth {
    /// On an axis that nothing depends on.
    pub const ANYWHERE: Self = Self { share: 0.0, slope: 0.0, room: [f64::NEG_INFINITY, f64::INFINITY] };
}

pub(crate) struct Tangent {
    /// The current east and north, differentiated once along each axis whose bit is set in the index. Time is the last.
    derivatives: [[f64; 2]; 16],
    rooms: [[f64; 2]; 4],
}

impl Tangent {
    /// From the current at the cell's `corners`. A bit of the index is set at the far end of its axis.
    #[inline]
    pub fn new(mut corners: [[f64; 2]; 16], berths: [Berth; 4]) -> Self {
        for Berth { share, slope, .. } in berths {
            // Each pass takes the lowest bit, and moves it to the top.
            let mut next = corners;
            for (pair, [near, far]) in corners.as_chunks().0.iter().enumerate() {
                let rise = [far[0] - near[0], far[1] - near[1]];
                next[pair] = [near[0] + share * rise[0], near[1] + share * rise[1]];
                next[pair + 8] = [slope * rise[0], slope * rise[1]];
            }
            corners = next;
        }
        Self { derivatives: corners, rooms: berths.map(|berth| berth.room) }
    }

    /// The current after two steps, each an axis and a length, unless that leaves the cell. Only a step of 0 may
    /// repeat an axis.
    #[inline(always)]
    pub fn after(&self, [(first, by), (second, then)]: [(usize, f64); 2]) -> Option<[f64; 2]> {
        let fits = |axis: usize, step: f64| self.rooms[axis][0] <= step && step <= self.rooms[axis][1];
        let part = |k: usize| {
            let derivative = |axes: usize| self.derivatives[axes][k];
            derivative(0)
                + by * derivative(1 << first)
                + then * (derivative(1 << second) + by * derivative(1 << first | 1 << second))
        };
        (fits(first, by) && fits(second, then)).then(|| [part(0), part(1)])
    }
}
