//! Noticing that a pass has lost the solution on the way.
//!
//! Two solutions that have parted for good may still come to rest in the same wrong place, as after
//! a chaotic transient. Their distance at the end then says nothing. Two that make the same fast
//! jump at slightly different times are far apart as well, but only for an instant.

use crate::linalg::size::{Allocator, Size};
use crate::problem::system::{Shape, Vector};
use crate::scalar::{Lanes, Real};

/// Solutions have parted when they differ by this share of the range of a component.
const PARTED_SHARE: f32 = 0.1;
/// The share of the time so far for which they may have parted.
const INSTANT: f32 = 1e-3;

/// What a component has done in this pass.
#[derive(Clone, Copy)]
struct Course<R> {
    low: R,
    high: R,
    /// The largest distance at which the solutions had parted.
    farthest: R,
}

impl<R: Real> Course<R> {
    fn at(value: R) -> Self {
        Self { low: value, high: value, farthest: R::ZERO }
    }
}

#[derive(Clone)]
pub struct Divergence<R: Real, D: Shape<R>> {
    courses: Vector<R, D, Course<R>>,
    elapsed: R,
    parted_for: R,
    lost: bool,
}

impl<R: Real, D: Shape<R>> Divergence<R, D> {
    pub fn new(size: D::Size, allocator: &mut Allocator) -> Self {
        let courses = size.vector(Course::at(R::ZERO), allocator);
        Self { courses, elapsed: R::ZERO, parted_for: R::ZERO, lost: false }
    }

    pub fn begin_pass(&mut self, state: &[R]) {
        self.courses.iter_mut().zip(state).for_each(|(course, &x)| *course = Course::at(x));
        (self.elapsed, self.parted_for, self.lost) = (R::ZERO, R::ZERO, false);
    }

    /// Takes in a step to `state`. `distance(i)` is how far a companion is from it, or zero if that
    /// is within the tolerance.
    pub fn observe(&mut self, duration: R, state: &[R], distance: impl Fn(usize) -> R) {
        let mut parted = false;
        for (i, (course, &value)) in self.courses.iter_mut().zip(state).enumerate() {
            (course.low, course.high) = (course.low.min(value), course.high.max(value));
            let distance = distance(i);
            if distance > (course.high - course.low) * R::from_f32(PARTED_SHARE) {
                (course.farthest, parted) = (course.farthest.larger(distance), true);
            }
        }
        self.elapsed += duration;
        if parted {
            self.parted_for += duration;
            self.lost |= self.parted_for > self.elapsed * R::from_f32(INSTANT);
        }
    }

    /// The least error that component `i` must be assumed to have, however close the solutions are.
    pub fn doubt(&self, i: usize) -> R {
        if self.lost { self.courses[i].farthest } else { R::ZERO }
    }
}
