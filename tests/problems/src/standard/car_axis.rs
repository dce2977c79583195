use super::{AnalyticJacobian, Problem, diagonal};
use collocate::{Ode, scalar::Scalar};

const REST_LENGTH: f64 = 0.5;
/// ε² m / 2, with ε = 0.01 and m = 10.
const KAPPA: f64 = 5e-4;

/// An axle of length 1 on a bumpy road (Schneider, 1994): a DAE of index 3.
///
/// The state is four positions, four velocities and two multipliers. The reference has 12 digits
/// in the positions and 9 in the rest.
#[derive(Clone, Copy, Debug, Default)]
pub struct CarAxis;

/// Where the right wheel touches the road.
#[inline]
fn wheel<T: Scalar>(t: T) -> (T, T) {
    let height = 0.1 * (10.0 * t).sin();
    ((1.0 - height * height).sqrt(), height)
}

/// The force of a spring whose end lies at (x, y) from its foot.
#[inline]
fn spring<T: Scalar>(x: T, y: T) -> (T, T) {
    let push = REST_LENGTH / (x * x + y * y).sqrt() - 1.0;
    (push * x, push * y)
}

/// The derivatives xx, xy and yy of that force.
#[inline]
fn spring_slopes(x: f64, y: f64) -> [f64; 3] {
    let square = x * x + y * y;
    let bend = REST_LENGTH / (square * square.sqrt());
    [bend * y * y - 1.0, -bend * x * y, bend * x * x - 1.0]
}

impl Ode<10> for CarAxis {
    #[inline]
    fn rhs<T: Scalar>(&self, t: T, state: &[T; 10]) -> [T; 10] {
        let &[xl, yl, xr, yr, ul, vl, ur, vr, guide, tension] = state;
        let (xb, yb) = wheel(t);
        let (left, right) = (spring(xl, yl), spring(xr - xb, yr - yb));
        let (dx, dy) = (xl - xr, yl - yr);
        let (pull_x, pull_y) = (2.0 * tension * dx, 2.0 * tension * dy);
        [
            ul,
            vl,
            ur,
            vr,
            left.0 + guide * xb + pull_x,
            left.1 + guide * yb + pull_y - KAPPA,
            right.0 - pull_x,
            right.1 - pull_y - KAPPA,
            xb * xl + yb * yl,
            dx * dx + dy * dy - 1.0,
        ]
    }
}

impl Problem<10> for CarAxis {
    const NAME: &'static str = "CARAXIS";
    const START: [f64; 10] = [0.0, 0.5, 1.0, 0.5, -0.5, 0.0, -0.5, 0.0, 0.0, 0.0];
    const END_TIME: f64 = 3.0;
    const REFERENCE: [f64; 10] = [
        0.493455784275402809122e-1,
        0.496989460230171153861,
        0.104174252488542151681e1,
        0.373911027265361256927,
        -0.770583684040972357970e-1,
        0.744686658723778553466e-2,
        0.175568157537232222276e-1,
        0.770341043779251976443,
        -0.473688659084893324729e-2,
        -0.110468033125734368808e-2,
    ];
    const MASS: Option<[[f64; 10]; 10]> =
        Some(diagonal([1.0, 1.0, 1.0, 1.0, KAPPA, KAPPA, KAPPA, KAPPA, 0.0, 0.0]));
    const INDEX: [u8; 10] = [1, 1, 1, 1, 2, 2, 2, 2, 3, 3];
    const AUTONOMOUS: bool = false;
}

impl AnalyticJacobian<10> for CarAxis {
    #[inline]
    fn analytic_jacobian(&self, t: f64, state: &[f64; 10]) -> [[f64; 10]; 10] {
        let &[xl, yl, xr, yr, .., tension] = state;
        let (xb, yb) = wheel(t);
        let [lxx, lxy, lyy] = spring_slopes(xl, yl);
        let [rxx, rxy, ryy] = spring_slopes(xr - xb, yr - yb);
        let (dx, dy, pull) = (2.0 * (xl - xr), 2.0 * (yl - yr), 2.0 * tension);
        [
            [0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0],
            [0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0],
            [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0],
            [0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0],
            [lxx + pull, lxy, -pull, 0.0, 0.0, 0.0, 0.0, 0.0, xb, dx],
            [lxy, lyy + pull, 0.0, -pull, 0.0, 0.0, 0.0, 0.0, yb, dy],
            [-pull, 0.0, rxx + pull, rxy, 0.0, 0.0, 0.0, 0.0, 0.0, -dx],
            [0.0, -pull, rxy, ryy + pull, 0.0, 0.0, 0.0, 0.0, 0.0, -dy],
            [xb, yb, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0],
            [dx, dy, -dx, -dy, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0],
        ]
    }
}
