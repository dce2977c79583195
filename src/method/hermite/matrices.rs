//! Which matrix an iteration gets, and when it is renewed or left out.

use super::decoupled::Decoupled;
use super::expansion::Origin;
use super::reduced::Reduced;
use super::step::HermiteStep;
use super::terms::Vectors;
use crate::error::Failure;
use crate::iteration::Options;
use crate::iteration::matrix::{Class, Matrix};
use crate::linalg::layout::Layout;
use crate::linalg::presence::Maybe;
use crate::linalg::size::Allocator;
use crate::problem::Problem;
use crate::problem::context::Context;
use crate::problem::evaluator::Point;
use crate::problem::system::{Shape, System};
use crate::scalar::Real;

/// Above this stiffness the matrix is factorised. Below it, a series for its inverse will do.
const FACTOR_FROM: f32 = 0.5;
/// Corrections beyond this many always count against the Jacobian.
const USUAL_CORRECTIONS: u32 = 4;
/// Below this stiffness the polynomial of a step needs no damping.
const DAMP_FROM: f32 = 1.0;

#[derive(Clone)]
pub struct Matrices<R: Real, D: Shape<R>, const P: usize> {
    pub decoupled: Decoupled<R, D, P>,
    /// If present it serves the iteration, and `decoupled` only the damping.
    pub reduced: Option<Reduced<R, D, P>>,
    /// The latest Jacobian's stiffness per unit of step size.
    stiffness: R,
    /// The fewest corrections that a step has needed with that Jacobian.
    fewest: u32,
    /// The corrections beyond those that may yet be spent before the Jacobian is renewed.
    credit: Option<u32>,
}

/// The matrices of any iteration that has some.
#[derive(Clone)]
pub struct AnyMatrices<R: Real, D: Shape<R>, K: Matrix, const P: usize> {
    frozen: Maybe<K::Shared, Matrices<R, D, P>>,
    renewed: Maybe<K::PerStage, Matrices<R, D, P>>,
}

impl<R: Real, D: Shape<R>, K: Matrix, const P: usize> AnyMatrices<R, D, K, P> {
    #[inline]
    pub fn new(context: &Context<R, D>, options: Options, allocator: &mut Allocator) -> Self {
        // The derivatives of g⁽ʳ⁾ do not fit the pattern of a sparse Jacobian.
        let fits =
            P == 0 || Maybe::<<D::Layout as Layout<R>>::Gaps, ()>::new(|| ()).get().is_none();
        let is_reduced = match K::CLASS {
            Class::SimplifiedNewton => true,
            Class::ModifiedNewton => fits && options.count.is_some(),
            _ => fits,
        };
        let mut make = || Matrices {
            decoupled: Decoupled::new(context, allocator),
            reduced: is_reduced.then(|| Reduced::new(context, allocator)),
            fewest: 0,
            credit: None,
            stiffness: R::ZERO,
        };
        Self { frozen: Maybe::new(&mut make), renewed: Maybe::new(&mut make) }
    }

    #[inline]
    pub fn get_mut(&mut self) -> Option<&mut Matrices<R, D, P>> {
        self.frozen.get_mut().or(self.renewed.get_mut())
    }

    #[inline]
    pub fn get(&self) -> Option<&Matrices<R, D, P>> {
        self.frozen.get().or(self.renewed.get())
    }

    #[inline]
    pub fn is_reduced(&self) -> bool {
        self.get().is_some_and(|all| all.reduced.is_some())
    }
}

impl<R: Real, D: Shape<R>, const P: usize> Matrices<R, D, P> {
    pub fn restart(&mut self) {
        self.credit = None;
    }

    /// Takes the one Jacobian.
    #[inline]
    pub fn differentiate<S: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<S>,
        at: Origin<R>,
        state: &[R],
    ) {
        let point = Point { time: at.time, state, slope: &[] };
        problem.model.differentiate(&mut problem.context, point, &mut self.decoupled.point);
        self.decoupled.factored = None;
        self.stiffness = self.decoupled.stiffness(&problem.context, at.h) / at.h.abs();
        self.credit = Some(problem.context.layout.setup_cost() as u32 / 2);
        self.fewest = u32::MAX;
    }

    #[inline]
    pub fn can_be_kept(&self) -> bool {
        self.credit.is_some() && self.reduced.is_none()
    }

    /// Makes the one Jacobian ready for steps of size `h`.
    #[inline]
    pub fn prepare(&mut self, context: &mut Context<R, D>, h: R) -> Result<(), Failure> {
        if self.needs_factors(h) { self.decoupled.factor(context, h) } else { Ok(()) }
    }

    #[inline]
    pub fn needs_factors(&self, h: R) -> bool {
        self.stiffness * h.abs() > R::from_f32(FACTOR_FROM)
    }

    /// Turns a residual into a correction.
    #[inline]
    pub fn solve(&mut self, context: &Context<R, D>, h: R, residual: &mut Vectors<R, D::Size, P>) {
        if let Some(reduced) = &mut self.reduced {
            reduced.solve(context, residual);
        } else if self.needs_factors(h) {
            self.decoupled.solve(context, residual);
        } else {
            self.decoupled.solve_by_series(context, h, residual);
        }
    }

    /// Charges the corrections of an attempt, if it succeeded, to the age of the Jacobian.
    #[inline]
    pub fn learn(&mut self, corrections: Option<u32>) {
        self.credit = self.credit.zip(corrections).and_then(|(credit, corrections)| {
            self.fewest = self.fewest.min(corrections).min(USUAL_CORRECTIONS);
            credit.checked_sub(corrections - self.fewest)
        });
    }

    /// Damps the derivatives of a stiff step, and returns whether it was one.
    #[inline]
    pub fn damp(
        &mut self,
        context: &mut Context<R, D>,
        leading: &[R],
        step: &mut HermiteStep<R, D::Size, P>,
    ) -> Result<bool, Failure> {
        let stiff = self.stiffness * step.interval.size.abs() > R::from_f32(DAMP_FROM);
        if stiff {
            self.decoupled.factor(context, step.interval.size)?;
            self.decoupled.damp(context, leading, step);
        }
        Ok(stiff)
    }
}
