//! Every number that steers the search. None changes what a route costs, only which basins are tried.

pub(crate) struct Tuning {
    // The queue.
    /// A seed is polished if the grid puts it within this share of the best, times the square of the factor by which
    /// the best route has shown the grid to be off.
    pub margin: f64,
    /// The most seeds that are polished at once, and the most of one search's second tries.
    pub batch: usize,
    pub second_tries: usize,
    /// A second try has legs this many times shorter.
    pub care: f64,
    /// A path that was made for speed has its excess leakage taken to this power, since the polish removes most of it.
    pub unshaped: f64,
    /// A draft goes on if its first rough cost is within this share of the best, and is finished if its second, less
    /// what its legs lose, is within that.
    pub contends: f64,
    pub tie: f64,
    /// Of the drafts that tie, as many are finished as have so many legs in all, and at least two.
    pub tied_legs: usize,
    /// Two drafts that stay within this share of the diagonal, and cost the same to within `tie`, are one.
    pub same_place: f64,

    // Refining.
    /// The grid is refined unless the best route costs between these multiples of its value. The second of the
    /// first two is for a steady plane sea, where refining is cheap.
    pub overstated: [f64; 2],
    pub understated: f64,
    /// A route that is this share above the last grid's value is in doubt. Diffusion makes a grid err the other way,
    /// but a least time that is so far above the route's is refined.
    pub doubt: f64,
    /// The ticks charged per cell for a move that the current forbids, on each stricter grid in turn. A low price
    /// blurs the times least; a high one finds the long way round.
    pub jumps: [f64; 3],
    /// How many times finer a grid may become to see a short cut, and to see the only way through.
    pub finest: [f64; 2],
    /// The most times that a grid is refined.
    pub refinements: usize,
    /// The share by which a grid may misjudge the time that a basin needs.
    pub time_error: f64,
    /// The ticks by which rounding to nodes may change a least time.
    pub rounding: f64,
    /// A grid that overstates the cost in a moving sea is refined only within so many of its cells of the basins found.
    /// So is a steady one that the user makes far finer than the default, within the second number of the default's
    /// cells of those that nearly tie.
    pub tubes: [f64; 2],
    /// With a battery, the march is run again, so many times at most, while the best route puts a price on energy that
    /// changes the share of the cost that is energy by more than that.
    pub repricings: usize,
    pub same_price: f64,
    /// A moving sea is always marched for this many times the fastest transit. For the second multiple or more, a coarser
    /// grid first finds how long the best routes take.
    pub soon: f64,
    pub long: f64,
    /// Of a frontier's deadlines in a moving sea, those marched are at most this share apart. The basins that they find
    /// within that share of their best are carried to the others.
    pub marched_every: f64,
    pub carried: f64,

    // The sources of seeds.
    /// Probes begin after a share of a route's moves, and within a share of its first time to go.
    pub probe_starts: [(f32, f32); 5],
    /// They hold their heading for these shares of the moves.
    pub probe_lengths: [f32; 2],
    /// Probes also run at deadlines later by these multiples of `time_error`. With no deadline, they stop waiting to
    /// learn after the first of these shares of the march's steps, and the best track after the last.
    pub lateness: [f32; 3],
    pub patience: [f32; 3],
    /// A probe has found another basin once it is this many times as far from each known track as at its release.
    pub parting: f64,
    /// The most basins that one source offers.
    pub basins: usize,
    /// A ridge lower than the grid's error hides a basin, so that many paths that stray farthest for under
    /// `time_error` more are seeds too.
    pub strays: usize,
    /// Cells by which two paths in one basin may differ, as each is rounded to nodes.
    pub jitter: f64,
    /// Valleys are sought on so many contours of the time to go, and among the ways that need this share of the time.
    pub contours: f32,
    pub tight: [f32; 2],
    /// The most seeds through channels, and the most round the other side of something.
    pub detours: usize,
    /// As shares of the diagonal: a route this near a wall brushes it, and circles between these radii are tried round it.
    pub brush: f64,
    pub circles: [f64; 2],
}

pub(crate) const TUNING: Tuning = Tuning {
    margin: 0.07,
    batch: 8,
    second_tries: 2,
    care: 3.0,
    unshaped: 0.2,
    contends: 0.06,
    tie: 0.004,
    tied_legs: 2400,
    same_place: 0.008,

    overstated: [0.85, 0.91],
    understated: 1.02,
    doubt: 0.05,
    jumps: [10.0, 150.0, 3000.0],
    finest: [3.5, 18.0],
    refinements: 8,
    time_error: 0.02,
    rounding: 2.0,
    tubes: [6.0, 3.0],
    repricings: 2,
    same_price: 0.15,
    soon: 1.25,
    long: 2.5,
    marched_every: 0.15,
    carried: 0.1,

    probe_starts: [(0.0, f32::MAX), (0.2, f32::MAX), (0.0, 0.75), (0.4, 0.55), (0.0, 0.3)],
    probe_lengths: [0.07, 0.2],
    lateness: [-1.0, 1.0, 2.5],
    patience: [0.0, 0.25, 0.8],
    parting: 1.15,
    basins: 10,
    strays: 2,
    jitter: 2.0,
    contours: 14.0,
    tight: [0.88, 1.1],
    detours: 3,
    brush: 0.004,
    circles: [0.015, 0.17],
};
