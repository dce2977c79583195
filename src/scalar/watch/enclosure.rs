//! The enclosure, and its arithmetic and comparisons.

use core::array;
use core::cmp::Ordering;

use super::span::{hull, smaller};
use super::{Classes, Source, Span, Switches};
use crate::scalar::carrier::{Carrier, own_operators, whole_quotient};
use crate::scalar::sealed::ScalarParts;
use crate::scalar::{Lanes, Real, Scalar};

/// A divisor that falls below this share of its value at both ends may hide a peak or a pole.
const DIP: f32 = 1.0 / 16.0;
/// A numerator is clear of zero if it is this many times its own change. Less would take the
/// rounding of a removable singularity, such as x / (eˣ - 1), for a pole.
const CLEARANCE: f32 = 8.0;
/// Two quantities whose difference stays within this share of their motion follow each other, as
/// across a conducting diode. Which is ahead is then up to the error of the dense output.
const FOLLOWING: f32 = 4e-3;

/// A [`Span`] as a scalar, with the switches that it has been through. It takes the branches of the
/// start of the piece.
#[derive(Clone, Copy, Debug)]
pub struct Enclosure<R> {
    pub(super) span: Span<R>,
    pub(super) switches: Switches<R>,
}

/// Builds and takes apart an enclosure whose type generic code does not know.
pub trait EnclosureParts<R> {
    fn from_parts(span: Span<R>, switches: Switches<R>) -> Self;
    fn into_parts(self) -> (Span<R>, Switches<R>);
}

impl<R> EnclosureParts<R> for Enclosure<R> {
    #[inline]
    fn from_parts(span: Span<R>, switches: Switches<R>) -> Self {
        Self { span, switches }
    }
    #[inline]
    fn into_parts(self) -> (Span<R>, Switches<R>) {
        (self.span, self.switches)
    }
}

impl<R: Real> Enclosure<R> {
    #[inline]
    pub(super) fn has(&self, source: Source) -> bool {
        self.switches.source().has(source)
    }

    /// Adds marks, unless `self` is a constant.
    #[inline]
    pub(super) fn marked(self, marks: Source) -> Self {
        let marks = if self.has(Source::INPUT) { marks } else { Source::NONE };
        Self { switches: self.switches.marked(marks), ..self }
    }

    /// The tightest limits that are known.
    #[inline]
    pub(super) fn bounds(&self) -> [R; 2] {
        let [least, most] = self.span.extent();
        // Most quantities are monotonic, and their range is as tight as can be.
        let is_tight = self.span.range == [least, most];
        let [low, high] = if is_tight || self.has(Source::ROUGH) {
            self.span.range
        } else {
            self.span.smooth_bounds()
        };
        [smaller(low, least), high.larger(most)]
    }

    /// Takes `self` for the distance to a switch, and brackets where it falls below zero.
    pub(super) fn bracket(&self, ends_across: bool) -> [R; 2] {
        if self.has(Source::ROUGH) { [R::ZERO, R::ONE] } else { self.span.bracket(ends_across) }
    }

    /// Replaces the samples by a function of those of two numbers.
    #[inline]
    pub fn sampled(mut self, [a, b]: [&Self; 2], function: impl Fn(R, R) -> R) -> Self {
        self.span.samples = array::from_fn(|k| function(a.span.samples[k], b.span.samples[k]));
        self
    }

    /// Takes `self` for the distance to a switch of the given `kind`, which is not negative at the
    /// start. Returns its switches with that one, unless it stays on its side.
    #[inline]
    pub(super) fn crossing(self, kind: Classes, ends_across: bool) -> Option<Switches<R>> {
        let may_cross = ends_across || (self.span.range[0] < R::ZERO && self.bounds()[0] < R::ZERO);
        may_cross.then(|| self.switches_with(kind, ends_across))
    }

    fn switches_with(self, kind: Classes, ends_across: bool) -> Switches<R> {
        let ([least, most], [low, high]) = (self.span.extent(), self.span.range);
        let [start, end] = self.span.ends();
        let follows = self.has(Source::WIDE)
            && !self.has(Source::ROUGH)
            && most.larger(-least) < (high - low) * R::from_f32(FOLLOWING);
        let counts = match ends_across {
            true => !(follows && kind == Classes::KINKS),
            // There is no end to ruling out a graze by a component that is all but zero.
            false => !follows && self.has(Source::CLEAR_OF_ZERO),
        };
        let switches = self.switches.marked(Source::ROUGH);
        // What is constant up to a staircase's jump has no switch before that.
        let flat = start == self.span.samples[1] && switches.sure().meets(Classes::BRANCHES);
        match counts && !flat && !(start.is_nan() || end.is_nan()) {
            true => switches.with(
                kind.fed_by(switches.source()),
                ends_across,
                self.bracket(ends_across),
            ),
            false => switches,
        }
    }

