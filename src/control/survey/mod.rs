//! Looking along a step for what its stages cannot see: the model's switches, and growing modes.
//!
//! One evaluation on [enclosures](crate::scalar::watch) tells whether any switch may change sides
//! in a step. Only then is it searched, and what is found judged by the model's defect there.

mod budget;
mod clearance;
#[cfg(feature = "std")]
mod glance;
mod growth;
mod inspection;
mod path;
mod search;
mod verdict;

pub use path::{Along, Line, Path, sampled_span};
pub use verdict::position_of_largest;

use crate::error::Failure;
use crate::linalg::layout::Layout;
use crate::linalg::presence::Maybe;
use crate::linalg::size::{Allocator, Size};
use crate::method::stepper::{Interval, StepMatrix};
use crate::problem::Problem;
use crate::problem::lost::Room;
use crate::problem::system::{Form, FormOf, Scratch, Shape, System};
use crate::scalar::Real;
use crate::scalar::watch::{Classes, Source};
use budget::Budget;
use clearance::Clearance;
use search::Search;

/// The steps on a grid with many kinks seldom differ by this factor.
const FAR_LONGER: f32 = 6.0;

/// What stands in the way of a step. Places are shares of it.
#[derive(Clone, Copy)]
pub enum Obstacle<R> {
    /// The model jumps between these two times, whatever the state.
    TimeJump([R; 2]),
    /// It jumps between these two places, as the state crosses a surface.
    StateJump([R; 2], Jump<R>),
    /// It has a pole here, in this equation.
    Pole(R, usize),
    /// Between these two switches it does what the step has missed.
    Pulse([R; 2]),
    /// A mode of this component grows too fast for the step.
    Growth(usize),
}

impl<R> Obstacle<R> {
    /// What to report if no step gets past it.
    pub fn failure(&self) -> Failure {
        match self {
            Self::Pole(..) => Failure::Pole,
            Self::Growth(_) => Failure::GrowingMode,
            _ => Failure::Inaccurate,
        }
    }
}

/// The largest part of a jump.
#[derive(Clone, Copy)]
pub struct Jump<R> {
    pub equation: usize,
    /// The change of that equation's defect.
    pub size: R,
}

/// What a survey is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Everything, in a step that has passed its error test.
    Acceptance,
    /// The same, where the state may not be carried over a jump.
    AcceptanceWithoutHops,
    /// Poles alone, in a step whose size is fixed.
    Poles,
    /// Jumps alone, after a failed step: for speed, only those of comparisons and roundings.
    Branches,
    /// Jumps alone, where one is expected.
    Jumps,
}

/// What is known of the model's switches, and the room to learn more.
#[derive(Clone)]
pub struct Survey<R: Real, D: Shape<R>> {
    /// Whether the model has switches at all, and whether it has any that may be jumps.
    watched: bool,
    branched: bool,
    /// What its inputs went through in the latest survey, if there was one.
    #[cfg(feature = "std")]
    latest: Option<Source>,
    budget: Budget,
    #[cfg(feature = "std")]
    glance: glance::Glance<R, D>,
    /// The length of the latest step that left an account empty.
    spent_at: R,
    /// The rate of a growing mode that the error test cannot see yet; zero if there is none.
    growth_rate: R,
    /// At a higher index, such a rate that has been seen only once.
    suspected_rate: Maybe<<FormOf<R, D> as Form>::Constraints, R>,
    enclosures: [Scratch<R, D, R::Enclosure>; 3],
    values: [Scratch<R, D>; 3],
    defects: [Scratch<R, D, [R; 2]>; 2],
    moments: Scratch<R, D, growth::Moments<R>>,
    clearance: Maybe<<D::Layout as Layout<R>>::Gaps, Clearance<R, D>>,
}

/// What a survey looks at, and with.
pub struct Scene<'a, 'b, R: Real, P: System<Real = R>> {
    pub problem: &'a mut Problem<P>,
    pub matrix: Option<&'a mut (dyn StepMatrix<R, P::Shape> + 'b)>,
    pub interval: &'a Interval<R>,
    pub path: &'a dyn Path<R>,
}

impl<R: Real, D: Shape<R>> Survey<R, D> {
    #[inline]
    pub fn new(size: D::Size, allocator: &mut Allocator) -> Self {
        Self {
            watched: true,
            branched: true,
            #[cfg(feature = "std")]
            latest: None,
            budget: Budget::FULL,
            #[cfg(feature = "std")]
            glance: glance::Glance::new(size, allocator),
            spent_at: R::ZERO,
            growth_rate: R::ZERO,
            suspected_rate: Maybe::new(|| R::ZERO),
            enclosures: core::array::from_fn(|_| size.scratch(R::ZERO.into(), allocator)),
            values: core::array::from_fn(|_| size.scratch(R::ZERO, allocator)),
            defects: core::array::from_fn(|_| size.scratch([R::ZERO; 2], allocator)),
            moments: size.scratch([[R::ZERO; 2]; _], allocator),
            clearance: Maybe::new(|| Clearance::new(size, allocator)),
        }
    }

