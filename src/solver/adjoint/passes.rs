//! One evaluation of a loss and its gradient: the passes forwards and back, and the checks on them.

use alloc::vec::Vec;

use super::backward::{Backward, Sums, Varied};
use super::checkpoints::{Allowance, Mark};
use super::loss::Loss;
use super::probe::Probed;
use super::record::Entry;
use crate::control::StepControl;
use crate::error::{Cause, Error, Setting};
use crate::iteration::Iteration;
use crate::method::Method;
use crate::problem::sensitivity::scale::Scale;
use crate::problem::{Stats, System, Vary};
use crate::scalar::Real;
use crate::scalar::tape::LANES;
use crate::solver::events::Detect;
use crate::solver::{ExtrasFor, Solver, error_at};

/// The probe resolves a value whose weight is within this factor of its scale. The errors of a step are
/// about as far below their estimates.
const MISMATCH: f32 = 200.0;
/// A value below this may be as good as zero, so that even 1 may be too small for its scale.
const TINY: f32 = 1e-3;
/// Any other keeps to its magnitude, unless its effect is so many times fainter than the loss. The steps
/// would then pass it by altogether.
const FAINT: f32 = 1e5;
/// The scales have settled after so many passes, and so many places for the checkpoints are enough to keep
/// them all off an event.
const MOST_PASSES: usize = 3;

#[derive(Clone, Copy)]
pub struct Request<'a, R> {
    pub values: &'a [R],
    pub scales: Option<&'a [R]>,
    pub memory: usize,
}

