//! Plane geometry on the page.

use super::drawing::{Frame, Xy};
use std::collections::HashMap;
use std::f64::consts::{PI, TAU};

pub(super) fn between(a: Xy, b: Xy, share: f64) -> Xy {
    [0, 1].map(|k| a[k] + share * (b[k] - a[k]))
}

pub(super) fn distance(a: Xy, b: Xy) -> f64 {
    (b[0] - a[0]).hypot(b[1] - a[1])
}

/// The point `distance` from `from` at `angle` to the x axis.
pub(super) fn polar(from: Xy, distance: f64, angle: f64) -> Xy {
    [from[0] + distance * angle.cos(), from[1] + distance * angle.sin()]
}

pub(crate) fn circle(center: Xy, radius: f64) -> Vec<Xy> {
    const SIDES: u32 = 96;
    (0..SIDES).map(|k| polar(center, radius, TAU * f64::from(k) / f64::from(SIDES))).collect()
}

/// The outline of everything within `radius` of the segment from `a` to `b`.
pub(super) fn capsule(a: Xy, b: Xy, radius: f64) -> Vec<Xy> {
    let across = (b[1] - a[1]).atan2(b[0] - a[0]) + PI / 2.0;
    let cap = |end: Xy, first: f64| (0..=6).map(move |k| polar(end, radius, first + PI * f64::from(k) / 6.0));
    cap(a, across).chain(cap(b, across + PI)).collect()
}

/// The shaft and the head of an arrow centred on `center`.
pub(super) fn arrow(center: Xy, length: f64, angle: f64) -> [Vec<Xy>; 2] {
    let tip = polar(center, length / 2.0, angle);
    let barb = |turn: f64| polar(tip, -(0.4 * length).min(5.0), angle + turn);
    [vec![polar(tip, -length, angle), tip], vec![barb(-0.45), tip, barb(0.45)]]
}

/// Every other piece of `line`, cut at intervals of `length`.
pub(super) fn dashes(line: &[Xy], length: f64) -> Vec<Vec<Xy>> {
    let mut pieces = vec![Vec::new()];
    let mut travelled = 0.0;
    for leg in line.windows(2) {
        let span = distance(leg[0], leg[1]);
        let mut piece = pieces.pop().unwrap_or_default();
        piece.push(leg[0]);
        while (pieces.len() + 1) as f64 * length < travelled + span {
            let cut = between(leg[0], leg[1], ((pieces.len() + 1) as f64 * length - travelled) / span);
            piece.push(cut);
            pieces.push(std::mem::replace(&mut piece, vec![cut]));
        }
        piece.push(leg[1]);
        pieces.push(piece);
        travelled += span;
    }
    pieces.into_iter().step_by(2).collect()
}

/// The part of a polygon inside `frame`, by Sutherland and Hodgman's method. Two vertices clip as a segment.
pub(crate) fn clip(polygon: Vec<Xy>, frame: &Frame) -> Vec<Xy> {
    let sides = [(0, frame.left, 1.0), (0, frame.right(), -1.0), (1, frame.top, 1.0), (1, frame.bottom(), -1.0)];
    sides.into_iter().fold(polygon, |polygon, (axis, bound, inwards)| {
        let mut kept = Vec::new();
        for (a, b) in polygon.iter().zip(polygon.iter().cycle().skip(1)) {
            let [depth_a, depth_b] = [a, b].map(|point| inwards * (point[axis] - bound));
            if depth_a >= 0.0 {
                kept.push(*a);
            }
            if (depth_a >= 0.0) != (depth_b >= 0.0) {
                kept.push(between(*a, *b, depth_a / (depth_a - depth_b)));
            }
        }
        kept
    })
}

/// `line` without the points that are within `tolerance` of the last one kept. Its ends stay.
pub(crate) fn thinned(mut line: Vec<Xy>, tolerance: f64) -> Vec<Xy> {
    let last = line.last().copied();
    line.dedup_by(|point, kept| distance(*point, *kept) < tolerance);
    line.extend(last.filter(|last| line.last() != Some(last)));
    line
}

