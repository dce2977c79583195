//! Widening a pattern that the model has left.

use alloc::vec::Vec;
use core::mem::swap;

use super::trace::{Argument, trace};
use crate::error::Cause;
use crate::linalg::layout::Layout;
use crate::linalg::presence::Maybe;
use crate::linalg::size::Allocator;
use crate::linalg::sparse::memory::{collected, extend};
use crate::problem::audit::Audit;
use crate::problem::constraints::Constraints;
use crate::problem::context::Context;
use crate::problem::evaluator::{Point, Problem};
use crate::problem::system::{Form, Shape, System};
use crate::scalar::Real;

impl<R: Real, D: Shape<R>, P: System<Real = R, Shape = D>> Problem<P> {
    /// Adds the `missing` position to the pattern, and all else that the model reads where that was
    /// found. `rebuild` makes anew whatever the caller keeps of the layout. On an error nothing
    /// has changed.
    #[cold]
    pub(crate) fn widen_pattern<T>(
        &mut self,
        missing: (usize, usize),
        rebuild: impl FnOnce(&Context<R, D>, &mut Allocator) -> Result<T, Cause>,
    ) -> Result<T, Cause> {
        let (mut of_jacobian, mut of_mass) = (Vec::new(), Vec::new());
        if let Some((time, point)) = self.model.audit.get().and_then(Audit::point_outside) {
            let point = &point[..self.context.block_len()];
            let part = |k: usize| collected(point.iter().map(|both| both[k]));
            let at = Point { time, state: &part(0)?, slope: &part(1)? };
            trace(
                &self.model.system,
                at,
                Argument::State,
                cfg!(feature = "std"),
                &mut of_jacobian,
            )?;
            if D::Form::IS_IMPLICIT {
                trace(&self.model.system, at, Argument::Slope, false, &mut of_mass)?;
            }
        }
        extend(&mut of_jacobian, [missing])?;
        let mut layout = self.context.layout.widened([&of_jacobian, &of_mass])?;
        let allocator = &mut Allocator::default();
        let mut mass = Context::constant_mass(&self.model.system, &layout, allocator);
        allocator.check()?;

        let mut exchange = |context: &mut Context<R, D>| {
            swap(&mut context.layout, &mut layout);
            context.swap_mass(&mut mass);
        };
        exchange(&mut self.context);
        let constraints = Maybe::new(|| Constraints::new(&self.context, allocator));
        let rebuilt =
            rebuild(&self.context, allocator).and_then(|it| allocator.check().map(|()| it));
        if rebuilt.is_err() {
            exchange(&mut self.context);
            return rebuilt;
        }
        self.constraints = constraints;
        if let Some(starter) = self.starter.get_mut() {
            starter.allow_for_pattern(&self.context);
        }
        self.model.set_verdict(Ok(()));
        self.context.stats.reallocations += 1;
        rebuilt
    }
}
