//! Noticing that the solution has crossed a jump of the model, declared or not.
//!
//! Sensitivities belong to one side of each switch: that of the anchor. A step that contains a jump is
//! cut just beyond it, and every restart looks for jumps between the anchor and where it starts.

use crate::control::steps::Steps;
use crate::control::survey::{Along, Path};
use crate::control::{Capacity, StepControl};
use crate::error::{Cause, Error};
use crate::iteration::Iteration;
use crate::linalg::size::{Allocator, Size};
use crate::method::Method;
use crate::method::stepper::{Interval, Step};
use crate::problem::System;
use crate::problem::sensitivity::note::Note;
use crate::problem::sensitivity::scanner::{Scanner, Site, with_equations};
use crate::problem::system::{BlockOf, Form, FormOf, Scratch};
use crate::scalar::Real;
use crate::solver::events::Detect;
use crate::solver::guard::Guard;
use crate::solver::{ExtrasFor, Solver, Status};

/// A step is cut this many roundings beyond a jump, so that it still holds an event at the same place.
const STAND_OFF: f32 = 16.0;
/// So many steps in a row that are cut within this share of their length are sliding.
const MOST_CUTS: u16 = 200;
const EARLY: f32 = 1e-3;
/// A step is cut at least so many widths before a layer, where an exponential tail is negligible.
pub(super) const FLANK: f32 = 8.0;
/// Besides one for each component, so many jumps may come at once.
const MOST_CROSSINGS: usize = 100;

/// What a solver with sensitivities keeps for jumps and events.
pub struct Switches<P: System> {
    pub scanner: Scanner<P::Real, BlockOf<P>>,
    /// Its time is always set, and its state if the solver has since been `displaced` without a step.
    pub anchor: Site<P::Real, BlockOf<P>>,
    pub displaced: bool,
    /// Whether the model is held back at a time before an event.
    held: bool,
    cuts: u16,
    /// A thin layer, or a jump that no number sees, makes steps fail. This is as far as those have reached.
    suspect_until: P::Real,
    /// How many tolerances rounding may have cost the sensitivities in the current layer.
    pub blur: P::Real,
    /// A time over which the solution changes, with the sign of its travel.
    pub travel: P::Real,
    /// The share of the last step just before the switch that it was continued over, if it was.
    pub smooth_until: P::Real,
    /// The share of the last step at which it was cut, or 1.
    pub cut_at: P::Real,
    /// Whether the state lies on the dense output of a smooth step.
    pub on_step: bool,
    /// Each slope at which the solution has arrived, and the model's own when that was first asked for.
    pub arrival: <BlockOf<P> as Size>::Vector<[P::Real; 2]>,
    /// The length of the step that they were read from, while they are valid.
    pub arrival_step: Option<P::Real>,
    pub defects: Scratch<P::Real, P::Shape, [P::Real; 2]>,
}

impl<P: System> Clone for Switches<P> {
    fn clone(&self) -> Self {
        Self {
            scanner: self.scanner.clone(),
            anchor: self.anchor.clone(),
            arrival: self.arrival.clone(),
            defects: self.defects.clone(),
            ..*self
        }
    }
}

impl<R: Real, P: System<Real = R>> Switches<P> {
    pub fn new(system: &P, block: BlockOf<P>, allocator: &mut Allocator) -> Self {
        Self {
            scanner: Scanner::new(block, allocator),
            anchor: Site::new(block, allocator),
            displaced: false,
            held: false,
            cuts: 0,
            suspect_until: R::NAN,
            blur: R::ZERO,
            travel: R::ONE,
            smooth_until: R::ONE,
            cut_at: R::ONE,
            on_step: false,
            arrival: block.vector([R::ZERO; 2], allocator),
            arrival_step: None,
            defects: system.size().scratch([R::ZERO; 2], allocator),
        }
    }

    pub fn suspect(&mut self, until: R) {
        if (until - self.suspect_until) * self.travel > R::ZERO || self.suspect_until.is_nan() {
            self.suspect_until = until;
        }
    }

