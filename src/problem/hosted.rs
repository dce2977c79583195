//! What is known of a model's cost, and the room to evaluate it cheaply. Only `std` has either.

#![cfg_attr(not(feature = "std"), expect(clippy::useless_conversion, reason = "the meter is `R`"))]

use super::context::Context;
use super::cost::{Cost, OPTIMISED};
use super::evaluator::{Evaluator, Point};
use super::jacobian::{self, Gradient};
use super::lanes::{Batches, MOST_EQUATIONS};
use super::system::{Scratch, Shape, System};
use crate::linalg::layout::Layout;
use crate::linalg::size::{Allocator, Size};
use crate::scalar::Real;

cfg_select! {
    feature = "std" => {
        type Meter<R> = <R as Real>::Meter;
        use crate::scalar::watch::meter::counting;
    }
    _ => {
        type Meter<R> = R;
        fn counting(_: impl FnOnce()) -> [u32; 4] {
            [0; 4]
        }
    }
}

/// Each direction of a dual number adds this share to the cost of an evaluation, in a vector register.
const COST_PER_DIRECTION: f32 = 0.12;
/// And this share if it is the only one.
const COST_OF_ONE_DIRECTION: f32 = 1.0;

#[derive(Clone)]
pub struct Hosted<R: Real, D: Shape<R>> {
    pub cost: Cost,
    pub batches: Batches<R, D>,
    /// The state, the slope and the rates, for a run-time size.
    pub gradients: Option<[Scratch<R, D, Gradient<R, { jacobian::DIRECTIONS }>>; 3]>,
    meters: Option<[Scratch<R, D, Meter<R>>; 3]>,
}

impl<R: Real, D: Shape<R>> Hosted<R, D> {
    pub fn new(context: &Context<R, D>, allocator: &mut Allocator) -> Self {
        let (size, small) = (context.size, context.size.len() <= MOST_EQUATIONS);
        Self {
            cost: Cost::usual(context.block_len()),
            batches: Batches::new(context, allocator),
            gradients: (small && OPTIMISED)
                .then(|| core::array::from_fn(|_| size.scratch(R::ZERO.into(), allocator))),
            meters: small
                .then(|| core::array::from_fn(|_| size.scratch(R::ZERO.into(), allocator))),
        }
    }
}

impl<R: Real, D: Shape<R>, P: System<Real = R, Shape = D>> Evaluator<P> {
    /// Counts the model's operations at the start of a run.
    #[inline]
    pub fn measure(&mut self, context: &Context<R, D>, at: Point<'_, R>) {
        #[cfg(feature = "std")]
        if const { Self::MAY_REVERSE } {
            self.prepare_reverse(context, at);
        }
        let Some(Hosted { cost, batches, meters: Some([state, slope, rates]), .. }) =
            self.hosted.get_mut()
        else {
            return;
        };
        let (len, zero) = (context.block_len(), Meter::<R>::from(R::ZERO));
        let mut state = context.size.temporary(state, zero);
        let mut slope = context.size.temporary(slope, zero);
        let mut rates = context.size.temporary(rates, zero);
        state.iter_mut().zip(at.state).for_each(|(to, &x)| *to = x.into());
        slope.iter_mut().zip(at.slope).for_each(|(to, &x)| *to = x.into());
        *cost = Cost::of(counting(|| {
            self.system.rhs(at.time.into(), &state[..len], &slope, &mut rates)
        }));
        // A model that works on other threads, or on plain numbers, shows none of its operations.
        if cost.plain < len as f32 {
            *cost = Cost::usual(len);
        }
        batches.restart();
    }

    /// The cost of evaluating the model at so many points.
    #[inline]
    pub fn evaluation_cost(&self, context: &Context<R, D>, points: usize) -> f32 {
        match self.hosted.get() {
            Some(Hosted { cost, batches, .. }) if Self::HAS_LANES => batches.cost(*cost, points),
            Some(Hosted { cost, .. }) => cost.plain * points as f32,
            None => Cost::usual(context.block_len()).plain * points as f32,
        }
    }

    /// The cost of a Jacobian.
    #[inline]
    pub fn jacobian_cost(&self, context: &Context<R, D>) -> f32 {
        let directions = self.directions(context);
        let added = if directions == 1 {
            COST_OF_ONE_DIRECTION
        } else {
            COST_PER_DIRECTION * directions as f32
        };
        self.evaluation_cost(context, 1)
            * (1.0 + added)
            * context.layout.passes().div_ceil(directions) as f32
    }
}
