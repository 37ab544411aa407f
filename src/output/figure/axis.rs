//! Axes: where values fall, and round ticks that stay short at any scale and offset.

use super::drawing::{Anchor, Drawing, Frame, INK, Stroke, TEXT_SIZE};
use super::font;
use crate::output::wording::{rough, round_up};

/// The room that [`draw_axes`] needs below the frame.
pub(super) const ROOM_BELOW: f64 = 52.0;
const TICK_LENGTH: f64 = 4.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Scale {
    #[default]
    Linear,
    /// Linear, with ticks at whole numbers only.
    Count,
    Logarithmic,
    /// Linear, and rising down the page, as depth does.
    Downward,
    Longitude,
    Latitude,
}

pub(super) struct Axis {
    range: [f64; 2],
    scale: Scale,
    title: String,
    ticks: Vec<(f64, String)>,
}

impl Axis {
    /// An axis over `range` that will be `length` long on the page.
    pub fn new(title: &str, range: [f64; 2], scale: Scale, length: f64) -> Self {
        let mut axis = Self { range, scale, title: title.to_owned(), ticks: Vec::new() };
        let most_ticks = (length / 62.0).max(3.0);
        match scale {
            Scale::Logarithmic if range[1] / range[0] > 100.0 => axis.tick_decades(most_ticks),
            Scale::Logarithmic if range[1] / range[0] > 6.0 => axis.tick_round_numbers(),
            _ => axis.tick_evenly(most_ticks),
        }
        axis
    }

    /// How far along the axis `value` lies, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        let [low, high] = self.range;
        match self.scale {
            Scale::Logarithmic => (value / low).ln() / (high / low).ln(),
            Scale::Downward => (high - value) / (high - low),
            _ => (value - low) / (high - low),
        }
    }

    pub fn tick_shares(&self) -> impl Iterator<Item = f64> {
        self.ticks.iter().map(|(value, _)| self.share(*value))
    }

    /// The room that it needs to the left of the frame, as the vertical axis.
    pub fn room_beside(&self) -> f64 {
        self.ticks.iter().map(|(_, label)| font::width(label, TEXT_SIZE)).fold(0.0, f64::max).ceil() + 40.0
    }

    fn tick_decades(&mut self, most_ticks: f64) {
        let [low, high] = self.range.map(f64::log10);
        let exponents = (low.ceil() as i32..=high.floor() as i32).step_by(((high - low) / most_ticks).ceil() as usize);
        self.ticks = exponents.map(|exponent| (10_f64.powi(exponent), power_of_ten(exponent))).collect();
    }

    fn tick_round_numbers(&mut self) {
        let round = std::iter::successors(Some(round_up(self.range[0])), |tick| Some(round_up(1.5 * tick)));
        self.ticks = round.take_while(|tick| *tick <= self.range[1]).map(|tick| (tick, rough(tick))).collect();
    }

    fn tick_evenly(&mut self, most_ticks: f64) {
        let [low, high] = self.range;
        let least_step = if self.scale == Scale::Count { 1.0 } else { 0.0 };
        let step = round_up((high - low) / most_ticks).max(least_step);
        let (offset, exponent) = if self.scale == Scale::Linear { self.shorten_labels() } else { (0.0, 0) };
        let unit = 10_f64.powi(exponent);
        let decimals = (-(step / unit).log10() - 1e-6).ceil().max(0.0) as usize;
        let multiples = ((low - offset) / step - 1e-6).ceil() as i64..=((high - offset) / step + 1e-6).floor() as i64;
        let ticks = multiples.map(|multiple| multiple as f64 * step);
        self.ticks = ticks.map(|tick| (offset + tick, self.label(tick / unit, decimals))).collect();
    }

    /// Moves a large offset, and a large or small power of ten, from the labels to the title, and returns them.
    fn shorten_labels(&mut self) -> (f64, i32) {
        let [low, high] = self.range;
        let mut offset = 0.0;
        if low.abs() > 1e4 * (high - low) {
            let digit = (high - low).log10().ceil() as i32 + 1;
            offset = ((low + high) / 2.0 / 10_f64.powi(digit)).round() * 10_f64.powi(digit);
            let sign = if offset > 0.0 { '−' } else { '+' };
            self.title += &format!(" {sign} {:.*}", (-digit).max(0) as usize, offset.abs());
        }
        let exponent = (low - offset).abs().max((high - offset).abs()).log10().floor() as i32;
        if (-3..5).contains(&exponent) {
            return (offset, 0);
        }
        self.title += &format!(", in units of {}", power_of_ten(exponent));
        (offset, exponent)
    }

    fn label(&self, value: f64, decimals: usize) -> String {
        let (degrees, [negative, positive]) = match self.scale {
            Scale::Longitude => (value - 360.0 * (value / 360.0).round(), ["W", "E"]),
            Scale::Latitude => (value, ["S", "N"]),
            _ => return format!("{value:.decimals$}").replace('-', "−"),
        };
        let on_boundary = degrees.abs() < 1e-9 || degrees.abs() > 180.0 - 1e-9;
        let side = if degrees < 0.0 { negative } else { positive };
        format!("{:.decimals$}°{}", degrees.abs(), if on_boundary { "" } else { side })
    }
}

