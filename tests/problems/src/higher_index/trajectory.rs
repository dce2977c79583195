use core::f64::consts::PI;

use collocate::{Scalar, SemiExplicit};

use super::IndexTwo;

const DEGREE: f64 = PI / 180.0;
const EARTH_RADIUS: f64 = 20_902_900.0;
const GRAVITATION: f64 = 1.4076539e16;
const SPIN: f64 = 7.2921159e-5;
const MASS: f64 = 2.890532728;

/// Brenan and Petzold's re-entry on a prescribed path: a DAE of index 2, in feet and seconds.
///
/// x is the altitude, longitude, latitude, speed, flight path angle and azimuth, with angles in
/// radians. y is the angle of attack and the bank angle in degrees, which start from the paper's
/// values and so are consistent to 8 digits. The reference is from an integration in 40 digits
/// with y eliminated.
#[derive(Clone, Copy, Debug, Default)]
pub struct Trajectory;

impl SemiExplicit<6, 2> for Trajectory {
    fn rhs<T: Scalar>(&self, _: T, state: &[T; 6], &[attack, bank]: &[T; 2]) -> [T; 6] {
        let &[altitude, _, latitude, speed, path, azimuth] = state;
        let [(sin_l, cos_l), (sin_p, cos_p), (sin_a, cos_a), (sin_b, cos_b)] =
            [latitude, path, azimuth, bank * DEGREE].map(|angle| (angle.sin(), angle.cos()));
        let radius = altitude + EARTH_RADIUS;
        let gravity = GRAVITATION / (radius * radius);
        let pressure = 0.5 * 0.002378 * (-altitude / 23800.0).exp() * speed * speed / MASS;
        let (lift, drag) = (pressure * 0.01 * attack, pressure * (0.04 + 1e-5 * attack * attack));
        let centrifugal = SPIN * SPIN * radius * cos_l;
        [
            speed * sin_p,
            speed * cos_p * sin_a / (radius * cos_l),
            speed * cos_p * cos_a / radius,
            -drag - gravity * sin_p - centrifugal * (sin_l * cos_a * cos_p - cos_l * sin_p),
            (lift * cos_b + (speed * speed / radius - gravity) * cos_p) / speed
                + 2.0 * SPIN * cos_l * sin_a
                + centrifugal * (sin_l * cos_a * sin_p + cos_l * cos_p) / speed,
            (lift * sin_b + centrifugal * sin_l * sin_a) / (speed * cos_p)
                + speed * cos_p * sin_a * sin_l / (cos_l * radius)
                - 2.0 * SPIN * (cos_l * cos_a * sin_p / cos_p - sin_l),
        ]
    }

    fn constraint<T: Scalar>(&self, t: T, &[.., path, azimuth]: &[T; 6], _: &[T; 2]) -> [T; 2] {
        let progress = (t / 300.0).powi(2);
        [path / DEGREE + 1.0 + 9.0 * progress, azimuth / DEGREE - 45.0 - 90.0 * progress]
    }
}

impl IndexTwo<6, 2> for Trajectory {
    const START: ([f64; 6], [f64; 2]) =
        ([100_000.0, 0.0, 0.0, 12_000.0, -DEGREE, 45.0 * DEGREE], [2.672870042, -0.0522095861634]);
    const END_TIME: f64 = 300.0;
    const REFERENCE: ([f64; 6], [f64; 2]) = (
        [
            14200.811375710785177,
            0.07279915992089173414,
            0.040692305218404571625,
            1433.2921335194097419,
            -10.0 * DEGREE,
            135.0 * DEGREE,
        ],
        [7.1555845680249400774, 26.377545223441699982],
    );
    const RELATIVE: bool = true;
}