    /// `self - other`, and exactly zero if the two are the same, as mirrored components are.
    #[inline]
    pub(super) fn margin_over(self, other: Self) -> Self {
        let mut margin = self - other;
        if self.span.samples == other.span.samples && self.span.range == other.span.range {
            margin.span.range = [R::ZERO; 2];
        }
        margin
    }

    /// Watches a divisor whose range does not keep it clear of zero. Returns its limits.
    #[cold]
    fn watch_divisor(&mut self, numerator: &Span<R>) -> [R; 2] {
        let divisor = if self.span.samples[0] < R::ZERO { -*self } else { *self };
        let ([start, end], [nearest, _]) = (divisor.span.ends(), divisor.bounds());
        let (bounds, level) = (self.bounds(), smaller(start, end) * R::from_f32(DIP));
        if start > R::ZERO && end <= R::ZERO {
            let [low, high] = numerator.extent();
            let unbounded = low.larger(-high) > (high - low) * R::from_f32(CLEARANCE);
            self.switches = self.switches.with(Classes::POLE, true, divisor.bracket(true));
            *self = self.marked(if unbounded { Source::UNBOUNDED } else { Source::NONE });
        } else if level > R::ZERO && nearest < level && self.has(Source::STATE | Source::TIME) {
            let bracket = divisor.plus_real(-level).bracket(false);
            self.switches = self.switches.with(Classes::PEAK, false, bracket);
        }
        let clear = nearest > level.abs();
        if !clear {
            *self = self.marked(Source::ROUGH);
        }
        bounds
    }
}

impl<R: Real> ScalarParts for Enclosure<R> {
    type Base = R;
    const DERIVATIVE_ORDER: usize = 0;

    fn parts_are_finite(self) -> bool {
        self.span.samples[0].is_finite()
    }
    fn parts_are_zero(self) -> bool {
        self.span.samples[0] == R::ZERO && self.is_constant()
    }
    fn is_constant(self) -> bool {
        !self.has(Source::INPUT)
    }
    fn samples(&mut self) -> &mut [R] {
        &mut self.span.samples
    }
    /// The code's own switches cannot be seen, but most of those on a state lie at or near zero: a
    /// saturation, a clamp, dry friction. So a passage through zero is looked at as a peak is.
    fn handed_over(self) -> Self {
        let margin = if self.to_real() < R::ZERO { -self } else { self };
        let [start, end] = margin.span.ends();
        match start > R::ZERO && end < R::ZERO && self.has(Source::STATE) {
            true => Self {
                switches: self.switches.with(Classes::PEAK, true, margin.bracket(true)),
                ..self
            },
            false => self,
        }
    }
    fn opaque(self) -> Self {
        let span = Span::through(self.span.samples);
        Self { span, ..self }.marked(Source::WATCHED | Source::OPAQUE)
    }
    fn is_below(self, other: Self) -> bool {
        self < other
    }
    fn raw_mul(self, factor: Self) -> Self {
        self * factor
    }
    fn raw_mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }
}

impl<R: Real> Carrier for Enclosure<R> {
    type Real = R;

