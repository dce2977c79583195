//! Output along the way: samples at chosen times, and an observer of the steps.

use core::iter::FusedIterator;

use super::{ExtrasFor, Response, Solver, State, Stop};
use crate::control::StepControl;
use crate::error::{Cause, Error, Setting};
use crate::iteration::Iteration;
use crate::method::Method;
use crate::problem::System;
use crate::scalar::Real;

impl<R, P, M, I, C, X> Solver<P, M, I, C, X>
where
    R: Real,
    P: System<Real = R>,
    M: Method,
    I: Iteration,
    C: StepControl<R>,
    X: ExtrasFor<P>,
{
    /// Integrates to `end`, and yields `(time, state)` at each of `times` on the way.
    ///
    /// The values come from the dense output, so the steps are those of
    /// [`advance_to`](Self::advance_to). The times must lie between the current time and `end`, in
    /// the order of travel. An error or a stopping event ends the samples; see [`Samples::stop`].
    /// Under [`LocalGlobal`](crate::LocalGlobal) the solver lands on each time instead.
    ///
    /// ```
    /// use collocate::prelude::*;
    /// # struct Decay;
    /// # impl Ode<1> for Decay {
    /// #     fn rhs<T: Scalar>(&self, _t: T, &[x]: &[T; 1]) -> [T; 1] { [-x] }
    /// # }
    /// let mut solver = Solver::ode(Decay, 0.0, [1.0]).build()?;
    /// for sample in solver.sample_at(5.0, [0.1, 1.0, 2.5]) {
    ///     let (t, [x]) = sample?;
    ///     assert!((x - (-t).exp()).abs() < 1e-6);
    /// }
    /// assert_eq!(solver.time(), 5.0);
    /// # Ok::<(), collocate::Error>(())
    /// ```
    pub fn sample_at<T: IntoIterator<Item = R>>(
        &mut self,
        end: R,
        times: T,
    ) -> Samples<'_, Self, T::IntoIter, R> {
        let (latest, forward) = (self.time(), end >= self.time());
        let times = times.into_iter();
        Samples { solver: self, times, end, latest, forward, stop: None, finished: false }
    }

    /// As [`sample_at`](Self::sample_at), at the current time, at each multiple of `spacing` from
    /// it, and at `end` exactly. The spacing is positive in either direction of time.
    pub fn sample_every(&mut self, end: R, spacing: R) -> Samples<'_, Self, Grid<R>, R> {
        let grid = Grid { start: self.time(), end, spacing, next: Some(0) };
        self.sample_at(end, grid)
    }

    /// As [`advance_to`](Self::advance_to), and shows the solver to `observer` after each step,
    /// to record it, to report progress or to cancel.
    ///
    /// ```
    /// use collocate::prelude::*;
    /// # struct Decay;
    /// # impl Ode<1> for Decay {
    /// #     fn rhs<T: Scalar>(&self, _t: T, &[x]: &[T; 1]) -> [T; 1] { [-x] }
    /// # }
    /// let mut solver = Solver::ode(Decay, 0.0, [1.0]).build()?;
    /// let stop = solver.advance_observed(100.0, |solver| match solver.state()[0] {
    ///     ..1e-3 => Response::Stop,
    ///     _ => Response::Continue,
    /// })?;
    /// assert_eq!(stop, Stop::Cancelled);
    /// # Ok::<(), collocate::Error>(())
    /// ```
    pub fn advance_observed(
        &mut self,
        t: R,
        mut observer: impl FnMut(&Self) -> Response,
    ) -> Result<Stop, Error> {
        self.prepare(t)?;
        let mut budget = self.budget(t);
        while self.is_short_of(t) {
            let stop = self.step_within(t, &mut budget)?;
            match (stop, observer(self)) {
                (Stop::Stepped, Response::Continue) => {}
                (Stop::Stepped, Response::Stop) => return Ok(Stop::Cancelled),
                _ => return Ok(stop),
            }
        }
        Ok(Stop::Reached)
    }

    /// One step out of a budget. Under global control, what it shows is vouched for.
    fn step_within(&mut self, target: R, budget: &mut u64) -> Result<Stop, Error> {
        *budget = budget.checked_sub(1).ok_or_else(|| self.out_of_steps())?;
        self.step_toward(target)
    }
}

