//! The algebraic variables of a DAE.

use collocate::Cause;

use crate::assert_equals;
use crate::models::{Dae, dae};

over_methods! { every dae:
    fn p10_inconsistent_initial_values_are_corrected() {
        for (model, guess) in [(Dae::Parabola, 0.0), (Dae::Parabola, 1e9), (Dae::Steep, 0.0), (Dae::Steep, 40.0)] {
            let mut solver = dae(model, 2.0, guess).method(METHOD).build()?;
            let samples: Vec<_> = solver.sample_at(2.0, [0.0, 2.0]).collect::<Result<_, _>>()?;
            assert_eq!(samples[0].1[0], 2.0);
            assert_equals(samples[0].1[1], 4.0);
            assert_equals(samples[1].1[0], 0.4);
            assert_equals(samples[1].1[1], 0.16);
        }
    }

    fn p10_initial_values_that_cannot_be_corrected() {
        for guess in [0.0, 1.0, -30.0] {
            let error = dae(Dae::Impossible, 2.0, guess).method(METHOD).build().unwrap_err();
            assert_eq!(error.cause(), Cause::Inconsistent);
        }
    }

    fn p11_dense_output_of_algebraic_variables() {
        for (frequency, tolerance) in [(10.0, 1e-6), (10.0, 1e-3), (47.0, 1e-6), (3.0, 1e-9)] {
            let start = dae(Dae::Wave(frequency), 0.0, 0.0).rtol(tolerance).atol(tolerance);
            let mut solver = start.method(METHOD).build()?;
            let samples: Vec<_> = solver.sample_every(3.0, 0.01).collect::<Result<_, _>>()?;
            assert_eq!(samples.len(), 301);
            for (t, state) in samples {
                let error = state[1] - (frequency * t).sin();
                assert!(error.abs() < 100.0 * tolerance, "off by {error} at {t}, for {frequency}");
            }
        }
    }
}
