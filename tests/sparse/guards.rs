//! The guards against wrong answers on a grid, where they look less often than at every step.

use std::f64::consts::PI;

use collocate::prelude::*;

const SIDE: usize = 34;

/// Diffusion on a closed square, with something more in each cell. It conserves the mean.
#[derive(Clone, Copy)]
enum Plate {
    /// A decay, and one cell that gets a unit for the whole plate in a brief pulse.
    Pulse { at: f64 },
    /// Every cell rises at a unit rate, and 50 times as fast through a narrow window.
    Window { at: f64 },
    /// Logistic growth at this rate.
    Population(f64),
}

impl LargeOde for Plate {
    fn rhs<T: Scalar>(&self, t: T, u: &[T], out: &mut [T]) {
        for (i, &here) in u.iter().enumerate() {
            for j in [((i + 1) % SIDE > 0).then_some(i + 1), Some(i + SIDE)].into_iter().flatten() {
                if let Some(&there) = u.get(j) {
                    out[i] += there - here;
                    out[j] -= there - here;
                }
            }
            out[i] += match *self {
                Self::Pulse { .. } => -here,
                Self::Window { at } => {
                    T::from(if here > at && here < at + 1e-3 { 50.0 } else { 1.0 })
                }
                Self::Population(rate) => rate * here * (1.0 - here),
            };
        }
        if let Self::Pulse { at } = *self {
            out[SIDE] += (-((t - at) / 1e-5).powi(2)).exp() * (u.len() as f64 / (1e-5 * PI.sqrt()));
        }
    }
}

fn mean_at(plate: Plate, start: f64, end: f64, rtol: f64) -> f64 {
    let builder = Solver::large_ode(plate, 0.0, [start; SIDE * SIDE], Sparsity::automatic());
    let mut solver = builder.rtol(rtol).atol(1e-3 * rtol).build().unwrap();
    solver.advance_to(end).unwrap();
    assert!(solver.stats().linear_iterations > 0);
    solver.state().iter().sum::<f64>() / (SIDE * SIDE) as f64
}

#[test]
fn a_brief_pulse_is_felt() {
    let exact = (-1.0_f64).exp() + (-0.37_f64).exp();
    let mean = mean_at(Plate::Pulse { at: 0.63 }, 1.0, 1.0, 1e-2);
    assert!((mean - exact).abs() < 2e-2, "{mean} for {exact}");
}

#[test]
fn a_narrow_window_in_the_state_is_felt() {
    let mean = mean_at(Plate::Window { at: 0.71 }, 0.0, 1.0, 1e-6);
    assert!((mean - (1.0 + 0.98e-3)).abs() < 1e-5, "{mean}");
}

#[test]
fn a_population_far_below_the_tolerance_grows() {
    assert!((mean_at(Plate::Population(1.0), 1e-14, 300.0, 1e-2) - 1.0).abs() < 1e-2);
}

#[test]
fn an_absent_population_stays_absent() {
    let builder =
        Solver::large_ode(Plate::Population(1e3), 0.0, [0.0; SIDE * SIDE], Sparsity::automatic());
    let mut solver = builder.build().unwrap();
    solver.advance_to(100.0).unwrap();
    assert!(solver.state().iter().all(|&u| u == 0.0) && solver.stats().steps < 50);
}
