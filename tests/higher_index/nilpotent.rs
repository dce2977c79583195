//! Brenan and Petzold's Theorem 2.1 on random linear systems, and the tableaux that it rules out.

use core::array::from_fn;

use collocate::prelude::*;
use collocate::tableau::{Analysis, Butcher, Extrap7, LobattoIIIA, LobattoIIIC, Sirk3};
use collocate::{Cause, Error};
use nalgebra::{Matrix4, Vector4};
use proptest::array::uniform4;
use proptest::prelude::*;

use crate::{config, distance};

/// A chain z₁ = g₁, zₖ = gₖ - z'ₖ₋₁ as long as the index, and decaying ODEs for the rest, with
/// the equations and the variables both mixed at random.
#[derive(Clone, Copy, Debug)]
pub struct Pencil {
    index: usize,
    equations: Matrix4<f64>,
    variables: Matrix4<f64>,
    /// The solution is zₖ = exp(rateₖ t).
    rates: [f64; 4],
}

pub fn pencils(index: usize) -> impl Strategy<Value = Pencil> {
    // Diagonal dominance keeps a mixture well conditioned.
    let mixture =
        || uniform4(uniform4(-0.2..0.2)).prop_map(|m| Matrix4::from(m) + Matrix4::identity());
    (mixture(), mixture(), uniform4(1.0..1.5)).prop_map(move |(equations, variables, rates)| {
        Pencil { index, equations, variables, rates }
    })
}

fn mix<T: Scalar>(matrix: &Matrix4<f64>, x: &[T; 4]) -> [T; 4] {
    from_fn(|i| (0..4).map(|j| matrix[(i, j)] * x[j]).sum())
}

impl Implicit<4> for Pencil {
    fn residual<T: Scalar>(&self, t: T, x: &[T; 4], dx: &[T; 4]) -> [T; 4] {
        let (z, dz) = (mix(&self.variables, x), mix(&self.variables, dx));
        let exact = self.rates.map(|rate| (rate * t).exp());
        let slope_error = |k: usize| dz[k] - self.rates[k] * exact[k];
        let canonical = from_fn(|k| match k {
            0 => z[0] - exact[0],
            _ => z[k] - exact[k] + slope_error(if k < self.index { k - 1 } else { k }),
        });
        mix(&self.equations, &canonical)
    }
}

impl Pencil {
    fn solution(&self, t: f64) -> [f64; 4] {
        let z = Vector4::from(self.rates.map(|rate| (rate * t).exp()));
        self.variables.lu().solve(&z).unwrap().into()
    }

    pub fn start(self) -> collocate::Builder<impl collocate::problem::System<Real = f64>> {
        Solver::implicit(self, 0.0, self.solution(0.0), [0.0; 4]).index([self.index as u8; 4])
    }

    /// The states after each of `steps` equal steps from 0 to 1.
    pub fn run<const S: usize>(
        self,
        method: Butcher<S>,
        steps: u8,
    ) -> Result<Vec<Vec<f64>>, Error> {
        let control = Fixed::step(1.0 / f64::from(steps));
        let mut solver = self.start().method(method).control(control).build()?;
        (0..steps).map(|_| solver.step_toward(1.0).map(|_| solver.state().to_vec())).collect()
    }

    /// The order of the largest error over all steps.
    fn order<const S: usize>(self, method: Butcher<S>) -> Result<f64, Error> {
        let error = |steps: u8| {
            let exact = (1..=steps).map(|k| self.solution(f64::from(k) / f64::from(steps)));
            let errors = self.run(method, steps)?.into_iter().zip(exact);
            Ok::<_, Error>(errors.map(|(x, exact)| distance(&x, &exact)).fold(0.0, f64::max))
        };
        Ok((error(32)? / error(64)?).log2())
    }
}

fn refused_for<T>(result: Result<T, Error>, words: &str) -> bool {
    let cause = result.err().map(|error| error.cause());
    matches!(cause, Some(Cause::Unsuitable(reason)) if reason.contains(words))
}

/// Checks the order at this index, given the method's classical order and its least algebraic one.
fn check<const S: usize>(pencil: Pencil, method: Butcher<S>, classical: i32, algebraic: i32) {
    let predicted = classical.min(algebraic + 2 - pencil.index as i32);
    assert_eq!(Analysis::of(method).unwrap().dae_order(pencil.index), Some(predicted));
    if predicted > 0 {
        let observed = pencil.order(method).unwrap();
        assert!((observed - f64::from(predicted)).abs() < 0.2, "{observed} for {predicted}");
    } else {
        assert!(refused_for(pencil.order(method), "not positive"));
    }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn theorem_2_1_holds_up_to_index_four(
        pencils in [pencils(2), pencils(3), pencils(4)],
        nodes in (0.1..0.4, 0.6..0.9),
    ) {
        for pencil in pencils {
            check(pencil, RadauIIA::<3>.into(), 5, 3);
            check(pencil, LobattoIIIC::<3>.into(), 4, 2);
            check(pencil, Sirk3.into(), 3, 2);
            check(pencil, Butcher::collocation([nodes.0, nodes.1, 1.0]), 3, 3);
            check(pencil, Extrap7.into(), 3, if pencil.index == 2 { 3 } else { 1 });
        }
    }

    #[test]
    fn unfit_tableaux_are_refused_with_the_reason(pencil in pencils(2)) {
        prop_assert!(refused_for(pencil.run(Gauss::<3>.into(), 8), "|rho| < 1"));
        prop_assert!(refused_for(pencil.run(Butcher::collocation([0.1, 0.2, 0.3]), 8), "|rho| < 1"));
        prop_assert!(refused_for(pencil.run(LobattoIIIA::<3>.into(), 8), "not singular"));
    }

    /// At index 1 too, an implicit problem takes every variable from the weights. Gauss methods
    /// then lose order, which they keep where the constraints give the algebraic variables.
    #[test]
    fn an_implicit_problem_is_not_projected(pencil in pencils(1)) {
        let order = pencil.order(Gauss::<3>.into()).unwrap();
        prop_assert!((order - 4.0).abs() < 0.2, "{order}");
    }
}
