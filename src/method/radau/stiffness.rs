//! Telling the stretches in which the problem is not stiff, and a step needs no matrix.
//!
//! Functional iteration contracts at about the rate hρ/λ, for the spectral radius ρ of the Jacobian
//! and the real eigenvalue λ of A⁻¹. It is used while the steps that this allows are the cheaper way
//! ahead, as in Petzold's LSODA.

use crate::error::Failure;
use crate::linalg::layout::Layout;
use crate::method::implicit::systems::prices::Prices;
use crate::problem::context::Context;
use crate::problem::system::Shape;
use crate::scalar::Real;
use crate::scalar::fast_log::Log;

/// Steps are kept so short that functional iteration contracts this fast.
const SLOWEST_RATE: f32 = 0.25;
/// The corrections of a step, with its estimate: by Newton's method, and by functional iteration.
const CORRECTIONS: [f32; 2] = [5.0, 11.0];
/// A matrix is given up only for steps that cost less than this share, so that the choice lasts.
const MARGIN: f32 = 0.75;
/// A failed attempt counts as this many steps that the rate has held short.
const FAILURE: f32 = 3.0;
/// The steps with a matrix after which the Jacobian is looked at: at first, and at most. The wait
/// doubles with each return to the matrix.
const WAIT: [u16; 2] = [2, 64];

#[derive(Clone, Copy)]
pub struct Stiffness {
    pub needs_matrix: bool,
    /// The steps of late that the rate has held short. Once they have cost as much as a step with a
    /// matrix, that is tried.
    held: f32,
    /// The steps until the Jacobian is looked at, and those between two looks.
    countdown: u16,
    wait: u16,
}

/// The cost of a step with a matrix, over that of one without.
#[inline]
pub fn cost_ratio(prices: Prices) -> f32 {
    let renewal = (prices.jacobian + prices.factors) * 0.75;
    (renewal + CORRECTIONS[0] * prices.correction) / (CORRECTIONS[1] * prices.functional)
}

impl Stiffness {
    /// Even a stiff problem begins with steps as short as its fastest mode.
    pub const AT_START: Self = Self { needs_matrix: false, held: 0.0, countdown: 0, wait: WAIT[0] };

    /// Whether steps without a matrix are ever the cheaper.
    #[inline]
    pub fn matters(cost_ratio: f32) -> bool {
        cost_ratio * MARGIN > 1.0
    }

    /// Takes in how an attempt without a matrix went, and returns whether to go on so.
    #[inline]
    pub fn note_functional(&mut self, result: Result<(), Failure>, cost_ratio: f32) -> bool {
        self.held += match result {
            Ok(()) => 0.0,
            Err(Failure::GrowingMode) => f32::INFINITY,
            Err(_) => FAILURE,
        };
        if self.held > cost_ratio.clamp(FAILURE, 3.0 * FAILURE) {
            let wait = (2 * self.wait).min(WAIT[1]);
            *self = Self { needs_matrix: true, held: 0.0, countdown: wait, wait };
        }
        !self.needs_matrix
    }

    /// The next step size over the last, where the error allows `ratio` and the iteration had this `rate`.
    #[inline]
    pub fn limit(&mut self, ratio: f32, rate: Log) -> f32 {
        let most = (const { Log::of(SLOWEST_RATE) } - rate).value().max(0.7);
        // A step that is held back only a little loses only a little.
        let loss = 1.0 - most.min(ratio) / ratio;
        self.held = (self.held + 3.0 * loss - 0.5).max(0.0);
        ratio.min(most)
    }

    /// Counts a step with a matrix, and gives that up if the `rate` that functional iteration would
    /// have had allows it.
    #[inline]
    pub fn note_matrix(&mut self, cost_ratio: f32, rate: impl FnOnce() -> f32) {
        self.countdown = self.countdown.saturating_sub(1);
        if self.countdown == 0 {
            let steps = rate() / SLOWEST_RATE;
            self.needs_matrix = !(steps.max(1.0) < cost_ratio * MARGIN && steps < 2.0);
            self.countdown = if steps < 10.0 { self.wait } else { 4 * self.wait };
        }
    }
}

/// About the spectral radius of `jacobian`, by the power method on its absolute values. It takes the
/// growth over two products, since a system of second order alternates. `sums` is scratch.
pub fn spectral_radius<R: Real, D: Shape<R>>(
    context: &Context<R, D>,
    jacobian: &[R],
    sums: &mut [[R; 2]],
) -> R {
    let weights = context.tolerance.weights();
    sums.iter_mut().zip(weights).for_each(|(sum, weight)| *sum = [weight.recip(), R::ZERO]);
    let mut sizes = [R::ONE; 3];
    for size in &mut sizes {
        context.layout.for_each_position(|at| {
            let term = jacobian[at.slot].abs() * sums[at.column][0];
            sums[at.row][1] += term;
        });
        sums.iter_mut().for_each(|sum| *sum = [sum[1], R::ZERO]);
        *size = sums
            .iter()
            .zip(weights)
            .fold(R::MIN_POSITIVE, |most, (sum, &weight)| most.max(sum[0] * weight));
    }
    (sizes[2] / sizes[0]).sqrt()
}
