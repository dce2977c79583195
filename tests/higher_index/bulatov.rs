//! Bulatov's class x + ξ(x', t) = 0: the order m + 2 - r, and exactness after r iterations.

use core::array::from_fn;

use collocate::prelude::*;
use collocate::problem::System;
use collocate::{Builder, Cause, Error, Failure};
use collocate_problems::higher_index::Nested;
use proptest::array::uniform4;
use proptest::prelude::*;

use crate::{config, distance};

/// Variable i depends on the slopes of those from i + 1 to `groups - 1`. The solution is
/// xᵢ = exp(rateᵢ t), with a `ripple` added to each ξ.
#[derive(Clone, Copy, Debug)]
struct Chain {
    groups: usize,
    coupling: [[f64; 4]; 4],
    rates: [f64; 4],
    ripple: [f64; 4],
}

fn chains() -> impl Strategy<Value = Chain> {
    (2..=4_usize, uniform4(uniform4(0.5..1.5)), uniform4(1.0..1.5))
        .prop_map(|(groups, coupling, rates)| Chain { groups, coupling, rates, ripple: [0.0; 4] })
}

impl Chain {
    fn xi<T: Scalar>(&self, t: T, dx: &[T; 4], i: usize) -> T {
        let pull = |j: usize| {
            let miss = dx[j] - self.rates[j] * (self.rates[j] * t).exp();
            self.coupling[i][j] * (miss + 0.3 * (miss + t).sin() - 0.3 * t.sin())
        };
        let signal = (self.rates[i] * t).exp() + self.ripple[i] * (1e3 * t * t * t).sin();
        (i + 1..self.groups).map(pull).sum::<T>() - signal
    }

    fn solution(&self, t: f64) -> [f64; 4] {
        self.rates.map(|rate| (rate * t).exp())
    }

    fn start(self) -> Builder<impl System<Real = f64>> {
        Solver::implicit(self, 0.0, self.solution(0.0), [0.0; 4])
    }
}

impl Implicit<4> for Chain {
    fn residual<T: Scalar>(&self, t: T, x: &[T; 4], dx: &[T; 4]) -> [T; 4] {
        from_fn(|i| x[i] + self.xi(t, dx, i))
    }
}

/// The states at the first `points` points of the grid after t = 0.
fn grid<P: System<Real = f64>, I: Iteration, const S: usize, const M: usize>(
    builder: Builder<P>,
    (method, iteration): (Block<S, M>, I),
    spacing: f64,
    points: usize,
) -> Result<Vec<[f64; 4]>, Error>
where
    Block<S, M>: collocate::method::StableBlock<S, M>,
{
    let mut solver =
        builder.method(method).iteration(iteration).control(Fixed::step(spacing)).build()?;
    let mut states = vec![[0.0; 4]; points];
    for (k, state) in states.iter_mut().enumerate() {
        if k % S == 0 {
            solver.step_toward(1e3)?;
        }
        solver.interpolate_into(((k + 1) as f64 * spacing).min(solver.time()), state)?;
    }
    Ok(states)
}

/// The largest error of each variable over a grid on [0, 1].
fn errors(states: &[[f64; 4]], solution: impl Fn(f64) -> [f64; 4]) -> [f64; 4] {
    let error =
        |k: usize, i: usize| states[k][i] - solution((k + 1) as f64 / states.len() as f64)[i];
    from_fn(|i| (0..states.len()).map(|k| error(k, i).abs()).fold(0.0, f64::max))
}

fn check_order<const S: usize, const M: usize>(chain: Chain)
where
    Block<S, M>: collocate::method::StableBlock<S, M>,
{
    let scheme = (Block::<S, M>, Simple::exactly(chain.groups as u32));
    let [coarse, fine] = [60, 120].map(|points| {
        let states = grid(chain.start(), scheme, 1.0 / points as f64, points).unwrap();
        errors(&states, |t| chain.solution(t))[0]
    });
    let (observed, predicted) = ((coarse / fine).log2(), (M + 2 - chain.groups) as f64);
    assert!((observed - predicted).abs() < 0.3, "({S}, {M}): {observed} for {predicted}");
}

