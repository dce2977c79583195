//! Dense systems large enough to be factorised in tiles, with and without exchanges of rows.

use collocate::prelude::*;

/// M x' = M g' - A (x - g), solved by gᵢ = sin(t + i). A is full, and stiff.
///
/// The equations are taken in another order, `turn` places on, and have units that are decades apart.
/// Every third one is a constraint.
struct Coupled {
    size: usize,
    turn: usize,
}

impl Coupled {
    /// The variable that an equation belongs to, its unit, and its mass.
    fn equation(&self, row: usize) -> (usize, f64, f64) {
        let (own, unit) = ((row + self.turn) % self.size, 100.0_f64.powi(row as i32 % 7 - 3));
        (own, unit, if own % 3 == 2 { 0.0 } else { unit })
    }
}

impl LargeOde for Coupled {
    fn rhs<T: Scalar>(&self, t: T, x: &[T], out: &mut [T]) {
        let off: Vec<T> = x.iter().enumerate().map(|(i, &x)| x - (t + i as f64).sin()).collect();
        for (row, rate) in out.iter_mut().enumerate() {
            let (own, unit, mass) = self.equation(row);
            let share = |j: usize| ((7 * own + 3 * j) % 11) as f64 / 5.0 - 1.0;
            let others: T = off.iter().enumerate().map(|(j, &off)| off * share(j)).sum();
            *rate = mass * (t + own as f64).cos()
                - 1e4 * unit * (off[own] + others * (0.9 / x.len() as f64));
        }
    }
}

#[test]
fn every_size_and_count_of_stages_gives_the_solution() {
    for (size, turn, rtol) in [
        (32, 0, 1e-2),
        (33, 1, 1e-3),
        (34, 9, 1e-8),
        (39, 17, 1e-8),
        (48, 47, 1e-10),
        (57, 5, 1e-2),
    ] {
        let (model, exact) =
            (Coupled { size, turn }, |t: f64| (0..size).map(move |i| (t + i as f64).sin()));
        let mass: Vec<_> =
            (0..size).map(|row| (row, model.equation(row).0, model.equation(row).2)).collect();
        let builder = Solver::large_mass_matrix(
            model,
            mass,
            0.0,
            exact(0.0).collect::<Vec<_>>(),
            DenseJacobian,
        );
        let mut solver = builder.rtol(rtol).atol(rtol).build().unwrap();
        solver.advance_to(2.0).unwrap();
        assert!(
            solver.state().iter().zip(exact(2.0)).all(|(x, exact)| (x - exact).abs() < rtol),
            "{size}"
        );
        // The equations are linear, so with the true inverse a second correction only confirms the first.
        let stats = solver.stats();
        assert!(stats.iterations <= 2 * (stats.steps + stats.rejections) + 2, "{size}: {stats:?}");
    }
}
