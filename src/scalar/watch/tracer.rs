//! A number that records which inputs it depends on, and on which side of its poles it lies.

use crate::scalar::Real;
use crate::scalar::carrier::{Carrier, own_operators};
use crate::scalar::sealed::ScalarParts;

/// More inputs in a pass mean fewer passes, but larger numbers on the stack.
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

    #[inline]
    pub fn contains(self, input: usize) -> bool {
        self.union(Self::single(input)) == self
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
    /// Hashes of the signs of its own factors, and of those of every divisor that went into it.
    signs: u16,
    poles: u16,
    /// Whether its product with a constant zero has no inputs after all.
    drops_zero_terms: bool,
}

/// Hashes two hashes, of which 0 stands for no negative sign.
#[inline]
fn joined(first: u16, second: u16) -> u16 {
    first.wrapping_mul(5).wrapping_add(second)
}

/// Builds and takes apart a tracer whose type generic code does not know.
pub trait TracerParts<R> {
    fn from_parts(value: R, inputs: InputSet) -> Self;
    fn into_parts(self) -> (R, InputSet);
    /// The same number, for finding what this model reads, and not one with other constants.
    fn dropping_zero_terms(self) -> Self;
    /// A number that changes when a divisor that went into this one passes through zero.
    fn sides_of_poles(self) -> u32;
}

impl<R: Real> TracerParts<R> for Tracer<R> {
    #[inline]
    fn from_parts(value: R, inputs: InputSet) -> Self {
        Self { value, inputs, signs: u16::from(value < R::ZERO), poles: 0, drops_zero_terms: false }
    }
    #[inline]
    fn into_parts(self) -> (R, InputSet) {
        (self.value, self.inputs)
    }
    #[inline]
    fn dropping_zero_terms(self) -> Self {
        Self { drops_zero_terms: true, ..self }
    }
    #[inline]
    fn sides_of_poles(self) -> u32 {
        self.poles.into()
    }
}

impl<R: Real> Tracer<R> {
    /// `value`, as a function of `self` and `others`.
    #[inline]
    pub(crate) fn derive<const N: usize>(self, value: R, others: [Self; N]) -> Self {
        let own = Self { value, signs: u16::from(value < R::ZERO), ..self };
        others.iter().fold(own, |result, other| Self {
            inputs: result.inputs.union(other.inputs),
            poles: joined(result.poles, other.poles),
            drops_zero_terms: result.drops_zero_terms | other.drops_zero_terms,
            ..result
        })
    }

    /// The same number, known to have a pole where `divisor` is zero.
    #[inline]
    fn divided_by(self, divisor: Self) -> Self {
        Self { poles: joined(self.poles, divisor.signs), ..self }
    }

    /// The same number, known to be `base` to a power that is `negative` or not.
    #[inline]
    pub(crate) fn power_of(self, base: Self, negative: bool) -> Self {
        let power = Self { signs: base.signs, ..self };
        if negative { power.divided_by(base) } else { power }
    }

    /// The same number, known to be the function of this `name` of `argument` and `others`.
    #[inline]
    pub(crate) fn function_of(self, name: &str, argument: Self, others: &[Self]) -> Self {
        match name {
            "recip" => self.power_of(argument, true),
            "powf" => self.power_of(argument, others.iter().any(|power| power.value < R::ZERO)),
            "tan" => self.divided_by(Self::from_real(argument.value.cos())),
            _ => self,
        }
    }
}

impl<R: Real> ScalarParts for Tracer<R> {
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
        Self::from_parts(value, InputSet::EMPTY)
    }
    #[inline]
    fn to_real(self) -> R {
        self.value
    }
    #[inline]
    fn negated(self) -> Self {
        Self { value: -self.value, ..self }
    }
    #[inline]
    fn plus(self, other: Self) -> Self {
        self.derive(self.value + other.value, [other])
    }
    #[inline]
    fn times(self, other: Self) -> Self {
        let product = self.derive(self.value * other.value, [other]);
        let vanishes =
            product.drops_zero_terms && (self.parts_are_zero() || other.parts_are_zero());
        let inputs = if vanishes { InputSet::EMPTY } else { product.inputs };
        Self { inputs, signs: joined(self.signs, other.signs), ..product }
    }
    #[inline]
    fn over(self, other: Self) -> Self {
        Self { signs: self.signs, ..self.derive(self.value / other.value, [other]) }
            .divided_by(other)
    }
    #[inline]
    fn plus_real(self, term: R) -> Self {
        self.derive(self.value + term, [])
    }
    #[inline]
    fn times_real(self, factor: R) -> Self {
        let vanishes = self.drops_zero_terms && factor == R::ZERO;
        let inputs = if vanishes { InputSet::EMPTY } else { self.inputs };
        Self { value: self.value * factor, inputs, ..self }
    }
    #[inline]
    fn over_real(self, divisor: R) -> Self {
        Self { value: self.value / divisor, ..self }
    }
    #[inline]
    fn remainder(self, divisor: Self) -> Self {
        self.derive(self.value % divisor.value, [divisor])
    }
}

own_operators!([R: Real] Tracer<R>);

macro_rules! traced_functions {
    ($($name:ident($($argument:ident),*))*) => {$(
        #[inline]
        fn $name(self $(, $argument: impl Into<Self>)*) -> Self {
            $(let $argument: Self = $argument.into();)*
            self.derive(Scalar::$name(self.value() $(, $argument.value())*), [$($argument),*])
                .function_of(stringify!($name), self, &[$($argument),*])
        }
    )*};
}

/// Makes the tracer a scalar over the concrete type `$R`.
macro_rules! scalar_tracer {
    ($R:ty) => {
        $crate::scalar::carrier::mixed_operators!([] $crate::scalar::watch::tracer::Tracer<$R>, $R);

        impl Scalar<$R> for $crate::scalar::watch::tracer::Tracer<$R> {
            $crate::scalar::carrier::with_functions!($crate::scalar::watch::tracer::traced_functions);

            #[inline]
            fn value(self) -> $R {
                $crate::scalar::carrier::Carrier::to_real(self)
            }
            #[inline]
            fn powi(self, exponent: i32) -> Self {
                self.derive(Scalar::powi(self.value(), exponent), []).power_of(self, exponent < 0)
            }
        }
    };
}

pub(crate) use {scalar_tracer, traced_functions};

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