/// How far the last two of six points are from solving the paper's scheme with s = 2 and m = 4.
fn last_block_error(chain: &Chain, states: &[[f64; 4]], spacing: f64) -> f64 {
    const ROWS: [[f64; 5]; 2] = [[3.0, 10.0, -18.0, 6.0, -1.0], [25.0, -48.0, 36.0, -16.0, 3.0]];
    let mut exact = states.to_vec();
    for (i, q) in (0..4).rev().flat_map(|i| [(i, 0), (i, 1)]) {
        let slope =
            |k| (0..5).map(|j| ROWS[q][j] * exact[5 - j][k]).sum::<f64>() / (12.0 * spacing);
        exact[4 + q][i] = -chain.xi((5 + q) as f64 * spacing, &from_fn(slope), i);
    }
    let (found, exact) = (states[4..].as_flattened(), exact[4..].as_flattened());
    distance(found, exact) / distance(exact, &[0.0; 8])
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn the_order_is_m_plus_two_minus_r(chain in chains()) {
        check_order::<2, 4>(chain);
        check_order::<3, 3>(chain);
        check_order::<3, 4>(chain);
    }

    /// A fixed count starts from the last point. The ripple is so fast and so large that this is
    /// a random guess at the new ones.
    #[test]
    fn r_iterations_are_exact_from_any_guess(
        chain in chains(),
        ripple in uniform4(1.0..10.0),
        spacing in 0.2..0.5,
    ) {
        let (chain, r) = (Chain { ripple, ..chain }, chain.groups as u32);
        let simple = |n| grid(chain.start(), (Block::<2, 4>, Simple::exactly(n)), spacing, 6);
        let newton = |n| {
            let index = from_fn::<_, 4, _>(|i| chain.groups.saturating_sub(i).max(1) as u8);
            grid(chain.start().index(&index[..]), (Block::<2, 4>, Newton::exactly(n)), spacing, 6)
        };
        prop_assert!(last_block_error(&chain, &simple(r).unwrap(), spacing) < 1e-10);
        prop_assert!(last_block_error(&chain, &newton(r).unwrap(), spacing) < 1e-10);
        prop_assert!(last_block_error(&chain, &newton(r - 1).unwrap(), spacing) > 1e-8);
        let too_few = simple(r - 1).unwrap_err().cause();
        prop_assert_eq!(too_few, Cause::FixedStepFailed(Failure::Unsettled));
    }
}

fn nested(start: [f64; 4]) -> Builder<impl System<Real = f64>> {
    Solver::implicit(Nested, 0.0, start, [0.0; 4])
}

/// The expected errors are from the scheme in 50 digits.
#[test]
fn errors_match_an_independent_computation() {
    let scheme = (Block::<2, 4>, Simple::exactly(4));
    let states = grid(nested(Nested::solution(0.0)), scheme, 1.0 / 120.0, 120).unwrap();
    let found = errors(&states, Nested::solution);
    for (found, expected) in found.iter().zip([3.076e-2, 2.993e-5, 1.406e-8]) {
        assert!((found / expected - 1.0).abs() < 0.02, "{found:e} for {expected:e}");
    }
}

#[test]
fn sweeps_report_round_off_and_refuse_a_false_start() {
    let solver = |start, spacing| {
        let builder = nested(start).method(Block::<2, 4>).iteration(Simple::exactly(4));
        builder.control(Fixed::step(spacing)).build()
    };
    for (spacing, swamped) in [(0.1, false), (1e-4, true)] {
        let mut solver = solver(Nested::solution(0.0), spacing).unwrap();
        solver.advance_to(1.0).unwrap();
        assert_eq!((solver.stats().round_off_steps > 0, solver.stats().jacobians), (swamped, 0));
    }
    for component in [2, 3] {
        let mut start = Nested::solution(0.0);
        start[component] += 0.01;
        assert_eq!(solver(start, 0.01).unwrap_err().cause(), Cause::OffConstraints { component });
    }
}
