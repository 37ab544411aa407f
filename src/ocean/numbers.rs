//! Ranges, medians and weights of plain lists.

/// Indices along a dimension, with weights that sum to 1.
pub(super) type Blend = Vec<(usize, f64)>;

/// The entry of `values` within `tolerance` of `wanted`, or else the two on either side. They may be in any order.
pub(super) fn blend(values: &[f64], wanted: f64, tolerance: f64) -> Option<Blend> {
    let nearest = |side: fn(&f64) -> bool| {
        let gaps = values.iter().map(|value| value - wanted).enumerate().filter(|(_, gap)| side(gap));
        gaps.map(|(index, gap)| (index, gap.abs())).min_by(|a, b| a.1.total_cmp(&b.1))
    };
    let (index, gap) = nearest(|gap| gap.is_finite())?;
    if gap <= tolerance {
        return Some(vec![(index, 1.0)]);
    }
    let ((before, behind), (after, ahead)) = (nearest(|gap| *gap < 0.0)?, nearest(|gap| *gap > 0.0)?);
    Some(vec![(before, ahead / (behind + ahead)), (after, behind / (behind + ahead))])
}

/// The least and the greatest of `values`, leaving out NaN.
pub(super) fn span(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    values.into_iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| {
        [if value < low { value } else { low }, if value > high { value } else { high }]
    })
}

/// The median of those `values` that are finite.
pub(super) fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.into_iter().filter(|value| value.is_finite()).collect();
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// `indices` in order, each once.
pub(super) fn distinct(indices: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut indices: Vec<usize> = indices.into_iter().collect();
    indices.sort_unstable();
    indices.dedup();
    indices
}

/// Where `index` is in a list that [`distinct`] made.
pub(super) fn rank(distinct: &[usize], index: usize) -> usize {
    distinct.partition_point(|other| *other < index)
}

/// The entries of a circle that follow its widest gap, given the gap after each: the index of the first.
pub(super) fn after_widest(gaps: &[f64]) -> usize {
    let widest = (0..gaps.len()).max_by(|a, b| gaps[*a].total_cmp(&gaps[*b]));
    widest.map_or(0, |index| (index + 1) % gaps.len())
}

/// Adds those of `more` that `all` lacks.
pub(super) fn add_new<T: PartialEq>(all: &mut Vec<T>, more: Vec<T>) {
    for item in more {
        if !all.contains(&item) {
            all.push(item);
        }
    }
}