    /// Notes that the sensitivities fit the current state, as the model sees it at `time`.
    pub fn settle(&mut self, time: R, anew: bool) {
        (self.anchor.time, self.displaced, self.on_step) = (time, false, false);
        self.scanner.see();
        if anew {
            (self.suspect_until, self.blur) = (R::NAN, R::ZERO);
            (self.held, self.cuts, self.arrival_step, self.travel) = (false, 0, None, R::ONE);
        }
    }
}

/// Sets a site to a share of the accepted step, whose `interval` has the times that the model saw.
pub(super) fn set_to_share<R: Real, P: System<Real = R>, S: Step<R>, C: Capacity>(
    site: &mut Site<R, BlockOf<P>>,
    steps: &Steps<R, S, C>,
    interval: &Interval<R>,
    share: R,
) {
    let along = Along { steps, last: steps.accepted().unwrap_or(0), from: R::ZERO, scale: R::ONE };
    let slope =
        |i| if FormOf::<R, P::Shape>::IS_IMPLICIT { along.slope(share, i) } else { R::ZERO };
    let time = if share == R::ZERO { interval.first } else { interval.time_at(share) };
    site.set(time, |i| [along.value(share, i), slope(i)]);
}

/// The straight way from the anchor, whose state counts only if the solver has been `displaced`.
pub(super) fn line_from<R: Real, Z: Size>(
    anchor: &Site<R, Z>,
    displaced: bool,
    (time, state, slope): (R, &[R], &[R]),
) -> impl Fn(R, &mut Site<R, Z>) {
    move |share, site| {
        let toward = |from: R, to: R| if share == R::ONE { to } else { from + share * (to - from) };
        let from = if displaced { &anchor.state[..] } else { state };
        site.set(toward(anchor.time, time), |i| [toward(from[i], state[i]), slope[i]]);
    }
}

