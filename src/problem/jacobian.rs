//! Jacobians, by dual numbers: several colours of columns in each pass where that is faster.

use core::array;

use super::context::{Context, Linearisation};
use super::cost::OPTIMISED;
use super::evaluator::{Evaluator, Point, derivative, drop_non_finite};
use super::system::{Form, Scratch, Shape, System};
use crate::linalg::layout::Layout;
use crate::linalg::size::{Allocator, Size};
use crate::scalar::{DualParts, Real};

/// The directions of one pass, which fill a vector register or two. A larger const size takes twice
/// as many, to share the model's own functions among more columns.
pub const DIRECTIONS: usize = 8;
/// Up to this many colours go one by one, since most of a register would be idle.
const FEW_COLOURS: usize = 3;

pub type Gradient<R, const K: usize> = <R as Real>::Branchless<R, K>;

impl<R: Real, D: Shape<R>, P: System<Real = R, Shape = D>> Evaluator<P> {
    /// The directions of a pass, unless it turns out that there are few colours.
    const DIRECTIONS: usize = match D::Size::FIXED {
        _ if !OPTIMISED || size_of::<R>() > 8 => 1,
        Some(_) if P::SENSITIVITIES > 0 => 1,
        Some(..=FEW_COLOURS) => 1,
        Some(..=DIRECTIONS) | None => DIRECTIONS,
        Some(_) => 2 * DIRECTIONS,
    };

    /// How many colours a pass takes.
    #[inline]
    pub(super) fn directions(&self, context: &Context<R, D>) -> usize {
        let has_room = self.hosted.get().is_some_and(|hosted| hosted.gradients.is_some());
        if has_room && context.layout.colours() > FEW_COLOURS { Self::DIRECTIONS } else { 1 }
    }

    /// Takes the derivatives at the point.
    ///
    /// An entry that is not finite, as that of √x at 0, becomes 0: the iteration then merely
    /// converges more slowly, where an infinite entry would freeze the component.
    #[inline(never)]
    pub fn differentiate(
        &mut self,
        context: &mut Context<R, D>,
        at: Point<'_, R>,
        out: &mut Linearisation<R, D>,
    ) {
        context.stats.jacobians += 1;
        if !self.system.supply_jacobian(at.time, at.state, &mut out.jacobian) {
            self.differentiate_by_colours(context, at, (R::ONE, R::ZERO), &mut out.jacobian);
        }
        drop_non_finite(&mut out.jacobian);
        self.audit(context, at, (R::ONE, R::ZERO), &out.jacobian);
        if let Some(mass) = out.mass.get_mut() {
            self.differentiate_by_colours(context, at, (R::ZERO, -R::ONE), mass);
            drop_non_finite(mass);
            self.audit(context, at, (R::ZERO, -R::ONE), mass);
        }
    }

    /// The matrix `seeds.0 ∂f/∂x + seeds.1 ∂f/∂x'`.
    #[inline]
    fn differentiate_by_colours(
        &mut self,
        context: &mut Context<R, D>,
        at: Point<R>,
        seeds: (R, R),
        out: &mut [R],
    ) {
        #[cfg(feature = "std")]
        if const { Self::MAY_REVERSE } && self.in_both_directions(context, at, seeds, out) {
            return;
        }
        let layout = &context.layout;
        if const { Self::DIRECTIONS > 1 }
            && self.directions(context) > 1
            && self.in_wide_passes(context, at, seeds, out)
        {
            return;
        }
        for colour in 0..layout.colours() {
            let in_colour = |i: usize| layout.colour_of(i) == colour;
            let direction = |i| if in_colour(i) { seeds } else { (R::ZERO, R::ZERO) };
            self.leading_along(context.block_len(), context, at, R::ZERO, direction, |rates| {
                layout.for_each_in_colour(colour, |to| out[to.slot] = derivative(rates[to.row]));
            });
        }
    }

    /// Returns whether the matrix is finite. If not, only the careful kind of dual number can tell it.
    #[inline]
    fn in_wide_passes(
        &mut self,
        context: &Context<R, D>,
        at: Point<R>,
        seeds: (R, R),
        out: &mut [R],
    ) -> bool {
        if const { Self::DIRECTIONS > DIRECTIONS } {
            // The size is const, so its scratch is nothing.
            let mut room =
                array::from_fn(|_| context.size.scratch(R::ZERO.into(), &mut Allocator::default()));
            in_passes::<R, P, { 2 * DIRECTIONS }>(
                &self.system,
                context,
                (at, seeds),
                &mut room,
                out,
            );
        } else if let Some(room) =
            self.hosted.get_mut().and_then(|hosted| hosted.gradients.as_mut())
        {
            in_passes::<R, P, DIRECTIONS>(&self.system, context, (at, seeds), room, out);
        }
        out.iter().fold(true, |finite, entry| finite & entry.is_finite())
    }
}

#[inline(never)]
fn in_passes<R: Real, P: System<Real = R>, const K: usize>(
    system: &P,
    context: &Context<R, P::Shape>,
    (at, seeds): (Point<R>, (R, R)),
    [state, slope, rates]: &mut [Scratch<R, P::Shape, Gradient<R, K>>; 3],
    out: &mut [R],
) {
    let (layout, zero) = (&context.layout, Gradient::<R, K>::from(R::ZERO));
    let (mut state, mut rates) =
        (context.size.temporary(state, zero), context.size.temporary(rates, zero));
    let mut slope = const { <P::Shape as Shape<R>>::Form::IS_IMPLICIT }
        .then(|| context.size.temporary(slope, zero));
    let slope = slope.as_deref_mut().unwrap_or(&mut []);
    let state = &mut state[..context.block_len()];
    for first in (0..layout.colours()).step_by(K) {
        let seeded = |i: usize, value: R, seed: R| {
            let direction = layout.colour_of(i).wrapping_sub(first);
            DualParts::from_parts(
                value,
                array::from_fn(|k| if k == direction { seed } else { R::ZERO }),
            )
        };
        state.iter_mut().enumerate().for_each(|(i, x)| *x = seeded(i, at.state[i], seeds.0));
        slope.iter_mut().enumerate().for_each(|(i, x)| *x = seeded(i, at.slope[i], seeds.1));
        system.rhs(at.time.into(), state, slope, &mut rates);
        for k in 0..K.min(layout.colours() - first) {
            layout.for_each_in_colour(first + k, |to| out[to.slot] = rates[to.row].tangent(k));
        }
    }
}
