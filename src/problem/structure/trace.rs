//! What a tracer shows of the equations at one point.

use crate::linalg::layout::{Layout, Position};
use crate::linalg::size::{Allocator, Size};
use crate::problem::context::Context;
use crate::problem::evaluator::Point;
use crate::problem::system::{Form, Scratch, Shape, System};
use crate::scalar::{InputSet, Real, TracerParts};

/// The input that stands for the time. The others are colours.
const TIME: usize = InputSet::CAPACITY - 1;

/// The state, the slope and the equations as tracers.
#[derive(Clone)]
pub struct Tracers<R: Real, D: Shape<R>>([Scratch<R, D, R::Tracer>; 3]);

impl<R: Real, D: Shape<R>> Tracers<R, D> {
    pub fn new(size: D::Size, allocator: &mut Allocator) -> Self {
        Self(core::array::from_fn(|_| size.scratch(R::ZERO.into(), allocator)))
    }

    /// A number that changes when the point crosses a pole of the equations.
    pub fn sides_of_poles(
        &mut self,
        system: &impl System<Real = R>,
        context: &Context<R, D>,
        at: Point<'_, R>,
    ) -> u32 {
        let mut sides = 0_u32;
        self.evaluate(system, context, at, &|_| InputSet::EMPTY, &mut |rates| {
            let fold = |sides: u32, rate: &R::Tracer| sides.wrapping_mul(5) ^ rate.sides_of_poles();
            sides = rates.iter().fold(0, fold);
        });
        sides
    }

    /// Visits each position whose equation reads its variable, whatever the derivative is just
    /// now. A term with a constant factor of zero does not count.
    pub fn for_each_dependence(
        &mut self,
        system: &impl System<Real = R>,
        context: &Context<R, D>,
        at: Point<'_, R>,
        mut visit: impl FnMut(Position),
    ) {
        let layout = &context.layout;
        for first in (0..layout.colours()).step_by(TIME) {
            let inputs = |i: usize| match layout.colour_of(i).checked_sub(first) {
                Some(input @ ..TIME) => InputSet::single(input),
                _ => InputSet::single(TIME),
            };
            self.evaluate(system, context, at, &inputs, &mut |rates| {
                for colour in first..layout.colours().min(first + TIME) {
                    layout.for_each_in_colour(colour, |to| {
                        if rates[to.row].into_parts().1.contains(colour - first) {
                            visit(to);
                        }
                    });
                }
            });
        }
    }

    /// Takes its closures by address, so that a program holds one copy of the traced model.
    #[inline(never)]
    fn evaluate(
        &mut self,
        system: &impl System<Real = R>,
        context: &Context<R, D>,
        at: Point<'_, R>,
        inputs: &dyn Fn(usize) -> InputSet,
        read: &mut dyn FnMut(&[R::Tracer]),
    ) {
        let [mut state, mut slope, mut rates] =
            self.0.each_mut().map(|scratch| context.size.temporary(scratch, R::ZERO.into()));
        let variable = |value, inputs| R::Tracer::from_parts(value, inputs).dropping_zero_terms();
        let len = context.block_len();
        for i in 0..len {
            state[i] = variable(at.state[i], inputs(i));
            if D::Form::IS_IMPLICIT {
                slope[i] = variable(at.slope[i], InputSet::single(TIME));
            }
        }
        system.rhs(variable(at.time, InputSet::single(TIME)), &state[..len], &slope, &mut rates);
        read(&rates[..len]);
    }
}
