//! Two equations that misbehave in many ways.

use std::cell::Cell;

use collocate::prelude::*;
use collocate::scalar::Real;

/// Far more than any script needs within its step limit, so reaching it shows a hang.
const MOST_EVALUATIONS: u32 = 20_000_000;
pub const TERMS: u8 = 14;

#[derive(Clone, Debug)]
pub struct Hostile {
    /// The kind of term in each equation, and in the event's condition.
    pub terms: [u8; 3],
    pub strength: f64,
    pub odd_value: f64,
    pub evaluations: Cell<u32>,
}

impl Hostile {
    /// A function of `own` and `other`, with the strength `p`.
    pub fn term<R: Real, T: Scalar<R>>(&self, which: usize, t: T, [own, other]: [T; 2], p: T) -> T {
        self.evaluations.set(self.evaluations.get() + 1);
        assert!(self.evaluations.get() < MOST_EVALUATIONS, "the work is not bounded");
        let odd = T::from(R::from_f64(self.odd_value));
        match self.terms[which] {
            0 => -p * own,
            1 => p * (other - own),
            2 => p * own * own,
            3 => p * own.exp(),
            4 => p / (t - R::ONE),
            5 => -p * own.sqrt(),
            6 => -p * own.signum(),
            7 => (p * t).floor() - own,
            8 => (p * t).sin() + own * other,
            9 => own.abs().powf(p) - other.ln(),
            10 if t > R::HALF => odd,
            11 if own < R::HALF => odd,
            12 => odd,
            _ => other.cos() - own,
        }
    }

    fn both<R: Real, T: Scalar<R>>(&self, t: T, [x, y]: [T; 2], p: T) -> [T; 2] {
        [self.term(0, t, [x, y], p), self.term(1, t, [y, x], p)]
    }
}

impl<R: Real> ParametricOde<2, 1, R> for Hostile {
    fn rhs<T: Scalar<R>>(&self, t: T, &x: &[T; 2], &[p]: &[T; 1]) -> [T; 2] {
        self.both(t, x, p)
    }
}

impl ParametricSemiExplicit<1, 1, 1> for Hostile {
    fn rhs<T: Scalar>(&self, t: T, &[x]: &[T; 1], &[y]: &[T; 1], &[p]: &[T; 1]) -> [T; 1] {
        [self.term(0, t, [x, y], p)]
    }
    fn constraint<T: Scalar>(&self, t: T, &[x]: &[T; 1], &[y]: &[T; 1], &[p]: &[T; 1]) -> [T; 1] {
        [y - self.term(1, t, [x, y], p)]
    }
}

impl ParametricImplicit<2, 1> for Hostile {
    fn residual<T: Scalar>(&self, t: T, &[x, y]: &[T; 2], dx: &[T; 2], &[p]: &[T; 1]) -> [T; 2] {
        [dx[0] - self.term(0, t, [x, y], p), y - self.term(1, t, [x, dx[0]], p)]
    }
}

/// The same terms in the form x + ξ(x', t) = 0, which simple iteration needs.
#[derive(Clone)]
pub struct FixedPoint(pub Hostile);

impl Implicit<2> for FixedPoint {
    fn residual<T: Scalar>(&self, t: T, &[x, y]: &[T; 2], dx: &[T; 2]) -> [T; 2] {
        let term = |which, slope| self.0.term(which, t, [slope, t], T::from(self.0.strength));
        [x - term(0, dx[1]), y - term(1, t)]
    }
}

impl LargeOde for Hostile {
    fn rhs<T: Scalar>(&self, t: T, x: &[T], out: &mut [T]) {
        out.copy_from_slice(&self.both(t, [x[0], x[1]], T::from(self.strength)));
    }
}

impl ParametricEvents<2, 1> for Hostile {
    fn conditions<T: Scalar>(&self, t: T, x: &[T], &[p]: &[T; 1]) -> [T; 2] {
        [self.term(2, t, [x[0], x[1]], p), x[0] - 0.75]
    }

    fn jump<T: Scalar>(&self, event: Event, _t: T, x: &mut [T], _p: &[T; 1]) {
        if event.index == 1 {
            x[usize::from(event.rising)] *= self.odd_value;
        }
    }

    fn respond(&mut self, event: Event, _t: f64, _x: &[f64]) -> Response {
        if event.index == 1 && event.rising { Response::Stop } else { Response::Continue }
    }
}
