//! diffsol's BDF, dense and sparse.
//!
//! diffsol asks for products of the Jacobian with a vector, which one dual evaluation gives exactly.
//! Its problem object, with the sparsity pattern and colouring, is built outside the timing.

use crate::{MAX_STEPS, array};
use collocate::scalar::{Dual, Scalar};
use collocate_problems::Problem;
use diffsol::{
    BdfState, DefaultDenseMatrix, FaerSparseMat, LinearSolver, NalgebraLU, NalgebraMat,
    NonLinearOp, OdeBuilder, OdeEquationsImplicit, OdeSolverMethod, OdeSolverProblem,
    OdeSolverState, OdeSolverStopReason, Op, Vector,
};
use harness::{Entrant, Fallible, Tolerance, Work};

type Tangent = Dual<f64, 1>;

fn tangent(value: f64, direction: f64) -> Tangent {
    Dual::from_parts(value, [direction])
}

fn store_directions(tangents: &[Tangent], out: &mut [f64]) {
    out.iter_mut().zip(tangents).for_each(|(out, tangent)| *out = tangent.into_parts().1[0]);
}

/// BDF with nalgebra's dense LU, for ODEs and DAEs of index 1.
pub fn bdf<P: Problem<N>, const N: usize>(model: P) -> Fallible<Entrant> {
    let builder = OdeBuilder::<NalgebraMat<f64>>::new()
        .rhs_implicit(
            move |x, _, t, out| out.copy_from_slice(&model.rhs(t, array(x))),
            move |x, _, t, v, out| {
                let x = std::array::from_fn(|i| tangent(x[i], v[i]));
                store_directions(&model.rhs(Tangent::from(t), &x), out);
            },
        )
        .init(|_, _, x| x.copy_from_slice(&P::START), N);
    if const { P::MASS.is_none() } {
        return Ok(dense_entrant::<P, N>(builder.build()?));
    }
    let mass_times = |v: &[f64], _: &[f64], _, beta: f64, out: &mut [f64]| {
        for (out, row) in out.iter_mut().zip(P::MASS.iter().flatten()) {
            *out = beta * *out + row.iter().zip(v).map(|(m, v)| m * v).sum::<f64>();
        }
    };
    Ok(dense_entrant::<P, N>(builder.mass(mass_times).build()?))
}

fn dense_entrant<P: Problem<N>, const N: usize>(
    mut problem: OdeSolverProblem<
        impl OdeEquationsImplicit<
            T = f64,
            M = NalgebraMat<f64>,
            V = diffsol::NalgebraVec<f64>,
            C = diffsol::NalgebraContext,
        > + 'static,
    >,
) -> Entrant {
    Entrant::new("diffsol BDF", P::NAME, move |tolerance| {
        solve::<_, NalgebraLU<f64>>(&mut problem, tolerance, &[P::END_TIME])
    })
}

/// An ODE whose size is known at run time.
pub trait LargeModel: Copy + 'static {
    /// Writes the slope at `x` to `out`.
    fn slope<T: Scalar>(&self, t: T, x: &[T], out: &mut [T]);
}

/// BDF with a coloured sparse Jacobian and the linear solver `Lu`. It restarts at each of `stops`
/// and ends at the last.
pub fn sparse_bdf<Lu: LinearSolver<FaerSparseMat<f64>>>(
    name: &str,
    model: impl LargeModel,
    start: Vec<f64>,
    stops: &'static [f64],
) -> Fallible<Entrant> {
    let size = start.len();
    let mut problem = OdeBuilder::<FaerSparseMat<f64>>::new()
        .rhs_implicit(
            move |x, _, t, out| model.slope(t, x, out),
            move |x, _, t, v, out| jacobian_times(model, t, x, v, out),
        )
        .init(move |_, _, x| x.copy_from_slice(&start), size)
        .use_coloring(true)
        .build()?;
    let solve = move |tolerance| solve::<_, Lu>(&mut problem, tolerance, stops);
    Ok(Entrant::new("diffsol sparse BDF", name, solve).variant(std::any::type_name::<Lu>()))
}

fn jacobian_times(model: impl LargeModel, t: f64, x: &[f64], v: &[f64], out: &mut [f64]) {
    // diffsol finds the pattern by following a NaN in `v`, which a dual would drop at a zero factor.
    if v.iter().any(|v| v.is_nan()) {
        return model.slope(t, v, out);
    }
    let x: Vec<Tangent> = x.iter().zip(v).map(|(&x, &v)| tangent(x, v)).collect();
    let mut slope = x.clone();
    model.slope(Tangent::from(t), &x, &mut slope);
    store_directions(&slope, out);
}

fn solve<Equations, Lu>(
    problem: &mut OdeSolverProblem<Equations>,
    tolerance: Tolerance,
    stops: &[f64],
) -> Fallible<(Vec<f64>, Work)>
where
    Equations: OdeEquationsImplicit<T = f64, V: DefaultDenseMatrix>,
    Lu: LinearSolver<Equations::M>,
    for<'a> &'a Equations::V: diffsol::VectorRef<Equations::V>,
    for<'a> &'a Equations::M: diffsol_la::MatrixRef<Equations::M>,
{
    problem.rtol = tolerance.rtol;
    problem.atol.fill(tolerance.atol);
    problem.ode_options.max_number_timesteps = MAX_STEPS;
    problem.ode_options.max_nonlinear_solver_failures = MAX_STEPS;
    let calls_before = problem.eqn.rhs().statistics();
    let (mut work, mut state) = (Work::default(), problem.bdf_state::<Lu>()?);
    for (leg, &stop) in stops.iter().enumerate() {
        if leg > 0 {
            state = restarted(problem, &state)?;
        }
        let mut solver = problem.bdf_solver::<Lu>(state)?;
        solver.set_stop_time(stop)?;
        while !matches!(solver.step()?, OdeSolverStopReason::TstopReached) {}
        let stats = solver.get_statistics();
        work.steps += stats.number_of_steps as u64;
        work.rejections += stats.number_of_error_test_failures as u64;
        work.factorisations += stats.number_of_linear_solver_setups as u64;
        work.iterations += stats.number_of_nonlinear_solver_iterations as u64;
        state = solver.into_state();
    }
    let calls = problem.eqn.rhs().statistics();
    work.evaluations = (calls.number_of_calls - calls_before.number_of_calls) as u64;
    work.jacobians = (calls.number_of_matrix_evals - calls_before.number_of_matrix_evals) as u64;
    Ok((state.as_ref().y.clone_as_vec(), work))
}

/// A first-order state just after `end`, where the right-hand side has jumped.
fn restarted<Equations: OdeEquationsImplicit<T = f64, V: DefaultDenseMatrix>>(
    problem: &OdeSolverProblem<Equations>,
    end: &BdfState<Equations::V>,
) -> Fallible<BdfState<Equations::V>> {
    let mut state = BdfState::new_without_initialise(problem)?;
    let mut parts = state.as_mut();
    *parts.t = end.as_ref().t.next_up();
    parts.y.copy_from(end.as_ref().y);
    problem.eqn.rhs().call_inplace(parts.y, *parts.t, parts.dy);
    parts.set_step_size(problem.h0, &problem.atol, problem.rtol, &problem.eqn, 1);
    Ok(state)
}
