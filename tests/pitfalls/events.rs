//! Events and forcing that jumps.

use collocate::prelude::*;

use crate::assert_equals;
use crate::models::{Dae, Law, Triple, dae, single, triple};

over_methods! { every:
    fn p01_several_crossings_inside_one_step() {
        for roots in [[1.0, 2.0, 3.0], [1.0, 1.01, 3.9], [2.0, 2.05, 2.1]] {
            for first_step in [1e-3, 4.0] {
                let start = single(Law::Cubic(roots), 0.0, -roots.iter().product::<f64>());
                let start = start.first_step(first_step).method(METHOD);
                let mut solver = start.events([Crossing::Either]).build()?;
                for (root, rising) in roots.into_iter().zip([true, false, true]) {
                    let stop = solver.advance_to(4.0)?;
                    assert!(matches!(stop, Stop::Event(event) if event.rising == rising), "{stop:?}");
                    assert_equals(solver.time(), root);
                }
                assert_eq!(solver.advance_to(4.0)?, Stop::Reached);
            }
        }
    }

    fn p02_an_event_function_that_is_zero_at_the_start_or_at_a_restart() {
        for (t0, floor) in [(0.0, 0.0), (0.0, 7.3), (-3.0, 0.0), (1e4, -0.1)] {
            let start = triple(Triple::Ball(floor), t0, [floor, 10.0]).method(METHOD);
            let mut solver = start.events([Crossing::Either]).build()?;
            let mut bounces = vec![];
            while solver.advance_to(t0 + 3.8)? != Stop::Reached {
                bounces.push(solver.time() - t0);
                solver.set_state(&[solver.state()[0], -solver.state()[1] / 2.0, 0.0])?;
            }
            assert_eq!(bounces.len(), 4, "{bounces:?}");
            bounces.into_iter().zip([2.0, 3.0, 3.5, 3.75]).for_each(|(t, at)| assert_equals(t, at));
            assert_equals(solver.state()[0] - floor, 0.01875);
            assert_equals(solver.state()[1], 0.125);
        }
    }

    fn p12_forcing_that_jumps() {
        for closed in [[true, false], [false, true], [true, true], [false, false]] {
            let start = || single(Law::Pulse { from: 50.0, to: 50.01, closed }, 0.0, 0.0);
            let build = || start().method(METHOD).break_points([50.0, 50.01]).build();
            let mut solver = build()?;
            solver.advance_to(50.0)?;
            assert_eq!(solver.state(), [0.0]);
            solver.advance_to(50.01)?;
            assert_equals(solver.state()[0], 0.995016625083);

            let mut solver = build()?;
            solver.advance_to(51.0)?;
            assert_equals(solver.state()[0], 0.369724985060);
            assert!(solver.stats().rejections <= 3, "a stage saw the wrong side");
            solver.advance_to(49.9)?;
            assert!(solver.state()[0].abs() < 1e-6, "back through the pulse");
        }
    }

    fn p12_forcing_that_jumps_at_the_start() {
        let pulse = Law::Pulse { from: 0.0, to: 0.01, closed: [false, false] };
        let mut solver = single(pulse, 0.0, 0.0).method(METHOD).break_points([0.0, 0.01]).build()?;
        solver.advance_to(1.0)?;
        assert_equals(solver.state()[0], 0.369724985060);
    }
}

over_methods! { every dae:
    fn p12_an_algebraic_variable_that_jumps() {
        let mut solver = dae(Dae::Pulse, 0.0, 0.0).method(METHOD).break_points([50.0, 50.01]).build()?;
        let samples: Vec<_> = solver.sample_at(51.0, [50.0, 50.005, 51.0]).collect::<Result<_, _>>()?;
        for ((_, state), z) in samples.iter().zip([0.0, 100.0, 0.0]) {
            assert_equals(state[1], z);
        }
        assert_equals(solver.state()[0], 0.369724985060);
    }
}
