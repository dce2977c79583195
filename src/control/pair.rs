//! Control by two formulas.

use super::rule::{Rule, rule_setters};
use super::{Embedded, Norm};
use crate::method::paired::Paired;
use crate::method::{IntoMethod, Method};

/// Control by taking each step with two formulas of different order.
///
/// The solver advances with the builder's method, which should be the better one. Its difference
/// from the companion is the error estimate; their dense outputs are held to ten times the tolerance.
///
/// ```
/// use collocate::prelude::*;
/// # struct Riccati;
/// # impl Ode<1> for Riccati {
/// #     fn rhs<T: Scalar>(&self, t: T, &[x]: &[T; 1]) -> [T; 1] { [-2.0 * t * x * x] }
/// # }
/// let mut solver = Solver::ode(Riccati, 0.0, [1.0])
///     .method(Gauss::<3>)
///     .control(Pair::with(Gauss::<2>))
///     .build()?;
/// solver.advance_to(1.0)?;
/// assert!((solver.state()[0] - 0.5).abs() < 1e-7);
/// # Ok::<(), collocate::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Pair<C> {
    companion: C,
    rule: Rule,
    compare_dense: bool,
}

impl<C: Method> Pair<C> {
    /// Compares with `companion`. Safety is 0.87, and ratios run from 0.2 to 3.
    pub fn with<Kind>(companion: impl IntoMethod<Kind, Method = C>) -> Self {
        let rule = Rule { safety: 0.87, shrink: 0.2, grow: 3.0, norm: Norm::Max };
        Self { companion: companion.into_method(), rule, compare_dense: true }
    }

    rule_setters!(rule);

    /// Leaves the dense output out of the error test, as
    /// [`Richardson::end_points_only`](super::Richardson::end_points_only) does.
    #[must_use]
    pub const fn end_points_only(mut self) -> Self {
        self.compare_dense = false;
        self
    }

    /// The two formulas as one method with an embedded estimate, and the control for that.
    pub(crate) fn join<M>(self, method: M) -> (Paired<M, C>, Embedded) {
        let Self { companion, rule, compare_dense } = self;
        (Paired { method, companion, compare_dense }, Embedded::with(rule, false))
    }
}