fn power_of_ten(exponent: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |symbol: char| symbol.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
    "10".chars().chain(exponent.to_string().chars().map(raise)).collect()
}

/// Draws the frame, and both axes' ticks, labels and titles. The vertical title sits at the page's left edge.
pub(super) fn draw_axes(drawing: &mut Drawing, frame: &Frame, across: &Axis, up: &Axis) {
    let mut marks = Vec::new();
    for (value, label) in &across.ticks {
        let [x, y] = frame.at([across.share(*value), 0.0]);
        marks.push(vec![[x, y], [x, y + TICK_LENGTH]]);
        drawing.text([x, y + 15.0], label, TEXT_SIZE, Anchor::Middle);
    }
    for (value, label) in &up.ticks {
        let [x, y] = frame.at([0.0, up.share(*value)]);
        marks.push(vec![[x, y], [x - TICK_LENGTH, y]]);
        drawing.text([x - 8.0, y], label, TEXT_SIZE, Anchor::End);
    }
    let stroke = Stroke::solid(INK, 1.0);
    drawing.lines(marks, stroke);
    drawing.polygon(frame.corners(), None, stroke);
    let [middle_x, middle_y] = frame.at([0.5, 0.5]);
    drawing.text([middle_x, frame.bottom() + 36.0], &across.title, TEXT_SIZE, Anchor::Middle);
    drawing.text([16.0, middle_y], &up.title, TEXT_SIZE, Anchor::Upwards);
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(range: [f64; 2], scale: Scale) -> String {
        let axis = Axis::new("x", range, scale, 300.0);
        axis.ticks.iter().fold(axis.title.clone() + ":", |words, (_, label)| words + " " + label)
    }

    #[test]
    fn labels_stay_short_at_any_scale_and_offset() {
        assert_eq!(words([-0.4, 0.4], Scale::Linear), "x: −0.4 −0.2 0.0 0.2 0.4");
        assert_eq!(words([-4e-6, 4e-6], Scale::Linear), "x, in units of 10⁻⁶: −4 −2 0 2 4");
        assert_eq!(words([-4e6, 4e6], Scale::Linear), "x, in units of 10⁶: −4 −2 0 2 4");
        assert_eq!(words([1e7 - 4.0, 1e7 + 4.0], Scale::Linear), "x − 10000000: −4 −2 0 2 4");
        assert_eq!(words([0.9, 2.1], Scale::Count), "x: 1 2");
        assert_eq!(words([0.03, 0.6], Scale::Logarithmic), "x: 0.05 0.1 0.2 0.5");
        assert_eq!(words([0.09, 110.0], Scale::Logarithmic), "x: 10⁻¹ 10⁰ 10¹ 10²");
    }

    #[test]
    fn longitudes_turn_west_past_the_date_line() {
        assert_eq!(words([175.0, 185.0], Scale::Longitude), "x: 175°E 180° 175°W");
    }
}