/// [`Passes`], without their types.
pub trait Evaluate<R> {
    /// Returns the loss.
    fn evaluate(&mut self, request: Request<'_, R>, gradient: &mut Vec<R>) -> Result<R, Error>;
    fn stats(&self) -> Stats;
}

pub struct Passes<P: System, L, M, I, C, X>
where
    M: Method,
    I: Iteration,
    C: StepControl<P::Real>,
{
    solver: Solver<P, M, I, C, X>,
    backward: Backward<P::Real, P::Shape>,
    loss: L,
    varied: Vec<Vary>,
    /// For each value, the change that earlier passes have shown to matter, if they had to.
    shown: Vec<Option<P::Real>>,
    /// The start of every run, with the latest values.
    time: P::Real,
    state: Vec<P::Real>,
    model: P::Model,
    point: Varied<P::Real>,
}

impl<R, P, L, M, I, C, X> Passes<P, L, M, I, C, X>
where
    R: Real,
    P: Probed<Real = R>,
    L: Loss<R>,
    M: Method,
    I: Iteration,
    C: StepControl<R>,
    X: ExtrasFor<P, Events: Clone>,
{
    pub(super) fn new(
        mut solver: Solver<P, M, I, C, X>,
        (time, mut state): (R, Vec<R>),
        varied: Vec<Vary>,
        loss: L,
    ) -> Result<Self, Error> {
        let system = &mut solver.problem.model.system;
        let (mut seen, settable) = (system.probe().weights.clone(), system.parameters_mut().len());
        let distinct = varied.iter().all(|&vary| {
            let place =
                seen.get_mut(vary).filter(|_| !matches!(vary, Vary::Parameter(j) if j >= settable));
            place.is_some_and(|place| core::mem::replace(place, R::ONE) == R::ZERO)
        });
        let point = Varied { parameters: system.parameters().to_vec(), weights: seen };
        let times = || [time].into_iter().chain(loss.times().iter().copied());
        let ordered = times().is_sorted() || times().is_sorted_by(|a, b| a >= b);
        let suitable = if !distinct {
            Err(Cause::Invalid(Setting::Sensitivities))
        } else if !(ordered && !loss.times().is_empty() && times().all(|time| time.is_finite())) {
            Err(Cause::Invalid(Setting::Loss))
        } else if solver.problem.context.fixed_steps() {
            Err(Cause::Unsuitable("a gradient needs error control; use adaptive steps"))
        } else {
            Backward::new(&solver.problem)
        };
        let mut backward = suitable.map_err(|cause| solver.error(cause))?;
        state.truncate(solver.state().len());
        // A first recording takes the memory for all, which is no part of the bound.
        let (system, start) = (&solver.problem.model.system, solver.origin.each_ref());
        let input = |i: usize| [start[i / state.len()][i % state.len()]; LANES];
        let recorded =
            backward.collocation.record((system, &point.weights.parameters), [time; LANES], &input);
        recorded.map_err(|cause| solver.error(cause))?;
        let (shown, model) = (alloc::vec![None; varied.len()], solver.model().clone());
        Ok(Self { solver, backward, loss, varied, shown, time, state, model, point })
    }

    /// The magnitude and the scale of the value at position `k`, for a change that was `shown` to matter.
    fn scale(request: Request<'_, R>, k: usize, shown: Option<R>) -> [R; 2] {
        let [least, most] = Scale::range(request.values[k].abs());
        let by_default = if least >= R::MIN_POSITIVE.sqrt() { least } else { most };
        let is_faint = shown.is_some_and(|shown| shown > most * R::from_f32(FAINT));
        let most = if is_faint || least < R::from_f32(TINY) { R::INFINITY } else { most };
        let shown = shown.map_or(by_default, |shown| shown.clamp(least, most));
        request.scales.map_or([least, shown], |scales| [scales[k]; 2])
    }

    /// Returns to the start, with the values and the weights of `point`.
    fn start(&mut self) -> Result<(), Error> {
        let (stats, solver) = (self.solver.stats(), &mut self.solver);
        let system = &mut solver.problem.model.system;
        if X::Events::ON {
            system.model_mut().clone_from(&self.model);
        }
        system.parameters_mut().iter_mut().zip(&self.point.parameters).for_each(|(p, &it)| *p = it);
        solver.adjoint_record().clear();
        solver.adjoint_record().arrivals = 0;
        let outcome = solver.reset(self.time, &self.state);
        solver.problem.context.stats = stats;
        outcome.map_err(|error| error_at(self.time, R::ZERO, error.cause()))
    }

    /// One pass forwards and one back. `None` if a stretch did not repeat itself.
    fn pass(&mut self, allowance: Allowance) -> Result<Option<Sums<R>>, Error> {
        self.start()?;
        let (len, count) = (self.state.len(), self.point.parameters.len());
        let accuracy = self.solver.problem.context.tolerance.relative_accuracy(self.solver.state());
        let rtol =
            self.solver.problem.context.tolerance.rtol[..len].iter().fold(R::ONE, |a, &b| a.min(b));
        let accuracy = if rtol > R::ZERO { rtol } else { accuracy };
        let time = self.loss.times().last().copied().unwrap_or(self.time);
        let sums = Sums::new(len, count, accuracy, self.solver.budget(time));
        let mut sums = sums.map_err(|cause| self.solver.error(cause))?;
        let (mut until, mut checkpoints) = (Mark { time, arrivals: None }, Vec::new());
        loop {
            if !self.solver.run_recorded(
                until,
                &mut checkpoints,
                (allowance, &self.backward.basis),
            )? {
                return Ok(None);
            }
            let Self { solver, backward, loss, point, .. } = self;
            let mut ready = backward.collocation.follow_pattern(&solver.problem);
            if until.arrivals.is_none() {
                let end = (time, solver.unknowns());
                ready = ready
                    .and_then(|()| backward.begin(&solver.problem, end, (loss, point), &mut sums));
            }
            ready.map_err(|cause| solver.error(cause))?;
            self.reverse(&mut sums)?;
            let Some(reached) = checkpoints.pop() else { return Ok(Some(sums)) };
            until = reached.mark;
            match checkpoints.last() {
                Some(checkpoint) => self.solver.return_to(checkpoint)?,
                None => self.start()?,
            }
        }
    }

    /// Goes back over the record, and empties it.
    fn reverse(&mut self, sums: &mut Sums<R>) -> Result<(), Error> {
        let Self { solver, backward, loss, point, .. } = self;
        while let Some(entry) = solver.adjoint_record().entries.pop() {
            let (problem, given) = (&mut solver.problem, (&*loss, &*point));
            let (time, outcome) = match entry {
                Entry::Step(piece) => (piece.start, backward.step(problem, &piece, given, sums)),
                Entry::Restart { at, slope_before } => (
                    at.time,
                    backward.restart(problem, (&at, slope_before.as_deref()), point, sums),
                ),
                Entry::Jump { at, event, model } => {
                    let outcome = backward.jump::<P, X::Events>(&model, (&at, event), point, sums);
                    *problem.model.system.model_mut() = *model;
                    (at.time, outcome)
                }
                Entry::Arrival { at, cue, delay } => {
                    let model = (&problem.model.system, &*solver.extras.events());
                    (at.time, backward.arrival(model, (&at, &cue, delay), given, sums))
                }
            };
            outcome.map_err(|cause| error_at(time, R::ZERO, cause))?;
        }
        solver.adjoint_record().clear();
        Ok(())
    }

    /// The derivative with respect to a value by way of the state, and the sum of the magnitudes of its parts.
    fn derivative(sums: &Sums<R>, vary: Vary) -> [R; 2] {
        match vary {
            Vary::Parameter(j) => [sums.gradient[j], sums.influence[j]],
            Vary::Initial(i) => [sums.adjoint[i], sums.adjoint[i].abs()],
        }
    }

    /// Whether the probe had a weight far from the scale that a value has turned out to have. If so, all
    /// those scales are kept.
    fn learns_scales(&mut self, request: Request<'_, R>, sums: &Sums<R>) -> bool {
        // Each value's part of the probe must stand out from the others, and from `atol` where errors grow.
        // An effect that is within `atol` for a change by 1 or by the value needs no more.
        let level = sums.scale.max(sums.floor);
        let gain = (level / sums.floor).min(R::EPSILON.cbrt().powi(-2));
        let most = |k: usize| gain * request.values[k].abs().max(R::ONE);
        let shown = |k: usize| match Self::derivative(sums, self.varied[k])[1] {
            influence if influence > R::ZERO => Some((level / influence).min(most(k))),
            _ => Some(R::ONE),
        };
        let is_off = |k: usize| {
            let [wanted, used] = [shown(k), self.shown[k]].map(|it| Self::scale(request, k, it)[1]);
            let ratio = wanted / used;
            // A weight that is too large harms only the other values.
            ratio > R::from_f32(MISMATCH)
                || (ratio * R::from_f32(MISMATCH) < R::ONE && self.varied.len() > 1)
        };
        let learns =
            request.scales.is_none() && sums.scale > R::ZERO && (0..self.varied.len()).any(is_off);
        if learns {
            self.shown = (0..self.varied.len()).map(shown).collect();
        }
        learns
    }

    /// Whether the gradient gives the derivative that the probe has found in its own direction.
    fn agrees_with_probe(&self, sums: &Sums<R>) -> bool {
        let (mut difference, mut magnitude) = (sums.probed, sums.scale);
        for &vary in &self.varied {
            let ([derivative, influence], weight) =
                (Self::derivative(sums, vary), self.point.weights.get(vary));
            difference -= derivative * weight;
            magnitude += influence * weight.abs();
        }
        // Both have global errors, which may be many tolerances.
        let loosest =
            self.solver.problem.context.tolerance.rtol.iter().fold(sums.accuracy, |a, &b| a.max(b));
        difference.abs() <= magnitude * loosest.sqrt()
    }
}

impl<R, P, L, M, I, C, X> Evaluate<R> for Passes<P, L, M, I, C, X>
where
    R: Real,
    P: Probed<Real = R>,
    L: Loss<R>,
    M: Method,
    I: Iteration,
    C: StepControl<R>,
    X: ExtrasFor<P, Events: Clone>,
{
    fn evaluate(&mut self, request: Request<'_, R>, gradient: &mut Vec<R>) -> Result<R, Error> {
        let (start, count) = (self.time, self.varied.len());
        let error = |cause| error_at(start, R::ZERO, cause);
        let fits =
            |scales: &[R]| scales.len() == count && scales.iter().all(|&it| Scale::is_valid(it));
        if request.values.len() != count || !request.values.iter().all(|value| value.is_finite()) {
            return Err(error(Cause::Invalid(Setting::Values)));
        } else if !request.scales.is_none_or(fits) {
            return Err(error(Cause::Invalid(Setting::Sensitivities)));
        }
        for (&vary, &value) in self.varied.iter().zip(request.values) {
            match vary {
                Vary::Parameter(j) => self.point.parameters[j] = value,
                Vary::Initial(i) => self.state[i] = value,
            }
        }
        self.solver.problem.context.stats = Stats::default();
        let (mut lessons, mut variant) = (0, 0);
        while lessons < MOST_PASSES && variant < MOST_PASSES {
            let scales: Vec<_> = (0..count)
                .map(|k| (self.varied[k], Self::scale(request, k, self.shown[k])))
                .collect();
            let probe = self.solver.problem.model.system.probe();
            probe.aim(scales.into_iter());
            self.point.weights.clone_from(&probe.weights);
            let allowance = self.solver.allow(request.memory, variant).map_err(error)?;
            let outcome = self.pass(allowance);
            self.solver.adjoint_record().clear();
            match outcome? {
                None => variant += 1,
                Some(sums) if self.learns_scales(request, &sums) => lessons += 1,
                Some(sums) if self.agrees_with_probe(&sums) => {
                    gradient.clear();
                    gradient.extend(self.varied.iter().map(|&vary| match vary {
                        Vary::Parameter(j) => sums.gradient[j] + sums.direct[j],
                        Vary::Initial(i) => sums.adjoint[i],
                    }));
                    if gradient.iter().all(|derivative| derivative.is_finite()) {
                        return Ok(sums.loss);
                    }
                    break;
                }
                Some(_) => break,
            }
        }
        Err(error(Cause::Unsuitable(
            "the passes of the adjoint do not agree, or give no finite gradient; tighten `rtol` and `atol`, \
             give `scales` or more `memory`, and check that the model always answers alike",
        )))
    }

    fn stats(&self) -> Stats {
        self.solver.stats()
    }
}
