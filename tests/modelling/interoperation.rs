//! nalgebra's vectors, and models written against num-dual.

use collocate::Error;
use collocate::prelude::*;
use collocate::scalar::AsDualNum;
use nalgebra::{Matrix2, Vector2};
use num_dual::DualNum;

use crate::rig::{Law, Rig};
use crate::{ATOL, RTOL, assert_equals};

#[test]
fn nalgebra_vectors_and_matrices_go_in_and_come_out() -> Result<(), Error> {
    // Not symmetric, so that rows and columns cannot be confused.
    let (mass, x0) = (Matrix2::new(2.0, 1.0, 0.0, 3.0), Vector2::new(1.0, -0.5));
    let start = Solver::mass_matrix(Rig::new(Law::Swing, 0.0), mass, 0.0, x0);
    let mut solver = start.rtol(RTOL).atol(Vector2::repeat(ATOL)).build()?;
    solver.advance_to(2.0)?;
    let rates = mass.try_inverse().unwrap() * Matrix2::new(0.0, 1.0, -1.0, 0.0);
    let exact = (rates * 2.0_f64).exp() * x0;
    let found = Vector2::from(solver.interpolate(2.0)?);
    assert_eq!(found, Vector2::from_column_slice(solver.state()));
    (0..2).for_each(|i| assert_equals(found[i], exact[i]));
    solver.set_state(x0.as_slice())?;
    assert_eq!(solver.state(), x0.as_slice());
    Ok(())
}

/// Knows nothing of this library. It is solved by x = ln(1 + t), y = 1/(1 + t²).
fn foreign<D: DualNum<Primitive = f64> + Copy>(t: D, [x, y]: [D; 2]) -> [D; 2] {
    [(-x).exp(), -t * y.powi(2) * 2.0]
}

struct Foreign;

impl Ode<2> for Foreign {
    fn rhs<T: Scalar>(&self, t: T, x: &[T; 2]) -> [T; 2] {
        AsDualNum::unwrap_array(foreign(AsDualNum(t), x.map(AsDualNum)))
    }
}

#[test]
fn a_dual_num_model_gives_jacobians_jets_and_sensitivities() -> Result<(), Error> {
    let start = || Solver::ode(Foreign, 0.0, [0.0, 1.0]).rtol(RTOL).atol(ATOL);
    let mut hermite = start().method(Hermite::<2>).build()?;
    let mut varied = start().sensitivities([Vary::Initial(0)]).build()?;
    hermite.advance_to(3.0)?;
    varied.advance_to(3.0)?;
    for state in [hermite.state(), varied.state()] {
        assert_equals(state[0], 4.0_f64.ln());
        assert_equals(state[1], 0.1);
    }
    assert_equals(varied.sensitivities()[0][0], 0.25);
    Ok(())
}
