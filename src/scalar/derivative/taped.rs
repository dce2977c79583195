//! A number for reverse-mode derivatives, at eight points at once.
//!
//! Its operations are written to a [`Tape`]. A scalar is `Copy`, `Send` and `'static`, so it cannot
//! point to that: the tape is a thread-local, which needs `std`.

use core::array;

use super::tape::{CONSTANT, LANES, Node, Row, Tape};
use crate::scalar::carrier::{Carrier, own_operators};
use crate::scalar::sealed::ScalarParts;
use crate::scalar::{DualParts, Lanes, Real, Scalar};

/// It takes the branches of its first lane, and tells the tape which lanes would take others.
#[derive(Clone, Copy, Debug)]
pub struct Taped<R> {
    pub(super) values: Row<R>,
    /// Its derivative with respect to its node. A change of sign or scale thus writes nothing.
    pub(super) gain: R,
    pub(super) node: u32,
    /// The recording that the node belongs to.
    pub(super) recording: u32,
}

/// Converts a taped number whose type generic code does not know, and finds its tape.
pub trait TapedParts<R> {
    fn with_tape<T>(work: impl FnOnce(&mut Tape<R>) -> T) -> T;
    fn wrap(number: Taped<R>) -> Self;
    fn unwrap(self) -> Taped<R>;
}

impl<R: Real> Taped<R> {
    #[inline]
    pub fn constant(values: Row<R>) -> Self {
        Self { values, gain: R::ONE, node: CONSTANT, recording: 0 }
    }

    /// The parameter at `position`.
    #[inline]
    pub fn parameter(position: usize, value: R) -> Self {
        R::Taped::with_tape(|tape| {
            tape.write([value; LANES], Node::Parameter(position as u32), &[])
        })
    }

    /// `values`, as a function of `self` with these slopes.
    #[inline]
    fn chain(self, values: Row<R>, slopes: Row<R>) -> Self {
        if self.is_constant() {
            return Self::constant(values);
        }
        R::Taped::with_tape(|tape| {
            tape.slopes.push(slopes.times([self.gain; LANES]));
            tape.write(values, Node::Unary(self.node), &[self.recording])
        })
    }

    /// The same for a function of two numbers.
    #[inline]
    fn chain_with(self, other: Self, values: Row<R>, [by_self, by_other]: [Row<R>; 2]) -> Self {
        match (self.is_constant(), other.is_constant()) {
            (true, _) => other.chain(values, by_other),
            (_, true) => self.chain(values, by_self),
            _ => R::Taped::with_tape(|tape| {
                let slopes =
                    [by_self.times([self.gain; LANES]), by_other.times([other.gain; LANES])];
                tape.slopes.extend_from_slice(&slopes);
                let node = Node::Binary([self.node, other.node]);
                tape.write(values, node, &[self.recording, other.recording])
            }),
        }
    }

    /// A function of up to three arguments, which dual numbers take through each lane.
    pub(crate) fn function<const N: usize>(
        arguments: [Self; N],
        function: impl Fn([R::Dual<R, N>; N]) -> R::Dual<R, N>,
    ) -> Self {
        let (mut values, mut slopes) = ([R::ZERO; LANES], [[R::ZERO; LANES]; N]);
        let mut last = None;
        for lane in 0..LANES {
            let at = arguments.map(|argument| argument.values[lane]);
            let dual = |k: usize| {
                let moves = |j| j == k && !arguments[k].is_constant();
                let seeds = array::from_fn(|j| if moves(j) { R::ONE } else { R::ZERO });
                DualParts::from_parts(at[k], seeds)
            };
            // Functions of the parameters alone are the same in every lane.
            let (value, derivatives) = match last {
                Some((before, result)) if before == at => result,
                _ => function(array::from_fn(dual)).into_parts(),
            };
            last = Some((at, (value, derivatives)));
            values[lane] = value;
            (0..N).for_each(|k| slopes[k][lane] = derivatives[k]);
        }
        let terms = (0..N).map(|k| arguments[k].chain(values, slopes[k]));
        Self { values, ..terms.reduce(Self::plus).unwrap_or(Self::constant(values)) }
    }

    /// The value of the first lane, which from here on is out of sight.
    #[inline]
    pub(crate) fn released(self) -> R {
        Tape::<R>::keep_lanes(|lane| self.values[lane] == self.values[0]);
        if !self.is_constant() {
            R::Taped::with_tape(|tape| tape.released = true);
        }
        self.values[0]
    }
}

