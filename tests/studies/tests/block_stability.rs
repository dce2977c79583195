//! The stability of every block scheme on x' = λx, against an independent computation of its
//! boundary locus in exact coefficients.

#[path = "../../block/recurrence.rs"]
mod recurrence;

use recurrence::{Complex, Recurrence};

/// The new points, the degree, the angle of A(α)-stability in degrees, and the largest parasitic
/// root at λ = 0.
#[rustfmt::skip]
const PAIRS: [(usize, usize, f64, f64); 26] = [
    (1, 1, 90.0, 0.0), (1, 2, 90.0, 0.333), (1, 3, 86.03, 0.426), (1, 4, 73.35, 0.561),
    (1, 5, 51.84, 0.709), (1, 6, 17.84, 0.863),
    (2, 2, 90.0, 0.0), (2, 3, 90.0, 0.043), (2, 4, 84.77, 0.244), (2, 5, 67.03, 0.526), (2, 6, 38.00, 0.837),
    (3, 3, 89.32, 0.0), (3, 4, 90.0, 0.018), (3, 5, 86.46, 0.092), (3, 6, 61.81, 0.298),
    (4, 4, 87.73, 0.0), (4, 5, 89.96, 0.010), (4, 6, 87.27, 0.059), (4, 7, 58.36, 0.202),
    (5, 5, 85.65, 0.0), (5, 6, 89.74, 0.006), (5, 7, 87.29, 0.043), (5, 8, 51.29, 0.168),
    (6, 6, 83.02, 0.0), (6, 7, 89.26, 0.004), (6, 8, 86.76, 0.034),
];
/// How far an angle may be off, in degrees.
const ANGLE_ERROR: f64 = 0.02;

/// Whether no step grows on the ray at this angle from the negative real axis.
fn is_stable_on(scheme: &Recurrence, degrees: f64) -> bool {
    let (sin, cos) = degrees.to_radians().sin_cos();
    let mut radii = (-1000..=1500).map(|k| 10_f64.powf(0.002 * f64::from(k)));
    radii.all(|radius| scheme.growth(Complex(-radius * cos, radius * sin)) <= 1.0 + 1e-9)
}

#[test]
fn every_pair_has_its_sector_and_no_wider_one() {
    for (s, m, angle, _) in PAIRS {
        let scheme = Recurrence::new(s, m);
        let edge = if angle == 90.0 { angle } else { angle - ANGLE_ERROR };
        assert!(
            [0.0, 0.5 * edge, edge].iter().all(|&ray| is_stable_on(&scheme, ray)),
            "({s}, {m})"
        );
        assert!(angle == 90.0 || !is_stable_on(&scheme, angle + ANGLE_ERROR), "({s}, {m})");
    }
}

#[test]
fn every_pair_is_zero_stable_and_damps_the_stiffest_components() {
    for (s, m, _, parasitic) in PAIRS {
        let scheme = Recurrence::new(s, m);
        assert!((scheme.parasitic_growth() - parasitic).abs() < 1e-3, "({s}, {m})");
        // The roots fall like the m-th root of 1/z at the slowest.
        assert!(scheme.growth(Complex(-1e18, 0.0)) < 2e-3, "({s}, {m})");
    }
}

#[test]
fn the_pairs_that_are_refused_are_unstable() {
    for (s, m) in [(1, 7), (1, 8), (2, 7), (2, 8), (3, 8)] {
        assert!(Recurrence::new(s, m).parasitic_growth() > 1.02, "({s}, {m})");
    }
    for (s, m) in [(3, 7), (4, 8)] {
        let scheme = Recurrence::new(s, m);
        assert!(scheme.parasitic_growth() < 1.0 && !is_stable_on(&scheme, 0.0), "({s}, {m})");
    }
}
