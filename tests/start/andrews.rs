//! Andrews' squeezing mechanism, with its accelerations as unknowns. The data and the reference are
//! from Hairer and Wanner, *Solving Ordinary Differential Equations II*, section VII.7, and the
//! Bari test set.
#![allow(clippy::excessive_precision, reason = "published values keep their digits")]

use collocate::problem::LargeSemiExplicitProblem;
use collocate::{Builder, Error, prelude::*};

use crate::assert_near;

const ANGLES: [f64; 7] = [
    -0.061_713_890_014_276_449_6,
    0.0,
    0.455_279_819_163_070_380,
    0.222_668_390_165_885_885,
    0.487_364_979_543_842_550,
    -0.222_668_390_165_885_885,
    1.230_547_444_549_821_19,
];
const ACCELERATIONS: [f64; 2] = [14_222.443_919_954_113_9, -10_666.832_939_965_585_4];
const MULTIPLIERS: [f64; 2] = [98.566_870_396_241_089_6, -6.122_688_344_255_662_66];
const ANGLES_AT_THE_END: [f64; 3] =
    [15.810_771_196_299_04, -15.756_371_059_842_98, 0.040_822_240_130_731];

/// The state is seven angles and their rates, then their accelerations and six multipliers.
struct Squeezer {
    on_position: bool,
}

/// The constraints, and the columns of their Jacobian.
fn loops<T: Scalar>(q: &[T]) -> ([T; 6], [[T; 6]; 7]) {
    let arm = |length: f64, angle: T| [length * angle.cos(), length * angle.sin()];
    let [a, b, c] = [arm(7e-3, q[0]), arm(28e-3, q[0] + q[1]), arm(35e-3, q[2])];
    let [d, e] = [arm(0.02, q[3] + q[4]), arm(0.04, q[4])];
    let [f, g] = [arm(0.02, q[5] + q[6]), arm(0.04, q[6])];
    let (x, y, o) = (a[0] - b[0], a[1] - b[1], T::from(0.0));
    let misses = [
        x - c[1] + 0.03635,
        y + c[0] - 0.03273,
        x - d[1] - e[0] + 0.06934,
        y + d[0] - e[1] + 0.00227,
        x - f[0] - g[1] + 0.06934,
        y - f[1] + g[0] + 0.00227,
    ];
    let columns = [
        [-y, x, -y, x, -y, x],
        [b[1], -b[0], b[1], -b[0], b[1], -b[0]],
        [-c[0], -c[1], o, o, o, o],
        [o, o, -d[0], -d[1], o, o],
        [o, o, e[1] - d[0], -d[1] - e[0], o, o],
        [o, o, o, o, f[1], -f[0]],
        [o, o, o, o, f[1] - g[0], -f[0] - g[1]],
    ];
    (misses, columns)
}

/// M w - f for two hinged bodies, whose `coupling` and its derivative depend on the second angle.
fn pair<T: Scalar>(inertia: [f64; 2], [coupling, turn]: [T; 2], v: [T; 2], w: [T; 2]) -> [T; 2] {
    let mixed = inertia[1] + coupling;
    [
        (inertia[0] + mixed + coupling) * w[0] + mixed * w[1] + turn * v[1] * (v[1] + 2.0 * v[0]),
        mixed * w[0] + inertia[1] * w[1] - turn * v[0] * v[0],
    ]
}

impl LargeSemiExplicit for Squeezer {
    fn rhs<T: Scalar>(&self, _t: T, x: &[T], y: &[T], out: &mut [T]) {
        out.copy_from_slice(&[&x[7..], &y[..7]].concat());
    }

