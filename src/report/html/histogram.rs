//! The distribution of a number, with a threshold and a result marked on it.
//!
//! Positions are percentages, so the plot stretches with the window while its labels keep their size.

use std::fmt::{self, Formatter};

use crate::report::{Bounds, number};

const MOST_BINS: f64 = 60.0;
/// Values at either end are left out while they have less than this probability together.
const TAIL: f64 = 1e-4;

/// What is marked on the plot.
#[derive(Clone, Copy, Default)]
pub struct Marks {
    /// A value that a measure is compared with.
    pub threshold: Option<f64>,
    /// A mean or a quantile, with its name.
    pub result: Option<(&'static str, f64)>,
    /// The probability that each value has if the result is fair.
    pub fair: Option<f64>,
}

/// Equal stretches of the axis. Bin `i` has the values from `start + i * width` up to the next bin's.
struct Bins {
    start: f64,
    width: f64,
    count: usize,
    /// The values lie on a grid with this spacing, so a bar is centred on its values.
    grid: f64,
}

impl Bins {
    fn covering(values: &[f64], [least, greatest]: [f64; 2]) -> Self {
        let gap = values.array_windows().map(|[one, next]| next - one).filter(|&gap| gap > 0.0).reduce(f64::min);
        let gap = gap.unwrap_or(1.0);
        let is_on_grid = |value: &f64| (((value - values[0]) / gap + 0.5).fract() - 0.5).abs() < 1e-6;
        let (grid, start, width) = if values.iter().all(is_on_grid) {
            let start = values[0] + ((least - values[0]) / gap).floor() * gap;
            (gap, start, gap * (((greatest - start) / gap + 1.0) / MOST_BINS).ceil())
        } else {
            (0.0, least, (greatest - least) / (MOST_BINS - 1.0))
        };
        let bins = Self { start, width, count: 0, grid };
        Self { count: bins.index(greatest + grid * 0.49).min(2 * MOST_BINS as usize) + 1, ..bins }
    }

    fn index(&self, value: f64) -> usize {
        ((value - self.start + self.grid / 2.0) / self.width) as usize
    }

    fn across(&self, value: f64) -> f64 {
        (100.0 * (value - self.start + self.grid / 2.0) / (self.width * self.count as f64)).clamp(0.0, 100.0)
    }

    /// The bins whose values are written under the axis: a few, at round numbers.
    fn ticks(&self) -> impl Iterator<Item = usize> + use<> {
        let step = [1, 2, 5, 10].into_iter().find(|step| self.count <= 7 * step).unwrap_or(20);
        ((-self.start / self.width).round().rem_euclid(step as f64) as usize..self.count).step_by(step)
    }

    /// With at least `digits` digits, and with as many as it takes to tell one bin from the next.
    fn spell(&self, value: f64, digits: usize) -> String {
        let needed = (value.abs() / self.width).log10().ceil() as usize + 1;
        number::roughly(value, needed.clamp(digits, 15))
    }

