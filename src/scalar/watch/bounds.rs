//! A quick first look at a step, by interval arithmetic alone.
//!
//! An [`Enclosure`](super::Enclosure) reports a switch only if both its range and its samples allow
//! one. So where the range alone rules all of them out, as in most steps, none need be made.

use core::cell::Cell;

use super::enclosure::{is_clear_of_zero, product};
use super::functions::{is_steep, peak_level, wave_range};
use super::span::hull;
use crate::scalar::carrier::{Carrier, own_operators};
use crate::scalar::sealed::ScalarParts;
use crate::scalar::{Lanes, Real};

/// What a look has met.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Sight {
    /// No operation that could be a switch.
    Nothing,
    /// Some, which all keep to their side.
    Clear,
    Doubt,
}

std::thread_local! {
    /// Whether anything has been met, and whether anything is in doubt.
    static SEEN: [Cell<bool>; 2] = const { [const { Cell::new(false) }; 2] };
}

/// Runs `evaluate`, and returns what it met.
#[inline]
pub fn looking(evaluate: impl FnOnce()) -> Sight {
    // A model may run a solver of its own.
    let exchange = |new: [bool; 2]| SEEN.with(|seen| [0, 1].map(|k| seen[k].replace(new[k])));
    let outer = exchange([false; 2]);
    evaluate();
    match exchange(outer) {
        [_, true] => Sight::Doubt,
        [true, _] => Sight::Clear,
        _ => Sight::Nothing,
    }
}

/// Notes a possible switch, and whether it is `clear`.
#[inline]
pub fn meet(clear: bool) {
    SEEN.with(|seen| seen[usize::from(!clear)].set(true));
}

/// A quantity at the two ends of a step, and its limits in between. It takes the branches of the start.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Bounds<R> {
    ends: [R; 2],
    range: [R; 2],
}

/// Builds and inspects bounds whose type generic code does not know.
pub trait BoundsParts<R> {
    /// A curve between these `ends` that is within `bend` θ (1 - θ) of its chord.
    fn around_chord(ends: [R; 2], bend: R) -> Self;
}

impl<R: Real> BoundsParts<R> for Bounds<R> {
    #[inline]
    fn around_chord(ends: [R; 2], bend: R) -> Self {
        let ([low, high], rise) = (hull(ends), (ends[1] - ends[0]).abs());
        let overshoot = (bend - rise).larger(R::ZERO) * R::from_f32(0.25);
        Self { ends, range: [low - overshoot, high + overshoot] }
    }
}

impl<R: Real> Bounds<R> {
    /// A rising function. Outside its domain there is no telling.
    #[inline]
    pub fn rising(self, function: impl Fn(R) -> R) -> Self {
        let ends = self.ends.map(&function);
        let range =
            if self.range == hull(self.ends) { hull(ends) } else { self.range.map(&function) };
        if (range[0] - range[1]).is_nan() {
            meet(false);
        }
        Self { ends, range }
    }

    /// Watches an exponent for a steep passage through zero, and for a peak.
    #[inline]
    pub fn as_exponent(self) -> Self {
        meet(!is_steep(self.range) && self.range[1] <= peak_level(self.ends));
        self
    }

    #[inline]
    pub fn as_sigmoid(self) -> Self {
        meet(!is_steep(self.range));
        self
    }

    /// Watches `self - other` for a zero, with room for the rounding of both.
    #[inline]
    pub fn keeps_apart_from(self, other: Self) {
        let [low, high] = (self - other).range;
        let rounding =
            self.ends[0].abs().larger(self.ends[1].abs()) * R::EPSILON * R::from_f32(64.0);
        meet(low.larger(-high) > rounding || (low == R::ZERO && high == R::ZERO));
    }

    /// A staircase, which is clear while it stays on one tread.
    #[inline]
    pub fn stairs(self, function: impl Fn(R) -> R) -> Self {
        let treads = self.rising(function);
        meet(treads.range[0] == treads.range[1]);
        treads
    }

    /// The magnitude, with no watch on its kink.
    #[inline]
    pub fn folded(self) -> Self {
        let [low, high] = self.range;
        Self {
            ends: self.ends.absolute(),
            range: [low.larger(-high).larger(R::ZERO), high.larger(-low)],
        }
    }

    /// See [`Enclosure::wave`](super::Enclosure::wave).
    #[inline]
    pub fn wave(self, crest: R, function: impl Fn(R) -> R) -> Self {
        let ends = self.ends.map(&function);
        let at_limits =
            if self.range == hull(self.ends) { ends } else { self.range.map(&function) };
        Self { ends, range: wave_range(self.range, crest, hull(at_limits)) }
    }

    /// Whether it stays the same all through the step.
    #[inline]
    pub fn is_steady(self) -> bool {
        self.range[0] == self.range[1]
    }

    /// Leaves what is made of these to the enclosure.
    #[inline]
    pub fn beyond_sight(value: R) -> Self {
        meet(false);
        Self::from_real(value)
    }
}

impl<R: Real> ScalarParts for Bounds<R> {
    type Base = R;
    const DERIVATIVE_ORDER: usize = 0;