    /// Forgets what was learnt of the model.
    pub fn restart(&mut self) {
        (self.watched, self.branched, self.growth_rate) = (true, true, R::ZERO);
        self.suspected_rate = Maybe::new(|| R::ZERO);
        self.remember(None);
        if let Some(clearance) = self.clearance.get_mut() {
            clearance.restart();
        }
    }

    /// Sets the time beyond which the model may not be asked.
    #[inline]
    pub fn set_horizon(&mut self, time: R) {
        if let Some(clearance) = self.clearance.get_mut() {
            clearance.horizon = time;
        }
    }

    /// Makes the next run that of a new solver.
    pub fn reset(&mut self) {
        (self.budget, self.spent_at) = (Budget::FULL, R::ZERO);
        #[cfg(feature = "std")]
        self.glance.reset();
    }

    /// Lets the next survey search, whatever has been spent.
    pub fn insist(&mut self) {
        self.budget.reward(!Classes::NONE);
    }

    /// Lends the room that is idle between surveys.
    pub fn spare_vectors(&mut self) -> &mut [Scratch<R, D>; 3] {
        &mut self.values
    }

    pub fn spare_enclosures(&mut self) -> &mut Scratch<R, D, R::Enclosure> {
        &mut self.enclosures[0]
    }

    pub fn spare_room(&mut self) -> Room<'_, R, D> {
        Room { enclosures: &mut self.enclosures, history: &mut self.defects[0] }
    }

    /// Whether the latest step may have one of these marks. Without `std` there is no telling.
    #[inline]
    pub fn may_have(&self, _marks: Source) -> bool {
        cfg_select! {
            feature = "std" => self.latest.is_none_or(|source| source.has(_marks)),
            _ => true,
        }
    }

    #[inline]
    fn remember(&mut self, _source: Option<Source>) {
        #[cfg(feature = "std")]
        {
            self.latest = _source;
        }
    }

    /// Whether a survey for this purpose could find anything.
    #[inline]
    pub fn is_of_use(&self, purpose: Purpose) -> bool {
        self.watched && (self.branched || purpose != Purpose::Branches)
    }

    /// The first obstacle among the switches along a path.
    #[inline(never)]
    pub fn switches<P: System<Real = R, Shape = D>>(
        &mut self,
        scene: Scene<'_, '_, R, P>,
        purpose: Purpose,
    ) -> Option<Obstacle<R>> {
        let ignored = match purpose {
            Purpose::Poles => !Classes::POLE,
            Purpose::Branches if P::SENSITIVITIES > 0 => !(Classes::BRANCHES | Classes::KINKS),
            Purpose::Branches => !Classes::BRANCHES,
            _ => Classes::NONE,
        };
        self.budget.earn(scene.problem.context.stats.evaluations);
        let length = scene.interval.size.abs();
        if length > self.spent_at * R::from_f32(FAR_LONGER) {
            self.budget.advance();
        }
        let Self { budget, enclosures, values, defects, .. } = self;
        let size = scene.problem.context.size;
        let mut search = Search {
            budget,
            enclosures,
            values,
            scene,
            purpose,
            ignored,
            evaluations: 0,
            doubts: 0,
            sought: Classes::NONE,
        };
        let whole = search.enclose([R::ZERO, R::ONE]);
        let obstacle = whole.possible().meets(!ignored).then(|| {
            let [first, second] = defects;
            let mut first = size.temporary(first, [R::ZERO; 2]);
            let mut second = size.temporary(second, [R::ZERO; 2]);
            search.first_obstacle(whole, [&mut first, &mut second])
        });
        let Search { scene, evaluations, .. } = search;
        let context = &mut scene.problem.context;
        context.stats.evaluations += evaluations;
        self.budget.earn_nothing(context.stats.evaluations);
        if self.budget.spent() != Classes::NONE {
            self.spent_at = length;
        }
        // A model with no switch has taken no branch, and so is the same code everywhere.
        self.watched = whole.source().has(Source::WATCHED);
        scene.problem.model.set_smooth(!self.watched);
        #[cfg(feature = "std")]
        {
            self.glance.finds_switches = self.watched;
        }
        self.branched = whole.source().has(Source::BRANCHED) || P::SENSITIVITIES > 0;
        self.remember(Some(whole.source()));
        obstacle.flatten()
    }
}
