//! Modes that grow while they are still within the tolerance.
//!
//! The error test lets a step pass over such a mode, and an implicit method then damps it. What the
//! step changed is passed through its filter a few times, which leaves the modes that are present
//! and not stiff. In a component that one mode or one pair rules, their exponents then follow from
//! M z and J z. A mode that nothing excites, as of a species that is absent, costs nothing.

use super::{Obstacle, Survey};
use crate::linalg::layout::Layout;
use crate::linalg::size::Size;
use crate::method::stepper::StepMatrix;
use crate::problem::context::{Context, Linearisation};
use crate::problem::system::{Scratch, Shape};
use crate::scalar::{Lanes, Real};

/// The error test sees the growth of a component that moves by more tolerances than this in a step.
const QUIET: f32 = 30.0;
/// A change below this many roundings is no sign of a mode.
const ROUNDINGS: f32 = 256.0;
/// A step that passes over a mode is this far off its chord somewhere, by the share of its
/// change. For e^(λt) that takes |hλ| > 2.5.
const KNEE: f32 = 0.27;
/// The relative miss within which one mode explains a component, and within which a pair does,
/// which has more freedom to fit by chance.
const FIT: [f32; 2] = [0.02, 1e-3];
/// A pair must be this many times faster than the filter's pole. The far tail of a front looks like
/// a growing mode at each of the method's poles, however short the step.
const PAIR_MARGIN: f32 = 2.0;
/// A pair that gains less than this per radian is taken to be neutral.
const LEAST_GAIN: f32 = 1e-3;
/// At a higher index, a kink in a constraint looks like a mode of any speed. It is met in steps below
/// this share of the solution's time scale, and a hidden mode in long ones.
const LEAST_STRIDE: f32 = 0.05;
/// The filtered vectors: two to fit a pair, one for its equation, and one to check.
const POWERS: usize = 4;

/// M z and J z/σ in one row, for each filtered vector z.
pub type Moments<R> = [[R; 2]; POWERS];

#[inline]
fn is_quiet<R: Real, D: Shape<R>>(
    context: &Context<R, D>,
    [start, end]: [&[R]; 2],
    i: usize,
) -> bool {
    let change = (end[i] - start[i]).abs();
    change * context.tolerance.weights()[i] < R::from_f32(QUIET)
        && change > start[i].abs() * R::EPSILON * R::from_f32(ROUNDINGS)
}

impl<R: Real, D: Shape<R>> Survey<R, D> {
    /// The longest step in which a method of this order follows the growing mode, if there is one.
    #[inline]
    pub fn longest_for_growth(&self, order: impl FnOnce() -> u32) -> Option<R> {
        let e_folds = || R::from_usize(order().clamp(2, 10) as usize) * R::from_f32(0.25);
        (self.growth_rate > R::ZERO).then(|| e_folds() / self.growth_rate)
    }

    /// Whether some component that the error test does not see has a knee in this step.
    #[inline]
    pub fn may_hide_growth(
        &self,
        context: &Context<R, D>,
        ends: [&[R]; 2],
        off_chord: impl Fn(usize) -> R,
    ) -> bool {
        let has_knee =
            |i: usize| off_chord(i) > (ends[1][i] - ends[0][i]).abs() * R::from_f32(KNEE);
        self.growth_rate > R::ZERO
            || (0..context.block_len()).any(|i| is_quiet(context, ends, i) && has_knee(i))
    }

