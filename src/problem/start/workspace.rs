//! The memory that only a start above index 1 needs.

use super::newton::Search;
use crate::error::Cause;
use crate::linalg::size::{Allocator, Size};
use crate::problem::context::Context;
use crate::problem::structure::Reduction;
use crate::problem::system::{Scratch, Shape, System, Vector};
use crate::scalar::Real;

/// The derivatives that a jet carries: enough for a variable of index 4.
pub const JET_ORDER: usize = 3;

pub type Jet<R> = <R as Real>::Jet<R, JET_ORDER>;

#[derive(Clone)]
pub struct Workspace<R: Real, D: Shape<R>> {
    pub reduction: Reduction<R, D>,
    /// Each variable's value and derivatives.
    pub derivatives: Vector<R, D, [R; JET_ORDER + 2]>,
    pub indices: Vector<R, D, u8>,
    /// The state, the slope and the equations as jets.
    pub jets: [Scratch<R, D, Jet<R>>; 3],
}

impl<R: Real, D: Shape<R>> Workspace<R, D> {
    #[inline]
    fn new(context: &Context<R, D>, allocator: &mut Allocator) -> Self {
        Self {
            reduction: Reduction::new(context, allocator),
            derivatives: context.size.vector([R::ZERO; JET_ORDER + 2], allocator),
            indices: context.size.vector(1, allocator),
            jets: core::array::from_fn(|_| context.size.scratch(R::ZERO.into(), allocator)),
        }
    }
}

/// A const size has its workspace on the stack while it starts. A run-time size takes one from the
/// allocator if its first start needs it, and none after that.
#[derive(Clone)]
pub struct Store<R: Real, D: Shape<R>> {
    #[cfg(feature = "alloc")]
    kept: Option<alloc::boxed::Box<Workspace<R, D>>>,
    #[cfg(feature = "alloc")]
    frozen: bool,
    shape: core::marker::PhantomData<fn() -> (R, D)>,
}

impl<R: Real, D: Shape<R>> Default for Store<R, D> {
    fn default() -> Self {
        Self {
            #[cfg(feature = "alloc")]
            kept: None,
            #[cfg(feature = "alloc")]
            frozen: false,
            shape: core::marker::PhantomData,
        }
    }
}

impl<R: Real, D: Shape<R>> Store<R, D> {
    /// Out of line, so that a start at index 1 does without the stack.
    #[inline(never)]
    pub fn lend<'a, P: System<Real = R, Shape = D>, T>(
        &mut self,
        search: &mut Search<'a, R, D, P>,
        user: impl FnOnce(&mut Search<'a, R, D, P>, &mut Workspace<R, D>) -> Result<T, Cause>,
    ) -> Result<T, Cause> {
        #[cfg(feature = "alloc")]
        if const { D::Size::FIXED.is_none() } {
            self.allocate(search.context)?;
            return user(search, self.kept.as_mut().ok_or(Cause::NotIndexOne)?);
        }
        user(search, &mut Workspace::new(search.context, &mut Allocator::default()))
    }

    /// Ends the taking of memory, after taking what is `needed_later`.
    #[cfg_attr(not(feature = "alloc"), expect(unused_variables, reason = "nothing is taken"))]
    pub fn freeze(&mut self, context: &Context<R, D>, needed_later: bool) -> Result<(), Cause> {
        #[cfg(feature = "alloc")]
        if const { D::Size::FIXED.is_none() } && !self.frozen {
            if needed_later {
                self.allocate(context)?;
            }
            self.kept.iter_mut().for_each(|kept| kept.reduction.freeze(context));
            self.frozen = true;
        }
        Ok(())
    }

    #[cfg(feature = "alloc")]
    pub fn allow_for_pattern(&mut self, context: &Context<R, D>) {
        self.kept
            .iter_mut()
            .filter(|_| self.frozen)
            .for_each(|kept| kept.reduction.freeze(context));
    }

    #[cfg(feature = "alloc")]
    fn allocate(&mut self, context: &Context<R, D>) -> Result<(), Cause> {
        if self.kept.is_none() && !self.frozen {
            let allocator = &mut Allocator::default();
            let workspace = Workspace::new(context, allocator);
            allocator.check()?;
            self.kept = Some(workspace.into());
        }
        Ok(())
    }
}
