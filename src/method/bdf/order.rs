//! The choice of the next order and step size, from the sizes of the last three differences.

use super::history::HIGHEST_ORDER;
use crate::scalar::fast_log::root;

/// A step aims at this share of the error that is allowed.
const AIM: f32 = 0.2;
/// The most that a step may grow at each order. More would stir up the parasitic solutions.
const MOST_GROWTH: [f32; HIGHEST_ORDER] = [8.0, 4.0, 3.0, 2.0, 2.0];
/// Another order must promise a step this much longer, or noise in the estimates would choose.
const HYSTERESIS: f32 = 1.05;
/// Differences that fall by less than this are of a mode at the edge of the formula's stability,
/// such as a fast oscillation. Only a lower order damps it (Shampine and Gordon, 1975).
const LEAST_FALL: f32 = 0.9;
/// That counts only if they leave the step less room to grow than this. Round-off does not fall either.
const NO_ROOM: f32 = 1.2;
/// The ratios that are not worth a change of the step size: with factors, and with iteration.
const KEPT_RATIOS: [[f32; 2]; 2] = [[0.87, 1.3], [0.92, 1.1]];
/// After so many rejections in a row the points before say nothing of the solution, and the order is 1.
const KINK_AFTER: u8 = 3;
/// The highest order while the model is too steep for the iteration. Higher ones magnify what that leaves.
const STEEP_ORDER: usize = 2;
/// The steps after a rejection for which a DAE is taken to be nearly of index 2. A variable is then
/// nearly the derivative of another, and jumps at each change of the step or the order. So each
/// change is followed by equal steps, until the differences are clear of it.
const WARY_STEPS: u8 = 40;
/// Those jumps are far smaller from this order on, which the differences at a lower one cannot show.
const WARY_ORDER: usize = 4;

/// The sizes of the backward differences k, k + 1 and k + 2 of a step of order k, in units of what
/// its error may be. The last is known from the second step of one order.
#[derive(Clone, Copy)]
pub struct Differences {
    pub sizes: [f32; 2],
    pub next: Option<f32>,
    /// Whether they come of steps of this order alone.
    pub settled: bool,
}

/// The ratio at which steps of this order would meet the aim, given the size of the next difference.
fn ideal_ratio(order: usize, size: f32) -> f32 {
    let size = size.max(f32::MIN_POSITIVE / f32::EPSILON);
    root(AIM * (order + 1) as f32 / size, order as u32 + 1)
}

/// What bears on the choice besides the differences.
#[derive(Clone, Copy)]
pub struct Circumstances {
    pub is_steep: bool,
    pub iterates: bool,
}

#[derive(Clone, Copy, Default)]
pub struct OrderControl {
    /// The order of the latest attempt, and once that is judged, of the next.
    pub order: Option<usize>,
    /// Those of the latest attempt, if the control has asked for its error.
    pub differences: Option<Differences>,
    pub rejections: u8,
    /// The steps for which neither the size nor the order is to rise.
    held: u8,
    wary: u8,
}

impl OrderControl {
    fn prefers_lower(&self, order: usize) -> bool {
        self.differences.is_some_and(|Differences { sizes: [below, own], settled, .. }| {
            let kept = ideal_ratio(order, own);
            let binds = order > 1 && kept <= MOST_GROWTH[order - 1] && self.wary == 0;
            settled
                && ((order > 2 && own > below * LEAST_FALL && kept < NO_ROOM)
                    || (binds && ideal_ratio(order - 1, below) > kept * HYSTERESIS))
        })
    }

    /// Chooses the order with which to try again. A `first` step says nothing of those to come.
    pub fn reject(&mut self, first: bool, is_dae: bool) {
        let order = self.order.unwrap_or(1);
        self.rejections = self.rejections.saturating_add(1);
        let order = match self.rejections {
            KINK_AFTER.. => 1,
            2 => order.max(2) - 1,
            _ => order - usize::from(self.prefers_lower(order)),
        };
        self.order = Some(order);
        if !first {
            (self.held, self.wary) = (order as u8 + 1, if is_dae { WARY_STEPS } else { 0 });
        }
    }

    /// Chooses the next order, and returns the ratio of the next step to this one. It grows no more
    /// than the control `allows`.
    pub fn accept(&mut self, allows: f32, now: Circumstances) -> f32 {
        let (Some(order), Some(Differences { sizes: [below, own], next, .. })) =
            (self.order, self.differences)
        else {
            return allows;
        };
        let (kept, free, wary) = (ideal_ratio(order, own), self.held == 0, self.wary > 0);
        let highest = if now.is_steep && !wary { STEEP_ORDER } else { HIGHEST_ORDER };
        // While something else limits the steps, the order is the most accurate one.
        let rises = |next: f32| match wary || kept > MOST_GROWTH[order - 1] {
            true => next < own * LEAST_FALL || (wary && order < WARY_ORDER),
            false => {
                (order < 2 || next < own * LEAST_FALL)
                    && ideal_ratio(order + 1, next) > kept * HYSTERESIS
            }
        };
        let (chosen, ratio) = match next.filter(|_| order < highest && (free || !wary)) {
            _ if order > highest || (self.prefers_lower(order) && (free || !wary)) => {
                (order - 1, ideal_ratio(order - 1, below))
            }
            Some(next) if self.rejections == 0 && rises(next) => {
                (order + 1, if wary { 1.0 } else { ideal_ratio(order + 1, next) })
            }
            _ => (order, kept),
        };
        // The control's own shrinking goes by a trend, which the lag of the differences misleads.
        let most = if free { allows.clamp(1.0, MOST_GROWTH[chosen - 1]) } else { 1.0 };
        let ratio = if wary && !free { 1.0 } else { ratio.max(0.5).min(most) };
        let [low, high] = KEPT_RATIOS[usize::from(now.iterates)];
        let ratio = if (low..high).contains(&ratio) { 1.0 } else { ratio };
        let changes = chosen != order || ratio != 1.0;
        self.held = if wary && changes { chosen as u8 + 2 } else { self.held.saturating_sub(1) };
        (self.order, self.rejections, self.wary) = (Some(chosen), 0, self.wary.saturating_sub(1));
        ratio
    }
}