    /// Looks for a growing mode in a step between these `ends`, and remembers its rate.
    #[inline(never)]
    pub fn growth(
        &mut self,
        context: &Context<R, D>,
        matrix: Option<&mut (dyn StepMatrix<R, D> + '_)>,
        ends: [&[R]; 2],
        h: R,
    ) -> Option<Obstacle<R>> {
        let known = core::mem::replace(&mut self.growth_rate, R::ZERO);
        if context.tolerance.highest_index() > 1
            && context.tolerance.stride(h) < R::from_f32(LEAST_STRIDE)
        {
            return None;
        }
        let (matrix, len) = (matrix?, context.block_len());
        let mut vector = context.size.temporary(&mut self.defects[0], [R::ZERO; 2]);
        let mut moments = context.size.temporary(&mut self.moments, [[R::ZERO; 2]; POWERS]);
        for (i, z) in vector.iter_mut().enumerate() {
            let quiet = i < len && is_quiet(context, ends, i);
            *z = [if quiet { ends[1][i] - ends[0][i] } else { R::ZERO }, R::ZERO];
        }
        if known == R::ZERO && !may_grow(context, matrix.linearisation()?, h, &mut vector) {
            return None;
        }
        take_moments(
            context,
            matrix.linearisation()?,
            &vector,
            (&mut moments, POWERS - 1),
            &mut self.values,
        );
        let mut pole = R::ZERO;
        for k in 0..POWERS {
            let before = (k + POWERS - 1) % POWERS;
            let scale = if k == 0 { R::ONE } else { pole };
            vector
                .iter_mut()
                .zip(&*moments)
                .for_each(|(z, row)| *z = [row[before][0] * scale, R::ZERO]);
            pole = matrix.filter(context, &mut vector)?;
            take_moments(
                context,
                matrix.linearisation()?,
                &vector,
                (&mut moments, k),
                &mut self.values,
            );
            if k < 2 && known == R::ZERO && !shows_growth(&moments[..len], k, pole) {
                return None;
            }
        }
        let (mut obstacle, doubtful) =
            (None, known > R::ZERO && context.tolerance.highest_index() > 1);
        for i in (0..len).filter(|&i| is_quiet(context, ends, i)) {
            let Some((speed, least)) = growing_mode(&moments[i], pole) else { continue };
            let rate = speed * pole.abs();
            let is_known = rate < known * R::TWO && known < rate * R::TWO;
            if (is_known || (speed > least && !doubtful)) && rate > self.growth_rate {
                self.growth_rate = rate;
                obstacle = (speed > least).then_some(Obstacle::Growth(i)).or(obstacle);
            }
        }
        // At a higher index the filter magnifies round-off, which may look like a mode. Its rate
        // does not recur in the next step.
        let unconfirmed = context.tolerance.highest_index() > 1 && known == R::ZERO;
        if let Some(suspected) = self.suspected_rate.get_mut().filter(|_| unconfirmed) {
            let rate = self.growth_rate;
            if rate > R::ZERO && (rate - *suspected).abs() >= rate * R::from_f32(FIT[0]) {
                (*suspected, self.growth_rate) = (rate, R::ZERO);
                return None;
            }
        }
        obstacle
    }
}

/// Whether some row of J could make the change in the first column of `vector` grow by a factor e
/// in a step of size `h`. It is Gershgorin's bound, and spares most steps the solves.
fn may_grow<R: Real, D: Shape<R>>(
    context: &Context<R, D>,
    point: &Linearisation<R, D>,
    h: R,
    vector: &mut [[R; 2]],
) -> bool {
    context.layout.for_each_position(|at| {
        let (mass, z) =
            (context.mass_entry(point, at).unwrap_or(R::ZERO), vector[at.column][0].abs());
        let rate = point.jacobian[at.slot] * h;
        vector[at.row][1] += z * match at.row == at.column && mass != R::ZERO {
            true => rate * mass.signum() - mass.abs(),
            false => rate.abs() + mass.abs(),
        };
    });
    let grows = |(i, &[z, gain]): (usize, &[R; 2])| {
        z != R::ZERO && gain > R::ZERO && !context.is_algebraic(i)
    };
    vector.iter().enumerate().any(grows)
}

/// Whether filtered vector `k` could be of a mode that is too fast for the step: some row of
/// it moves so fast, and some row moves outward. Most knees are of modes that decay.
fn shows_growth<R: Real>(moments: &[Moments<R>], k: usize, pole: R) -> bool {
    let rows = || moments.iter().map(|row| row[k]);
    rows().any(|[mass, rate]| mass != R::ZERO && rate.abs() > (mass * pole).abs() * R::HALF)
        && rows().any(|[mass, rate]| mass.signum() * pole * rate > R::ZERO && mass != R::ZERO)
}

/// Sets moment `k` of each row from the first column of `vector`.
#[inline(never)]
fn take_moments<R: Real, D: Shape<R>>(
    context: &Context<R, D>,
    point: &Linearisation<R, D>,
    vector: &[[R; 2]],
    (moments, k): (&mut [Moments<R>], usize),
    sums: &mut [Scratch<R, D>; 3],
) {
    let [of_mass, of_jacobian, _] = sums;
    let mut of_mass = context.size.temporary(of_mass, R::ZERO);
    let mut of_jacobian = context.size.temporary(of_jacobian, R::ZERO);
    of_mass.fill(R::ZERO);
    of_jacobian.fill(R::ZERO);
    let (vector, unit_mass) = (&vector[..of_mass.len()], context.differential_rows());
    context.layout.for_each_position(|at| {
        let z = vector[at.column][0];
        if let Some(mass) = context.mass_entry(point, at).filter(|_| unit_mass.is_none()) {
            of_mass[at.row] += mass * z;
        }
        of_jacobian[at.row] = of_jacobian[at.row].plus_product(point.jacobian[at.slot], z);
    });
    // Apart from the other product, which can then be vectorised.
    (0..unit_mass.unwrap_or(0)).for_each(|i| of_mass[i] = vector[i][0]);
    for (i, row) in moments[..vector.len()].iter_mut().enumerate() {
        row[k] = [of_mass[i], of_jacobian[i]];
    }
}

/// |λ/σ| for a growing mode that rules a row, and the least value at which that is beyond doubt.
fn growing_mode<R: Real>(moments: &Moments<R>, pole: R) -> Option<(R, R)> {
    let inverse = pole.recip();
    let unit = (moments[1][0].abs() + (moments[1][1] * inverse).abs()).recip();
    let (m, j) = (moments.map(|row| row[0] * unit), moments.map(|row| row[1] * unit * inverse));
    let fits = |found: R, expected: R, size: R, modes: usize| {
        (found - expected).abs() < size.abs() * R::from_f32(FIT[modes - 1])
    };
    let speed = j[3] / m[3];
    if fits(j[2], speed * m[2], j[2], 1) && fits(m[3] * m[1], m[2] * m[2], m[2] * m[2], 1) {
        return (speed > R::ZERO).then_some((speed, R::ONE));
    }
    // On a pair of modes the filter is α + β J, and J² = trace J - determinant.
    let area = m[0] * j[1] - m[1] * j[0];
    let solve = |first: R, second: R| {
        [(first * j[1] - second * j[0]) / area, (m[0] * second - m[1] * first) / area]
    };
    let [alpha, beta] = solve(m[1], m[2]);
    let squared = |k: usize| (j[k + 1] - alpha * j[k]) / beta;
    let [minus_determinant, trace] = solve(squared(0), squared(1));
    let checks =
        [[alpha * m[2], beta * j[2], m[3]], [minus_determinant * m[2], trace * j[2], squared(2)]];
    if !checks.iter().all(|&[a, b, sum]| fits(sum, a + b, a.abs() + b.abs(), 2)) {
        return None;
    }
    let (real, discriminant) =
        (trace * R::HALF, trace * trace * R::from_f32(0.25) + minus_determinant);
    let (gain, speed) = match discriminant < R::ZERO {
        true => (real, (-minus_determinant).sqrt()),
        false => (real + discriminant.sqrt(), real + discriminant.sqrt()),
    };
    let least = if discriminant < R::ZERO { R::from_f32(PAIR_MARGIN) } else { R::ONE };
    (gain > speed.abs() * R::from_f32(LEAST_GAIN)).then_some((speed, least))
}
