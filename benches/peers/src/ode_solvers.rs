//! ode_solvers: a port of Hairer's DOP853.

use crate::array;
use collocate_problems::Problem;
use harness::{Entrant, Tolerance, Work};
use ode_solvers::{Dop853, OutputType, SVector, System};
use std::hint::black_box;

/// Dop853 with the least output that it allows: the ends of its steps.
pub fn dop853<P: Problem<N>, const N: usize>(model: P) -> Entrant {
    Entrant::new("ode_solvers Dop853", P::NAME, move |Tolerance { rtol, atol }| {
        let (start, end) = black_box((SVector::from(P::START), P::END_TIME));
        let mut solver = Dop853::new(Model(model), 0.0, end, end, start, rtol, atol);
        solver.set_output(OutputType::Sparse);
        let stats = solver.integrate()?;
        let work = Work {
            steps: stats.accepted_steps.into(),
            rejections: stats.rejected_steps.into(),
            evaluations: stats.num_eval.into(),
            ..Work::default()
        };
        Ok((*array::<N>(solver.y_out().last().ok_or("no output")?.as_slice()), work))
    })
}

struct Model<P>(P);

impl<P: Problem<N>, const N: usize> System<f64, SVector<f64, N>> for Model<P> {
    #[inline]
    fn system(&self, t: f64, x: &SVector<f64, N>, slope: &mut SVector<f64, N>) {
        *slope = self.0.rhs(t, array(x.as_slice())).into();
    }
}
