//! A number that counts the operations of a model, so that the solver knows what it costs.
//!
//! Counts, unlike times, give the same decisions in every run.

use core::cell::Cell;

use crate::scalar::Real;
use crate::scalar::carrier::{Carrier, own_operators};
use crate::scalar::sealed::ScalarParts;

/// The kinds of operation, which differ in cost and in what vector lanes make of them.
#[derive(Clone, Copy)]
pub enum Operation {
    Arithmetic,
    /// A quotient or a square root.
    Division,
    /// A function that a batch takes in all lanes at once.
    VectorFunction,
    OtherFunction,
}

/// A count for each [`Operation`].
pub type Operations = [u32; 4];

std::thread_local! {
    static COUNTS: [Cell<u32>; 4] = const { [const { Cell::new(0) }; 4] };
}

/// Runs `evaluate`, and returns what it did on this thread.
#[inline]
pub fn counting(evaluate: impl FnOnce()) -> Operations {
    let read = || COUNTS.with(|counts| counts.each_ref().map(Cell::get));
    let before = read();
    evaluate();
    let after = read();
    core::array::from_fn(|kind| after[kind].wrapping_sub(before[kind]))
}

#[derive(Clone, Copy, Debug)]
pub struct Meter<R>(R);

impl<R> Meter<R> {
    /// The `result` of an `operation`.
    #[inline]
    pub fn after(operation: Operation, result: R) -> Self {
        COUNTS.with(|counts| counts[operation as usize].update(|count| count.wrapping_add(1)));
        Self(result)
    }
}

impl<R: Real> ScalarParts for Meter<R> {
    type Base = R;
    const DERIVATIVE_ORDER: usize = 0;

    fn parts_are_finite(self) -> bool {
        self.0.is_finite()
    }
    fn parts_are_zero(self) -> bool {
        self.0 == R::ZERO
    }
    fn is_constant(self) -> bool {
        true
    }
    fn is_below(self, other: Self) -> bool {
        self.0 < other.0
    }
    fn raw_mul(self, factor: Self) -> Self {
        self * factor
    }
    fn raw_mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }
}

impl<R: Real> Carrier for Meter<R> {
    type Real = R;

    #[inline]
    fn from_real(value: R) -> Self {
        Self(value)
    }
    #[inline]
    fn to_real(self) -> R {
        self.0
    }
    #[inline]
    fn negated(self) -> Self {
        Self(-self.0)
    }
    #[inline]
    fn plus(self, other: Self) -> Self {
        self.plus_real(other.0)
    }
    #[inline]
    fn times(self, other: Self) -> Self {
        self.times_real(other.0)
    }
    #[inline]
    fn over(self, other: Self) -> Self {
        self.over_real(other.0)
    }
    #[inline]
    fn plus_real(self, term: R) -> Self {
        Self::after(Operation::Arithmetic, self.0 + term)
    }
    #[inline]
    fn times_real(self, factor: R) -> Self {
        Self::after(Operation::Arithmetic, self.0 * factor)
    }
    #[inline]
    fn over_real(self, divisor: R) -> Self {
        Self::after(Operation::Division, self.0 / divisor)
    }
}

own_operators!([R: Real] Meter<R>);

/// Makes the meter a scalar over the concrete type `$R`.
macro_rules! scalar_meter {
    (@ $($operation:ident: $($name:ident($($argument:ident),*))*;)*) => {$($(
        #[inline]
        fn $name(self $(, $argument: impl Into<Self>)*) -> Self {
            Self::after(Operation::$operation, Scalar::$name(self.to_real() $(, $argument.into().to_real())*))
        }
    )*)*};
    ($R:ty) => {
        const _: () = {
            use $crate::scalar::carrier::{Carrier, mixed_operators};
            use $crate::scalar::watch::meter::{Meter, Operation, scalar_meter};

            mixed_operators!([] Meter<$R>, $R);

            impl Scalar<$R> for Meter<$R> {
                scalar_meter!(@
                    Arithmetic: abs() signum() floor() ceil() round() trunc() max(other) min(other) mul_add(factor, term);
                    Division: recip() sqrt();
                    VectorFunction: exp() ln() powf(exponent) sin() cos();
                    OtherFunction: cbrt() hypot(other) exp2() exp_m1() ln_1p() log2() log10() tan() asin() acos() atan()
                        atan2(x) sinh() cosh() tanh() asinh() acosh() atanh();
                );

                #[inline]
                fn value(self) -> $R {
                    self.to_real()
                }
                #[inline]
                fn powi(self, exponent: i32) -> Self {
                    $crate::scalar::real::whole_power::<$R, Self>(self, exponent, |x| x * x)
                }
            }
        };
    };
}

pub(in crate::scalar) use scalar_meter;
