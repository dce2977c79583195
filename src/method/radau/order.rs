//! The choice among 3, 5 and 7 stages.

use crate::error::Failure;
use crate::scalar::fast_log::Log;

/// The relative tolerance below which seven stages are faster than five.
const SEVEN_STAGES_BELOW: f32 = 7e-5;
/// The one above which five stages allow no longer steps than three, unless the iteration is quick.
const THREE_STAGES_ABOVE: f32 = 2.5e-3;
/// The steps for which a sign must persist before the stage count follows it.
const PATIENCE: u32 = 8;
/// More stages mean longer steps, so they pay only while the iteration contracts this fast.
const QUICK_RATE: Log = Log::of(0.005);
/// At a higher index that rate is seldom reached, so more stages are tried again after so many steps.
/// Otherwise one failed iteration, which a last digit may decide, would set the order for good.
const RETRY_AFTER: u32 = 2 * PATIENCE;
/// A step that could have been this many times longer would have done with fewer stages.
const IDLE_RATIO: f32 = 3.0;
/// One that could not have been this many times longer is held by its error, and more stages may help.
const BUSY_RATIO: f32 = 2.0;

#[derive(Clone, Copy)]
pub struct Order {
    /// The stage count in use, and the largest that pays at this tolerance.
    count: u32,
    most: u32,
    /// Accepted steps since the count last changed or an iteration failed.
    settled: u32,
    /// Steps in a row that could have been much longer. Something else limits them, such as the
    /// caller's stops, and fewer stages will do.
    idle: u32,
    high_index: bool,
}

impl Order {
    /// The order to begin with, at this relative tolerance.
    #[inline]
    pub fn new(tightness: f32, fixed_steps: bool, high_index: bool, graded: bool) -> Self {
        let most = if graded && !fixed_steps && tightness > THREE_STAGES_ABOVE {
            3
        } else if tightness < SEVEN_STAGES_BELOW {
            7
        } else {
            5
        };
        let count = if tightness > THREE_STAGES_ABOVE && !fixed_steps { 3 } else { most };
        Self { count, most, settled: 0, idle: 0, high_index }
    }

    #[inline]
    pub fn stages(&self) -> u32 {
        self.count
    }

    /// Whether the steps are being cut short, on a problem whose index is still as high or low as it was.
    #[inline]
    pub fn is_idle(&self, high_index: bool) -> bool {
        self.idle > 0 && high_index == self.high_index
    }

    fn change_to(&mut self, count: u32) {
        (self.count, self.settled, self.idle) = (count.max(3), 0, 0);
    }

    /// Takes in the `outcome` of an attempt, the `ratio` of the next step size that its error allows,
    /// and the `rate` of its iteration. A step may be `too_short` for its round-off.
    #[inline]
    pub fn follow(&mut self, outcome: Result<(), Failure>, ratio: f32, rate: Log, too_short: bool) {
        match outcome {
            Ok(()) => {
                self.settled = self.settled.saturating_add(1);
                let short = ratio > IDLE_RATIO || too_short;
                self.idle = if short { self.idle + 1 } else { 0 };
                let quick = rate < QUICK_RATE || (self.high_index && self.settled >= RETRY_AFTER);
                if self.idle >= PATIENCE {
                    self.change_to(self.count - 2);
                    self.idle = 1;
                } else if self.count < self.most
                    && self.settled >= PATIENCE
                    && quick
                    && ratio < BUSY_RATIO
                    && !short
                {
                    self.change_to(self.count + 2);
                }
            }
            Err(Failure::Inaccurate) => {}
            Err(_) if self.settled == 0 => self.change_to(self.count - 2),
            Err(_) => self.settled = 0,
        }
    }
}
