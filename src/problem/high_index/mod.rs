//! Initial values at index 2 and above, where the derivatives of the constraints restrict them too.
//!
//! Algebraic variables are guesses. The others must be on the constraints already: they are moved
//! only as far as rounded or computed data may be off.

mod pencil;
mod swept;

use super::Norm;
use super::evaluator::{Point, Problem};
use super::space::Space;
use super::system::{Form, Shape, System, Vector};
use crate::error::Cause;
use crate::linalg::size::{Heap, Size};
use crate::scalar::Real;
use pencil::Pencil;

const MOST_ITERATIONS: usize = 50;
/// Data that are right to this share of their size are never refused.
const ROUNDED_DATA: f32 = 1e-5;
/// How far a run with fixed steps, which no tolerance governs, may have drifted.
const FIXED_STEP_DRIFT: f32 = 0.05;

/// What the search knows of one variable.
#[derive(Clone, Copy, Default)]
struct Variable<R> {
    given: R,
    /// The index that the linearised equations show.
    index: u8,
    /// The drift of its equation's defect along the guessed slope.
    forcing: R,
    /// Newton's changes of the value and the slope.
    change: [R; 2],
}

#[derive(Clone)]
pub struct Variables<R: Real, D: Shape<R>>(Vector<R, D, Variable<R>>);

impl<R: Real, D: Shape<R>> Variables<R, D> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(size: D::Size, heap: &mut Heap) -> Self {
        Self(size.vector(Variable::default(), heap))
    }
}

impl<R: Real, D: Shape<R>, P: System<Real = R, Shape = D>> Problem<P> {
    /// Moves the variables of index 1 and 2 onto the constraints, or refuses them. Those of higher
    /// index hang on second derivatives, and the first step finds them.
    pub(super) fn settle_high_index(
        &mut self,
        time: R,
        state: &mut [R],
        slope: &mut [R],
    ) -> Result<(), Cause> {
        if D::Form::IS_IMPLICIT && self.space.swept {
            return self.check_swept(time, state, slope);
        }
        let Self { model, space, constraints, variables, .. } = self;
        let (Some(constraints), Some(Variables(variables))) =
            (constraints.get_mut(), variables.get_mut())
        else {
            return Ok(());
        };
        variables.iter_mut().zip(&*state).for_each(|(variable, &x)| variable.given = x);
        let mut pencil = Pencil { model, space, constraints, variables };
        pencil.measure_indices(Point { time, state, slope })?;
        pencil.converge(time, state, slope)?;
        pencil.check_differential_part(state)
    }
}

impl<R: Real, D: Shape<R>, P: System<Real = R, Shape = D>> Pencil<'_, R, D, P> {
    /// Newton's iteration. Values that are consistent as given stay exactly as they are.
    fn converge(&mut self, time: R, state: &mut [R], slope: &mut [R]) -> Result<(), Cause> {
        let lowest = (0..state.len()).map(|i| self.space.tolerance.index(i)).min().unwrap_or(1);
        let mut last = R::INFINITY;
        for iteration in 0..MOST_ITERATIONS {
            self.find_change(Point { time, state, slope })?;
            let change = |i: usize| match self.is_determined(i) {
                true => self.variables[i].change,
                false => [R::ZERO; 2],
            };
            let tolerance = &self.space.tolerance;
            let size =
                Norm::Max.of(state.len(), |i| change(i)[0] / tolerance.allowed(i, state[i].abs()));
            let near = {
                let leeway = leeway(self.space, state);
                Norm::Max.of(state.len(), |i| change(i)[0] / leeway(i))
            };
            let negligible = size <= R::from_f32(1e-2);
            for i in 0..state.len() {
                state[i] += if negligible && iteration == 0 { R::ZERO } else { change(i)[0] };
                slope[i] += if tolerance.index(i) == lowest { change(i)[1] } else { R::ZERO };
            }
            // An implicit equation may hide a change of x behind a wrong slope.
            let slope_is_known = iteration > 0 || !D::Form::IS_IMPLICIT;
            if (negligible && slope_is_known) || (near <= R::ONE && size > last * R::HALF) {
                return Ok(());
            } else if !size.is_finite() {
                break;
            }
            last = size;
        }
        Err(Cause::Inconsistent)
    }

    /// Whether first derivatives of the equations settle variable `i`.
    fn is_determined(&self, i: usize) -> bool {
        let shown = self.variables[i].index;
        shown <= 1 || shown.max(self.space.tolerance.index(i)) == 2
    }

    /// Refuses a state whose differential part had to move far.
    fn check_differential_part(&mut self, state: &[R]) -> Result<(), Cause> {
        for (i, moved) in self.constraints.defect.iter_mut().enumerate() {
            *moved = state[i] - self.variables[i].given;
        }
        self.constraints.find_projector(self.space);
        self.constraints.split(self.space);
        let leeway = leeway(self.space, state);
        let moved = |i: usize| state[i] - self.variables[i].given - self.constraints.change[i];
        let excess = |i: usize| moved(i).abs() > leeway(i);
        let lowest =
            (0..state.len()).filter(|&i| excess(i)).min_by_key(|&i| self.variables[i].index);
        lowest.map_or(Ok(()), |component| Err(Cause::OffConstraints { component }))
    }
}

/// How far each variable may lie off the constraints without being a mistake.
fn leeway<R: Real, D: Shape<R>>(space: &Space<R, D>, state: &[R]) -> impl Fn(usize) -> R {
    let (tolerance, largest) = (&space.tolerance, Norm::Max.of(state.len(), |i| state[i]));
    move |i| {
        let magnitude = state[i].abs();
        let of_data = (magnitude + tolerance.small(i).min(R::ONE)) * R::from_f32(ROUNDED_DATA)
            + tolerance.allowed(i, magnitude) * R::from_f32(10.0);
        match (space.stats.steps > 0, space.fixed_steps) {
            (false, _) => of_data,
            // The solver's own states are as far off as the weights of its last step allow.
            (true, false) => of_data + R::from_f32(10.0) / tolerance.weights[i],
            (true, true) => of_data + largest * R::from_f32(FIXED_STEP_DRIFT),
        }
    }
}
