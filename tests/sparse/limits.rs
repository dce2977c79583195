//! Bad input, and the memory that large problems take.

use collocate::{Cause, Setting, prelude::*};

use crate::network::Network;

fn decay(size: usize) -> Network {
    let mass = (0..size).map(|i| (i, i, 1.0)).collect();
    Network { size, a: (0..size).map(|i| (i, i, -1.0)).collect(), late: vec![], mass }
}

#[test]
fn bad_patterns_and_states_are_refused() {
    let cause = |start: &[f64], sparsity| {
        Solver::large_ode(decay(2), 0.0, start, sparsity).build().unwrap_err().cause()
    };
    let patterns = [
        Sparsity::declared([(0, 2)]),
        Sparsity::traced().with([(usize::MAX, 0)]),
        Sparsity::traced().also_at(0.0, [1.0]),
        Sparsity::traced().reserve(0),
    ];
    for sparsity in patterns {
        assert_eq!(cause(&[1.0; 2], sparsity), Cause::Invalid(Setting::Sparsity));
    }
    assert_eq!(cause(&[1.0, f64::NAN], Sparsity::traced()), Cause::Invalid(Setting::State));
}

#[test]
fn bad_mass_matrices_are_refused() {
    for entry in [(2, 0, 1.0), (0, 2, 1.0), (0, 1, f64::NAN), (0, 0, f64::INFINITY)] {
        let builder =
            Solver::large_mass_matrix(decay(2), vec![entry], 0.0, [1.0; 2], Sparsity::traced());
        assert_eq!(builder.build().unwrap_err().cause(), Cause::Invalid(Setting::MassMatrix));
    }
}

#[test]
fn a_variable_that_no_constraint_reads_is_not_of_index_one() {
    let network = Network {
        size: 2,
        a: vec![(0, 1, 1.0), (1, 0, 1.0)],
        late: vec![],
        mass: vec![(0, 0, 1.0)],
    };
    let builder = Solver::large_semi_explicit(network, 0.0, [0.0], [1.0], Sparsity::traced());
    assert_eq!(builder.build().unwrap_err().cause(), Cause::NotIndexOne);
}

#[test]
fn memory_that_cannot_be_had_is_an_error() {
    let size = 1 << 20;
    let dense =
        Solver::large_ode(decay(size), 0.0, vec![0.0; size], DenseJacobian).build().map(drop);
    let endless = Sparsity::declared((0..usize::MAX / 64).map(|_| (0, 0)));
    let sparse = Solver::large_ode(decay(2), 0.0, [0.0; 2], endless).build().map(drop);
    for result in [dense, sparse] {
        assert!(
            matches!(result.unwrap_err().cause(), Cause::OutOfMemory { bytes } if bytes >= size * size)
        );
    }
}

#[test]
fn any_size_needs_little_stack() {
    for size in [0, 1, 20_000] {
        let solve = move || {
            let network = decay(size);
            let builder =
                Solver::large_ode(network.clone(), 0.0, network.exact(0.0), Sparsity::traced());
            let mut solver = builder.build().unwrap();
            solver.step_toward(1.0).unwrap();
            network.assert_solved(solver.time(), solver.state(), 1e-6);
        };
        std::thread::Builder::new().stack_size(128 << 10).spawn(solve).unwrap().join().unwrap();
    }
}

/// Runs itself again under `ulimit -v`, where the sizes run out of memory at different stages of `build`.
#[test]
#[cfg(target_os = "linux")]
fn a_grid_too_large_for_the_address_space_is_an_error() {
    const INSIDE: &str = "COLLOCATE_TEST_LIMITED";
    if std::env::var_os(INSIDE).is_none() {
        let status = std::process::Command::new("sh")
            .args([
                "-c",
                r#"ulimit -v 120000 && exec "$0" --exact "$1" --test-threads 1 > /dev/null"#,
            ])
            .arg(std::env::current_exe().unwrap())
            .arg("limits::a_grid_too_large_for_the_address_space_is_an_error")
            // Each further arena of the allocator would take half of the space.
            .envs([(INSIDE, "1"), ("MALLOC_ARENA_MAX", "1")])
            .status();
        return assert!(status.unwrap().success());
    }
    for size in [150_000, 1_000_000, 4_000_000] {
        let builder = Solver::large_ode(decay(0), 0.0, vec![0.0; size], Sparsity::automatic());
        assert!(
            matches!(builder.build().unwrap_err().cause(), Cause::OutOfMemory { .. }),
            "{size}"
        );
    }
}
