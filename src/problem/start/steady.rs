//! The steady state, by ever longer backward Euler steps (pseudo-transient continuation).
//!
//! They follow the motion at first, so a poor guess does no harm, and they keep every sum of the
//! variables that the equations conserve. Their limit, a step of infinite length, is Newton's
//! method with those sums held. It tells how far there is to go, and goes the last of the way.

use super::hidden::read_changes;
use super::newton::{Equations, Line, MOST_ITERATIONS, Search};
use super::{OUT_OF_FILL, check_defined};
use crate::error::{Cause, Failure};
use crate::linalg::layout::Layout;
use crate::linalg::layout::real_system::RealSystem;
use crate::linalg::size::{Allocator, Size};
use crate::problem::constraints::Constraints;
use crate::problem::evaluator::Problem;
use crate::problem::structure::{Pencil, Reduction};
use crate::problem::system::{Shape, System, Vector};
use crate::scalar::Real;

/// The ratio of one step's length to the last. Time scales 10¹² apart then take 20 steps.
const GROWTH: f32 = 4.0;
/// The steps that follow the motion. One that has not come to rest by then may never, as in an
/// oscillator, and as many more are taken that damp it.
const MOST_STEPS: usize = 200;
/// A step that takes more iterations is better shortened.
const ITERATIONS_PER_STEP: usize = 40;
/// The lengths at which the first step is tried, as shares of the shortest time scale. Constraints
/// that the guess breaks are met more gently in a longer one.
const FIRST_STEPS: [f32; 4] = [0.1, 1e2, 1e-4, 1e8];
/// Newton's method takes over within this share of each variable's scale.
const NEAR: f32 = 1e-3;

/// A backward Euler step of size `h`, at a fixed time.
struct EulerStep<'a, R> {
    from: &'a [R],
    h: R,
}

impl<R: Real> EulerStep<'_, R> {
    fn set_slope<D: Shape<R>, P: System>(&self, search: &mut Search<'_, R, D, P>) {
        for (i, slope) in search.slope.iter_mut().enumerate() {
            *slope = (search.state[i] - self.from[i]) / self.h;
        }
    }
}

impl<R: Real, D: Shape<R>, P: System<Real = R, Shape = D>> Equations<R, D, P> for EulerStep<'_, R> {
    fn linearise(&mut self, search: &mut Search<'_, R, D, P>, _: bool) -> Result<(), Cause> {
        self.set_slope(search);
        search.differentiate();
        let (context, Constraints { point, system, .. }) =
            (&mut *search.context, &mut *search.constraints);
        context.stats.factorisations += 1;
        let entry = |at| {
            context.mass_entry(point, at).unwrap_or(R::ZERO) / self.h - point.jacobian[at.slot]
        };
        system.prepare(&context.layout, None, entry).map_err(|failure| match failure {
            Failure::OutOfFill => OUT_OF_FILL,
            _ => Cause::Inconsistent,
        })
    }

    fn correct(&mut self, search: &mut Search<'_, R, D, P>) -> bool {
        self.set_slope(search);
        search.evaluate();
        let at_round_off = !search.is_on_trial && search.defect_is_round_off();
        search.constraints.solve_defect(search.context);
        for (component, &change) in
            search.line.components.iter_mut().zip(&*search.constraints.defect)
        {
            component.change = [change, R::ZERO];
        }
        at_round_off
    }
}

/// The limit of a step from `origin` as h grows: (hJ - E) δ = -h f + E (x - origin).
struct Limit<'a, R: Real, D: Shape<R>> {
    reduction: &'a mut Reduction<R, D>,
    /// Without one, the sums keep their current values.
    origin: Option<&'a [R]>,
}

