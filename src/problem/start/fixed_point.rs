//! The start of x + ξ(x', t) = 0, checked without a Jacobian.

use super::leeway::leeway;
use super::newton::Search;
use crate::error::Cause;
use crate::problem::constraints::Constraints;
use crate::problem::evaluator::{Point, derivative};
use crate::problem::system::{Shape, System};
use crate::scalar::Real;

const NOT_OF_THE_FORM: Cause = Cause::Unsuitable(
    "simple iteration needs residual i of an implicit problem to be x[i] + xi(x', t); \
     otherwise use a Newton iteration",
);

impl<R: Real, D: Shape<R>, P: System<Real = R, Shape = D>> Search<'_, R, D, P> {
    /// Checks the form of the equations, and the values of the last two groups. The others hang on
    /// second derivatives.
    pub fn check_fixed_point_form(&mut self) -> Result<(), Cause> {
        let Self { model, context, constraints, line, .. } = self;
        let Constraints { defect, change: trial, .. } = &mut **constraints;
        let (time, state, slope) = (self.time, &*self.state, &mut *self.slope);
        let variables = &mut *line.components;
        let irregular = |i: usize| R::from_usize(2 + i).sqrt();
        let mut has_form = true;
        let at = Point { time, state, slope };
        model.along(
            context,
            at,
            R::ZERO,
            |i| (irregular(i), R::ZERO),
            |rates| {
                let miss = |i: usize| (derivative::<R>(rates[i]) / irregular(i) + R::ONE).abs();
                has_form = (0..rates.len()).all(|i| miss(i) <= R::EPSILON.sqrt());
            },
        );
        has_form.then_some(()).ok_or(NOT_OF_THE_FORM)?;

        variables.iter_mut().for_each(|variable| variable.marked = false);
        for index in 1..=2 {
            // An equation belongs to the next group if the slopes still unknown do not affect it.
            for (which, side) in [R::ONE, -R::TWO].into_iter().enumerate() {
                for (i, trial) in trial.iter_mut().enumerate() {
                    *trial = if variables[i].marked { slope[i] } else { side * irregular(i) };
                }
                model.rhs(context, Point { time, state, slope: trial }, defect);
                variables.iter_mut().zip(&**defect).for_each(|(x, &d)| x.change[which] = d);
            }
            model.sensitivity(
                context,
                Point { time, state, slope },
                (R::ONE, |_| R::ZERO),
                |i, rate| trial[i] = rate,
            );
            let leeway = leeway(context, state);
            for (component, variable) in variables.iter_mut().enumerate() {
                if !variable.marked && variable.change[0] == variable.change[1] {
                    if variable.change[0].abs() > leeway(component) {
                        return Err(Cause::OffConstraints { component });
                    }
                    variable.marked = true;
                    if index == 1 && trial[component].is_finite() {
                        slope[component] = trial[component];
                    }
                }
            }
        }
        Ok(())
    }
}
