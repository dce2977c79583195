//! Evaluating a model at several points at once, and knowing when that pays.

use core::array;
use core::ops::Range;

use super::context::Context;
use super::cost::Cost;
use super::evaluator::Evaluator;
use super::system::{Form, FormOf, Scratch, Shape, System};
use crate::linalg::size::{Allocator, Size};
use crate::scalar::Real;
use crate::scalar::lanes::{Agreement, BATCH, BatchParts};

/// A larger model goes one point at a time. Its batches would outgrow the cache, and add to its memory.
pub const MOST_EQUATIONS: usize = 4096;
/// The most evaluations that go without lanes after these have taken different branches. So a model
/// in which they always do loses a quarter of a percent.
const LONGEST_PAUSE: u16 = 400;

/// The first `count` of `W` points: each at its time, and at `start` plus its increments.
#[derive(Clone, Copy)]
pub struct Points<'a, R, const W: usize> {
    pub count: usize,
    pub times: &'a [R; W],
    pub start: &'a [R],
    pub increments: &'a [[R; W]],
}

#[derive(Clone)]
pub struct Batches<R: Real, D: Shape<R>> {
    /// The state, the slope and the rates.
    room: Option<[Scratch<R, D, R::Batch>; 3]>,
    /// The evaluations for which lanes yet rest, and those for which they will after the next failure.
    pause: u16,
    next_pause: u16,
}

impl<R: Real, D: Shape<R>> Batches<R, D> {
    pub fn new(context: &Context<R, D>, allocator: &mut Allocator) -> Self {
        // Fixed steps may be ticks, whose work is bounded in advance.
        let of_use =
            R::Batch::IS_VECTOR && context.size.len() <= MOST_EQUATIONS && !context.fixed_steps();
        let room = of_use
            .then(|| core::array::from_fn(|_| context.size.scratch(R::ZERO.into(), allocator)));
        Self { room, pause: 0, next_pause: 0 }
    }

    pub fn restart(&mut self) {
        (self.pause, self.next_pause) = (0, 0);
    }

    /// The cost of so many points, in lanes if that is less.
    #[inline]
    pub fn cost(&self, cost: Cost, count: usize) -> f32 {
        let plain = cost.plain * count as f32;
        if self.room.is_some() && self.next_pause < LONGEST_PAUSE {
            plain.min(cost.batch)
        } else {
            plain
        }
    }
}

impl<R: Real, D: Shape<R>, P: System<Real = R, Shape = D>> Evaluator<P> {
    /// Whether this problem may ever go through its model in lanes.
    pub const HAS_LANES: bool = R::Batch::IS_VECTOR && P::SENSITIVITIES == 0;

    /// Whether the next evaluation at so many points should be tried in lanes.
    #[inline]
    pub fn wants_lanes(&mut self, count: usize) -> bool {
        let Some(hosted) = self.hosted.get_mut() else { return false };
        let (Cost { plain, batch }, batches) = (hosted.cost, &mut hosted.batches);
        if batch >= plain * count as f32 || batches.room.is_none() {
            return false;
        }
        let resting = batches.pause > 0;
        batches.pause = batches.pause.saturating_sub(1);
        !resting
    }

    /// Sets `rows` to f at the points, plus what they held if it `adds`. For the implicit form they hold
    /// the slopes. Returns false, having done nothing, if the points take different branches of the model.
    #[inline]
    pub fn rhs_in_lanes<const W: usize>(
        &mut self,
        points: Points<'_, R, W>,
        adds: bool,
        rows: &mut [[R; W]],
    ) -> bool {
        let Some(Batches { room: Some(room), pause, next_pause }) =
            self.hosted.get_mut().map(|it| &mut it.batches)
        else {
            return false;
        };
        let mut evaluate = |lanes| evaluate(&self.system, room, points, (lanes, adds), rows);
        match evaluate(0..points.count) {
            Agreement::Kept => {}
            Agreement::Broken => {
                (*pause, *next_pause) = (*next_pause, (2 * *next_pause + 2).min(LONGEST_PAUSE));
                return false;
            }
            // A point alone gets the very bits that it would have in company, so no result depends on
            // what other threads are doing.
            Agreement::Unknown => {
                (0..points.count).for_each(|point| _ = evaluate(point..point + 1))
            }
        }
        *next_pause -= next_pause.div_ceil(4);
        true
    }
}

/// Evaluates the points in `lanes`, with the last of them in all others, and stores what can be trusted.
///
/// It is out of line, so that the model is compiled once for all counts of stages.
#[inline(never)]
fn evaluate<R: Real, P: System<Real = R>, const W: usize>(
    system: &P,
    [state, slope, rates]: &mut [Scratch<R, P::Shape, R::Batch>; 3],
    Points { times, start, increments, .. }: Points<'_, R, W>,
    (lanes, adds): (Range<usize>, bool),
    rows: &mut [[R; W]],
) -> Agreement {
    let (size, zero, last) = (system.size(), R::Batch::from(R::ZERO), (lanes.end - 1).min(W - 1));
    let (start, increments, rows) =
        (&start[..size.len()], &increments[..size.len()], &mut rows[..size.len()]);
    let used =
        R::Batch::from_lanes(array::from_fn(|lane| R::from_usize(lanes.contains(&lane).into())));
    let padded = |row: &[R; W]| R::Batch::from_lanes(array::from_fn(|lane| row[lane.min(W - 1)]));
    let spread = |row: &[R; W]| used.choose(padded(row), row[last].into());

    let mut state = size.temporary(state, zero);
    state.iter_mut().enumerate().for_each(|(i, x)| *x = spread(&increments[i]) + start[i]);
    let implicit = FormOf::<R, P::Shape>::IS_IMPLICIT;
    let mut slope = implicit.then(|| size.temporary(slope, zero));
    let slope = slope.as_deref_mut().unwrap_or(&mut []);
    slope.iter_mut().zip(&*rows).for_each(|(slope, row)| *slope = spread(row));
    let mut rates = size.temporary(rates, zero);
    let agreement = R::Batch::in_agreement(|| system.rhs(spread(times), &state, slope, &mut rates));
    if agreement == Agreement::Kept || lanes.len() == 1 {
        for (row, &rate) in rows.iter_mut().zip(&*rates) {
            let held = padded(row);
            let lanes =
                used.choose(if adds && !implicit { held + rate } else { rate }, held).into_lanes();
            row[..W.min(BATCH)].copy_from_slice(&lanes[..W.min(BATCH)]);
        }
    }
    agreement
}
