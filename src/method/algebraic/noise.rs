//! The round-off in a DAE's variables, which no step should be shortened in pursuit of.

use crate::error::Failure;
use crate::iteration::evidence::Shift;
use crate::iteration::matrix::Matrix;
use crate::linalg::layout::Layout;
use crate::linalg::size::Size;
use crate::method::implicit::systems::Decoupled;
use crate::method::implicit::{Plan, Stages};
use crate::method::polynomial::Polynomial;
use crate::method::stepper::{Interval, Start};
use crate::problem::context::Context;
use crate::problem::evaluator::{Point, derivative};
use crate::problem::system::{Form, FormKind, Shape, System};
use crate::problem::tolerance::Tolerance;
use crate::problem::{Norm, Problem};
use crate::scalar::Real;

/// Round-off is estimated at least once in so many steps, since it can hold them short without any
/// being rejected.
const CHECK_STEPS: u64 = 32;
/// The share of a variable's round-off that is still allowed for after one more attempt.
const NOISE_MEMORY: f32 = 0.5;

/// Whether round-off is being estimated, which costs a solve in each attempt.
#[derive(Clone, Copy, Default)]
pub struct NoiseWatch(bool);

impl NoiseWatch {
    /// A step that fails or has to shrink may be chasing noise.
    #[inline]
    pub fn note_verdict(&mut self, outcome: Result<(), Failure>, ratio: f32) {
        self.0 |= outcome.is_err() || ratio < 0.5;
    }

    /// Whether an estimate is due, after an iteration with this `result`.
    #[inline]
    pub fn is_due<R: Real, D: Shape<R>>(
        &mut self,
        context: &Context<R, D>,
        result: Result<(), Failure>,
    ) -> bool {
        let suspect = result.is_err() || context.stats.steps % CHECK_STEPS == CHECK_STEPS - 1;
        self.0 |= (suspect && !context.fixed_steps())
            || (context.tolerance.highest_index() > 1 && !context.fixed_point_form());
        self.0
    }
}

impl<R: Real, D: Shape<R>, K: Matrix, F: Decoupled<R, D, W>, const W: usize> Stages<R, D, K, F, W> {
    /// Passes the rounding errors of the equations' terms through the iteration matrix.
    ///
    /// That shows both the cancellation in a constraint such as y = 1 - x₁ - x₂, and the growth
    /// like h^-(index - 1) at higher index. Two patterns of signs guard against their cancelling.
    #[inline(never)]
    pub(super) fn estimate_noise<L: Plan, P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        start: &Start<'_, R, Polynomial<R, D::Size, W>>,
        interval: &Interval<R>,
    ) -> NoiseWatch {
        self.set_time_noise::<L, P>(problem, start, interval);
        let (context, x, h) = (&mut problem.context, start.state, interval.size);
        let Some(point) = self.systems.point(L::STAGES - 1).filter(|_| self.systems.is_ready())
        else {
            return NoiseWatch(true);
        };
        let slope_gain = self.formula.inverse[L::STAGES - 1][L::STAGES - 1] / h;
        for first in context.blocks() {
            context.layout.for_each_position(|at| {
                let column = first + at.column;
                let mut term = (point.jacobian[at.slot] * x[column]).abs();
                if const { matches!(D::Form::KIND, FormKind::MassMatrix | FormKind::Implicit) } {
                    // The terms of M x' cancel where M is nearly singular.
                    let mass = context.mass_entry(point, at).unwrap_or(R::ZERO);
                    term += (mass * self.increments[column][L::STAGES - 1] * slope_gain).abs();
                }
                let term = term * R::EPSILON;
                let probe = &mut self.probes[first + at.row];
                *probe = [probe[0] + term, probe[1] + if at.row % 2 == 0 { term } else { -term }];
            });
        }
        self.filter::<L>(context, h);
        // At a kink the estimate comes and goes with the side that the Jacobian was taken on.
        if context.tolerance.highest_index() == 1 {
            for (i, probe) in self.probes.iter_mut().enumerate() {
                probe[1] =
                    probe[1].abs().max(context.tolerance.noise(i, h) * R::from_f32(NOISE_MEMORY));
            }
        }
        let of_time = self.travel_since_zero::<L>(&context.tolerance, interval);
        NoiseWatch(context.tolerance.admit_noise(h, (x, of_time), |i| self.filtered(i)))
    }

    /// Sets the probes to what the rounding of the time does to each equation. That costs an
    /// evaluation, which is saved while the solution hardly moves in so short a time.
    ///
    /// At index 1 a constraint may magnify both that and the rounding of the state, so both are always
    /// taken, at the end of the attempt: it may lie beyond a kink, on a steep side that the Jacobian has not seen.
    fn set_time_noise<L: Plan, P: System<Real = R, Shape = D>>(
        &mut self,
        Problem { model, context, .. }: &mut Problem<P>,
        start: &Start<'_, R, Polynomial<R, D::Size, W>>,
        interval: &Interval<R>,
    ) {
        let spacing = interval.start.abs() * R::EPSILON;
        let travel = context.tolerance.measure(Norm::Max, |i| self.increments[i][L::STAGES - 1]);
        let at_end = context.tolerance.highest_index() == 1 && !context.fixed_steps();
        self.probes.fill([R::ZERO; 2]);
        if at_end || travel * spacing > interval.size.abs() * R::from_f32(1e-4) {
            let mut end = context.size.temporary(&mut self.scratch[0], R::ZERO);
            end.iter_mut()
                .enumerate()
                .for_each(|(i, x)| *x = start.state[i] + self.increments[i][L::STAGES - 1]);
            let (time, state) =
                if at_end { (interval.last, &*end) } else { (interval.first, start.state) };
            let at = Point { time, state, slope: start.slope.unwrap_or(&[]) };
            let rounding = |i: usize| {
                if at_end { Shift::Tolerance(R::EPSILON).of(i, R::ONE, state[i]) } else { R::ZERO }
            };
            context.stats.evaluations += 1;
            model.along(
                context,
                at,
                spacing,
                |i| (rounding(i), R::ZERO),
                |rates| {
                    for (i, (probe, &rate)) in self.probes.iter_mut().zip(rates).enumerate() {
                        let term =
                            Some(derivative::<R>(rate).abs()).filter(|term| term.is_finite());
                        *probe = [R::ONE, if i % 2 == 0 { R::ONE } else { -R::ONE }]
                            .map(|sign| sign * term.unwrap_or(R::ZERO));
                    }
                },
            );
        }
    }

    /// How far the variables of index 1 would move at their present speed in as long as the clock
    /// reads. The rounding of the time is a share of that. Zero for a problem of index 1.
    fn travel_since_zero<L: Plan>(&self, tolerance: &Tolerance<R, D>, interval: &Interval<R>) -> R {
        let counts = |i| tolerance.highest_index() > 1 && tolerance.index(i) == 1;
        let moves = |i: usize| if counts(i) { self.increments[i][L::STAGES - 1] } else { R::ZERO };
        Norm::Max.of(self.increments.len(), moves) * (interval.start / interval.size).abs()
    }
}
