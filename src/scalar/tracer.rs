//! A number that records which inputs it depends on, for finding sparsity patterns.

use super::Real;
use super::carrier::{Carrier, own_operators};
use super::sealed::Sealed;

const WORDS: usize = 4;

/// A set of input numbers below [`CAPACITY`](Self::CAPACITY).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct InputSet([u64; WORDS]);

impl InputSet {
    pub const CAPACITY: usize = 64 * WORDS;
    pub const EMPTY: Self = Self([0; WORDS]);

    /// The set of `input` alone, or the empty one if that is beyond the capacity.
    #[inline]
    pub fn single(input: usize) -> Self {
        Self(core::array::from_fn(|word| u64::from(word == input / 64) << (input % 64)))
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self(core::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    /// The members, in rising order.
    pub fn iter(self) -> impl Iterator<Item = usize> {
        self.0.into_iter().enumerate().flat_map(|(word, mut bits)| {
            core::iter::from_fn(move || {
                let lowest = (bits != 0).then(|| 64 * word + bits.trailing_zeros() as usize);
                bits &= bits.wrapping_sub(1);
                lowest
            })
        })
    }
}

/// A value and the inputs it was computed from.
///
/// The set does not depend on values: `0.0 * x` has x in it, and `x.max(y)` both. Only a branch
/// in the model hides the inputs of the side not taken.
#[derive(Clone, Copy, Debug)]
pub struct Tracer<R> {
    value: R,
    inputs: InputSet,
}

/// Builds and takes apart a tracer whose type generic code does not know.
pub trait TracerParts<R> {
    fn from_parts(value: R, inputs: InputSet) -> Self;
    fn into_parts(self) -> (R, InputSet);
}

impl<R> TracerParts<R> for Tracer<R> {
    #[inline]
    fn from_parts(value: R, inputs: InputSet) -> Self {
        Self { value, inputs }
    }
    #[inline]
    fn into_parts(self) -> (R, InputSet) {
        (self.value, self.inputs)
    }
}

impl<R: Real> Tracer<R> {
    /// `value`, as a function of `self` and `others`.
    #[inline]
    pub(super) fn derive<const N: usize>(self, value: R, others: [Self; N]) -> Self {
        Self {
            value,
            inputs: others.iter().fold(self.inputs, |set, other| set.union(other.inputs)),
        }
    }
}

impl<R: Real> Sealed for Tracer<R> {
    type Base = R;
    const DERIVATIVE_ORDER: usize = 0;

    #[inline]
    fn parts_are_finite(self) -> bool {
        self.value.is_finite()
    }
    #[inline]
    fn parts_are_zero(self) -> bool {
        self.value == R::ZERO && self.is_constant()
    }
    #[inline]
    fn is_constant(self) -> bool {
        self.inputs == InputSet::EMPTY
    }
    #[inline]
    fn is_below(self, other: Self) -> bool {
        self.value < other.value
    }
    #[inline]
    fn raw_mul(self, factor: Self) -> Self {
        self * factor
    }
    #[inline]
    fn raw_mul_add(self, factor: Self, term: Self) -> Self {
        self * factor + term
    }
}

impl<R: Real> Carrier for Tracer<R> {
    type Real = R;

    #[inline]
    fn from_real(value: R) -> Self {
        Self { value, inputs: InputSet::EMPTY }
    }
    #[inline]
    fn to_real(self) -> R {
        self.value
    }
    #[inline]
    fn negated(self) -> Self {
        self.derive(-self.value, [])
    }
    #[inline]
    fn plus(self, other: Self) -> Self {
        self.derive(self.value + other.value, [other])
    }
    #[inline]
    fn times(self, other: Self) -> Self {
        self.derive(self.value * other.value, [other])
    }
    #[inline]
    fn over(self, other: Self) -> Self {
        self.derive(self.value / other.value, [other])
    }
    #[inline]
    fn plus_real(self, term: R) -> Self {
        self.derive(self.value + term, [])
    }
    #[inline]
    fn times_real(self, factor: R) -> Self {
        self.derive(self.value * factor, [])
    }
    #[inline]
    fn over_real(self, divisor: R) -> Self {
        self.derive(self.value / divisor, [])
    }
}

own_operators!([R: Real] Tracer<R>);

macro_rules! traced_functions {
    ($($name:ident($($argument:ident),*))*) => {$(
        #[inline]
        fn $name(self $(, $argument: impl Into<Self>)*) -> Self {
            $(let $argument: Self = $argument.into();)*
            self.derive(Scalar::$name(self.value() $(, $argument.value())*), [$($argument),*])
        }
    )*};
}

/// Makes the tracer a scalar over the concrete type `$R`.
macro_rules! scalar_tracer {
    ($R:ty) => {
        $crate::scalar::carrier::mixed_operators!([] $crate::scalar::tracer::Tracer<$R>, $R);

        impl Scalar<$R> for $crate::scalar::tracer::Tracer<$R> {
            $crate::scalar::carrier::with_functions!($crate::scalar::tracer::traced_functions);

            #[inline]
            fn value(self) -> $R {
                $crate::scalar::carrier::Carrier::to_real(self)
            }
            #[inline]
            fn powi(self, exponent: i32) -> Self {
                self.derive(Scalar::powi(self.value(), exponent), [])
            }
        }
    };
}

pub(super) use {scalar_tracer, traced_functions};

#[cfg(test)]
mod tests {
    use super::{InputSet, Tracer, TracerParts};
    use crate::scalar::Scalar;

    #[test]
    fn dependencies_do_not_depend_on_values() {
        let input = |value: f64, number| Tracer::from_parts(value, InputSet::single(number));
        let (x, y, z) = (input(0.0, 3), input(2.0, 64), input(-1.0, 255));
        let cases: [(Tracer<f64>, f64, &[usize]); 7] = [
            (0.0 * y, 0.0, &[64]),
            (x * y - 1.0, -1.0, &[3, 64]),
            (y.max(z), 2.0, &[64, 255]),
            (x.clamp(z, y), 0.0, &[3, 64, 255]),
            (x.hypot(z).abs() / y.powi(2), 0.25, &[3, 64, 255]),
            (if z < x { x.exp() } else { y }, 1.0, &[3]),
            (input(5.0, InputSet::CAPACITY) + Tracer::from(1.0), 6.0, &[]),
        ];
        for (found, value, inputs) in cases {
            assert_eq!(found.value(), value);
            assert!(found.into_parts().1.iter().eq(inputs.iter().copied()), "{found:?}");
        }
    }
}
