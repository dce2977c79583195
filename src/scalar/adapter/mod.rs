//! Any scalar, dressed as one of num-dual's numbers.

mod operators;

use crate::scalar::{Real, Scalar};
use num_dual::{DualNum, DualNumFloat, DualStruct, Mappable};
use num_traits::{NumAssignOps, NumOps};

/// Lets a model call functions written against num-dual's [`DualNum`]. Needs feature `num-dual`.
///
/// It wraps any [`Scalar`] over `f64` or `f32`, so such functions work with every method, those
/// that need more derivatives than num-dual's own numbers carry included.
///
/// ```
/// use collocate::scalar::{AsDualNum, Dual, Scalar};
/// use num_dual::DualNum;
///
/// fn pendulum<D: DualNum<Primitive = f64> + Copy>([angle, speed]: [D; 2]) -> [D; 2] {
///     [speed, -angle.sin() * 9.81]
/// }
///
/// fn rhs<T: Scalar>(x: &[T; 2]) -> [T; 2] {
///     AsDualNum::unwrap_array(pendulum(x.map(AsDualNum)))
/// }
///
/// let [_, acceleration] = rhs(&[Dual::from_parts(0.0, [1.0]), Dual::from(0.0)]);
/// assert_eq!(acceleration.into_parts(), (0.0, [-9.81]));
/// ```
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct AsDualNum<T>(pub T);

impl<T> AsDualNum<T> {
    /// Undoes `array.map(AsDualNum)`.
    #[inline]
    pub fn unwrap_array<const N: usize>(array: [Self; N]) -> [T; N] {
        array.map(|element| element.0)
    }
}

/// The spherical Bessel function of the first kind of this `order`, at most 2.
fn spherical_bessel<R: Real, T: Scalar<R>>(x: T, order: usize) -> T {
    if x.abs() < R::TWO {
        // The closed forms cancel near 0, and their derivatives more so.
        let leading = x.powi(order as i32) / R::from_usize([1, 3, 15][order]);
        let ratio = |k: usize| R::from_usize(2 * k * (2 * (order + k) + 1));
        return leading
            * (1..16).rev().fold(T::from(R::ONE), |tail, k| R::ONE - tail * x * x / ratio(k));
    }
    let (sine, cosine) = x.sin_cos();
    let (mut previous, mut current) = (cosine / x, sine / x);
    for n in 0..order {
        (previous, current) = (current, current * R::from_usize(2 * n + 1) / x - previous);
    }
    current
}

macro_rules! forwarded {
    ($($name:ident($($argument:ident: $type:ty),*))*) => {$(
        #[inline]
        fn $name(&self $(, $argument: $type)*) -> Self {
            Self(self.0.$name($($argument),*))
        }
    )*};
}

/// num-dual's feature `ndarray` makes this a supertrait of `DualNum`.
impl<T: Clone + 'static> ndarray::ScalarOperand for AsDualNum<T> {}

// The comment shares its line with the type, so that the compiler's message shows it.
#[rustfmt::skip]
impl<R: Real + DualNumFloat, T: Scalar<R, Base = R>> DualNum
    for AsDualNum<T>
where
    Self: NumOps<R> + NumAssignOps<R> + From<R> + PartialOrd<R>,
{
    type Primitive = R;
    type InnerDual = R;
    const NDERIV: usize = T::DERIVATIVE_ORDER;

    forwarded!(
        recip() powi(exponent: i32) powf(exponent: R) sqrt() cbrt() exp() exp2() exp_m1()
        ln() log(base: R) log2() log10() ln_1p() sin() cos() tan() asin() acos() atan()
        sinh() cosh() tanh() asinh() acosh() atanh()
    );

    #[inline]
    fn from_re(value: R) -> Self {
        Self(T::from(value))
    }
    #[inline]
    fn scale(self, factor: &R) -> Self {
        Self(self.0 * *factor)
    }
    #[inline]
    fn sin_cos(&self) -> (Self, Self) {
        let (sine, cosine) = self.0.sin_cos();
        (Self(sine), Self(cosine))
    }
    #[inline]
    fn atan2(&self, x: Self) -> Self {
        Self(self.0.atan2(x.0))
    }
    #[inline]
    fn powd(&self, exponent: Self) -> Self {
        Self(self.0.powf(exponent.0))
    }
    fn sph_j0(&self) -> Self {
        Self(spherical_bessel(self.0, 0))
    }
    fn sph_j1(&self) -> Self {
        Self(spherical_bessel(self.0, 1))
    }
    fn sph_j2(&self) -> Self {
        Self(spherical_bessel(self.0, 2))
    }
}

impl<R: Real + DualNumFloat, T: Scalar<R, Base = R>> DualStruct for AsDualNum<T> {
    type Real = R;
    type Inner = R;

    #[inline]
    fn re(&self) -> R {
        self.0.value()
    }
    #[inline]
    fn from_inner(value: &R) -> Self {
        Self(T::from(*value))
    }
}

impl<T> Mappable<Self> for AsDualNum<T> {
    type Output<O> = O;

    #[inline]
    fn map_dual<M: Fn(Self) -> O, O>(self, function: M) -> O {
        function(self)
    }
}
