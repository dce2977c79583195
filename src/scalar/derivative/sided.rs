//! A number that looks across a switch of the model.
//!
//! It has a value here and one there, and takes the branches of here for both. So where the model
//! itself gives another value there, a switch lies between. The first switch whose sides differ also
//! tells how its time moves. That report travels through a thread-local, which needs `std`.

use core::cmp::Ordering;

use crate::scalar::carrier::{Carrier, own_operators, whole_quotient};
use crate::scalar::sealed::ScalarParts;
use crate::scalar::{Dual, Real, Scalar};

/// Switches whose delays agree to this share move together. It is far above the rounding of two
/// forms of one condition.
#[cfg(feature = "std")]
const SAME_DELAY: f64 = 1e-6;

#[derive(Clone, Copy, Debug)]
pub struct Sided<R> {
    /// With its derivatives along what is varied, and along the solution.
    pub(crate) here: Dual<R, 2>,
    pub(crate) there: R,
    /// Whether it depends on the state or a varied parameter. A switch on any other number has a fixed
    /// time, and takes the branch of there.
    pub(crate) varies: bool,
    /// Whether it touches zero in between, as |x| does where x changes sign. A quotient jumps there.
    pub(crate) folded: bool,
}

/// Builds and reads a sided number whose type generic code does not know.
pub trait SidedParts<R> {
    fn input(values: [R; 2], derivatives: [R; 2], varies: bool) -> Self;
    fn values(self) -> [R; 2];
}

impl<R: Real> SidedParts<R> for Sided<R> {
    #[inline]
    fn input([here, there]: [R; 2], derivatives: [R; 2], varies: bool) -> Self {
        Self { here: Dual::from_parts(here, derivatives), there, varies, folded: false }
    }
    #[inline]
    fn values(self) -> [R; 2] {
        [self.here.into_parts().0, self.there]
    }
}

/// What an evaluation has heard of the model's switches.
#[derive(Clone, Copy)]
pub struct Heard {
    /// For the first switch whose sides differ: its function here, and the derivative of its time, in
    /// two parts.
    first: Option<(f64, [f64; 2])>,
    /// Whether another such switch moves otherwise.
    pub tied: bool,
    /// Whether a function of the time has left through `value`.
    pub lost_time: bool,
    /// A hash of the branches that were taken.
    pub branches: u64,
}

impl Heard {
    const NOTHING: Self = Self { first: None, tied: false, lost_time: false, branches: 0 };

    pub fn margin(&self) -> Option<f64> {
        self.first.map(|(margin, _)| margin)
    }

    pub fn delay<R: Real>(&self) -> Option<R> {
        self.first.map(|(_, [high, low])| R::from_f64(high) + R::from_f64(low))
    }

    /// Runs `evaluate`, and returns what it reported.
    #[inline]
    pub fn during(evaluate: impl FnOnce()) -> Self {
        cfg_select! {
            feature = "std" => {
                // A model may run a solver of its own.
                let outer = HEARD.replace(Self::NOTHING);
                evaluate();
                HEARD.replace(outer)
            }
            _ => {
                evaluate();
                Self::NOTHING
            }
        }
    }
}

#[cfg(feature = "std")]
std::thread_local! {
    static HEARD: core::cell::Cell<Heard> = const { core::cell::Cell::new(Heard::NOTHING) };
}

/// The derivative of the time at which a function is zero, from its own and from its `rate`.
#[inline]
pub fn delay<R: Real>(shift: R, rate: R) -> R {
    if shift == R::ZERO { R::ZERO } else { -shift / rate }
}

impl<R: Real> Sided<R> {
    /// Reports a switch on this number: the `branch` of here, and whether there takes another.
    #[cfg(feature = "std")]
    fn report(self, branch: R, crossed: bool) {
        let mut heard = HEARD.get();
        heard.branches = heard.branches.wrapping_mul(31).rotate_left(7) ^ branch.to_f64().to_bits();
        if crossed {
            let (margin, [shift, rate]) = self.here.into_parts();
            let delay = delay(shift, rate);
            let parts = [delay.to_f64(), (delay - R::from_f64(delay.to_f64())).to_f64()];
            let (_, [first, _]) = *heard.first.get_or_insert((margin.to_f64(), parts));
            heard.tied |= (first - parts[0]).abs() > SAME_DELAY * first.abs();
        }
        HEARD.set(heard);
    }

    #[cfg(not(feature = "std"))]
    fn report(self, _: R, _: bool) {}

    #[inline]
    fn changes_sign(self) -> bool {
        let [here, there] = self.values();
        self.varies && here.partial_cmp(&R::ZERO) != there.partial_cmp(&R::ZERO)
    }

    /// The function of this `name`, given its plain results.
    #[inline]
    pub(crate) fn function(self, name: &str, here: Dual<R, 2>, there: R, others: &[Self]) -> Self {
        let varies = others.iter().fold(self.varies, |any, other| any | other.varies);
        let mut result = Self { here, there, varies, folded: false };
        match name {
            "signum" | "floor" | "ceil" | "round" | "trunc" => {
                let tread = result.to_real();
                if varies {
                    self.report(tread, tread != there);
                }
                result = Self { varies, ..Self::from_real(tread) };
            }
            // The angle jumps on the negative x axis.
            "atan2" if others[0].to_real() < R::ZERO && self.changes_sign() => {
                self.report(R::ZERO, true);
                result.there = result.values()[0];
            }
            "abs" | "sqrt" | "cbrt" | "powi" | "powf" => {
                result.folded = self.folded || self.changes_sign();
            }
            "hypot" => {
                let sides = [self, others[0]];
                result.folded =
                    sides.iter().all(|x| x.changes_sign() || x.values() == [R::ZERO; 2]);
            }
            _ => {}
        }
        result
    }

