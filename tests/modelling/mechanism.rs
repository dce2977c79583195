//! nalgebra and num-complex inside a model.

use collocate::Error;
use collocate::prelude::*;
use collocate::scalar::Dual;
use nalgebra::{Complex, Matrix3, SMatrix, Vector2, Vector3};

use crate::assert_equals;

const GRAVITY: f64 = 9.81;
const MASSES: [f64; 2] = [2.0, 0.5];
const RODS: [f64; 2] = [1.0, 0.7];

struct DoublePendulum;

fn vectors<T: Scalar>(x: &[T]) -> [Vector2<T>; 4] {
    std::array::from_fn(|k| Vector2::new(x[2 * k], x[2 * k + 1]))
}

impl SemiExplicit<8, 2> for DoublePendulum {
    fn rhs<T: Scalar>(&self, _t: T, x: &[T; 8], &[upper, lower]: &[T; 2]) -> [T; 8] {
        let ([p, q, v, w], down) = (vectors(x), Vector2::new(T::zero(), T::from(-GRAVITY)));
        let (upper, lower) = (p / p.norm() * upper, (q - p).normalize() * lower);
        let (a, b) =
            (down + (lower - upper) / T::from(MASSES[0]), down - lower / T::from(MASSES[1]));
        [v.x, v.y, w.x, w.y, a.x, a.y, b.x, b.y]
    }
    fn constraint<T: Scalar>(&self, _t: T, x: &[T; 8], _: &[T; 2]) -> [T; 2] {
        let [p, q, ..] = vectors(x);
        [p.norm() - RODS[0], (q - p).norm() - RODS[1]]
    }
}

#[test]
fn a_double_pendulum_keeps_its_energy() -> Result<(), Error> {
    let x0 = [RODS[0], 0.0, RODS[0] + RODS[1], 0.0, 0.0, 0.0, 0.0, 0.0];
    let mut solver =
        Solver::semi_explicit(DoublePendulum, 0.0, x0, [0.0; 2]).detect_index().build()?;
    assert_eq!(solver.indices(), [1, 1, 1, 1, 2, 2, 2, 2, 3, 3]);
    let mut drift = 0.0_f64;
    for second in 1..=10 {
        solver.advance_to(f64::from(second))?;
        let [p, q, v, w] = vectors(solver.state());
        let energy = |mass, height, speed: Vector2<f64>| {
            mass * (GRAVITY * height + speed.norm_squared() / 2.0)
        };
        drift = drift.max(f64::abs(energy(MASSES[0], p.y, v) + energy(MASSES[1], q.y, w)));
    }
    // It starts with none, and could fall by this much.
    let scale = GRAVITY * (MASSES[0] * RODS[0] + MASSES[1] * (RODS[0] + RODS[1]));
    println!("relative drift {:e}", drift / scale);
    assert!(drift < 1e-5 * scale);
    Ok(())
}

/// Euler's equations of a free body.
fn spin<T: Scalar>(w: [T; 3]) -> [T; 3] {
    let inertia = Matrix3::from_diagonal(&Vector3::new(2.0, 2.0, 5.0).map(T::from));
    let torque = (inertia * Vector3::from(w)).cross(&Vector3::from(w));
    (inertia.try_inverse().unwrap_or(Matrix3::zeros()) * Matrix3::identity() * torque).into()
}

#[test]
fn a_top_precesses_like_a_complex_phase() -> Result<(), Error> {
    let model = ode!(|_t, [p, q, r, re, im]| {
        let ([dp, dq, dr], turn) =
            (spin([p, q, r]), Complex::new(re, im) * Complex::i() * (1.5 * r));
        [dp, dq, dr, turn.re, turn.im]
    });
    let mut solver = Solver::ode(model, 0.0, [1.0, 0.0, 2.0, 1.0, 0.0]).rtol(1e-9).build()?;
    solver.advance_to(1.0)?;
    let (sin, cos) = 3.0_f64.sin_cos();
    solver
        .state()
        .iter()
        .zip([cos, sin, 2.0, cos, sin])
        .for_each(|(&found, exact)| assert_equals(found, exact));
    Ok(())
}

fn inverse<T: Scalar>(matrix: SMatrix<T, 4, 4>) -> Option<SMatrix<T, 4, 4>> {
    matrix.lu().solve(&SMatrix::<T, 4, 4>::identity())
}

#[test]
fn an_inverse_has_the_derivative_that_nalgebra_gives_it() {
    for seed in 1..50 {
        let entry = |i: usize, j: usize, k: usize| {
            ((7 * i + 3 * j * j + k + seed) * (i + j + seed) % 11) as f64 - 5.0
        };
        // A zero diagonal calls for pivots, and entries that are zero may still move.
        let value = SMatrix::<f64, 4, 4>::from_fn(|i, j| if i == j { 0.0 } else { entry(i, j, 0) });
        let motion = SMatrix::<f64, 4, 4>::from_fn(|i, j| entry(j, i, 1));
        let moving = value.zip_map(&motion, |value, motion| Dual::from_parts(value, [motion]));
        // Jacobi's formula, by columns, which holds for a singular matrix too.
        let replaced = |j| {
            SMatrix::<f64, 4, 4>::from_fn(
                |i, k| if k == j { motion[(i, k)] } else { value[(i, k)] },
            )
        };
        let (determinant, [rate]) = moving.determinant().into_parts();
        assert!((determinant - value.determinant()).abs() < 1e-9);
        assert!((rate - (0..4).map(|j| replaced(j).determinant()).sum::<f64>()).abs() < 1e-9);
        if value.determinant().abs() < 0.5 {
            continue;
        }
        let exact = value.try_inverse().unwrap();
        let found = inverse(moving).unwrap();
        assert!((found.map(Scalar::value) - exact).amax() < 1e-10);
        assert!(
            (found.map(|entry| entry.into_parts().1[0]) + exact * motion * exact).amax() < 1e-8
        );
    }
    assert_eq!(inverse(SMatrix::<f64, 4, 4>::repeat(1.0)), None);
}
