//! A Jacobian with a few dense rows: those by a reverse pass, and the others by their few colours.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::array;

use crate::error::Cause;
use crate::linalg::layout::Layout;
use crate::linalg::presence::Presence;
use crate::linalg::sparse::memory::{extend, filled, reserve};
use crate::problem::context::Context;
use crate::problem::evaluator::{Evaluator, Gaps, Point, derivative};
use crate::problem::system::{Form, Shape, System};
use crate::scalar::Real;
use crate::scalar::tape::{LANES, Row, Tape};

/// A tape cannot report a lack of memory. So this many rows of it are asked for beforehand, for each
/// entry of the Jacobian.
const ROWS_PER_ENTRY: usize = 4;

/// Empty until a pattern has dense rows.
pub type ReverseSlot<R> = Option<Box<Reverse<R>>>;

#[derive(Clone)]
pub struct Reverse<R: Real> {
    tape: Tape<R>,
    /// The state, and for an implicit model the slope.
    inputs: Vec<R::Taped>,
    rates: Vec<R::Taped>,
    adjoints: Vec<Row<R>>,
}

impl<R: Real> Reverse<R> {
    fn new<D: Shape<R>>(context: &Context<R, D>) -> Result<Box<Self>, Cause> {
        let (len, zero, mut entries) = (context.block_len(), R::Taped::from(R::ZERO), 0);
        let inputs = filled(if D::Form::IS_IMPLICIT { 2 * len } else { len }, zero)?;
        let rates = filled(len, zero)?;
        context.layout.for_each_position(|_| entries += ROWS_PER_ENTRY);
        reserve(&mut Vec::<Row<R>>::new(), entries)?;
        Ok(Box::new(Self { tape: Tape::IDLE, inputs, rates, adjoints: Vec::new() }))
    }

    /// Returns whether the tape can be swept. A model that works on other threads leaves gaps in it.
    fn record(&mut self, system: &impl System<Real = R>, at: Point<'_, R>) -> bool {
        let Self { tape, inputs, rates, adjoints } = self;
        tape.clear(inputs.len());
        let values = at.state.iter().chain(at.slope).enumerate();
        inputs.iter_mut().zip(values).for_each(|(to, (i, &x))| *to = tape.input(i, [x; LANES]));
        let (state, slope) = inputs.split_at(rates.len());
        tape.record(rates, |rates| system.rhs(at.time.into(), state, slope, rates));
        let more = (adjoints.len()..tape.len()).map(|_| [R::ZERO; LANES]);
        tape.complete && extend(adjoints, more).is_ok()
    }
}

impl<R: Real, D: Shape<R>, P: System<Real = R, Shape = D>> Evaluator<P> {
    /// Other problems are not compiled for taped numbers.
    pub(in crate::problem) const MAY_REVERSE: bool = <Gaps<P>>::PRESENT && P::SENSITIVITIES == 0;

    /// Records the model once, if it has dense rows, so that steps find the memory taken.
    pub(in crate::problem) fn prepare_reverse(&mut self, context: &Context<R, D>, at: Point<R>) {
        if context.layout.dense_rows().is_some()
            && let Some(slot @ None) = self.reverse.get_mut()
            && let Ok(reverse) = Reverse::new(context)
        {
            slot.insert(reverse).record(&self.system, at);
        }
    }

    /// The matrix `seeds.0 ∂f/∂x + seeds.1 ∂f/∂x'`. Returns false if colours alone must give it.
    pub(in crate::problem) fn in_both_directions(
        &mut self,
        context: &mut Context<R, D>,
        at: Point<R>,
        seeds: (R, R),
        out: &mut [R],
    ) -> bool {
        self.prepare_reverse(context, at);
        let (layout, len) = (&context.layout, context.block_len());
        let (Some(dense), Some(Some(reverse))) = (layout.dense_rows(), self.reverse.get_mut())
        else {
            return false;
        };
        let room = reverse.adjoints.len();
        if !reverse.record(&self.system, at) {
            return false;
        }
        context.stats.reallocations += u64::from(reverse.adjoints.len() > room);
        let Reverse { tape, inputs, adjoints, .. } = &mut **reverse;
        for rows in dense.rows.chunks(LANES) {
            let unit = |row, lane| if rows.get(lane) == Some(&row) { R::ONE } else { R::ZERO };
            tape.sweep(|row| array::from_fn(|lane| unit(row, lane)), adjoints, &mut []);
            // Only one seed is not zero.
            let (seed, first) = if seeds.1 == R::ZERO { (seeds.0, 0) } else { (seeds.1, len) };
            layout.for_each_position(|to| {
                if let Ok(lane) = rows.binary_search(&to.row) {
                    out[to.slot] = seed * adjoints[first + to.column][lane];
                }
            });
            adjoints[..inputs.len()].fill([R::ZERO; LANES]);
        }
        let colouring = &dense.colouring;
        for colour in 0..colouring.count {
            let in_colour = |i: usize| colouring.colour_of[i] as usize == colour;
            let direction = |i| if in_colour(i) { seeds } else { (R::ZERO, R::ZERO) };
            self.along(context, at, R::ZERO, direction, |rates| {
                let all = colouring.members.rows(colour).flat_map(|i| layout.positions_in(i));
                all.filter(|to| dense.rows.binary_search(&to.row).is_err())
                    .for_each(|to| out[to.slot] = derivative(rates[to.row]));
            });
        }
        true
    }
}