    fn parts_are_finite(self) -> bool {
        self.ends[0].is_finite()
    }
    fn parts_are_zero(self) -> bool {
        self.range == [R::ZERO; 2]
    }
    fn is_constant(self) -> bool {
        self.is_steady()
    }
    fn opaque(self) -> Self {
        meet(false);
        self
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

impl<R: Real> Carrier for Bounds<R> {
    type Real = R;

    #[inline]
    fn from_real(value: R) -> Self {
        Self { ends: [value; 2], range: [value; 2] }
    }
    #[inline]
    fn to_real(self) -> R {
        self.ends[0]
    }
    #[inline]
    fn negated(self) -> Self {
        Self { ends: self.ends.negated(), range: [-self.range[1], -self.range[0]] }
    }
    #[inline]
    fn plus(self, other: Self) -> Self {
        Self { ends: self.ends.plus(other.ends), range: self.range.plus(other.range) }
    }
    #[inline]
    fn times(self, other: Self) -> Self {
        Self { ends: self.ends.times(other.ends), range: product(self.range, other.range) }
    }
    #[inline]
    fn over(self, other: Self) -> Self {
        meet(is_clear_of_zero(other.range, other.ends));
        Self {
            ends: self.ends.over(other.ends),
            range: product(self.range, [R::ONE; 2].over(other.range)),
        }
    }
    #[inline]
    fn plus_real(self, term: R) -> Self {
        self.plus(Self::from_real(term))
    }
    #[inline]
    fn times_real(self, factor: R) -> Self {
        Self { ends: self.ends.times([factor; 2]), range: hull(self.range.times([factor; 2])) }
    }
    #[inline]
    fn over_real(self, divisor: R) -> Self {
        Self { ends: self.ends.over([divisor; 2]), range: hull(self.range.over([divisor; 2])) }
    }
    #[inline]
    fn remainder(self, divisor: Self) -> Self
    where
        Self: crate::scalar::Scalar<R>,
    {
        self - divisor * crate::scalar::Scalar::trunc(self / divisor)
    }

    #[inline]
    fn compared(self, other: impl FnOnce() -> Self, _: bool) {
        self.keeps_apart_from(other());
    }
}

own_operators!([R: Real] Bounds<R>);

/// Makes bounds a scalar over the concrete type `$R`.
macro_rules! scalar_bounds {
    (@ $($($name:ident)* => |$x:ident, $function:ident| $body:expr;)*) => {$($(
        #[inline]
        fn $name(self) -> Self {
            let ($x, $function) = (self, Scalar::$name);
            $body
        }
    )*)*};
    ($R:ty) => {
        const _: () = {
            use $crate::scalar::carrier::{Carrier, mixed_operators};
            use $crate::scalar::watch::bounds::{Bounds, meet, scalar_bounds};

            const ZERO: $R = <$R as Real>::ZERO;

            mixed_operators!([] Bounds<$R>, $R);

            impl Scalar<$R> for Bounds<$R> {
                scalar_bounds!(@
                    sqrt cbrt ln ln_1p log2 log10 asin atan asinh acosh atanh => |x, f| x.rising(f);
                    exp exp2 exp_m1 => |x, f| x.as_exponent().rising(f);
                    sinh => |x, f| (-(-x).as_exponent()).as_exponent().rising(f);
                    cosh => |x, f| (-(-x).as_exponent()).as_exponent().folded().rising(f);
                    tanh => |x, f| x.as_sigmoid().rising(f);
                    signum floor ceil round trunc => |x, f| x.stairs(f);
                    sin => |x, f| x.wave(<$R as Real>::HALF, f);
                    cos => |x, f| x.wave(ZERO, f);
                );

                #[inline]
                fn value(self) -> $R {
                    meet(true);
                    self.to_real()
                }
                #[inline]
                fn value_is_nan(self) -> bool {
                    Real::is_nan(self.to_real())
                }
                #[inline]
                fn value_is_finite(self) -> bool {
                    Real::is_finite(self.to_real())
                }
                #[inline]
                fn abs(self) -> Self {
                    self.keeps_apart_from(ZERO.into());
                    self.folded()
                }
                #[inline]
                fn max(self, other: impl Into<Self>) -> Self {
                    let other = other.into();
                    if self < other { other } else { self }
                }
                #[inline]
                fn min(self, other: impl Into<Self>) -> Self {
                    -Scalar::max(-self, -other.into())
                }
                #[inline]
                fn mul_add(self, factor: impl Into<Self>, term: impl Into<Self>) -> Self {
                    self * factor.into() + term.into()
                }
                #[inline]
                fn recip(self) -> Self {
                    Self::from_real(<$R as Real>::ONE) / self
                }
                fn hypot(self, other: impl Into<Self>) -> Self {
                    (self.powi(2) + other.into().powi(2)).sqrt()
                }
                #[inline]
                fn powi(self, exponent: i32) -> Self {
                    let base = if exponent % 2 == 0 { self.folded() } else { self };
                    let positive = base.rising(|x| Scalar::powi(x, exponent.saturating_abs()));
                    if exponent < 0 { positive.recip() } else { positive }
                }
                fn powf(self, exponent: impl Into<Self>) -> Self {
                    let exponent = exponent.into();
                    let p = exponent.to_real();
                    if !exponent.is_steady() {
                        return (exponent * self.ln()).exp();
                    }
                    let base = if p % <$R as Real>::TWO == ZERO { self.folded() } else { self };
                    let positive = base.rising(|x| Scalar::powf(x, Scalar::abs(p)));
                    if p < ZERO { positive.recip() } else { positive }
                }
                fn tan(self) -> Self {
                    self.sin() / self.cos()
                }
                fn acos(self) -> Self {
                    -self.rising(|x| -Scalar::acos(x))
                }
                fn atan2(self, x: impl Into<Self>) -> Self {
                    Self::beyond_sight(Scalar::atan2(self.to_real(), x.into().to_real()))
                }
            }
        };
    };
}

pub(in crate::scalar) use scalar_bounds;
