//! The direction, the ends and the resolution of time.

use collocate::prelude::*;
use collocate::{Cause, Error};

use crate::assert_equals;
use crate::models::{Law, Narrow, single};

over_methods! { every:
    fn p03_backward_integration() {
        for (times, largest) in [([2.0, 1.5, 1.0, 0.5, 0.0], 9.0), ([2.0, 1.0, 0.0, -0.5, -1.0], 0.05)] {
            let start = single(Law::Bell, 2.0, (-4.0_f64).exp()).first_step(0.1);
            let mut solver = start.max_step_size(largest).method(METHOD).build()?;
            let samples: Vec<_> = solver.sample_at(times[4], times).collect::<Result<_, _>>()?;
            assert!(samples.iter().map(|sample| sample.0).eq(times));
            samples.into_iter().for_each(|(t, [y])| assert_equals(y, (-t * t).exp()));
            assert!(solver.stats().steps as f64 >= (2.0 - times[4]) / largest);
        }
    }

    fn p04_an_empty_interval() {
        let mut solver = single(Law::Linear(-1.0), 3.0, 1.0).method(METHOD).build()?;
        assert!(solver.sample_at(3.0, [3.0]).eq([Ok((3.0, [1.0]))]));
        assert!(solver.sample_every(3.0, 0.1).eq([Ok((3.0, [1.0]))]));
        assert_eq!(solver.step_toward(3.0)?, Stop::Reached);
        assert_eq!(solver.stats().steps, 0);
    }

    fn p04_an_empty_output_list() {
        let mut solver = single(Law::Linear(-1.0), 0.0, 1.0).method(METHOD).build()?;
        assert_eq!(solver.sample_at(1.0, []).count(), 0);
        assert_equals(solver.state()[0], 0.367879441171);
    }

    fn p04_output_times_in_single_precision() {
        for (end, spacing, count) in [(1.0, 0.1, 11), (0.9, 0.3, 4), (-0.7, 0.1, 8), (1.0, 0.3, 5)] {
            let start = Solver::ode(Narrow::Decay, 0.0, [1.0]).rtol(1e-4).atol(1e-6);
            let mut solver = start.method(METHOD).build()?;
            let samples: Vec<_> = solver.sample_every(end, spacing).collect::<Result<_, _>>()?;
            assert_eq!(samples.len(), count);
            assert_eq!((samples[0], samples[count - 1].0), ((0.0, [1.0]), end));
            assert!(samples.iter().all(|(t, [y])| (y - (-t).exp()).abs() < 1e-3));
        }
    }

    fn p07_the_model_is_evaluated_only_inside_the_interval() {
        for (law, [t0, end], y0, exact) in [
            (Law::Linear(1e-6), [5.0, 5.001], 1.0, 1.000000001),
            (Law::Reciprocal, [1.0, 3.0], 0.0, 3.0_f64.ln()),
            (Law::Reciprocal, [3.0, 0.1], 0.0, -(30.0_f64.ln())),
            (Law::Linear(-1.0), [0.3, 0.3_f64.next_up()], 1.0, 1.0),
        ] {
            let mut solver = single(law, t0, y0).method(METHOD).build()?;
            solver.advance_to(end)?;
            assert_eq!(solver.time(), end);
            assert_equals(solver.state()[0], exact);
            let [earliest, latest] = solver.model().times.get();
            assert!(t0.min(end) <= earliest && latest <= t0.max(end), "{earliest} to {latest}");
        }
    }

    fn p08_times_that_are_far_apart() {
        for t0 in [1e9, -1e9, 1e13] {
            let mut solver = single(Law::Linear(-1.0), t0, 1.0).rtol(1e-6).method(METHOD).build()?;
            solver.advance_to(t0 + 5.0)?;
            assert!((solver.state()[0] / 0.00673794699909 - 1.0).abs() < 1e-4);
        }
    }

    fn p08_a_solution_that_blows_up() {
        for (t0, y0) in [(0.0, 1.0), (0.0, -1.0), (1e6, 1.0), (-1.0, 1.0)] {
            let mut solver = single(Law::Square, t0, y0).method(METHOD).build()?;
            let error: Error = solver.advance_to(t0 + 2.0 * y0).unwrap_err();
            assert!(matches!(error.cause(), Cause::StepTooSmall(_)), "{error}");
            assert!((error.time() - (t0 + y0)).abs() < 1e-3, "{error}");
            assert!(solver.state()[0].is_finite());
        }
    }
}