    /// The value, which from here on is out of sight.
    #[inline]
    pub(crate) fn released(self) -> R {
        #[cfg(feature = "std")]
        if !self.varies && self.values()[0] != self.there {
            HEARD.set(Heard { lost_time: true, ..HEARD.get() });
        }
        self.to_real()
    }
}

impl<R: Real> ScalarParts for Sided<R> {
    type Base = R;
    const DERIVATIVE_ORDER: usize = 1;

    fn samples(&mut self) -> &mut [R] {
        core::slice::from_mut(&mut self.there)
    }
    fn without_samples(self) -> Self {
        Self { there: self.values()[0], ..self }
    }

    fn parts_are_finite(self) -> bool {
        self.to_real().is_finite()
    }
    fn parts_are_zero(self) -> bool {
        self.there == R::ZERO && self.is_constant()
    }
    fn is_constant(self) -> bool {
        !self.varies && self.here.is_constant() && self.values()[0] == self.there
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

impl<R: Real> Carrier for Sided<R> {
    type Real = R;

    #[inline]
    fn from_real(value: R) -> Self {
        Self::input([value; 2], [R::ZERO; 2], false)
    }
    #[inline]
    fn to_real(self) -> R {
        self.values()[usize::from(!self.varies)]
    }
    #[inline]
    fn negated(self) -> Self {
        Self { here: self.here.negated(), there: -self.there, ..self }
    }
    #[inline]
    fn plus(self, other: Self) -> Self {
        let vanishes = |x: Self| x.folded || x.values() == [R::ZERO; 2];
        Self {
            here: self.here.plus(other.here),
            there: self.there + other.there,
            varies: self.varies | other.varies,
            folded: (self.folded | other.folded) && vanishes(self) && vanishes(other),
        }
    }
    #[inline]
    fn times(self, other: Self) -> Self {
        Self {
            here: self.here.times(other.here),
            there: self.there * other.there,
            varies: self.varies | other.varies,
            folded: self.folded || other.folded || (self.changes_sign() && other.changes_sign()),
        }
    }
    #[inline]
    fn over(self, other: Self) -> Self {
        let (here, varies) = (self.here.over(other.here), self.varies | other.varies);
        if other.folded || (self.folded && other.changes_sign()) {
            other.report(R::ZERO, true);
            return Self { here, there: here.into_parts().0, varies, folded: false };
        }
        Self { here, there: self.there / other.there, varies, folded: self.folded }
    }
    #[inline]
    fn plus_real(self, term: R) -> Self {
        let folded = self.folded && term == R::ZERO;
        Self { here: self.here.plus_real(term), there: self.there + term, folded, ..self }
    }
    #[inline]
    fn times_real(self, factor: R) -> Self {
        Self { here: self.here.times_real(factor), there: self.there * factor, ..self }
    }
    #[inline]
    fn over_real(self, divisor: R) -> Self {
        Self { here: self.here.over_real(divisor), there: self.there / divisor, ..self }
    }

    fn remainder(self, divisor: Self) -> Self
    where
        Self: Scalar<R>,
    {
        if divisor.there.abs() == R::INFINITY {
            return self;
        }
        let [here, there] = [0, 1].map(|k| whole_quotient(self.values()[k], divisor.values()[k]));
        let less = |multiple: R| self.plus(divisor.times_real(-multiple));
        if !(self.varies || divisor.varies) {
            return less(there);
        }
        less(if here.abs() > there.abs() { here } else { there }).report(here, here != there);
        less(here)
    }

    #[inline]
    fn comparands(self, other: impl FnOnce() -> Self, _: R, for_order: bool) -> [R; 2] {
        let other = other();
        let [here, there] = [0, 1].map(|k| [self.values()[k], other.values()[k]]);
        // Equality for an instant moves nothing.
        if !(for_order && (self.varies || other.varies)) {
            return there;
        }
        if let [Some(side), Some(beyond)] = [here, there].map(|[a, b]| a.partial_cmp(&b)) {
            let branch = if side == Ordering::Less { R::ONE } else { R::TWO };
            self.plus(other.negated()).report(branch, side != beyond);
        }
        here
    }
}

own_operators!([R: Real] Sided<R>);

macro_rules! sided_functions {
    ($($name:ident($($argument:ident),*))*) => {$(
        #[inline]
        fn $name(self $(, $argument: impl Into<Self>)*) -> Self {
            $(let $argument: Self = $argument.into();)*
            let here = Scalar::$name(self.here $(, $argument.here)*);
            let there = Scalar::$name(self.there $(, $argument.there)*);
            self.function(stringify!($name), here, there, &[$($argument),*])
        }
    )*};
}

/// Makes the sided number a scalar over the concrete type `$R`.
macro_rules! scalar_sided {
    ($R:ty) => {
        $crate::scalar::carrier::mixed_operators!([] $crate::scalar::derivative::sided::Sided<$R>, $R);

        impl Scalar<$R> for $crate::scalar::derivative::sided::Sided<$R> {
            $crate::scalar::carrier::with_functions!($crate::scalar::derivative::sided::sided_functions);

            #[inline]
            fn value(self) -> $R {
                self.released()
            }
            #[inline]
            fn powi(self, exponent: i32) -> Self {
                let (here, there) = (self.here.powi(exponent), Scalar::powi(self.there, exponent));
                self.function("powi", here, there, &[])
            }
        }
    };
}

pub(crate) use {scalar_sided, sided_functions};
