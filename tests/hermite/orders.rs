//! Orders that only extended precision can show.

use collocate::iteration::Predictor;
use collocate::iteration::bounds::{Class, hermite};
use collocate::prelude::*;
use collocate::scalar::{Extended, Real};

/// x' = x² (1 + t), solved from x(0) = 1 by 1/(1 - t - t²/2).
struct Growth;

impl Ode<1, Extended> for Growth {
    fn rhs<T: Scalar<Extended>>(&self, t: T, &[x]: &[T; 1]) -> [T; 1] {
        [x * x * (t + Extended::ONE)]
    }
}

fn exact(t: f64) -> Extended {
    let t = Extended::from_f64(t);
    Extended::ONE / (Extended::ONE - t - t * t * Extended::HALF)
}

/// The end of one step, and its dense output at a quarter.
fn step<const P: usize>(iteration: impl Iteration, h: f64) -> [Extended; 2] {
    let h = Extended::from_f64(h);
    let builder = Solver::ode(Growth, Extended::ZERO, [Extended::ONE]).control(Fixed::step(h));
    let mut solver = builder.method(Hermite::<P>).iteration(iteration).build().unwrap();
    solver.advance_to(h).unwrap();
    [solver.state()[0], solver.interpolate(h / Extended::from_f64(4.0)).unwrap()[0]]
}

/// The power of h in `error`, with the next term's influence extrapolated away.
fn power(h: f64, error: impl Fn(f64) -> Extended) -> f64 {
    let [long, middle, short] = [4.0 * h, 2.0 * h, h].map(|h| error(h).to_f64().abs().log2());
    2.0 * (middle - short) - (long - middle)
}

fn check_orders<const P: usize>(h: f64, slack: f64) {
    let solve = |h| step::<P>(ModifiedNewton::default(), h);
    let end = power(h, |h| solve(h)[0] - exact(h)) - 1.0;
    let dense = power(h, |h| solve(h)[1] - exact(h / 4.0)) - 1.0;
    let order = (2 * P + 4) as f64;
    assert!((end - order).abs() < slack, "order {end} for p = {P}");
    assert!((dense - (order - 1.0)).abs() < slack, "dense order {dense} for p = {P}");
}

#[test]
fn the_order_is_2p_plus_4() {
    check_orders::<0>(0.002, 0.02);
    check_orders::<2>(0.004, 0.02);
    check_orders::<3>(0.008, 0.1);
    check_orders::<5>(1.0 / 32.0, 0.3);
}

/// The bound must reach h^(2p+6), and one correction fewer must not.
fn check_bound<const P: usize, I: Iteration>(class: Class, exactly: impl Fn(u32, Predictor) -> I) {
    for degree in 0..=P as u32 + 1 {
        let reached = |count| {
            let iterated = |h| step::<P>(exactly(count, Predictor::Taylor(degree)), h)[0];
            let converged = |h| step::<P>(exactly(30, Predictor::Trivial), h)[0];
            // Newton's method can overshoot so far that nothing is left to measure.
            let gap = |h| iterated(h) - converged(h);
            if gap(0.004).to_f64().abs() < 1e-30 { f64::INFINITY } else { power(0.004, gap) }
        };
        let (needed, wanted) = (hermite(class, P as u32, degree), (2 * P + 6) as f64);
        let case = format!("{class:?}, p = {P}, predictor {degree}, {needed} corrections");
        assert!(reached(needed) > wanted - 0.3, "{case}: {}", reached(needed));
        assert!(
            needed == 1 || reached(needed - 1) < wanted - 0.7,
            "{case}: {}",
            reached(needed - 1)
        );
    }
}

fn check_bounds<const P: usize>() {
    check_bound::<P, _>(Class::Simple, |n, from| Simple::exactly(n).predictor(from));
    check_bound::<P, _>(Class::Newton, |n, from| Newton::exactly(n).predictor(from));
    check_bound::<P, _>(Class::ModifiedNewton, |n, from| {
        ModifiedNewton::exactly(n).predictor(from)
    });
    check_bound::<P, _>(Class::SimplifiedNewton, |n, from| {
        SimplifiedNewton::exactly(n).predictor(from)
    });
}

#[test]
fn the_count_bounds_are_sharp() {
    check_bounds::<0>();
    check_bounds::<2>();
}