impl<R, P, M, I, C, X> Solver<P, M, I, C, X>
where
    R: Real,
    P: System<Real = R>,
    M: Method,
    I: Iteration,
    C: StepControl<R>,
    X: ExtrasFor<P>,
{
    /// Takes one accepted step, and with sensitivities ends it at its first jump.
    #[inline]
    pub(in crate::solver) fn step_to_jump(&mut self, target: R) -> Result<(), Error> {
        if const { P::SENSITIVITIES == 0 } {
            return self.step(target);
        }
        self.face(target).map_err(|cause| self.error(cause))?;
        let last = self.steps.last().filter(|_| self.status == Status::Stepping);
        self.problem.follow_scales(last.map_or(&*self.origin[0], Step::end));
        if let Err(error) = self.step(target) {
            self.leave_step();
            let stuck = matches!(error.cause(), Cause::StepTooSmall(_));
            if !(stuck && self.problem.loosen_idle_scales(&self.origin[0])) {
                return Err(error);
            }
            self.clock.size = Some(self.clock.shortest() * R::from_f32(STAND_OFF));
            self.step(target)?;
        }
        self.problem.model.system.note(Note::Step);
        self.find_jump_in_step(true).map_err(|cause| self.error(cause))
    }

    /// Lets the sensitivities cross a jump in a step whose end may not move.
    #[inline]
    pub(in crate::solver) fn cross_jumps_in_tick(&mut self) -> Result<(), Error> {
        if const { P::SENSITIVITIES == 0 } {
            return Ok(());
        }
        self.find_jump_in_step(false).map_err(|cause| self.error(cause))?;
        self.catch_up()
    }

    /// Lets the sensitivities cross what the last step has ended beyond.
    #[inline]
    pub(in crate::solver) fn catch_up(&mut self) -> Result<(), Error> {
        match self.switches.get().is_some_and(|switches| switches.displaced) {
            true => self.refresh().map_err(|cause| self.error(cause)),
            false => Ok(()),
        }
    }

    /// Notes that the state is about to be moved over a switch.
    #[inline]
    pub(in crate::solver) fn drop_anchor(&mut self) {
        if const { P::SENSITIVITIES > 0 } {
            let time = self.model_time();
            let last = self.steps.last().filter(|_| self.status == Status::Stepping);
            let state = last.map_or(&*self.origin[0], Step::end);
            if let Some(switches) = self.switches.get_mut().filter(|it| !it.displaced) {
                switches.anchor.set(time, |i| [state[i], R::ZERO]);
                switches.displaced = true;
            }
        }
    }

    /// Brings the sensitivities to the model's time at the start of a step toward `target`.
    fn face(&mut self, target: R) -> Result<(), Cause> {
        let (time, way) = (self.time(), self.horizon(target) - self.time());
        let length = self.steps.interval().map_or(way, |last| last.size).abs();
        let Some(switches) = self.switches.get_mut() else { return Ok(()) };
        switches.travel = time.abs().max(length) * way.signum();
        let seen = switches.anchor.time;
        if core::mem::take(&mut switches.held) {
            self.jumps.hold([R::NAN; 2]);
        }
        if self.status == Status::Restarted && self.model_time() != seen {
            self.status = Status::Stale;
        }
        self.refresh()
    }

    /// Displaces the state to just beyond the first jump in the last step, or unless it may `cut` that, to
    /// its end.
    ///
    /// A step is also cut before a thin layer that its stages have missed. The sensitivities change as much
    /// in that as at a jump.
    fn find_jump_in_step(&mut self, cut: bool) -> Result<(), Cause> {
        let Some((interval, switches)) = self.steps.seen_interval().zip(self.switches.get_mut())
        else {
            return Ok(());
        };
        switches.arrival_step = None;
        let ahead = (switches.suspect_until - interval.start) * interval.size > R::ZERO;
        let (model, suspect) = (&self.problem.model, ahead && !switches.displaced);
        if !switches.displaced {
            switches.anchor.time = interval.last;
        }
        (switches.on_step, switches.cut_at) = (!self.problem.context.fixed_steps(), R::ONE);
        let route =
            |share, site: &mut _| set_to_share::<R, P, _, _>(site, &self.steps, &interval, share);
        let scanner = &mut switches.scanner;
        let roundings =
            R::ONE + (interval.end / interval.size).abs().min(R::EPSILON.cbrt().powi(-2));
        let reach = roundings * R::EPSILON * R::from_f32(STAND_OFF);
        let (jump, steepest) = with_equations(&model.system, |equations| {
            let seen =
                (!model.is_smooth()).then(|| scanner.first_jump(equations, &route)).flatten();
            let steepest =
                (suspect && seen.is_none()).then(|| scanner.steepest_part(equations, &route));
            let sharp =
                steepest.is_some_and(|[from, to]| to - from <= reach * R::from_f32(STAND_OFF));
            (if sharp { scanner.unseen_jump(equations, &route) } else { seen }, steepest)
        });
        if let Some([before, beyond]) = jump {
            if before == beyond && cut {
                self.clock.size = Some(before * interval.size.abs());
            }
            let end = if cut { (beyond + reach).min(R::ONE) } else { R::ONE };
            self.cut_step(&interval, [(before - reach).max(R::ZERO), end])
        } else if let Some([from, to]) = steepest.filter(|&part| self.was_missed(&interval, part)) {
            let flank = self.flank(&interval, [from, to]);
            self.clock.size = Some(flank * interval.size.abs() * R::from_f32(0.25 / FLANK));
            self.switches.get_mut().into_iter().for_each(|it| it.suspect(interval.end));
            self.cut_step(&interval, [(from - flank).max(R::ZERO); 2])
        } else {
            self.switches.get_mut().into_iter().for_each(|switches| switches.cuts = 0);
            self.check_blur(&interval, suspect && cut)
        }
    }

    /// Drops the anchor at one share of the last step, and ends that at another.
    fn cut_step(&mut self, interval: &Interval<R>, [before, end]: [R; 2]) -> Result<(), Cause> {
        let Some((last, switches)) = self.steps.accepted().zip(self.switches.get_mut()) else {
            return Ok(());
        };
        set_to_share::<R, P, _, _>(&mut switches.anchor, &self.steps, interval, before);
        (switches.displaced, switches.on_step, switches.cut_at) = (true, false, before);
        switches.cuts =
            if before < R::from_f32(EARLY) { switches.cuts.saturating_add(1) } else { 0 };
        let along = Along { steps: &self.steps, last, from: R::ZERO, scale: R::ONE };
        let [state, slope] = &mut self.origin;
        for (i, (state, slope)) in state.iter_mut().zip(&mut **slope).enumerate() {
            (*state, *slope) = (along.value(end, i), along.slope(before, i));
        }
        self.extras.guard().clip(state);
        if end < R::ONE || self.status != Status::Stepping {
            self.clock.go_back_to(if end < R::ONE { interval.time_at(end) } else { interval.end });
        }
        self.status = Status::Stale;
        if switches.cuts >= MOST_CUTS {
            self.extras.events().disturb(true);
            return Err(Cause::Sliding);
        }
        Ok(())
    }

    /// Whether a jump lies between the anchor and the current state, seen at `time`. The scanner then
    /// has its sides.
    fn finds_jump_since_anchor(&mut self, time: R) -> bool {
        let Some(Switches { scanner, anchor, displaced, .. }) = self.switches.get_mut() else {
            return false;
        };
        let [state, slope] = &self.origin;
        if !*displaced && (anchor.time == time || anchor.time.is_nan()) {
            return false;
        }
        let route = line_from(anchor, *displaced, (time, state, slope));
        with_equations(&self.problem.model.system, |it| scanner.first_jump(it, &route)).is_some()
    }

    /// Takes the sensitivities over each jump between the anchor and the current state, seen at `time`.
    pub(in crate::solver) fn cross_switches(&mut self, time: R) -> Result<(), Cause> {
        for _ in 0..self.problem.context.block_len() + MOST_CROSSINGS {
            if !self.finds_jump_since_anchor(time) {
                return self.check_gap(time);
            }
            self.saltate()?;
        }
        Err(Cause::Sliding)
    }

    /// Fails if the guard has put a component back over a switch at zero, on the side where it falls. It
    /// would hold that there, unknown to the sensitivities.
    pub(in crate::solver) fn check_guard_is_idle(&mut self) -> Result<(), Cause> {
        let span = self.switches.get().map_or(R::ZERO, |switches| switches.travel);
        let ([state, slope], atol) = (&self.origin, &self.problem.context.tolerance.atol);
        let is_held = |&i: &usize| state[i] == R::ZERO && slope[i] * span < -atol[i];
        let held = self.extras.guard().guarded().find(is_held);
        held.map_or(Ok(()), |component| Err(Cause::Negative { component }))
    }

    /// Keeps the state at an event on this side of a jump of the model at the same place, so that the
    /// event comes first. Returns whether the state was moved.
    #[inline]
    pub(in crate::solver) fn stay_before_jump(&mut self) -> bool {
        if const { P::SENSITIVITIES == 0 } {
            return false;
        }
        let (clock, mut time) = (self.time(), self.model_time());
        let is_past = |it: &Switches<P>| (time - it.anchor.time) * it.travel >= R::ZERO;
        let moves = self.switches.get().is_some_and(is_past) && self.finds_jump_since_anchor(time);
        let Some(switches) = self.switches.get_mut() else { return false };
        let ([state, slope], low) = (&mut self.origin, &mut switches.scanner.low);
        if moves {
            state[..low.state.len()].copy_from_slice(&low.state);
            (time, switches.held) = (low.time, true);
            self.jumps.hold([clock, time]);
        }
        low.set(time, |i| [state[i], slope[i]]);
        (switches.anchor.time, switches.displaced) = (time, false);
        switches.scanner.see();
        self.read_arrival();
        moves
    }
}