    fn constraint<T: Scalar>(&self, _t: T, x: &[T], y: &[T], out: &mut [T]) {
        let ((q, v), (w, forces)) = (x.split_at(7), y.split_at(7));
        let about = |mass: f64, [x, y]: [f64; 2], own: f64| mass * (x * x + y * y) + own;
        let mut add = |[i, j]: [usize; 2], inertia, coupling| {
            [out[i], out[j]] = pair(inertia, coupling, [v[i], v[j]], [w[i], w[j]]);
        };
        let (crank, link) = (0.00365 * 0.0115 * 7e-3, about(0.00706, [0.00579, 0.0], 5.667e-7));
        let (lever, rod) = (0.00706 * 0.04 * 0.00579, 0.00706 * 0.04 * 0.04);
        let first = about(0.04325, [92e-5, 0.0], 2.194e-6) + 0.00365 * 49e-6;
        let inertia = [first, about(0.00365, [0.0115, 0.0], 4.41e-7)];
        add([0, 1], inertia, [-crank * q[1].cos(), crank * q[1].sin()]);
        let inertia = [rod + about(0.0705, [0.02308, 0.00916], 1.169e-5), link];
        add([4, 3], inertia, [lever * q[3].sin(), lever * q[3].cos()]);
        let inertia = [rod + about(0.05498, [0.01228, 0.00449], 1.912e-5), link];
        add([6, 5], inertia, [-lever * q[5].sin(), -lever * q[5].cos()]);

        let (s, c) = q[2].sin_cos();
        let arm = [0.02 * c + 0.018 * s, 0.02 * s - 0.018 * c];
        let spring = [arm[0] - 0.03635 - 0.014, arm[1] + 0.03273 - 0.072];
        let pull = 4530.0 * (1.0 - 0.07785 / spring[0].hypot(spring[1]));
        let torque = pull * (spring[0] * arm[1] - spring[1] * arm[0]);
        out[2] = about(0.02373, [0.01874, 0.01043], 5.255e-6) * w[2] - torque;
        out[0] -= 0.033;

        let (misses, columns) = loops(q);
        for k in 0..6 {
            (0..7).for_each(|j| out[j] += columns[j][k] * forces[k]);
            let rate = (0..7).map(|j| columns[j][k] * v[j]).sum();
            out[7 + k] = if self.on_position { misses[k] } else { rate };
        }
    }
}

fn start(
    on_position: bool,
    angles: [f64; 7],
    y: &[f64],
) -> Builder<LargeSemiExplicitProblem<Squeezer>> {
    let x = [angles, [0.0; 7]].concat();
    Solver::large_semi_explicit(Squeezer { on_position }, 0.0, x, y, Sparsity::traced())
        .detect_index()
}

#[test]
fn the_published_start_is_kept_or_found_and_leads_to_the_published_end() -> Result<(), Error> {
    let published = [&ACCELERATIONS[..], &[0.0; 5], &MULTIPLIERS, &[0.0; 4]].concat();
    for (on_position, index) in [(false, [1, 1, 2]), (true, [1, 2, 3])] {
        let found = start(on_position, ANGLES, &[0.0; 13]).build()?;
        assert_near(&found.state()[14..], &ACCELERATIONS, 1e-11);
        assert_near(&found.state()[21..], &MULTIPLIERS, 1e-11);

        let mut solver = start(on_position, ANGLES, &published).rtol(1e-7).atol(1e-7).build()?;
        assert_eq!(solver.state(), [&ANGLES[..], &[0.0; 7], &published].concat());
        assert_eq!(
            solver.indices(),
            [&[index[0]; 7][..], &[index[1]; 7], &[index[2]; 13]].concat()
        );
        solver.advance_to(0.03)?;
        assert_near(solver.state(), &ANGLES_AT_THE_END, 1e-5);
    }
    Ok(())
}

#[test]
fn angles_typed_to_four_digits_are_projected() -> Result<(), Error> {
    let typed = ANGLES.map(|angle| (angle * 1e4).round() / 1e4);
    let solver = start(true, typed, &[0.0; 13]).project_onto_constraints().build()?;
    assert!(loops(solver.state()).0.iter().all(|miss| miss.abs() < 1e-12));
    assert!(solver.state().iter().zip(typed).all(|(angle, typed)| (angle - typed).abs() < 1e-3));
    assert_eq!(solver.state()[7..14], [0.0; 7]);
    Ok(())
}
