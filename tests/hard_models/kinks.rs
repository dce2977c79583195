//! Harmless kinks, by the thousand, must stay cheap, and hide nothing.

use std::f64::consts::TAU;

use collocate::prelude::*;

use crate::assert_right;

#[derive(Clone, Copy, Debug)]
enum Scheme {
    /// Burgers' equation, upwinded by a comparison.
    Upwind,
    /// Advection in a wind that turns with time and place.
    TurningWind,
    /// Advection with the minmod limiter.
    Limiter,
    /// Diffusion with a sink that is clipped at zero.
    Clipping,
}

/// A periodic grid, and a last component that gathers a short pulse.
struct Grid {
    scheme: Scheme,
    /// Whether switches are taken on plain values, where the solver cannot see them.
    hidden: bool,
    pulse: f64,
}

impl Grid {
    fn choose<T: Scalar>(&self, test: T, if_positive: T, otherwise: T) -> T {
        let positive = if self.hidden { test.value() > 0.0 } else { test > 0.0 };
        if positive { if_positive } else { otherwise }
    }

    fn larger<T: Scalar>(&self, a: T, b: T) -> T {
        if self.hidden { self.choose(a - b, a, b) } else { a.max(b) }
    }
}

impl LargeOde for Grid {
    fn rhs<T: Scalar>(&self, t: T, state: &[T], out: &mut [T]) {
        // Hidden switches rule out vector lanes, with which the solver would spend evaluations more freely.
        // Reading a value does that for both versions, so that only the watching differs.
        std::hint::black_box(t.value());
        let (n, zero) = (state.len() - 1, T::from(0.0));
        let (u, cells) =
            (|i: usize, shift: isize| state[(i + n).wrapping_add_signed(shift) % n], n as f64);
        let minmod = |a: T, b: T| {
            self.larger(-self.larger(-a, -b), zero) - self.larger(-self.larger(a, b), zero)
        };
        for (i, rate) in out[..n].iter_mut().enumerate() {
            let (behind, ahead) = (u(i, 0) - u(i, -1), u(i, 1) - u(i, 0));
            let upwind = |wind: T| -wind * cells * self.choose(wind, behind, ahead);
            *rate = match self.scheme {
                Scheme::Upwind => upwind(u(i, 0)) + 0.5,
                Scheme::TurningWind => upwind((TAU * (i as f64 / cells + t)).sin()),
                Scheme::Limiter => {
                    -cells
                        * (behind
                            + 0.5 * (minmod(behind, ahead) - minmod(u(i, -1) - u(i, -2), behind)))
                }
                Scheme::Clipping => {
                    1e-3 * cells * cells * (ahead - behind) - self.larger(u(i, 0), zero) - 1.0
                }
            };
        }
        out[n] = T::from(if self.pulse > 0.0 && t > 0.07 && t < 0.070_01 {
            self.pulse * 1e5
        } else {
            0.0
        });
    }
}

fn solve(grid: Grid, cells: usize, rtol: f64) -> (Vec<f64>, u64) {
    let wave = (0..cells).map(|i| 0.5 * (TAU * i as f64 / cells as f64).sin());
    let start: Vec<f64> = wave.chain([0.0]).collect();
    let band = (0..cells).flat_map(|i| (0..4).map(move |k| (i, (i + cells + k - 2) % cells)));
    let builder = Solver::large_ode(grid, 0.0, start, Sparsity::declared(band));
    let mut solver = builder.rtol(rtol).atol(rtol * 1e-2).build().unwrap();
    solver.advance_to(0.6).unwrap();
    (solver.state().to_vec(), solver.stats().evaluations)
}

const SCHEMES: [Scheme; 4] =
    [Scheme::Upwind, Scheme::TurningWind, Scheme::Limiter, Scheme::Clipping];

#[test]
fn watching_harmless_kinks_costs_little() {
    for (scheme, (cells, rtol)) in
        SCHEMES.into_iter().flat_map(|it| [(it, (30, 1e-6)), (it, (200, 1e-4)), (it, (1000, 1e-3))])
    {
        let [seen, unseen] =
            [false, true].map(|hidden| solve(Grid { scheme, hidden, pulse: 0.0 }, cells, rtol).1);
        assert!(
            seen as f64 <= 1.5 * unseen as f64,
            "{scheme:?} on {cells}: {seen} against {unseen}"
        );
    }
}

#[test]
fn a_crowd_of_kinks_in_the_state_hides_no_pulse_in_time() {
    for scheme in [Scheme::Upwind, Scheme::Limiter, Scheme::Clipping] {
        assert_right(solve(Grid { scheme, hidden: false, pulse: 3.0 }, 200, 1e-4).0[200], 3.0);
    }
}
