//! How far the dense output of a step is from satisfying the ODE.

use crate::error::Failure;
use crate::linalg::size::Size;
use crate::method::polynomial::Polynomial;
use crate::problem::context::Context;
use crate::problem::evaluator::Point;
use crate::problem::system::{Scratch, Shape, System};
use crate::problem::{Norm, Problem};
use crate::scalar::{Lanes, Real};

/// The larger of h (f(t, u) - u') at two shares of the step, after `filter` and in units of the
/// tolerance. That is the rate at which the error of u grows with θ.
pub fn largest_defect<R: Real, D: Shape<R>, P: System<Real = R, Shape = D>, const S: usize>(
    Problem { model, context, .. }: &mut Problem<P>,
    step: &Polynomial<R, D::Size, S>,
    (shares, norm): ([f32; 2], Norm),
    scratch: [&mut Scratch<R, D>; 3],
    mut filter: impl FnMut(&Context<R, D>, &mut [R]),
) -> Result<R, Failure> {
    let [mut state, mut slope, mut defect] =
        scratch.map(|scratch| context.size.temporary(scratch, R::ZERO));
    context.tolerance.weigh(step.interval.size, |i| step.start[i].abs().larger(step.end[i].abs()));
    shares.map(R::from_f32).into_iter().try_fold(R::ZERO, |most, share| {
        step.sample(share, &mut state, &mut slope);
        let at = Point { time: step.interval.time_at(share), state: &state, slope: &[] };
        model.rhs(context, at, &mut defect);
        defect
            .iter_mut()
            .zip(&*slope)
            .for_each(|(rate, &slope)| *rate = *rate * step.interval.size - slope);
        filter(context, &mut defect);
        let size = context.tolerance.measure(norm, |i| defect[i]);
        if size.is_nan() { Err(Failure::NotFinite) } else { Ok(most.max(size)) }
    })
}
