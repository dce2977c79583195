//! Finding the jumps of a function along a path, however small, and how their times move.
//!
//! The state can pass a jump in a step that is short enough. Its derivatives cannot, since they jump
//! there themselves. A switch lies between two points if the function at the second differs from what
//! the branches of the first make of it, which [sided numbers](crate::scalar::sided) show. At a kink that
//! difference vanishes as the points close in, and at a jump it stays.

use core::mem::swap;

use super::Vary;
use crate::linalg::size::{Allocator, Size};
use crate::problem::System;
use crate::problem::audit::scramble;
use crate::problem::evaluator::Point;
use crate::scalar::Real;
use crate::scalar::sided::{Heard, SidedParts};

/// So many kinks in a row, each right after the last, are none: the function reads a plain value.
const MOST_ADJACENT: u8 = 8;
/// Besides two for each component, a scan passes so many kinks. More may be a staircase of small jumps.
const MOST_KINKS: usize = 16;
/// A difference within so many roundings of the function is no jump.
const ROUNDINGS: f32 = 64.0;
/// A jump that no number sees, or a thin layer, is found if it makes up this share of a result's change.
const DOMINANT: f32 = 0.6;
/// A difference that is this many times larger from further off is a kink's. A square root still passes for a kink.
const KINK_GROWTH: f32 = 20.0;

/// A point of a solution. Only the implicit form reads the slope.
#[derive(Clone)]
pub struct Site<R: Real, Z: Size> {
    pub time: R,
    pub state: Z::Vector<R>,
    pub slope: Z::Vector<R>,
}

impl<R: Real, Z: Size> Site<R, Z> {
    pub fn new(size: Z, allocator: &mut Allocator) -> Self {
        let mut vector = || size.vector(R::ZERO, allocator);
        Self { time: R::NAN, state: vector(), slope: vector() }
    }

    /// Takes each component's value and slope from `component`.
    #[inline]
    pub fn set(&mut self, time: R, component: impl Fn(usize) -> [R; 2]) {
        self.time = time;
        for (i, (state, slope)) in self.state.iter_mut().zip(&mut *self.slope).enumerate() {
            [*state, *slope] = component(i);
        }
    }

    #[cfg(feature = "std")]
    pub fn set_to(&mut self, at: Point<'_, R>) {
        self.set(at.time, |i| [at.state[i], at.slope[i]]);
    }

    pub fn point(&self) -> Point<'_, R> {
        Point { time: self.time, state: &self.state, slope: &self.slope }
    }
}

type Lift<'a, R> = &'a dyn Fn(usize, R) -> <R as Real>::Sided;
/// Takes t, x, x' and the parameters.
type Evaluate<'a, R, T> = &'a dyn Fn(T, &[T], &[T], Lift<'_, R>, &mut [T]);
/// Keeps what is wanted of the two values of a result.
type Store<R> = fn(&mut [R; 3], [R; 2]);
/// Sets a site to a share of a path.
pub type Route<'a, R, Z> = &'a dyn Fn(R, &mut Site<R, Z>);

/// A function with at most as many results as the state has components.
#[derive(Clone, Copy)]
pub struct Function<'a, R: Real> {
    pub evaluate: Evaluate<'a, R, R::Sided>,
    /// Whether the parameter at a position is varied.
    pub is_varied: &'a dyn Fn(usize) -> bool,
}