    #[inline]
    fn from_real(value: R) -> Self {
        Self { span: Span { samples: [value; 5], range: [value; 2] }, switches: Switches::NONE }
    }
    #[inline]
    fn to_real(self) -> R {
        self.span.samples[0]
    }
    #[inline]
    fn negated(self) -> Self {
        let Span { samples, range: [low, high] } = self.span;
        Self { span: Span { samples: samples.negated(), range: [-high, -low] }, ..self }
    }
    #[inline]
    fn plus(self, other: Self) -> Self {
        let (a, b) = (self.span, other.span);
        let span = Span { samples: a.samples.plus(b.samples), range: a.range.plus(b.range) };
        Self { span, switches: self.switches.merged(other.switches) }
    }
    #[inline]
    fn times(self, other: Self) -> Self {
        let (a, b) = (self.span, other.span);
        let span = Span { samples: a.samples.times(b.samples), range: product(a.range, b.range) };
        Self { span, switches: self.switches.merged(other.switches) }
    }
    #[inline]
    fn over(self, other: Self) -> Self {
        let mut divisor = other.marked(Source::WATCHED);
        let [mut low, mut high] = other.span.range;
        if !is_clear_of_zero([low, high], other.span.ends()) {
            [low, high] = divisor.watch_divisor(&self.span);
        }
        let range = match low.larger(-high) > R::ZERO {
            true => product(self.span.range, [R::ONE / high, R::ONE / low]),
            false => [-R::MAX, R::MAX],
        };
        let span = Span { samples: self.span.samples.over(other.span.samples), range };
        Self { span, switches: self.switches.merged(divisor.switches) }
    }
    #[inline]
    fn plus_real(self, term: R) -> Self {
        let Span { samples, range } = self.span;
        Self {
            span: Span { samples: samples.plus([term; 5]), range: range.plus([term; 2]) },
            ..self
        }
    }
    #[inline]
    fn times_real(self, factor: R) -> Self {
        let Span { samples, range } = self.span;
        let span =
            Span { samples: samples.times([factor; 5]), range: hull(range.times([factor; 2])) };
        Self { span, ..self }
    }
    #[inline]
    fn over_real(self, divisor: R) -> Self {
        let Span { samples, range } = self.span;
        let span =
            Span { samples: samples.over([divisor; 5]), range: hull(range.over([divisor; 2])) };
        Self { span, ..self }
    }

    fn remainder(self, divisor: Self) -> Self
    where
        Self: Scalar<R>,
    {
        if divisor.to_real().abs() == R::INFINITY {
            return self.sampled([&self, &divisor], |a, b| a % b);
        }
        // A quotient that is rounded up to a whole number would jump a little before the remainder.
        let quotient = self.over(divisor).sampled([&self, &divisor], |a, b| match a / b {
            exact if exact.trunc() == whole_quotient(a, b) => exact,
            rounded => rounded.abs().next_down() * rounded.signum(),
        });
        let multiple = divisor.times(quotient.trunc());
        self.plus(multiple.negated()).sampled([&self, &divisor], |a, b| a % b)
    }

    #[inline]
    fn compared(self, other: impl FnOnce() -> Self, for_order: bool) {
        if cfg!(feature = "std") {
            self.watch_comparison(other(), for_order);
        }
    }
}

impl<R: Real> Enclosure<R> {
    fn watch_comparison(self, other: Self, for_order: bool) {
        let margin = self.margin_over(other).marked(Source::WATCHED | Source::BRANCHED);
        if !margin.has(Source::INPUT) {
            return;
        }
        let margin = if margin.span.samples[0] < R::ZERO { -margin } else { margin };
        let sides = [0, 4].map(|k| self.span.samples[k].partial_cmp(&other.span.samples[k]));
        // Equality for an instant is of no account, but an end that is equal takes its branch.
        let equal = sides.map(|side| side == Some(Ordering::Equal));
        let ends_across = if for_order { sides[0] != sides[1] } else { equal[0] != equal[1] };
        // A staircase has already bracketed the jump at which it ceases to be equal.
        let told = !for_order && margin.switches.sure().meets(Classes::BRANCHES);
        let crossing = margin.crossing(Classes::BRANCHES, ends_across);
        let found = crossing.filter(|_| (for_order || ends_across) && !told);
        let apart = || margin.span.range[0] > R::ZERO;
        found
            .unwrap_or(if apart() { margin.switches.bypassed() } else { margin.switches })
            .report();
    }
}

/// Whether a divisor with this range has neither a zero nor a deep dip between its ends.
#[inline]
pub(super) fn is_clear_of_zero<R: Real>([low, high]: [R; 2], [start, end]: [R; 2]) -> bool {
    low.larger(-high) > smaller(start.abs(), end.abs()) * R::from_f32(DIP)
}

/// The range of a product.
#[inline]
pub(super) fn product<R: Real>(a: [R; 2], [low, high]: [R; 2]) -> [R; 2] {
    let (by_low, by_high) = (hull(a.times([low; 2])), hull(a.times([high; 2])));
    [smaller(by_low[0], by_high[0]), by_low[1].larger(by_high[1])]
}

own_operators!([R: Real] Enclosure<R>);
