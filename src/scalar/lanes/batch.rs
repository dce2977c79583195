//! A scalar that takes a model through several points at once, one in each vector lane.
//!
//! A comparison has one answer for all lanes, and `value` one result. Where the lanes differ, the
//! first decides, and [`in_agreement`] tells the caller that the others are worthless.

use core::cell::Cell;
use core::sync::atomic::{AtomicUsize, Ordering};

use wide::f64x8;

use super::functions::{self, each, each_pair};
use super::{Agreement, BATCH, BatchParts};
use crate::scalar::Scalar;
use crate::scalar::carrier::{Carrier, mixed_operators, own_operators};
use crate::scalar::sealed::ScalarParts;

std::thread_local! {
    static DISAGREED_HERE: Cell<bool> = const { Cell::new(false) };
}
/// A model may hand its numbers to other threads, whose flags its caller cannot see.
static DISAGREEMENTS_ANYWHERE: AtomicUsize = AtomicUsize::new(0);

#[cold]
fn disagree() {
    DISAGREED_HERE.set(true);
    DISAGREEMENTS_ANYWHERE.fetch_add(1, Ordering::Relaxed);
}

#[derive(Clone, Copy, Debug)]
pub struct Batch(f64x8);

impl BatchParts<f64> for Batch {
    const IS_VECTOR: bool = true;

    #[inline]
    fn from_lanes(lanes: [f64; BATCH]) -> Self {
        Self(f64x8::from_array(lanes))
    }
    #[inline]
    fn into_lanes(self) -> [f64; BATCH] {
        self.0.to_array()
    }
    #[inline]
    fn choose(self, chosen: Self, other: Self) -> Self {
        Self(self.0.simd_eq(f64x8::ZERO).select(other.0, chosen.0))
    }
    #[inline]
    fn in_agreement(evaluate: impl FnOnce()) -> Agreement {
        // A model may run a solver of its own.
        let (outer, before) =
            (DISAGREED_HERE.replace(false), DISAGREEMENTS_ANYWHERE.load(Ordering::Relaxed));
        evaluate();
        match (
            DISAGREED_HERE.replace(outer),
            DISAGREEMENTS_ANYWHERE.load(Ordering::Relaxed) == before,
        ) {
            (true, _) => Agreement::Broken,
            (false, true) => Agreement::Kept,
            (false, false) => Agreement::Unknown,
        }
    }
}

/// The first lane's answer, given that of each as a `mask`.
#[inline]
fn common(mask: f64x8) -> bool {
    let bits = mask.to_bitmask();
    if bits != 0 && bits.count_ones() as usize != BATCH {
        disagree();
    }
    bits & 1 == 1
}

impl ScalarParts for Batch {
    type Base = f64;
    const DERIVATIVE_ORDER: usize = 0;

    #[inline]
    fn parts_are_finite(self) -> bool {
        common(self.0.is_finite())
    }
    #[inline]
    fn parts_are_zero(self) -> bool {
        common(self.0.simd_eq(f64x8::ZERO))
    }
    #[inline]
    fn is_constant(self) -> bool {
        true
    }
    #[inline]
    fn is_below(self, other: Self) -> bool {
        common(self.0.simd_lt(other.0))
    }
    #[inline]
    fn raw_mul(self, factor: Self) -> Self {
        self * factor
    }
    #[inline]
    fn raw_mul_add(self, factor: Self, term: Self) -> Self {
        Self(self.0.mul_add(factor.0, term.0))
    }
}

impl Carrier for Batch {
    type Real = f64;

    #[inline]
    fn from_real(value: f64) -> Self {
        Self(f64x8::splat(value))
    }
    #[inline]
    fn to_real(self) -> f64 {
        self.0.as_array()[0]
    }
    #[inline]
    fn negated(self) -> Self {
        Self(-self.0)
    }
    #[inline]
    fn plus(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
    #[inline]
    fn times(self, other: Self) -> Self {
        Self(self.0 * other.0)
    }
    #[inline]
    fn over(self, other: Self) -> Self {
        Self(self.0 / other.0)
    }
    #[inline]
    fn plus_real(self, term: f64) -> Self {
        self.plus(term.into())
    }
    #[inline]
    fn times_real(self, factor: f64) -> Self {
        self.times(factor.into())
    }
    #[inline]
    fn over_real(self, divisor: f64) -> Self {
        self.over(divisor.into())
    }
    #[inline]
    fn remainder(self, divisor: Self) -> Self {
        Self(each_pair(self.0, divisor.0, |a, b| a % b))
    }

    #[inline]
    fn compared(self, other: impl FnOnce() -> Self, for_order: bool) {
        let (a, b) = (self.0, other().0);
        if !for_order || !(common(a.simd_lt(b)) || common(a.simd_gt(b))) {
            common(a.simd_eq(b));
        }
    }
}

own_operators!([] Batch);
mixed_operators!([] Batch, f64);

macro_rules! lane_by_lane {
    ($($unary:ident)*; $($binary:ident)*) => {
        $(#[inline]
        fn $unary(self) -> Self {
            Self(each(self.0, f64::$unary))
        })*
        $(#[inline]
        fn $binary(self, other: impl Into<Self>) -> Self {
            Self(each_pair(self.0, other.into().0, f64::$binary))
        })*
    };
}

impl Scalar<f64> for Batch {
    lane_by_lane!(
        signum floor ceil round trunc cbrt exp2 exp_m1 ln_1p log2 log10 tan asin acos atan sinh cosh tanh asinh acosh atanh;
        max min hypot atan2
    );

    #[inline]
    fn value(self) -> f64 {
        let lanes = self.into_lanes();
        if lanes.iter().fold(false, |any, lane| any | (lane.to_bits() != lanes[0].to_bits())) {
            disagree();
        }
        lanes[0]
    }
    #[inline]
    fn abs(self) -> Self {
        Self(self.0.abs())
    }
    #[inline]
    fn mul_add(self, factor: impl Into<Self>, term: impl Into<Self>) -> Self {
        let [a, b, c] = [self, factor.into(), term.into()].map(Self::into_lanes);
        Self::from_lanes(core::array::from_fn(|k| a[k].mul_add(b[k], c[k])))
    }
    #[inline]
    fn recip(self) -> Self {
        1.0 / self
    }
    #[inline]
    fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }
    #[inline]
    fn powi(self, exponent: i32) -> Self {
        crate::scalar::real::whole_power::<f64, Self>(self, exponent, |x| x * x)
    }
    #[inline]
    fn powf(self, exponent: impl Into<Self>) -> Self {
        Self(functions::powf(self.0, exponent.into().0))
    }
    #[inline]
    fn exp(self) -> Self {
        Self(functions::exp(self.0))
    }
    #[inline]
    fn ln(self) -> Self {
        Self(functions::ln(self.0))
    }
    #[inline]
    fn sin(self) -> Self {
        self.sin_cos().0
    }
    #[inline]
    fn cos(self) -> Self {
        self.sin_cos().1
    }
    #[inline]
    fn sin_cos(self) -> (Self, Self) {
        let (sine, cosine) = functions::sin_cos(self.0);
        (Self(sine), Self(cosine))
    }
}