impl<R: Real, D: Shape<R>, P: System<Real = R, Shape = D>> Equations<R, D, P> for Limit<'_, R, D> {
    fn linearise(&mut self, search: &mut Search<'_, R, D, P>, _: bool) -> Result<(), Cause> {
        search.slope.fill(R::ZERO);
        search.differentiate();
        search.context.stats.factorisations += 1;
        let pencil =
            Pencil { context: search.context, point: &search.constraints.point, reversed: true };
        Ok(self.reduction.reduce(&pencil, search.state)?)
    }

    fn correct(&mut self, search: &mut Search<'_, R, D, P>) -> bool {
        search.evaluate();
        search.constraints.sum_terms(search.context, |i| [search.state[i], R::ZERO]);
        let (context, orders) =
            (&*search.context, usize::from(self.reduction.highest_degree()) + 1);
        let Constraints { point, defect, change: terms, .. } = &mut *search.constraints;
        for row in 0..search.len {
            self.reduction.set(row, 0, -defect[row], terms[row]);

            (defect[row], terms[row]) = (R::ZERO, R::ZERO);
        }
        if let Some(origin) = self.origin {
            context.layout.for_each_position(|at| {
                let mass = context.mass_entry(point, at).unwrap_or(R::ZERO);
                let term = mass * (search.state[at.column] - origin[at.column]);
                defect[at.row] += term;
                terms[at.row] += term.abs();
            });
            (0..search.len).for_each(|row| self.reduction.set(row, 1, defect[row], terms[row]));
        }
        self.reduction.solve(&Pencil { context, point, reversed: true }, orders);
        search.line.components.iter_mut().for_each(|component| component.change[1] = R::ZERO);
        read_changes(search, self.reduction, (0, 1), |_| true)
    }
}

/// The vectors of a continuation.
struct Path<R: Real, D: Shape<R>> {
    origin: Vector<R, D>,
    /// The end of the last step, and how far that moved.
    last: Vector<R, D>,
    moved: Vector<R, D>,
    reduction: Reduction<R, D>,
}

impl<R: Real, D: Shape<R>, P: System<Real = R, Shape = D>> Problem<P> {
    /// Moves `state` to where every slope is zero at `time`, with the `guarded` components not
    /// negative.
    #[inline(never)]
    pub fn find_steady_state(
        &mut self,
        (time, state, slope): (R, &mut [R], &mut [R]),
        guarded: impl Iterator<Item = usize>,
    ) -> Result<(), Cause> {
        let (Self { model, context, .. }, allocator) = (self, &mut Allocator::default());
        let (mut constraints, mut line) =
            (Constraints::new(context, allocator), Line::new(context.size, allocator));
        let [origin, last, moved] =
            core::array::from_fn(|_| context.size.vector(R::ZERO, allocator));
        let mut path =
            Path::<R, D> { origin, last, moved, reduction: Reduction::new(context, allocator) };
        allocator.check()?;
        line.guard(guarded);
        path.origin.copy_from_slice(state);
        slope.fill(R::ZERO);
        let mut search =
            Search::new(model, context, &mut constraints, &mut line, (time, state, slope));
        search.all_guessed = true;
        let outcome = search.come_to_rest(&mut path);
        search.slope.fill(R::ZERO);
        // The search is made again if the pattern can grow.
        search.model.pattern_holds().inspect_err(|_| search.state.copy_from_slice(&path.origin))?;
        outcome
    }
}

