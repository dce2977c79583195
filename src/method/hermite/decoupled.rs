//! One Jacobian, and its factors at the poles of the stability function.

use core::array;

use super::poles::{Pole, poles};
use super::step::HermiteStep;
use super::terms::{Row, Terms, Vectors, each, in_lanes, vectors};
use crate::error::Failure;
use crate::linalg::entry::Complex;
use crate::linalg::layout::Layout;
use crate::linalg::size::{Allocator, Size};
use crate::problem::context::{Context, Linearisation};
use crate::problem::system::{Factors, Shape, Vector};
use crate::scalar::{Lanes, Real};

#[derive(Clone)]
pub struct Decoupled<R: Real, D: Shape<R>, const P: usize> {
    pub point: Linearisation<R, D>,
    /// The step size that the factors belong to, if they belong to the Jacobian.
    pub factored: Option<R>,
    first: Factors<R, D, Complex<R>>,
    /// (p + 1)/2 of these are present.
    others: [Option<Factors<R, D, Complex<R>>>; P],
    rhs: Vector<R, D, Complex<R>>,
    sum: Vectors<R, D::Size, P>,
}

/// The real part of `value` times entry `k` of a complex row.
#[inline]
fn real_product<R: Real>(value: Complex<R>, [re, im]: &[Row; 2], k: usize) -> R {
    value.re * R::from_coefficient(re[k]) - value.im * R::from_coefficient(im[k])
}

impl<R: Real, D: Shape<R>, const P: usize> Decoupled<R, D, P> {
    #[inline]
    pub fn new(context: &Context<R, D>, allocator: &mut Allocator) -> Self {
        Self {
            point: Linearisation::new(&context.layout, allocator),
            factored: None,
            first: context.layout.factors(allocator),
            others: array::from_fn(|k| {
                (k < P.div_ceil(2)).then(|| context.layout.factors(allocator))
            }),
            rhs: context.size.vector(Complex { re: R::ZERO, im: R::ZERO }, allocator),
            sum: vectors(context.size, R::ZERO, allocator),
        }
    }

