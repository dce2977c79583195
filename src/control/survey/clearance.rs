//! A box around the next few steps in which no switch can change sides.
//!
//! On a grid one enclosure costs several steps of a multistep method. So it is taken over a box that
//! the solution is heading through, by interval arithmetic alone, and serves every step that stays
//! inside. A step that leaves the box is surveyed as any other.

use crate::linalg::size::{Allocator, Size};
use crate::method::stepper::Step;
use crate::problem::Problem;
use crate::problem::system::{Scratch, Shape, System, Vector};
use crate::scalar::watch::{Classes, EnclosureParts, SHARES, Source, Span, Switches, listening};
use crate::scalar::{Lanes, Real};

/// The fewest steps that a box is worth making for, and the most. Those are about as long as one of
/// the default method, so a peak is judged against as distant ends as it is there.
const STEPS: [f32; 2] = [2.5, 12.0];
/// The factors on that count after a box that was clear, and after one that was not.
const RESIZING: [f32; 2] = [1.1, 0.6];
/// The share of its motion along the chord that a component is given on either side.
const SLACK: f32 = 0.5;
/// If the shortest holds a switch, it is tried again after twice as many steps each time, up to this many.
const LONGEST_WAIT: u8 = 32;

#[derive(Clone)]
pub struct Clearance<R: Real, D: Shape<R>> {
    bounds: Vector<R, D, [R; 2]>,
    /// The least and the greatest time of the box; NaN if there is none.
    times: [R; 2],
    /// The time beyond which the model may not be asked.
    pub horizon: R,
    /// The steps until another box is tried, and those after the next that fails.
    wait: u8,
    patience: u8,
    steps: f32,
}

impl<R: Real, D: Shape<R>> Clearance<R, D> {
    pub fn new(size: D::Size, allocator: &mut Allocator) -> Self {
        let bounds = size.vector([R::ZERO; 2], allocator);
        Self { bounds, times: [R::NAN; 2], horizon: R::NAN, wait: 1, patience: 1, steps: STEPS[1] }
    }

    /// The first step is surveyed in full, which tells whether the model has switches at all.
    pub fn restart(&mut self) {
        (self.times, self.wait, self.patience) = ([R::NAN; 2], 1, 1);
        self.steps = STEPS[1];
    }

    /// Whether the step from `start` is sure to meet no switch.
    pub fn covers<P: System<Real = R, Shape = D>>(
        &mut self,
        problem: &mut Problem<P>,
        (start, step): (&[R], &impl Step<R>),
        enclosures: &mut [Scratch<R, D, R::Enclosure>; 3],
    ) -> bool {
        if self.holds(start, step) {
            return true;
        }
        let interval = step.interval();
        // A break point lies at the horizon, and is not to be seen from its far side.
        let room = (self.horizon - interval.start) / interval.size * R::from_f32(0.999);
        self.times = [R::NAN; 2];
        if self.wait > 0 || room.is_nan() || room < R::TWO {
            self.wait = self.wait.saturating_sub(1);
            return false;
        }
        let clear =
            self.enclose(problem, (start, step), room.min(R::from_f32(self.steps)), enclosures);
        (self.wait, self.patience) = match clear {
            false if self.steps <= STEPS[0] => {
                (self.patience, (2 * self.patience).min(LONGEST_WAIT))
            }
            _ => (0, 1),
        };
        self.steps = (self.steps * RESIZING[usize::from(!clear)]).clamp(STEPS[0], STEPS[1]);
        clear && self.holds(start, step)
    }

    fn holds(&self, start: &[R], step: &impl Step<R>) -> bool {
        let (interval, [earliest, latest]) = (step.interval(), self.times);
        let ends = start.iter().zip(step.end()).zip(&*self.bounds).enumerate();
        [interval.first, interval.last].iter().all(|&time| earliest <= time && time <= latest)
            && ends.fold(true, |all, (i, ((&start, &end), &[low, high]))| {
                let bend = step.off_chord(i);
                let inside = |x: R| (low + bend <= x) & (x <= high - bend);
                all & inside(start) & inside(end)
            })
    }

    /// Makes a box for so many `steps` like this one, if no switch may change sides in it.
    fn enclose<P: System<Real = R, Shape = D>>(
        &mut self,
        Problem { model, context, .. }: &mut Problem<P>,
        (start, step): (&[R], &impl Step<R>),
        steps: R,
        [state, _, rates]: &mut [Scratch<R, D, R::Enclosure>; 3],
    ) -> bool {
        let input = |span, source| {
            R::Enclosure::from_parts(
                span,
                Switches::of_input(source | Source::CLEAR_OF_ZERO, Classes::NONE),
            )
        };
        let along = |from: R, change: R| SHARES.map(|share| from + R::from_f32(share) * change);
        let mut state = context.size.temporary(state, R::ZERO.into());
        let mut rates = context.size.temporary(rates, R::ZERO.into());
        for (i, (bounds, &end)) in self.bounds.iter_mut().zip(step.end()).enumerate() {
            let change = (end - start[i]) * steps;
            let margin = change.abs() * R::from_f32(SLACK)
                + step.off_chord(i) * steps * steps
                + context.tolerance.weights()[i].recip();
            *bounds = [
                start[i] + change.min(R::ZERO) - margin,
                start[i] + change.larger(R::ZERO) + margin,
            ];
            // The samples say nothing of where in the box the solution goes.
            state[i] = input(
                Span { samples: along(start[i], change), range: *bounds },
                Source::STATE | Source::ROUGH,
            );
        }
        let interval = step.interval();
        let samples =
            along(interval.first, interval.start + interval.size * steps - interval.first);
        let times = [samples[0].min(samples[4]), samples[0].max(samples[4])];
        let time = input(Span { samples, range: times }, Source::TIME);
        context.stats.evaluations += 1;
        let mut tally = listening(|| model.system.rhs(time, &state, &[], &mut rates));
        rates.iter().for_each(|rate| tally.add(rate.into_parts().1));
        let clear = tally.switches.possible() == Classes::NONE;
        self.times = if clear { times } else { [R::NAN; 2] };
        clear
    }
}
