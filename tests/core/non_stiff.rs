//! The default method does without Jacobians where a problem is not stiff, and only there.

use collocate::prelude::*;

/// xᵢ' = gᵢ' - λ(t) (xᵢ - gᵢ) + 0.1 sin(xᵢ₊₁ - gᵢ₊₁) on a ring, solved by gᵢ = sin(t + i).
///
/// λ rises from 0.2 to `stiffness` around t = 10, and falls again around t = 20.
struct Ring {
    stiffness: f64,
}

impl LargeOde for Ring {
    fn rhs<T: Scalar>(&self, t: T, x: &[T], out: &mut [T]) {
        let window = 0.5 * ((4.0 * (t - 10.0)).tanh() - (4.0 * (t - 20.0)).tanh());
        let rate = 0.2 * (window * (self.stiffness / 0.2).ln()).exp();
        let off = |i: usize| x[i] - (t + i as f64).sin();
        for (i, slope) in out.iter_mut().enumerate() {
            *slope = (t + i as f64).cos() - rate * off(i) + 0.1 * off((i + 1) % x.len()).sin();
        }
    }
}

#[test]
fn jacobians_come_and_go_with_the_stiffness() {
    // With this costly a model, a smaller matrix is cheaper than the evaluations that it saves.
    for (size, stiffness, rtol) in [(96, 1e3, 1e-4), (88, 1e6, 1e-7), (80, 1e9, 1e-10)] {
        let exact = |t: f64| (0..size).map(move |i| (t + i as f64).sin());
        let builder = Solver::large_ode(
            Ring { stiffness },
            0.0,
            exact(0.0).collect::<Vec<_>>(),
            DenseJacobian,
        );
        let mut solver = builder.rtol(rtol).atol(rtol).build().unwrap();
        let [mild, stiff, recovered, end] = [8.0, 20.0, 35.0, 45.0].map(|t| {
            solver.advance_to(t).unwrap();
            assert!(solver.state().iter().zip(exact(t)).all(|(x, exact)| (x - exact).abs() < rtol));
            solver.stats()
        });
        let case =
            format!("{size} equations, {stiffness:e}: {mild:?} {stiff:?} {recovered:?} {end:?}");
        assert_eq!(mild.factorisations, 0, "{case}");
        // An iteration with no matrix would take over `stiffness` steps.
        assert!(stiff.jacobians > 0 && stiff.steps < 250, "{case}");
        assert_eq!(end.factorisations, recovered.factorisations, "{case}");
    }
}

/// Slow oscillators, and a last component that grows logistically from a seed far below `atol`.
struct Seeded {
    rate: f64,
}

impl LargeOde for Seeded {
    fn rhs<T: Scalar>(&self, _t: T, x: &[T], out: &mut [T]) {
        let last = x.len() - 1;
        for pair in (0..last).step_by(2) {
            (out[pair], out[pair + 1]) = (1e-3 * x[pair + 1], -1e-3 * x[pair]);
        }
        out[last] = self.rate * x[last] * (1.0 - x[last]);
    }
}

#[test]
fn a_seed_below_the_tolerance_grows_without_a_matrix_too() {
    for (rate, seed) in [(1.0, 1e-12), (30.0, 1e-15), (1e3, 1e-18), (1e5, 1e-30), (1e7, 1e-100)] {
        let start = [vec![1.0; 30], vec![seed]].concat();
        let mut solver =
            Solver::large_ode(Seeded { rate }, 0.0, start, DenseJacobian).build().unwrap();
        solver.advance_to(2.0 * -seed.ln() / rate).unwrap();
        assert!((solver.state()[30] - 1.0).abs() < 1e-5, "{rate}: {}", solver.state()[30]);
    }
}
