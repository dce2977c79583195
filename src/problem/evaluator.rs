//! Calls to the model: values, and derivatives by dual numbers.

use super::audit::Audit;
use super::constraints::Constraints;
use super::context::Context;
use super::hosted::Hosted;
use super::start::Starter;
use super::system::{Form, FormOf, LayoutOf, Scratch, Shape, System};
use crate::linalg::layout::Layout;
use crate::linalg::presence::{IfStd, Maybe};
use crate::linalg::size::{Allocator, Size};
use crate::scalar::{DualParts, Real};

/// A problem and the workspace that every method needs for it.
#[derive(Clone)]
pub struct Problem<P: System> {
    pub model: Evaluator<P>,
    pub context: Context<P::Real, P::Shape>,
    pub constraints: IfDae<P, Constraints<P::Real, P::Shape>>,
    pub(super) starter: IfDae<P, Starter<P::Real, P::Shape>>,
}

type IfDae<P, T> =
    Maybe<<FormOf<<P as System>::Real, <P as System>::Shape> as Form>::Constraints, T>;

impl<P: System> Problem<P> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(system: P, context: Context<P::Real, P::Shape>, allocator: &mut Allocator) -> Self {
        let zero = tangent(P::Real::ZERO, P::Real::ZERO);
        let duals = core::array::from_fn(|_| context.size.scratch(zero, allocator));
        let constraints = Maybe::new(|| Constraints::new(&context, allocator));
        let starter = Maybe::new(|| Starter::new(&context, allocator));
        let audit = Maybe::new(|| Audit::new(&context, allocator));
        let hosted = Maybe::new(|| Hosted::new(&context, allocator));
        Self {
            model: Evaluator {
                system,
                duals,
                audit,
                hosted,
                #[cfg(feature = "std")]
                reverse: Maybe::new(|| None),
                smooth: false,
            },
            context,
            constraints,
            starter,
        }
    }
}

type Duals<R, D> = Scratch<R, D, <R as Real>::Tangent>;
pub type Gaps<P> = <LayoutOf<P> as Layout<<P as System>::Real>>::Gaps;

#[derive(Clone)]
pub struct Evaluator<P: System> {
    pub system: P,
    pub duals: [Duals<P::Real, P::Shape>; 3],
    pub(super) audit: Maybe<Gaps<P>, Audit<P::Real, P::Shape>>,
    pub(super) hosted: Maybe<IfStd, Hosted<P::Real, P::Shape>>,
    #[cfg(feature = "std")]
    pub(super) reverse: Maybe<Gaps<P>, super::large::ReverseSlot<P::Real>>,
    smooth: bool,
}

/// The arguments of the equations. Only the implicit form reads `slope`.
#[derive(Clone, Copy)]
pub struct Point<'a, R> {
    pub time: R,
    pub state: &'a [R],
    pub slope: &'a [R],
}

#[inline]
pub fn tangent<R: Real>(value: R, derivative: R) -> R::Tangent {
    DualParts::from_parts(value, [derivative])
}

#[inline]
pub fn derivative<R: Real>(number: R::Tangent) -> R {
    number.into_parts().1[0]
}

impl<R: Real, D: Shape<R>, P: System<Real = R, Shape = D>> Evaluator<P> {
    /// Whether the model is known to have no switch, divisor or exponential.
    #[inline]
    pub fn is_smooth(&self) -> bool {
        self.smooth
    }

    /// For the survey to say what it has seen, and for a restart to forget that.
    #[inline]
    pub fn set_smooth(&mut self, smooth: bool) {
        self.smooth = smooth;
    }

    /// f at the point.
    pub fn rhs(&self, context: &mut Context<R, D>, at: Point<'_, R>, out: &mut [R]) {
        context.stats.evaluations += 1;
        self.system.rhs(at.time, at.state, at.slope, out);
    }

    /// f - M x', which is zero on a solution.
    #[inline]
    pub fn defect(&self, context: &mut Context<R, D>, at: Point<'_, R>, out: &mut [R]) {
        self.rhs(context, at, out);
        context.for_each_mass(|row, column, mass| out[row] -= mass * at.slope[column]);
    }

    /// ∂f/∂t + ∂f/∂x x' at the point; 0 where that is not finite, as in the Jacobian.
    pub fn time_derivative(
        &mut self,
        context: &mut Context<R, D>,
        at: Point<'_, R>,
        out: &mut [R],
    ) {
        context.stats.evaluations += 1;
        self.along(
            context,
            at,
            R::ONE,
            |i| (at.slope[i], R::ZERO),
            |rates| {
                out.iter_mut().zip(rates).for_each(|(out, &rate)| *out = derivative(rate));
            },
        );
        drop_non_finite(out);
    }

    /// Visits each component of the rate at which f changes, as t and x' move in a direction.
    pub fn sensitivity(
        &mut self,
        context: &mut Context<R, D>,
        at: Point<'_, R>,
        (of_time, of_slope): (R, impl Fn(usize) -> R),
        mut visit: impl FnMut(usize, R),
    ) {
        context.stats.evaluations += 1;
        self.along(
            context,
            at,
            of_time,
            |i| (R::ZERO, of_slope(i)),
            |rates| {
                rates.iter().enumerate().for_each(|(i, &rate)| visit(i, derivative(rate)));
            },
        );
    }

    /// Evaluates f on dual numbers that move t, x and x' in the given direction.
    #[inline]
    pub fn along(
        &mut self,
        context: &Context<R, D>,
        at: Point<'_, R>,
        time_direction: R,
        direction: impl Fn(usize) -> (R, R),
        read: impl FnOnce(&[R::Tangent]),
    ) {
        self.leading_along(context.size.len(), context, at, time_direction, direction, read);
    }

    /// The same for the first `len` equations: all, or those of the model's own state.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn leading_along(
        &mut self,
        len: usize,
        context: &Context<R, D>,
        at: Point<'_, R>,
        time_direction: R,
        direction: impl Fn(usize) -> (R, R),
        read: impl FnOnce(&[R::Tangent]),
    ) {
        let zero = tangent(R::ZERO, R::ZERO);
        let [state, slope, rates] = &mut self.duals;
        let mut state = context.size.temporary(state, zero);
        let mut slope = context.size.temporary(slope, zero);
        let mut rates = context.size.temporary(rates, zero);
        for i in 0..len {
            state[i] = tangent(at.state[i], direction(i).0);
            if D::Form::IS_IMPLICIT {
                slope[i] = tangent(at.slope[i], direction(i).1);
            }
        }
        self.system.rhs(tangent(at.time, time_direction), &state[..len], &slope, &mut rates);
        read(&rates);
    }
}

#[inline]
pub(super) fn drop_non_finite<R: Real>(values: &mut [R]) {
    for value in values.iter_mut().filter(|value| !value.is_finite()) {
        core::hint::cold_path();
        *value = R::ZERO;
    }
}