impl<R: Real, D: Shape<R>, P: System<Real = R, Shape = D>> Search<'_, R, D, P> {
    fn come_to_rest(&mut self, path: &mut Path<R, D>) -> Result<(), Cause> {
        if self.finish_if_near(path) {
            return Ok(());
        }
        let mut h = self.take_first_step(path)?;
        for step in 0..2 * MOST_STEPS {
            if self.finish_if_near(path) {
                return Ok(());
            }
            path.last.copy_from_slice(self.state);
            let mut equations = EulerStep { from: &path.last, h };
            let solved = self.try_here(&mut |search| {
                search.converge(&mut equations, ITERATIONS_PER_STEP).map(drop)
            });
            if solved.is_ok() && (step >= MOST_STEPS || !self.has_turned_back(path)) {
                for (i, moved) in path.moved.iter_mut().enumerate() {
                    *moved = self.state[i] - path.last[i];
                }
                h = (h * R::from_f32(GROWTH)).min(R::MAX.sqrt());
            } else {
                self.state.copy_from_slice(&path.last);
                h *= R::from_f32(0.3);
            }
        }
        self.finish(&mut Limit { reduction: &mut path.reduction, origin: Some(&path.origin) })
    }

    /// Takes a step that is short beside every time scale, and returns its length. It is the one
    /// that meets the constraints, so the guess may need help.
    fn take_first_step(&mut self, path: &Path<R, D>) -> Result<R, Cause> {
        self.slope.fill(R::ZERO);
        self.differentiate();
        let (context, Constraints { point, defect: masses, change: rates, .. }) =
            (&*self.context, &mut *self.constraints);
        masses.fill(R::ZERO);
        rates.fill(R::ZERO);
        context.layout.for_each_position(|at| {
            let scale = context.tolerance.scale(at.column, self.state[at.column]);
            masses[at.row] += context.mass_entry(point, at).unwrap_or(R::ZERO).abs() * scale;
            rates[at.row] += point.jacobian[at.slot].abs() * scale;
        });
        let times = masses.iter().zip(&**rates).map(|(&mass, &rate)| mass / rate);
        let shortest = times.filter(|&time| time > R::ZERO && time.is_finite()).reduce(R::min);
        let shortest = shortest.unwrap_or(R::ONE);
        let mut outcome = Ok(shortest);
        for factor in FIRST_STEPS {
            let h = shortest * R::from_f32(factor);
            let mut equations = EulerStep { from: &path.origin, h };
            let solved = self.try_guesses(&mut |search| {
                search.slope.fill(R::ZERO);
                search.check_defined()?;
                search.converge(&mut equations, MOST_ITERATIONS).map(drop)
            });
            outcome = solved.map(|()| h);
            if outcome.is_ok() {
                break;
            }
        }
        outcome.map_err(|cause| match cause {
            Cause::Inconsistent => Cause::NoSteadyState,
            cause => cause,
        })
    }

    /// Whether the step has reversed the motion and sped it up, as one does that is too long for a
    /// growing mode. It would lead to an unstable state that the motion leaves.
    fn has_turned_back(&self, path: &Path<R, D>) -> bool {
        let [mut along, mut now, mut before] = [R::ZERO; 3];
        for (i, &last) in path.last.iter().enumerate() {
            let scale = self.context.tolerance.scale(i, last);
            let [step, earlier] = [self.state[i] - last, path.moved[i]].map(|move_| move_ / scale);
            (along, now, before) =
                (along + step * earlier, now + step * step, before + earlier * earlier);
        }
        along < R::ZERO && now > before
    }

    /// Goes the last of the way if that is short. Returns whether it did.
    fn finish_if_near(&mut self, path: &mut Path<R, D>) -> bool {
        let limit = &mut Limit { reduction: &mut path.reduction, origin: None };
        if limit.linearise(self, true).is_err() {
            return false;
        }
        limit.correct(self);
        if !self.change_is_small() || self.finish(limit).is_err() {
            return false;
        }
        // Going back to the origin's sums removes the round-off of the long steps. But where steady
        // states form a continuum, the linearised equations conserve more than the true ones, and
        // ask for a long move.
        limit.origin = Some(&path.origin);
        if !limit.correct(self) && self.change_is_small() {
            path.last.copy_from_slice(self.state);
            self.state
                .iter_mut()
                .zip(&*self.line.components)
                .for_each(|(x, by)| *x += by.change[0]);
            limit.origin = None;
            if self.finish(limit).is_err() {
                self.state.copy_from_slice(&path.last);
            }
        }
        true
    }

    fn change_is_small(&self) -> bool {
        self.line.components.iter().enumerate().all(|(i, component)| {
            let scale = self.context.tolerance.scale(i, self.state[i]);
            component.change[0].abs() <= scale * R::from_f32(NEAR)
        })
    }

    fn finish(&mut self, limit: &mut Limit<'_, R, D>) -> Result<(), Cause> {
        let outcome = self.try_here(&mut |search| {
            search.converge(limit, MOST_ITERATIONS)?;
            limit.correct(search);
            check_defined(search.state)?;
            if search.drifts(limit) { Err(Cause::NoSteadyState) } else { Ok(()) }
        });
        outcome.or(Err(Cause::NoSteadyState))
    }

    /// Whether the last solve has a part that grows with the step, as it does for x' = 1.
    fn drifts(&self, limit: &Limit<'_, R, D>) -> bool {
        !(0..self.len).all(|i| limit.reduction.get(i, 0).vanishes())
    }
}
