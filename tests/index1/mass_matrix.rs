//! Semi-explicit problems in disguise: equations and variables mixed and scaled, so that the mass
//! matrix has no zero row or column and is singular only to round-off.

use crate::methods::{assert_close, for_each_method};
use collocate::problem::MassMatrixProblem;
use collocate::{Builder, Cause, prelude::*};
use nalgebra::{Matrix3, Vector3};
use proptest::array::uniform3;
use proptest::prelude::*;
use proptest::test_runner::Config;

/// In w = `variables` x and τ = t / `unit`, with its rows mixed by `equations`:
/// a' = -c, b' = -b, and 0 = c - a², or at index 2, 0 = a - b.
#[derive(Clone, Copy, Debug)]
struct Mixed {
    equations: Matrix3<f64>,
    variables: Matrix3<f64>,
    unit: f64,
    index_two: bool,
}

fn times<T: Scalar>(matrix: &Matrix3<f64>, vector: &[T; 3]) -> [T; 3] {
    [0, 1, 2].map(|i| (0..3).map(|j| matrix[(i, j)] * vector[j]).sum())
}

impl Ode<3> for Mixed {
    fn rhs<T: Scalar>(&self, _t: T, x: &[T; 3]) -> [T; 3] {
        let [a, b, c] = times(&self.variables, x);
        times(&self.equations, &[-c, -b, if self.index_two { a - b } else { c - a * a }])
    }
}

impl Mixed {
    fn start(self, w: [f64; 3]) -> Builder<MassMatrixProblem<Self, 3>> {
        let differential = Matrix3::from_diagonal(&Vector3::new(self.unit, self.unit, 0.0));
        let mass = self.equations * differential * self.variables;
        let rows = [0, 1, 2].map(|i| [0, 1, 2].map(|j| mass[(i, j)]));
        let x0 = times(&self.variables.try_inverse().unwrap(), &w);
        let atol = [0, 1, 2].map(|j| 1e-8 / self.variables[(j, j)]);
        Solver::mass_matrix(self, rows, 0.0, x0).rtol(1e-8).atol(atol)
    }

    fn check(&self, name: &str, x: &[f64], w: [f64; 3], allowed: f64) {
        assert_close(name, &times(&self.variables, x.try_into().unwrap()), &w, allowed);
    }
}

fn problems(index_two: bool) -> impl Strategy<Value = Mixed> {
    let mixing =
        || uniform3(uniform3(-0.3..0.3)).prop_map(|rows| Matrix3::from(rows) + Matrix3::identity());
    let scales = || {
        uniform3(-6..=6)
            .prop_map(|powers| Matrix3::from_diagonal(&powers.map(|p| 10_f64.powi(p)).into()))
    };
    (mixing(), mixing(), scales(), scales(), -20..=20).prop_map(
        move |(equations, variables, rows, columns, unit)| Mixed {
            equations: rows * equations,
            variables: variables * columns,
            unit: 10_f64.powi(unit),
            index_two,
        },
    )
}

proptest! {
    #![proptest_config(Config { cases: 24, ..crate::random::config() })]

    #[test]
    fn the_hidden_differential_variables_are_kept_and_followed(model in problems(false)) {
        for_each_method!(model.start([2.0, 1.0, 0.0]), |name, built| {
            let mut solver = built.expect(name);
            model.check(name, solver.state(), [2.0, 1.0, 4.0], 1e-11);
            solver.advance_to(2.0 * model.unit).expect(name);
            model.check(name, solver.state(), [0.4, (-2_f64).exp(), 0.16], 1e-6);
        });
    }

    #[test]
    fn a_hidden_higher_index_is_named(model in problems(true)) {
        for w in [[1.0, 1.0, 1.0], [1.0, 1.0, 0.0], [2.0, 1.0, 0.0]] {
            let cause = model.start(w).build().err().map(|error| error.cause());
            prop_assert_eq!(cause, Some(Cause::NotIndexOne));
        }
    }

    #[test]
    fn the_hidden_index_is_detected(models in [problems(false), problems(true)]) {
        let decayed = (-2_f64).exp();
        let [one, two] = models.map(|model| (model, model.start([1.0, 1.0, 0.0]).detect_index()));
        for ((model, start), index, end) in [(one, 1, [1.0 / 3.0, decayed, 1.0 / 9.0]), (two, 2, [decayed; 3])] {
            let mut solver = start.build().unwrap();
            prop_assert_eq!(solver.indices(), [index; 3]);
            model.check("start", solver.state(), [1.0; 3], 1e-10);
            solver.advance_to(2.0 * model.unit).unwrap();
            model.check("end", solver.state(), end, 1e-6);
        }
    }
}
