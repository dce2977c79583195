//! The Taylor coefficients of the solution at one point of a step.

use core::array;

use super::terms::Vectors;
use crate::linalg::size::{Allocator, Size};
use crate::problem::derivatives::{integral_term, time_series};
use crate::problem::system::System;
use crate::scalar::{JetParts, Real, Scalar};

/// Where a series is taken, and the step that scales it.
#[derive(Clone, Copy)]
pub struct Origin<R> {
    pub time: R,
    pub h: R,
}

/// Room for evaluating the model on series of `T`.
#[derive(Clone)]
pub struct Expansion<R: Real, T: Scalar<R>, Z: Size, const P: usize> {
    size: Z,
    jets: [Z::Scratch<R::Jet<T, P>>; 2],
}

impl<R: Real, T: Scalar<R>, Z: Size, const P: usize> Expansion<R, T, Z, P> {
    #[inline]
    pub fn new(size: Z, allocator: &mut Allocator) -> Self {
        Self { size, jets: array::from_fn(|_| size.scratch(From::from(R::ZERO), allocator)) }
    }

    /// Integrates the right side along a series. `series(i, k)` gives its coefficients 0 to p, and
    /// `read` gets those from 1 to p + 1 of the integral: the same, if the series is a solution.
    #[inline]
    fn integrate(
        &mut self,
        system: &impl System<Real = R>,
        at: Origin<R>,
        series: impl Fn(usize, usize) -> T,
        mut read: impl FnMut(usize, usize, T),
    ) {
        let [state, rates] = &mut self.jets;
        let mut state = self.size.temporary(state, From::from(R::ZERO));
        let mut rates = self.size.temporary(rates, From::from(R::ZERO));
        for i in 0..self.size.len() {
            state[i] = JetParts::from_parts(series(i, 0), array::from_fn(|k| series(i, k + 1)));
        }
        system.rhs(time_series::<R, T, P>(at.time, at.h), &state, &[], &mut rates);
        for i in 0..self.size.len() {
            for order in 0..P + 1 {
                read(i, order + 1, integral_term::<R, T, P>(rates[i], order, at.h));
            }
        }
    }

    /// Fills in coefficients 1 to p + 1 of the solution through `terms[0]`, one per evaluation.
    /// `spare` is scratch.
    #[inline(never)]
    pub fn complete<S: System<Real = R>>(
        &mut self,
        system: &S,
        at: Origin<R>,
        terms: &mut Vectors<T, Z, P>,
        spare: &mut Vectors<T, Z, P>,
    ) {
        (1..P + 2).for_each(|k| terms[k].fill(T::from(R::ZERO)));
        for k in 1..P + 2 {
            self.next_order(system, at, terms, spare);
            terms[k].copy_from_slice(&spare[k]);
        }
    }

    /// Sets coefficients 1 to p + 1 of `integral` from coefficients 0 to p of `terms`.
    ///
    /// A derivative of the right side that is not finite, as that of √t at 0, becomes 0. The step
    /// then has a lower order, where it would otherwise fail at any size.
    #[inline(never)]
    pub fn next_order<S: System<Real = R>>(
        &mut self,
        system: &S,
        at: Origin<R>,
        terms: &Vectors<T, Z, P>,
        integral: &mut Vectors<T, Z, P>,
    ) {
        self.integrate(system, at, |i, k| terms[k][i], |i, k, term| integral[k][i] = term);
        if !integral[P + 1]
            .iter()
            .fold(T::from(R::ZERO), |sum, &term| sum + term)
            .parts_are_finite()
        {
            drop_non_finite::<R, T, Z, P>(integral);
        }
    }
}

#[cold]
fn drop_non_finite<R: Real, T: Scalar<R>, Z: Size, const P: usize>(terms: &mut Vectors<T, Z, P>) {
    for k in 2..P + 2 {
        let faulty = terms[k].iter_mut().filter(|term| !term.parts_are_finite());
        faulty.for_each(|term| *term = T::from(R::ZERO));
    }
}