impl<R: Real> ScalarParts for Taped<R> {
    type Base = R;
    const DERIVATIVE_ORDER: usize = 1;

    fn parts_are_finite(self) -> bool {
        self.values[0].is_finite()
    }
    fn parts_are_zero(self) -> bool {
        self.values == [R::ZERO; LANES] && self.is_constant()
    }
    #[inline]
    fn is_constant(self) -> bool {
        self.node == CONSTANT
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

impl<R: Real> Carrier for Taped<R> {
    type Real = R;

    #[inline]
    fn from_real(value: R) -> Self {
        Self::constant([value; LANES])
    }
    #[inline]
    fn to_real(self) -> R {
        self.values[0]
    }
    #[inline]
    fn negated(self) -> Self {
        Self { values: self.values.negated(), gain: -self.gain, ..self }
    }
    #[inline]
    fn plus(self, other: Self) -> Self {
        let values = self.values.plus(other.values);
        match (self.is_constant(), other.is_constant()) {
            (true, _) => Self { values, ..other },
            (_, true) => Self { values, ..self },
            _ => R::Taped::with_tape(|tape| {
                let node = Node::Sum([self.node, other.node], [self.gain, other.gain]);
                tape.write(values, node, &[self.recording, other.recording])
            }),
        }
    }
    #[inline]
    fn times(self, other: Self) -> Self {
        self.chain_with(other, self.values.times(other.values), [other.values, self.values])
    }
    #[inline]
    fn over(self, other: Self) -> Self {
        let (values, inverse) =
            (self.values.over(other.values), [R::ONE; LANES].over(other.values));
        self.chain_with(other, values, [inverse, values.times(inverse).negated()])
    }
    #[inline]
    fn plus_real(self, term: R) -> Self {
        Self { values: self.values.plus([term; LANES]), ..self }
    }
    #[inline]
    fn times_real(self, factor: R) -> Self {
        Self { values: self.values.times([factor; LANES]), gain: self.gain * factor, ..self }
    }
    #[inline]
    fn over_real(self, divisor: R) -> Self {
        Self { values: self.values.over([divisor; LANES]), gain: self.gain / divisor, ..self }
    }

    fn remainder(self, divisor: Self) -> Self
    where
        Self: Scalar<R>,
    {
        Self::function([self, divisor], |[a, b]| a % b)
    }

    #[inline]
    fn compared(self, other: impl FnOnce() -> Self, _: bool) {
        let (a, b) = (self.values, other().values);
        Tape::<R>::keep_lanes(|lane| a[lane].partial_cmp(&b[lane]) == a[0].partial_cmp(&b[0]));
    }
}

own_operators!([R: Real] Taped<R>);

macro_rules! taped_functions {
    ($($name:ident($($argument:ident),*))*) => {$(
        #[inline]
        fn $name(self $(, $argument: impl Into<Self>)*) -> Self {
            Self::function([self $(, $argument.into())*], |[own $(, $argument)*]| {
                Scalar::$name(own $(, $argument)*)
            })
        }
    )*};
}

/// Gives the concrete type `$R` a tape, and makes the taped number a scalar over it.
macro_rules! scalar_taped {
    ($R:ty) => {
        const _: () = {
            use core::cell::RefCell;
            use $crate::scalar::carrier::{mixed_operators, with_functions};
            use $crate::scalar::derivative::tape::Tape;
            use $crate::scalar::derivative::taped::{Taped, TapedParts, taped_functions};

            std::thread_local! {
                static TAPE: RefCell<Tape<$R>> = const { RefCell::new(Tape::IDLE) };
            }

            impl TapedParts<$R> for Taped<$R> {
                #[inline]
                fn with_tape<T>(work: impl FnOnce(&mut Tape<$R>) -> T) -> T {
                    TAPE.with_borrow_mut(work)
                }
                #[inline]
                fn wrap(number: Self) -> Self {
                    number
                }
                #[inline]
                fn unwrap(self) -> Self {
                    self
                }
            }

    mixed_operators!([] Taped<$R>, $R);

            impl Scalar<$R> for Taped<$R> {
                with_functions!(taped_functions);

                #[inline]
                fn value(self) -> $R {
                    self.released()
                }
                #[inline]
                fn powi(self, exponent: i32) -> Self {
                    Self::function([self], |[own]| Scalar::powi(own, exponent))
                }
            }
        };
    };
}

pub(crate) use {scalar_taped, taped_functions};