/// The iterator of [`Solver::sample_at`] and [`Solver::sample_every`]. The solver moves only as far
/// as the samples are taken, and `max_steps` applies to each.
#[must_use = "the solver moves only as samples are taken"]
#[derive(Debug)]
pub struct Samples<'a, S, T, R = f64> {
    solver: &'a mut S,
    times: T,
    end: R,
    latest: R,
    forward: bool,
    stop: Option<Stop>,
    finished: bool,
}

impl<S, T, R> Samples<'_, S, T, R> {
    /// Why the solver stopped, once it has: at the end, or at an event.
    pub fn stop(&self) -> Option<Stop> {
        self.stop
    }

    /// The solver, whose last step holds the latest sample.
    pub fn solver(&self) -> &S {
        self.solver
    }
}

impl<R, P, M, I, C, X, T> Samples<'_, Solver<P, M, I, C, X>, T, R>
where
    R: Real,
    P: System<Real = R>,
    M: Method,
    I: Iteration,
    C: StepControl<R>,
    X: ExtrasFor<P>,
    T: Iterator<Item = R>,
{
    fn in_order(&self, first: R, second: R) -> bool {
        if self.forward { first <= second } else { second <= first }
    }

    fn sample(&mut self) -> Result<Option<(R, State<P>)>, Error> {
        self.solver.prepare(self.end)?;
        let Some(time) = self.times.next() else {
            if self.stop.is_none() {
                self.stop = Some(self.solver.advance_to(self.end)?);
            }
            return Ok(None);
        };
        if !(self.in_order(self.latest, time) && self.in_order(time, self.end)) {
            return Err(self.solver.error(Cause::Invalid(Setting::OutputTimes)));
        }
        self.latest = time;
        if self.solver.controls_global_error() {
            // Only this time is judged, and not every step on the way.
            self.solver.advance_to(time)?;
        }
        let mut budget = self.solver.budget(time);
        if time == self.solver.time() && self.stop.is_none() && self.solver.is_short_of(time) {
            // A sample at the time of a jump shows the state after it, at the start too.
            self.stop = Some(self.solver.advance_to(time)?).filter(|&stop| stop != Stop::Reached);
        }
        while !self.in_order(time, self.solver.time()) {
            if self.stop.is_some() {
                return Ok(None);
            }
            let stop = self.solver.step_within(self.end, &mut budget)?;
            self.stop = (stop != Stop::Stepped).then_some(stop);
        }
        Ok(Some((time, self.solver.interpolate(time)?)))
    }
}

impl<R, P, M, I, C, X, T> Iterator for Samples<'_, Solver<P, M, I, C, X>, T, R>
where
    R: Real,
    P: System<Real = R>,
    M: Method,
    I: Iteration,
    C: StepControl<R>,
    X: ExtrasFor<P>,
    T: Iterator<Item = R>,
{
    type Item = Result<(R, State<P>), Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let sample = if self.finished { None } else { self.sample().transpose() };
        self.finished = !matches!(sample, Some(Ok(_)));
        sample
    }
}

impl<S, T, R> FusedIterator for Samples<'_, S, T, R> where Self: Iterator {}

/// The times of [`Solver::sample_every`]. Each is one product, so rounding does not build up.
#[derive(Clone, Debug)]
pub struct Grid<R = f64> {
    start: R,
    end: R,
    spacing: R,
    next: Option<usize>,
}

impl<R: Real> Iterator for Grid<R> {
    type Item = R;

    fn next(&mut self) -> Option<R> {
        let count = self.next.take()?;
        let (span, offset) = (self.end - self.start, R::from_usize(count) * self.spacing);
        let far = if self.end.is_finite() { self.end.abs() } else { offset };
        let rounding = self.start.abs().max(far) * R::EPSILON;
        if !(self.spacing > rounding && self.spacing.is_finite()) {
            // No such grid exists, which the samples report.
            return Some(R::NAN);
        }
        let slack = (rounding * R::from_f32(4.0)).min(self.spacing * R::HALF);
        if offset >= span.abs() - if count > 0 { slack } else { R::ZERO } {
            return Some(self.end);
        }
        self.next = count.checked_add(1);
        Some(self.start + offset * span.signum())
    }
}