/// Joins segments that share their ends exactly into polylines.
pub(crate) fn chain(segments: &[[Xy; 2]]) -> Vec<Vec<Xy>> {
    let key = |point: Xy| point.map(f64::to_bits);
    let mut touching: HashMap<[u64; 2], Vec<usize>> = HashMap::new();
    for (index, segment) in segments.iter().enumerate() {
        segment.iter().for_each(|end| touching.entry(key(*end)).or_default().push(index));
    }
    let mut used = vec![false; segments.len()];
    let mut lines = Vec::new();
    for first in 0..segments.len() {
        if std::mem::replace(&mut used[first], true) {
            continue;
        }
        let mut line = segments[first].to_vec();
        for _each_end in 0..2 {
            line.reverse();
            while let Some(&next) = touching[&key(line[line.len() - 1])].iter().find(|index| !used[**index]) {
                used[next] = true;
                let [a, b] = segments[next];
                line.push(if key(a) == key(line[line.len() - 1]) { b } else { a });
            }
        }
        lines.push(line);
    }
    lines
}

/// The lines on which `rows`, sampled evenly from the bottom left of `frame` to its top right, equal `level`.
pub(crate) fn contour(rows: &[Vec<f64>], level: f64, frame: &Frame) -> Vec<Vec<Xy>> {
    let (across, up) = (rows[0].len() - 1, rows.len() - 1);
    let place = |[i, j]: [usize; 2]| frame.at([i as f64 / across as f64, j as f64 / up as f64]);
    let crossing = |[a, b]: [[usize; 2]; 2]| {
        let [over_a, over_b] = [a, b].map(|[i, j]| rows[j][i] - level);
        ((over_a > 0.0) != (over_b > 0.0)).then(|| between(place(a), place(b), over_a / (over_a - over_b)))
    };
    let mut segments = Vec::new();
    for (i, j) in (0..up).flat_map(|j| (0..across).map(move |i| (i, j))) {
        // Each side runs the same way in both of its cells, so that they find the very same point.
        let [low, right, high, far] = [[i, j], [i + 1, j], [i, j + 1], [i + 1, j + 1]];
        let sides = [[low, right], [right, far], [high, far], [low, high]];
        let points: Vec<Xy> = sides.into_iter().filter_map(crossing).collect();
        segments.extend(points.chunks_exact(2).map(|pair| [pair[0], pair[1]]));
    }
    chain(&segments)
}

#[cfg(test)]
mod tests {
    use super::*;

    const FRAME: Frame = Frame { left: 0.0, top: 0.0, width: 40.0, height: 40.0 };

    #[test]
    fn a_contour_of_distance_is_one_closed_circle() {
        let distance = |i: i32, j: i32| f64::from(i - 20).hypot(f64::from(j - 20));
        let rows: Vec<Vec<f64>> = (0..=40).map(|j| (0..=40).map(|i| distance(i, j)).collect()).collect();
        let lines = contour(&rows, 12.3, &FRAME);
        assert_eq!(lines.len(), 1);
        assert_eq!(lines[0].first(), lines[0].last());
        assert!(lines[0].iter().all(|[x, y]| ((x - 20.0).hypot(y - 20.0) - 12.3).abs() < 0.02));
    }

    #[test]
    fn clipping_keeps_what_is_inside() {
        let clipped = clip(vec![[30.0, 30.0], [50.0, 30.0], [50.0, 50.0], [30.0, 50.0]], &FRAME);
        assert_eq!(clipped, [[30.0, 30.0], [40.0, 30.0], [40.0, 40.0], [30.0, 40.0]]);
        assert!(clip(vec![[50.0, 0.0], [60.0, 9.0]], &FRAME).is_empty());
    }

    #[test]
    fn dashes_carry_on_round_a_corner() {
        let pieces = dashes(&[[0.0, 0.0], [4.0, 0.0], [4.0, 8.0]], 5.0);
        let ends: Vec<[Xy; 2]> = pieces.iter().map(|piece| [piece[0], piece[piece.len() - 1]]).collect();
        assert_eq!(ends, [[[0.0, 0.0], [4.0, 1.0]], [[4.0, 6.0], [4.0, 8.0]]]);
    }
}
