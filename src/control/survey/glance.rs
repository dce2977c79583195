//! The quick look that spares most steps an enclosure.

use super::Survey;
use crate::linalg::size::{Allocator, Size};
use crate::method::stepper::{Interval, Step};
use crate::problem::Problem;
use crate::problem::lanes::MOST_EQUATIONS;
use crate::problem::system::{Form, Scratch, Shape, System};
use crate::scalar::Real;
use crate::scalar::watch::Source;
use crate::scalar::watch::bounds::{BoundsParts, Sight, looking};

/// The most steps that go without a glance after these have been in vain.
const LONGEST_PAUSE: u8 = 16;
/// The pause grows by a step for every so many doubts in a row. A glance costs a fifth of an enclosure.
const PATIENCE: u8 = 4;

#[derive(Clone)]
pub struct Glance<R: Real, D: Shape<R>> {
    /// The state and the rates. A large grid is spared that memory.
    room: Option<[Scratch<R, D, R::Bounds>; 2]>,
    /// Whether an enclosure has shown that the switches depend on the time or the state. A glance cannot
    /// tell that, and a model whose switches do not needs no looking at.
    pub finds_switches: bool,
    /// The steps that yet go without, and the doubts in a row.
    pause: u8,
    doubts: u8,
}

impl<R: Real, D: Shape<R>> Glance<R, D> {
    pub fn new(size: D::Size, allocator: &mut Allocator) -> Self {
        let room = (size.len() <= MOST_EQUATIONS)
            .then(|| core::array::from_fn(|_| size.scratch(R::ZERO.into(), allocator)));
        Self { room, finds_switches: false, pause: 0, doubts: 0 }
    }

    pub fn reset(&mut self) {
        (self.finds_switches, self.pause, self.doubts) = (false, 0, 0);
    }
}

impl<R: Real, D: Shape<R>> Survey<R, D> {
    /// Whether a `step` from `start` surely passes no switch.
    #[inline(never)]
    pub fn is_clear_at_a_glance<P: System<Real = R, Shape = D>>(
        &mut self,
        Problem { model, context, .. }: &mut Problem<P>,
        interval: &Interval<R>,
        step: &impl Step<R>,
    ) -> bool {
        let Glance { room: Some([state, rates]), finds_switches, pause, doubts } = &mut self.glance
        else {
            return false;
        };
        if D::Form::IS_IMPLICIT || *pause > 0 {
            *pause = pause.saturating_sub(1);
            return false;
        }
        let (len, zero) = (context.block_len(), R::Bounds::from(R::ZERO));
        let (mut state, mut rates) =
            (context.size.temporary(state, zero), context.size.temporary(rates, zero));
        for (i, bounds) in state[..len].iter_mut().enumerate() {
            *bounds = BoundsParts::around_chord([step.start(i), step.end()[i]], step.bend(i));
        }
        let time = BoundsParts::around_chord([interval.first, interval.last], R::ZERO);
        match looking(|| model.system.rhs(time, &state[..len], &[], &mut rates)) {
            Sight::Nothing => {
                (self.watched, self.latest) = (false, Some(Source::NONE));
                model.set_smooth(true);
            }
            Sight::Clear if *finds_switches => *doubts = 0,
            Sight::Clear => return false,
            Sight::Doubt => {
                (*pause, *doubts) =
                    (*doubts / PATIENCE, (*doubts + 1).min(PATIENCE * LONGEST_PAUSE));
                return false;
            }
        }
        context.stats.evaluations += 1;
        self.budget.earn(context.stats.evaluations - 1);
        self.budget.earn_nothing(context.stats.evaluations);
        true
    }
}
