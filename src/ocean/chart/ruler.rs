//! Finding a value along an axis.

use crate::model::tangent::Berth;

/// Enough that a slot seldom holds a mark, even among a model's levels.
const SLOTS_PER_MARK: usize = 8;
const MOST_SLOTS: usize = 1 << 21;

/// Two or more ascending marks, with a table that finds the interval of a value at once, even if they are uneven.
#[derive(Clone)]
pub(super) struct Ruler {
    pub marks: Vec<f64>,
    slots_per_unit: f64,
    /// The interval in which each of a row of equal slots begins.
    slots: Vec<u32>,
}

impl Ruler {
    pub fn new(marks: Vec<f64>) -> Self {
        let (count, last) = ((SLOTS_PER_MARK * marks.len()).min(MOST_SLOTS), marks.len() - 1);
        let slots_per_unit = count as f64 / (marks[last] - marks[0]);
        let interval =
            |slot| marks[1..last].partition_point(|mark| *mark < marks[0] + slot as f64 / slots_per_unit) as u32;
        Self { slots: (0..count).map(interval).collect(), slots_per_unit, marks }
    }

    /// The interval that holds `value`, and how far along it that is, from 0 to 1.
    #[inline(always)]
    pub fn locate(&self, value: f64) -> (usize, f64) {
        // A narrow integer is far quicker to convert to.
        let slot = (((value - self.marks[0]) * self.slots_per_unit) as i32).max(0) as usize;
        let mut i = self.slots[slot.min(self.slots.len() - 1)] as usize;
        while i + 2 < self.marks.len() && value >= self.marks[i + 1] {
            i += 1;
        }
        (i, ((value - self.marks[i]) / (self.marks[i + 1] - self.marks[i])).clamp(0.0, 1.0))
    }

    /// The same, with how far `value` can move before its share stops growing evenly.
    #[inline(always)]
    pub fn berth(&self, value: f64) -> (usize, Berth) {
        let (i, share) = self.locate(value);
        let [low, high] = [self.marks[i] - value, self.marks[i + 1] - value];
        let (slope, room) = match (low > 0.0, high < 0.0) {
            (true, _) => (0.0, [f64::NEG_INFINITY, low]),
            (_, true) => (0.0, [high, f64::INFINITY]),
            _ => (1.0 / (high - low), [low, high]),
        };
        (i, Berth { share, slope, room })
    }

    pub fn nearest(&self, value: f64) -> usize {
        let (i, share) = self.locate(value);
        i + usize::from(share > 0.5)
    }

    /// Where each mark's cell begins, and the last one ends. The outer cells reach past any domain.
    pub fn borders(&self) -> Vec<f64> {
        let (marks, last) = (&self.marks, self.marks.len() - 1);
        let beyond = |end: f64, inner: f64| end + 2.0 * (end - inner);
        let halfway = marks.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0);
        [beyond(marks[0], marks[1])].into_iter().chain(halfway).chain([beyond(marks[last], marks[last - 1])]).collect()
    }
}
