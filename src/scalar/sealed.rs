//! Supertraits of `Scalar` that users cannot name.

use core::iter::{Product, Sum};
use core::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Rem, RemAssign, Sub, SubAssign};

/// Names `U` as an associated type. Bounds on an associated type of a supertrait reach every user
/// of the trait, which is how `T: Scalar` alone allows `2.0 * t`.
pub trait Same<U> {
    type Is;
}

impl<T, U> Same<U> for T {
    type Is = U;
}

/// Arithmetic and comparisons with an `R` on the left. As direct supertraits of `Scalar`, these
/// bounds would have to be proved again for each associated type that is a scalar, which cannot be
/// done. Those between two `R` keep the compiler from taking every right operand for a `Self`.
pub trait RealOnLeft<R>:
    Sized
    + Same<R, Is = R>
    + Same<R, Is: Arith<Self, Self> + Arith<R, R> + PartialOrd<Self> + PartialOrd<R>>
{
}

impl<T, R: Arith<T, T> + Arith<R, R> + PartialOrd<T> + PartialOrd<R>> RealOnLeft<R> for T {}

/// The four operations and the remainder.
pub trait Arith<Rhs, Out>:
    Add<Rhs, Output = Out>
    + Sub<Rhs, Output = Out>
    + Mul<Rhs, Output = Out>
    + Div<Rhs, Output = Out>
    + Rem<Rhs, Output = Out>
{
}

impl<T, Rhs, Out> Arith<Rhs, Out> for T where
    T: Add<Rhs, Output = Out>
        + Sub<Rhs, Output = Out>
        + Mul<Rhs, Output = Out>
        + Div<Rhs, Output = Out>
        + Rem<Rhs, Output = Out>
{
}

/// The same in place.
pub trait Assign<Rhs>:
    AddAssign<Rhs> + SubAssign<Rhs> + MulAssign<Rhs> + DivAssign<Rhs> + RemAssign<Rhs>
{
}

impl<T, Rhs> Assign<Rhs> for T where
    T: AddAssign<Rhs> + SubAssign<Rhs> + MulAssign<Rhs> + DivAssign<Rhs> + RemAssign<Rhs>
{
}

/// Sums and products, over values and over references.
pub trait Folds: Sum + Product + for<'a> Sum<&'a Self> + for<'a> Product<&'a Self> {}

impl<T: Sum + Product + for<'a> Sum<&'a T> + for<'a> Product<&'a T>> Folds for T {}

/// What a dual number or a jet has to know about the numbers it is made of.
pub trait ScalarParts: Copy {
    /// The real type at the bottom.
    type Base;

    /// The highest order of derivative carried.
    const DERIVATIVE_ORDER: usize;

    /// Whether the value and all derivatives are finite.
    fn parts_are_finite(self) -> bool;

    /// Whether the value and all derivatives are zero.
    fn parts_are_zero(self) -> bool;

    /// Whether all derivatives are zero.
    fn is_constant(self) -> bool;

    /// The plain values that this follows side by side, if it is an enclosure or a sided number.
    #[inline]
    fn samples(&mut self) -> &mut [Self::Base] {
        &mut []
    }

    /// The same number, as an input of plain code.
    #[inline]
    fn handed_over(self) -> Self {
        self
    }

    /// The same number with its value for each of its samples, if it has derivatives as well.
    #[inline]
    fn without_samples(self) -> Self {
        self
    }

    /// The same number, as the result of plain code: a black box with at most a first derivative.
    #[inline]
    fn opaque(self) -> Self {
        self
    }

    /// `self < other`, with ties between jets decided by what comes next.
    fn is_below(self, other: Self) -> bool;

    /// `self * factor` with no care for 0·∞: a long sum of these is checked once, at its end.
    fn raw_mul(self, factor: Self) -> Self;

    /// `self.raw_mul(factor) + term`.
    fn raw_mul_add(self, factor: Self, term: Self) -> Self;
}