/// Hands `work` the equations of a problem's own state.
pub fn with_equations<R: Real, P: System<Real = R>, T>(
    system: &P,
    work: impl FnOnce(Function<'_, R>) -> T,
) -> T {
    work(Function {
        evaluate: &|t, x, dx, lift, out| system.own_rhs_lifted(t, x, dx, lift, out),
        is_varied: &|j| system.is_varied(j),
    })
}

/// The derivative of each parameter, and as [`Vary::Initial`] that of each component.
pub type Direction<'a, R> = &'a dyn Fn(Vary) -> R;

#[derive(Clone)]
pub struct Scanner<R: Real, Z: Size> {
    /// The two sides of the latest jump.
    pub low: Site<R, Z>,
    pub high: Site<R, Z>,
    trial: Site<R, Z>,
    gauge: Gauge<R, Z>,
}

/// What compares the function at two sites.
#[derive(Clone)]
struct Gauge<R: Real, Z: Size> {
    size: Z,
    numbers: [Z::Scratch<R::Sided>; 3],
    /// Each result at the first site, at the second with the branches of the first, and at the second.
    results: Z::Vector<[R; 3]>,
    /// Their differences across the narrowest bracket.
    narrowest: Z::Vector<R>,
    /// The least difference in each that counts.
    least: Z::Vector<R>,
    /// Whether to judge by the change of the results alone, which shows a jump that no number sees.
    blind: bool,
    /// The share by which the state and the varied parameters are moved.
    nudge: R,
}

/// What keeps the value of a result in each of its three places.
fn stores<R: Real>() -> [Store<R>; 3] {
    [|to, it| to[0] = it[1], |to, it| to[1] = it[1], |to, it| to[2] = it[1]]
}

/// How far a result at the second site is from what the branches of the first make of it.
fn difference<R: Real>([start, frozen, end]: [R; 3], hidden: bool) -> R {
    (end - if frozen.is_finite() && !hidden { frozen } else { start }).abs()
}

impl<R: Real, Z: Size> Gauge<R, Z> {
    /// `along` has the direction of the derivatives, with the slope of `here` as that of the solution.
    #[inline(never)]
    fn evaluate(
        &mut self,
        function: Function<'_, R>,
        [here, there]: [&Site<R, Z>; 2],
        along: Direction<'_, R>,
        store: Store<R>,
    ) -> Heard {
        let (input, zero) = (R::Sided::input, R::Sided::from(R::ZERO));
        let [mut state, mut slope, mut results] =
            self.numbers.each_mut().map(|scratch| self.size.temporary(scratch, zero));
        let nudged = |k: usize, value: R| {
            value + (value.abs() + self.nudge.abs()) * self.nudge * scramble::<R>(k, 0)
        };
        for i in 0..self.size.len() {
            let mut values = [here.state[i], there.state[i]];
            if self.nudge != R::ZERO {
                values = values.map(|value| nudged(2 * i, value));
            }
            state[i] = input(values, [along(Vary::Initial(i)), here.slope[i]], true);
            // The time of a switch on the slope would take second derivatives.
            slope[i] = input([here.slope[i], there.slope[i]], [R::NAN; 2], true);
        }
        results.fill(zero);
        let time = input([here.time, there.time], [R::ZERO, R::ONE], false);
        let lift = |j, value| {
            let varied = (function.is_varied)(j);
            let value =
                if varied && self.nudge != R::ZERO { nudged(2 * j + 1, value) } else { value };
            input([value; 2], [along(Vary::Parameter(j)), R::ZERO], varied)
        };
        let heard =
            Heard::during(|| (function.evaluate)(time, &state, &slope, &lift, &mut results));
        self.results.iter_mut().zip(&*results).for_each(|(to, from)| store(to, from.values()));
        heard
    }

    /// Fills the results. Returns whether a switch between the two sites may be hidden from the numbers.
    fn compare(&mut self, function: Function<'_, R>, [low, high]: [&Site<R, Z>; 2]) -> bool {
        let still = &|_| R::ZERO;
        let beyond = self.evaluate(function, [high, high], still, stores()[2]);
        let hides = self.blind
            || self.evaluate(function, [low, high], still, |to, it| [to[0], to[1]] = it).lost_time;
        if !hides {
            return false;
        }
        let before = self.evaluate(function, [low, low], still, stores()[0]);
        self.blind || before.branches != beyond.branches
    }

    /// Sets the least differences to what rounding may do to the results: their change from a move in half
    /// of the digits, to the side where that is less.
    fn measure_noise(&mut self, function: Function<'_, R>, site: &Site<R, Z>) {
        for (sign, store) in [-R::ONE, R::ONE, R::ZERO].into_iter().zip(stores()) {
            self.nudge = sign * R::EPSILON.sqrt();
            self.evaluate(function, [site, site], &|_| R::ZERO, store);
        }
        for (least, &[below, above, at]) in self.least.iter_mut().zip(&*self.results) {
            *least = (below - at).abs().min((above - at).abs()) + at.abs() * R::EPSILON.sqrt();
        }
    }

    /// Raises the least differences by how much the results vary along a whole path.
    fn calibrate(&mut self) {
        for (least, &[start, frozen, end]) in self.least.iter_mut().zip(&*self.results) {
            let (change, size) = ((end - start).abs(), start.abs() + end.abs());
            let part = match self.blind {
                true => change * R::from_f32(DOMINANT),
                false => change.max((end - frozen).abs().min(size)) * R::EPSILON.sqrt(),
            };
            *least += part + size * R::EPSILON * R::from_f32(ROUNDINGS);
        }
    }

    /// Whether the results show a switch. One that is `hidden` shows in the change of the function alone.
    fn shows_switch(&self, hidden: bool) -> bool {
        self.results.iter().zip(&*self.least).any(|(&result, &least)| {
            difference(result, hidden) > least || (result[2].is_nan() && result[0].is_finite())
        })
    }

    fn differ(&mut self, function: Function<'_, R>, sites: [&Site<R, Z>; 2]) -> bool {
        let hidden = self.compare(function, sites);
        self.shows_switch(hidden)
    }
}

impl<R: Real, Z: Size> Scanner<R, Z> {
    pub fn new(size: Z, allocator: &mut Allocator) -> Self {
        let [low, high, trial] = core::array::from_fn(|_| Site::new(size, allocator));
        let gauge = Gauge {
            size,
            numbers: core::array::from_fn(|_| size.scratch(R::ZERO.into(), allocator)),
            results: size.vector([R::ZERO; 3], allocator),
            narrowest: size.vector(R::ZERO, allocator),
            least: size.vector(R::ZERO, allocator),
            blind: false,
            nudge: R::ZERO,
        };
        Self { low, high, trial, gauge }
    }

    /// The shares on either side of the first jump along a route, whose sites are then `low` and `high`.
    /// They are the same if the scan has given up there.
    #[inline(never)]
    pub fn first_jump(
        &mut self,
        function: Function<'_, R>,
        route: Route<'_, R, Z>,
    ) -> Option<[R; 2]> {
        route(R::ZERO, &mut self.low);
        route(R::ONE, &mut self.high);
        match self.gauge.blind {
            true => self.gauge.measure_noise(function, &self.low),
            false => self.gauge.least.fill(R::ZERO),
        }
        let hidden = self.gauge.compare(function, [&self.low, &self.high]);
        self.gauge.calibrate();
        let (mut from, mut adjacent, mut differ) = (R::ZERO, 0, self.gauge.shows_switch(hidden));
        let mut kinks = 0..MOST_KINKS + 2 * self.gauge.size.len();
        while differ && adjacent < MOST_ADJACENT {
            if kinks.next().is_none() {
                route(from, &mut self.high);
                return Some([from; 2]);
            }
            let mut bracket = [from, R::ONE];
            if self.bisect(function, route, &mut bracket)
                && self.is_jump(function, route, &mut bracket)
            {
                return Some(bracket);
            }
            let [low, high] = bracket;
            adjacent = if low - from <= (high - low) * R::TWO { adjacent + 1 } else { 0 };
            from = high;
            swap(&mut self.low, &mut self.high);
            route(R::ONE, &mut self.high);
            differ = from < R::ONE && self.gauge.differ(function, [&self.low, &self.high]);
        }
        None
    }

    /// Closes in on the first switch in a bracket. Returns whether it still shows in the narrowest.
    fn bisect(
        &mut self,
        function: Function<'_, R>,
        route: Route<'_, R, Z>,
        bracket: &mut [R; 2],
    ) -> bool {
        while bracket[1] - bracket[0] > R::EPSILON {
            let middle = (bracket[0] + bracket[1]) * R::HALF;
            route(middle, &mut self.trial);
            let before = self.narrow(function);
            bracket[usize::from(before)] = middle;
            if !before && !self.gauge.differ(function, [&self.low, &self.high]) {
                return false;
            }
        }
        true
    }

    /// Makes the trial one of the two sides. Returns whether a switch lies before it.
    fn narrow(&mut self, function: Function<'_, R>) -> bool {
        let before = self.gauge.differ(function, [&self.low, &self.trial]);
        swap(if before { &mut self.high } else { &mut self.low }, &mut self.trial);
        before
    }

    /// Whether the switch in the narrowest bracket is a jump. The bracket is first widened beyond where the
    /// function is not defined, as x/|x| is not at 0.
    fn is_jump(
        &mut self,
        function: Function<'_, R>,
        route: Route<'_, R, Z>,
        bracket: &mut [R; 2],
    ) -> bool {
        let Self { low, high, trial, gauge } = self;
        let mut hidden = gauge.compare(function, [low, high]);
        while bracket[1] < R::ONE && gauge.results.iter().any(|result| result[2].is_nan()) {
            bracket[1] = (bracket[1] + (bracket[1] - bracket[0])).min(R::ONE);
            route(bracket[1], high);
            hidden = gauge.compare(function, [low, high]);
        }
        for ((kept, &result), &least) in
            gauge.narrowest.iter_mut().zip(&*gauge.results).zip(&*gauge.least)
        {
            *kept = Some(difference(result, hidden)).filter(|&it| it > least).unwrap_or(R::ZERO);
        }
        // Rounding leaves a kink some difference, which grows with the distance.
        let back = |from: R, to: R| from - (to - from) / R::EPSILON.cbrt();
        trial.set(back(low.time, high.time), |i| [back(low.state[i], high.state[i]), low.slope[i]]);
        let hidden = gauge.compare(function, [high, trial]);
        let stays = |(&near, &far): (&R, &[R; 3])| {
            near > R::ZERO
                && !(far[2].is_finite()
                    && difference(far, hidden) > near * R::from_f32(KINK_GROWTH))
        };
        gauge.narrowest.iter().zip(&*gauge.results).any(stays)
            && !(gauge.blind && self.is_fixed(function))
    }

    /// Whether the jump stays between the times of the two sides when all else is moved.
    fn is_fixed(&mut self, function: Function<'_, R>) -> bool {
        let Self { low, high, trial, gauge } = self;
        trial.set(high.time, |i| [low.state[i], low.slope[i]]);
        gauge.nudge = R::EPSILON.cbrt();
        let stays = gauge.differ(function, [low, trial]);
        gauge.nudge = R::ZERO;
        stays
    }

    /// The shares around the place where a result changes most steeply.
    #[inline(never)]
    pub fn steepest_part(&mut self, function: Function<'_, R>, route: Route<'_, R, Z>) -> [R; 2] {
        let (Self { trial, gauge, .. }, mut bracket) = (self, [R::ZERO, R::ONE]);
        let mut sample = |gauge: &mut Gauge<R, Z>, share: R, place: usize| {
            route(share, trial);
            gauge.evaluate(function, [trial, trial], &|_| R::ZERO, stores()[place]);
        };
        sample(gauge, R::ZERO, 0);
        sample(gauge, R::ONE, 2);
        // The change of each result that is still in question. One that has moved by rounding is not.
        for (change, &[start, _, end]) in gauge.narrowest.iter_mut().zip(&*gauge.results) {
            let rounding = start.abs() * R::EPSILON.sqrt();
            *change = Some((end - start).abs()).filter(|&it| it > rounding).unwrap_or(R::ZERO);
        }
        while bracket[1] - bracket[0] > R::EPSILON {
            let middle = (bracket[0] + bracket[1]) * R::HALF;
            sample(gauge, middle, 1);
            let holds = |it: &[R; 3], change: R, half: usize| {
                change > R::ZERO && (it[half + 1] - it[half]).abs() > change * R::from_f32(DOMINANT)
            };
            let any = |half| {
                gauge.results.iter().zip(&*gauge.narrowest).any(|(it, &all)| holds(it, all, half))
            };
            let Some(half) = (0..2).find(|&half| any(half)) else { break };
            for (it, change) in gauge.results.iter_mut().zip(&mut *gauge.narrowest) {
                *change = if holds(it, *change, half) {
                    (it[half + 1] - it[half]).abs()
                } else {
                    R::ZERO
                };
                it[2 - 2 * half] = it[1];
            }
            bracket[1 - half] = middle;
        }
        bracket
    }

    /// As `first_jump`, for one that no number sees: inside plain code, or on a ramp that is lost in rounding.
    /// If there is one, the scans that follow stay blind until they are told to `see`.
    pub fn unseen_jump(
        &mut self,
        function: Function<'_, R>,
        route: Route<'_, R, Z>,
    ) -> Option<[R; 2]> {
        self.gauge.blind = true;
        let found = self.first_jump(function, route);
        self.gauge.blind = found.is_some();
        found
    }

    /// Whether a ramp that moves lies between the two sides, which are a few roundings apart. The change of
    /// a result must be one that `matters`.
    pub fn spans_ramp(
        &mut self,
        function: Function<'_, R>,
        matters: &dyn Fn(usize, [R; 2]) -> bool,
    ) -> bool {
        let Self { low, high, gauge, .. } = self;
        // The measure of noise covers only what has moved by less than it does.
        let near = R::EPSILON.sqrt() * R::EPSILON.sqrt().sqrt();
        for (to, &from) in high.state.iter_mut().zip(&*low.state) {
            *to = if (*to - from).abs() <= from.abs() * near { *to } else { from };
        }
        let was_blind = core::mem::replace(&mut gauge.blind, true);
        gauge.measure_noise(function, low);
        gauge.compare(function, [low, high]);
        for (i, (least, &[start, _, end])) in
            gauge.least.iter_mut().zip(&*gauge.results).enumerate()
        {
            let part = (end - start).abs() * R::from_f32(DOMINANT);
            *least = if matters(i, [start, end]) { *least + part } else { R::INFINITY };
        }
        let spans = gauge.shows_switch(true) && !self.is_fixed(function);
        self.gauge.blind = was_blind;
        spans
    }

    pub fn see(&mut self) {
        self.gauge.blind = false;
    }

    /// How much each result changes across the latest jump.
    #[cfg(feature = "std")]
    pub fn changes(&mut self, function: Function<'_, R>) -> impl Iterator<Item = R> {
        self.gauge.compare(function, [&self.low, &self.high]);
        self.gauge.results.iter().map(|&[start, _, end]| end - start)
    }

    /// What the switches between the two sides report, for a solution that arrives with the slope of `low`.
    pub fn listen(&mut self, function: Function<'_, R>, along: Direction<'_, R>) -> Heard {
        self.gauge.evaluate(function, [&self.low, &self.high], along, |_, _| {})
    }

    /// Whether the switch reads the time through `value`, so that its rate is not known. `span` is a
    /// time over which the solution changes, with the sign of its travel.
    pub fn loses_time(&mut self, function: Function<'_, R>, span: R) -> bool {
        let (way, Self { low, high, trial, gauge }) = (span * R::EPSILON.sqrt(), self);
        trial.set(low.time - way, |i| [low.state[i] - way * low.slope[i], low.slope[i]]);
        let [near, far] = [&*low, &*trial]
            .map(|there| gauge.evaluate(function, [high, there], &|_| R::ZERO, |_, _| {}));
        far.lost_time && far.margin() != near.margin()
    }

    /// Narrows the latest jump to half of the components that differ across it, which parts the switches
    /// of like subsystems that come at once. Returns whether there were two or more.
    pub fn part(&mut self, function: Function<'_, R>) -> bool {
        let Self { low, high, trial, .. } = self;
        let moves = |i: &usize| low.state[*i] != high.state[*i];
        let count = (0..low.state.len()).filter(moves).count();
        if count + usize::from(low.time != high.time) < 2 {
            return false;
        }
        let kept = (0..low.state.len()).filter(moves).nth(count / 2).unwrap_or(0);
        trial.set(high.time, |i| {
            [if i < kept { high.state[i] } else { low.state[i] }, low.slope[i]]
        });
        self.narrow(function);
        true
    }
}