    fn name(&self, index: usize) -> String {
        let first = self.start + self.width * index as f64;
        let [first, last] = [first, first + self.width - self.grid].map(|value| self.spell(value, 6));
        if first == last { first } else { format!("{first} to {last}") }
    }
}

/// `values` ascend. Draws nothing unless two of them are finite.
pub fn draw(out: &mut Formatter<'_>, values: &[(f64, &Bounds)], marks: Marks) -> fmt::Result {
    let values: Vec<_> = values.iter().filter(|(value, _)| value.abs() < 1e300).collect();
    let outer = |mut values: &mut dyn Iterator<Item = &&(f64, &Bounds)>| {
        let mut sum = 0.0;
        let found = (&mut values).find(|(_, probability)| {
            sum += probability.lower;
            sum >= TAIL
        });
        found.map(|&&(value, _)| value)
    };
    let [&(first, _), .., &(last, _)] = values[..] else { return Ok(()) };
    let marked =
        || marks.threshold.into_iter().chain(marks.result.map(|(_, value)| value)).filter(|it| it.abs() < 1e300);
    let least = marked().fold(outer(&mut values.iter()).unwrap_or(first), f64::min);
    let greatest = marked().fold(outer(&mut values.iter().rev()).unwrap_or(last), f64::max);
    let [least, greatest] = if least < greatest { [least, greatest] } else { [first, last] };
    let shown: Vec<_> = values.iter().filter(|(value, _)| (least..=greatest).contains(value)).collect();
    if least >= greatest || shown.is_empty() {
        return Ok(());
    }
    let bins = Bins::covering(&shown.iter().map(|(value, _)| *value).collect::<Vec<_>>(), [least, greatest]);
    let mut heights = vec![0.0; bins.count];
    shown.iter().for_each(|(value, probability)| heights[bins.index(*value).min(bins.count - 1)] += probability.lower);
    let fair = marks.fair.filter(|_| bins.width == bins.grid);
    let top = heights.iter().copied().chain(fair).fold(f64::MIN_POSITIVE, f64::max);

    writeln!(out, r#"<figure class="chart histogram"><svg role="img" aria-label="Histogram of the values">"#)?;
    for (class, share) in [("grid", 1.0), ("grid", 0.5), ("axis", 0.0)] {
        super::chart::rule(out, class, 100.0 * (1.0 - share), &number::roughly(top * share, 3))?;
    }
    let width = 100.0 / bins.count as f64;
    for (index, &probability) in heights.iter().enumerate().filter(|&(_, &probability)| probability > 0.0) {
        let (x, height) = (width * (index as f64 + 0.05), 100.0 * probability / top);
        write!(
            out,
            r#"<rect x="{x:.2}%" y="{:.2}%" width="{:.2}%" height="{height:.2}%">"#,
            100.0 - height,
            0.9 * width
        )?;
        writeln!(out, "<title>{}: probability {}</title></rect>", bins.name(index), number::roughly(probability, 3))?;
    }
    for index in bins.ticks() {
        let value = bins.start + bins.width * index as f64;
        let (x, label) = (bins.across(value), bins.spell(value, 4));
        writeln!(out, r#"<text x="{x:.2}%" y="100%" dy="18" text-anchor="middle">{label}</text>"#)?;
    }
    let mut keys = Vec::new();
    if let Some(fair) = fair {
        super::chart::rule(out, "threshold", 100.0 * (1.0 - fair / top), "")?;
        keys.push(r#"<span class="key threshold">fair</span>"#.to_owned());
    }
    // The dashed line comes last, so that both show where they coincide.
    let lines =
        [marks.result.map(|(name, it)| ("lower", name, it)), marks.threshold.map(|it| ("threshold", "threshold", it))];
    for (class, name, value) in lines.into_iter().flatten() {
        writeln!(out, r#"<line class="{class}" x1="{x:.2}%" x2="{x:.2}%" y2="100%"/>"#, x = bins.across(value))?;
        keys.push(format!(r#"<span class="key {class}">{name} {}</span>"#, bins.spell(value, 6)));
    }
    let cut = if shown.len() < values.len() { " The most improbable values at the ends are left out." } else { "" };
    writeln!(out, "</svg><figcaption>{}{cut}</figcaption></figure>", keys.join(" "))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn axis(values: std::ops::RangeInclusive<i32>) -> Vec<String> {
        let values: Vec<_> = values.map(f64::from).collect();
        let bins = Bins::covering(&values, [values[0], values[values.len() - 1]]);
        bins.ticks().map(|index| bins.spell(bins.start + bins.width * index as f64, 4)).collect()
    }

    #[test]
    fn the_axis_has_round_numbers_that_differ() {
        assert_eq!(axis(1..=48), ["10", "20", "30", "40"]);
        assert_eq!(axis(-7..=12), ["-5", "0", "5", "10"]);
        assert_eq!(axis(100_001..=100_003), ["100001", "100002", "100003"]);
    }
}
