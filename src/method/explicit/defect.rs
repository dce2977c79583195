//! How far the dense output of a step is from satisfying the ODE.

use crate::error::Failure;
use crate::linalg::size::Size;
use crate::method::paired::DENSE_PROBES;
use crate::method::polynomial::Polynomial;
use crate::method::stepper::Step;
use crate::problem::Problem;
use crate::problem::evaluator::Point;
use crate::problem::system::{Scratch, Shape, System};
use crate::scalar::Real;

/// Writes h (f(t, u) - u') at a share of the step: the rate at which the error of u grows with θ.
pub fn scaled_defect<R: Real, D: Shape<R>, P: System<Real = R, Shape = D>, const S: usize>(
    Problem { model, space, .. }: &mut Problem<P>,
    step: &Polynomial<R, D::Size, S>,
    share: f32,
    scratch: &mut Scratch<R, D>,
    out: &mut [R],
) -> Result<(), Failure> {
    let (share, mut state) = (R::from_f32(share), space.size.temporary(scratch, R::ZERO));
    state.iter_mut().enumerate().for_each(|(i, value)| *value = step.value(share, i));
    model.rhs(space, Point { time: step.interval.time_at(share), state: &state, slope: &[] }, out);
    for (i, rate) in out.iter_mut().enumerate() {
        *rate = (*rate - step.slope(share, i)) * step.interval.size;
    }
    if out.iter().all(|value| value.is_finite()) { Ok(()) } else { Err(Failure::NotFinite) }
}

/// Where the defect shows a jump of the model. No stage feels one before the first or after the last.
pub fn jump_probes<R: Real>(nodes: &[R]) -> [f32; 2] {
    if nodes.contains(&R::ZERO) && nodes.contains(&R::ONE) { DENSE_PROBES } else { [0.0, 1.0] }
}
