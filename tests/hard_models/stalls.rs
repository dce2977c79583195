//! Round-off and vertical slopes must not hold the steps back.

use std::f64::consts::E;

use collocate::prelude::*;

use crate::assert_right;

/// Two nodes, fed and drained through 10 kΩ.
struct Coupled;

impl Ode<2> for Coupled {
    fn rhs<T: Scalar>(&self, _: T, &[first, second]: &[T; 2]) -> [T; 2] {
        [(5.0 - first) / 1e4, -second / 1e4]
    }
}

/// Diffusion with a reaction of order one half, which leaves a dead core.
struct DeadCore;

impl LargeOde for DeadCore {
    fn rhs<T: Scalar>(&self, _: T, u: &[T], out: &mut [T]) {
        for (i, rate) in out.iter_mut().enumerate() {
            let (left, right) =
                (if i == 0 { T::from(1.0) } else { u[i - 1] }, u[(i + 1).min(u.len() - 1)]);
            *rate = 400.0 * (left - 2.0 * u[i] + right) - 100.0 * u[i].max(0.0).sqrt();
        }
    }
}

/// x stays zero unless round-off leaks into it, which its root then magnifies.
struct Leaky {
    coupling: f64,
}

impl LargeOde for Leaky {
    fn rhs<T: Scalar>(&self, _: T, state: &[T], out: &mut [T]) {
        let &[x, y, z] = state else { unreachable!() };
        out.copy_from_slice(&[-x, self.coupling * x + 1.0 - y * y, x.powf(0.1) - z]);
    }
}

/// A tank that drains through a pipe with a quadratic loss.
struct Pipe;

impl SemiExplicit<1, 1> for Pipe {
    fn rhs<T: Scalar>(&self, _: T, _: &[T; 1], &[flow]: &[T; 1]) -> [T; 1] {
        [-flow]
    }
    fn constraint<T: Scalar>(&self, _: T, &[level]: &[T; 1], &[flow]: &[T; 1]) -> [T; 1] {
        [flow * flow.abs() - level]
    }
}

over_methods! { every dae:
    fn h13_a_nearly_singular_mass_matrix() {
        for stray in [1e-11, 1e-13, 1e-15, 1e-16] {
            let mass = [[1e-4 + stray, -1e-4], [-1e-4, 1e-4 + stray]];
            let mut solver = Solver::mass_matrix(Coupled, mass, 0.0, [0.0; 2]).method(METHOD).build()?;
            solver.advance_to(2.0)?;
            assert_right(solver.state()[1], 2.5 / E);
            assert!(solver.stats().steps < 500, "{stray:e}: {solver:?}");
        }
    }

    fn h16_a_constraint_loses_rank_as_the_flow_stops() {
        for rtol in [1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9] {
            let builder = Solver::semi_explicit(Pipe, 0.0, [1.0], [1.0]).rtol(rtol).atol(rtol * 1e-3);
            let mut solver = builder.method(METHOD).build()?;
            for sample in solver.sample_every(5.0, 0.4) {
                let (time, state) = sample?;
                let flow = (1.0 - time / 2.0).max(0.0);
                assert!(crate::excess(state[0], flow * flow, [rtol, rtol * 1e-3]) < 100.0, "{state:?} at {time}");
            }
            assert!(solver.stats().steps < 3000, "{rtol:e}: {solver:?}");
        }
    }
}

over_methods! { every:
    fn h14_a_fractional_power_at_zero() {
        let mut solver = Solver::large_ode(DeadCore, 0.0, [0.0; 20], DenseJacobian).max_steps(5000).method(METHOD).build()?;
        if let Err(error) = solver.advance_to(1.0) {
            // A Hermite method differentiates the root in time, and at zero it has no derivative.
            assert!(std::any::type_name_of_val(&METHOD).contains("Hermite"), "{error}");
            return Ok(());
        }
        // From SciPy's BDF, which takes 544 steps.
        assert_right(solver.state()[0], 0.537_158_37);
    }

    fn h15_pivots_leak_nothing_into_a_zero() {
        for coupling in [1e2, 1e4, 1e9] {
            let mut solver = Solver::large_ode(Leaky { coupling }, 0.0, [0.0; 3], DenseJacobian).method(METHOD).build()?;
            solver.advance_to(100.0)?;
            assert_right(solver.state()[1], 1.0);
            assert!([solver.state()[0], solver.state()[2]] == [0.0; 2] && solver.stats().steps < 200, "{solver:?}");
        }
    }
}