    fn systems<'a, F>(
        first: &'a mut F,
        others: &'a mut [Option<F>],
    ) -> impl Iterator<Item = (&'a mut F, &'static Pole)> {
        [first].into_iter().chain(others.iter_mut().flatten()).zip(&poles::<P>().poles)
    }

    /// Factorises I - hJ/zₖ, unless that has been done.
    #[inline(never)]
    pub fn factor(&mut self, context: &mut Context<R, D>, h: R) -> Result<(), Failure> {
        if self.factored.is_some_and(|old| (old - h).abs() <= h.abs() * R::from_f32(1e-6)) {
            return Ok(());
        }
        self.factored = None;
        context.stats.factorisations += 1;
        for (factors, pole) in Self::systems(&mut self.first, &mut self.others) {
            let [re, im] = pole.inverse.map(|part| -h * R::from_coefficient(part));
            context.layout.factor(factors, |at| {
                let unit = if at.row == at.column { R::ONE } else { R::ZERO };
                let entry = self.point.jacobian[at.slot];
                Complex { re: unit + re * entry, im: im * entry }
            })?;
        }
        self.factored = Some(h);
        Ok(())
    }

    /// Turns the residual of all the unknowns into their correction.
    #[inline(never)]
    pub fn solve(&mut self, context: &Context<R, D>, residual: &mut Vectors<R, D::Size, P>) {
        (0..P + 2).for_each(|k| self.sum[k].fill(R::ZERO));
        for (factors, pole) in Self::systems(&mut self.first, &mut self.others) {
            for (i, value) in self.rhs.iter_mut().enumerate() {
                let terms = Terms::<R, P>::gather(residual, i);
                let [re, im] = pole.into.each_ref().map(|row| terms.dot(row, 0));
                *value = Complex { re, im };
            }
            context.solve(factors, &mut self.rhs);
            for k in 0..P + 2 {
                for (sum, &value) in self.sum[k].iter_mut().zip(&*self.rhs) {
                    *sum += real_product(value, &pole.back, k);
                }
            }
        }
        core::mem::swap(residual, &mut self.sum);
    }

    /// See [`StepMatrix::filter`](crate::method::stepper::StepMatrix::filter).
    pub fn filter(&mut self, context: &Context<R, D>, probes: &mut [[R; 2]]) -> Option<R> {
        let h = self.factored?;
        let [re, im] = poles::<P>().poles[0].inverse.map(|part| h * R::from_coefficient(part));
        for which in 0..2 {
            for (value, probe) in self.rhs.iter_mut().zip(&*probes) {
                *value = Complex { re: re * probe[which], im: im * probe[which] };
            }
            context.solve(&mut self.first, &mut self.rhs);
            probes.iter_mut().zip(&*self.rhs).for_each(|(probe, value)| probe[which] = value.re);
        }
        Some(h.signum() / re.hypot(im))
    }

    /// As [`Decoupled::solve`] with no factors, for a step that is not stiff: (I - M)⁻¹ ≈ I + M.
    #[inline]
    pub fn solve_by_series(
        &mut self,
        context: &Context<R, D>,
        h: R,
        residual: &mut Vectors<R, D::Size, P>,
    ) {
        let (jacobian, products) = (&self.point.jacobian, &mut self.sum);
        each::<P>(
            #[cfg_attr(not(debug_assertions), inline(always))]
            |k| {
                let (product, vector) = (&mut *products[k], &*residual[k]);
                product.fill(R::ZERO);
                for first in context.blocks() {
                    context.layout.for_each_position(|at| {
                        let sum = &mut product[first + at.row];
                        *sum = jacobian[at.slot].fast_mul_add(vector[first + at.column], *sum);
                    });
                }
            },
        );
        let scales = Terms::<R, P>::from_fn(|k| h * R::from_usize(k.max(1)).recip());
        in_lanes!(R, context.size.len(), |i| self.add_implied(i, &scales, residual));
    }

    #[inline]
    fn add_implied<V: Lanes<R>>(
        &self,
        i: usize,
        scales: &Terms<R, P>,
        residual: &mut Vectors<R, D::Size, P>,
    ) {
        let (products, given) =
            (Terms::<V, P>::gather(&self.sum, i), Terms::<V, P>::gather(residual, i));
        let change =
            Terms::<_, P>::from_fn(|k| products[k].times(V::splat(scales[k]))).implied_unknowns();
        Terms::<_, P>::from_fn(|k| given[k].plus(change[k])).scatter(residual, i);
    }

    /// Takes the stiff transients out of the derivatives at both ends of a step whose polynomial
    /// has the given leading coefficient.
    #[inline(never)]
    pub fn damp(
        &mut self,
        context: &Context<R, D>,
        leading: &[R],
        step: &mut HermiteStep<R, D::Size, P>,
    ) {
        let mut sides = [&mut step.from, &mut step.to];
        for (side, row) in sides.iter_mut().zip(&poles::<P>().damping) {
            for (term, &leading) in side[P + 1].iter_mut().zip(leading) {
                *term -= leading * R::from_coefficient(row[P + 1]);
            }
        }
        for (factors, pole) in Self::systems(&mut self.first, &mut self.others) {
            for (value, &re) in self.rhs.iter_mut().zip(leading) {
                *value = Complex { re, im: R::ZERO };
            }
            context.solve(factors, &mut self.rhs);
            for (side, rows) in sides.iter_mut().zip(&pole.damping) {
                for k in 1..P + 2 {
                    for (term, &value) in side[k].iter_mut().zip(&*self.rhs) {
                        *term -= real_product(value, rows, k);
                    }
                }
            }
        }
    }

    /// A bound on the spectral radius of hJ, over p + 3, which no pole is below. It is the rate at
    /// which an iteration with no matrix would contract.
    ///
    /// For any positive v, the largest ratio of |J|² v to v bounds the square of that radius.
    /// Two products, not one, see through the scaling of positions against velocities.
    pub fn stiffness(&mut self, context: &Context<R, D>, h: R) -> R {
        let (n, weights) = (context.block_len(), &context.tolerance.weights());
        (0..n).for_each(|i| self.sum[0][i] = R::ONE / weights[i]);
        for (from, to) in [(0, 1), (1, 0)] {
            self.sum[to].fill(R::ZERO);
            context.layout.for_each_position(|at| {
                let term = (h * self.point.jacobian[at.slot]).abs() * self.sum[from][at.column];
                self.sum[to][at.row] += term;
            });
        }
        let square = (0..n).fold(R::ZERO, |most, i| most.larger(self.sum[0][i] * weights[i]));
        square.sqrt() / R::from_usize(P + 3)
    }
}
