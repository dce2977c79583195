//! Finding the switches along a path, one after another.
//!
//! An enclosure says how far into its piece nothing changes, and by where something must have. The
//! next piece is that bracket, which shrinks quadratically, or else its first half.

use super::budget::Budget;
use super::path::sampled_span;
use super::{Purpose, Scene};
use crate::linalg::size::Size;
use crate::problem::system::{Form, FormOf, Scratch, System};
use crate::scalar::watch::{Classes, EnclosureParts, Source, Span, Switches, Tally, listening};
use crate::scalar::{Lanes, Real};

/// The factor by which a bracket is widened when rounding has put its switch outside.
const WIDENING: f32 = 256.0;
/// The share of a piece that is cut off to get clear of a jump at its end.
const TRIM: f32 = 1e-6;
/// The most enclosures of one search. Divisors that change sign without end stop there.
const MOST_ENCLOSURES: u64 = 100_000;

pub struct Search<'s, 'a, 'b, R: Real, P: System<Real = R>> {
    pub budget: &'s mut Budget,
    pub enclosures: &'s mut [Scratch<R, P::Shape, R::Enclosure>; 3],
    pub values: &'s mut [Scratch<R, P::Shape>; 3],
    pub scene: Scene<'a, 'b, R, P>,
    pub purpose: Purpose,
    pub ignored: Classes,
    /// The enclosures so far, and the most places at which one found switches.
    pub evaluations: u64,
    pub doubts: u32,
    /// The classes of the latest switches in doubt, which pay for what follows.
    pub sought: Classes,
}

/// How far a search has got.
pub struct Walk<R> {
    /// The piece to be tried next, and what it holds if that is known.
    piece: [R; 2],
    known: Option<Switches<R>>,
    /// The width of the piece to be tried after a bracket.
    reach: R,
    /// Up to here there may be a peak. It lies near an end of some piece that holds none.
    peak_until: R,
    /// Where the latest switch ended, and how much was skipped after it.
    latest: R,
    skip: R,
}

impl<R: Real> Walk<R> {
    /// Along a path that holds these switches.
    pub fn new(whole: Switches<R>) -> Self {
        Self {
            piece: [R::ZERO, R::ONE],
            known: Some(whole),
            reach: R::ONE,
            peak_until: R::ZERO,
            latest: -R::ONE,
            skip: R::ZERO,
        }
    }

    fn halve(&mut self, [left, right]: [R; 2]) {
        self.reach = (right - left) * R::HALF;
        self.piece = [left, left + self.reach];
    }
}

/// A piece just wide enough for a switch that is sure; or else one that may end on a peak.
pub struct Found<R> {
    pub bracket: [R; 2],
    pub switches: Switches<R>,
}

impl<R: Real, P: System<Real = R>> Search<'_, '_, '_, R, P> {
    pub fn time_at(&self, share: R) -> R {
        if share == R::ZERO {
            self.scene.interval.first
        } else {
            self.scene.interval.time_at(share)
        }
    }

    /// The switches that may change sides in a piece of the path.
    #[inline]
    pub fn enclose(&mut self, piece: [R; 2]) -> Switches<R> {
        self.enclose_at(piece, piece.map(|share| self.time_at(share)))
    }

    /// The same, with the given times at its ends.
    #[inline(never)]
    pub fn enclose_at(&mut self, piece: [R; 2], times: [R; 2]) -> Switches<R> {
        let (Scene { problem, path, .. }, muted) =
            (&self.scene, self.ignored | self.budget.spent());
        let (context, zero) = (&problem.context, R::Enclosure::from(R::ZERO));
        let wide = if piece[1] - piece[0] > R::from_f32(0.1) { Source::WIDE } else { Source::NONE };
        let input =
            |span, source| R::Enclosure::from_parts(span, Switches::of_input(source | wide, muted));
        let [state, slope, rates] = &mut *self.enclosures;
        let mut state = context.size.temporary(state, zero);
        let mut slope = context.size.temporary(slope, zero);
        let mut rates = context.size.temporary(rates, zero);
        let (len, whole) = (context.block_len(), piece == [R::ZERO, R::ONE]);
        for i in 0..len {
            let span = path.span(piece, i);
            let is_clear = |Span { range: [low, high], .. }: Span<R>| {
                high.larger(-low) * context.tolerance.weights()[i] > R::ONE
            };
            // A failed step may have been held back by a switch that is within the tolerance.
            let source = match self.purpose {
                _ if is_clear(span) => Source::STATE | Source::CLEAR_OF_ZERO,
                Purpose::Branches | Purpose::Jumps => Source::STATE,
                _ if !whole && is_clear(path.span([R::ZERO, R::ONE], i)) => Source::STATE,
                _ => Source::NONE,
            };
            state[i] = input(span, source);
            if FormOf::<R, P::Shape>::IS_IMPLICIT {
                let span = sampled_span(|share| path.slope(share, i), piece);
                slope[i] = input(span, source);
            }
        }
        let time = input(sampled_span(|time| time, times), Source::TIME | Source::CLEAR_OF_ZERO);
        let evaluate = || problem.model.system.rhs(time, &state[..len], &slope, &mut rates);
        let mut tally = listening(evaluate);
        rates[..len].iter().for_each(|rate| tally.add(rate.into_parts().1));
        let Tally { switches, places: doubts, .. } = tally;
        (self.evaluations, self.doubts) = (self.evaluations + 1, doubts.max(self.doubts));
        if doubts > 0 {
            self.sought = switches.possible();
        }
        self.budget.charge(self.sought, (self.doubts, len), 1);
        switches
    }

    /// The least share by which the path, or with `timed` the time, can be told to move at `share`.
    pub fn resolution(&self, share: R, timed: bool) -> R {
        let of_time =
            if timed { (self.time_at(share) / self.scene.interval.size).abs() } else { R::ZERO };
        share.max(of_time).max(R::EPSILON.sqrt()) * R::EPSILON * R::TWO
    }

    /// The next switch of a walk, or the next place at which to look at a peak.
    pub fn next_switch(&mut self, walk: &mut Walk<R>) -> Option<Found<R>> {
        let (mut slack, mut trimmed) = (R::ONE, false);
        // The piece that is sure to hold a switch, while its bracket is tried.
        let mut around: Option<[R; 2]> = None;
        while walk.piece[0] < R::ONE && self.evaluations < MOST_ENCLOSURES {
            let switches = walk.known.take().unwrap_or_else(|| self.enclose(walk.piece));
            let ([left, right], sure) = (walk.piece, switches.sure() != Classes::NONE);
            let (source, width) = (switches.source(), right - left);
            let pad = self.resolution(right, source.has(Source::TIMED)) * slack;
            let lost = around.take().filter(|_| !sure && !source.has(Source::BYPASSED));
            if let Some([low, high]) = lost {
                let wider = pad * R::from_f32(WIDENING);
                if width < wider && wider < R::EPSILON.sqrt().sqrt() {
                    slack *= R::from_f32(WIDENING);
                    // At the start, it may be the zero of the switch before. Widened, the bracket
                    // would swallow a pulse.
                    (walk.piece, around) = match left <= low && right < high {
                        true => ([right, high], None),
                        false => ([low.max(left - wider), high.min(right + wider)], lost),
                    };
                } else {
                    slack = R::ONE;
                    walk.halve([low, high]);
                }
                continue;
            }
            if switches.possible().meets(Classes::PEAK) {
                walk.peak_until = walk.peak_until.max(right);
            }
            if width <= pad * R::from_f32(6.0) || switches.possible() == Classes::NONE {
                // A bracket says nothing of how far the next piece may reach, unless it was in vain.
                walk.reach = match walk.reach > width * R::TWO {
                    true if source.has(Source::BYPASSED) => walk.reach * R::HALF,
                    true => walk.reach,
                    false if width < R::from_f32(1e-3) && right >= walk.peak_until => {
                        width.max(pad) * R::from_f32(64.0)
                    }
                    false => width.max(pad) * R::from_f32(4.0),
                };
                // Rounding can flip a switch back and forth. Each such flip skips further.
                let again = sure && left - walk.latest < width * R::from_f32(WIDENING);
                walk.skip = if again {
                    (walk.skip + width) * R::from_f32(8.0)
                } else if sure {
                    R::ZERO
                } else {
                    walk.skip
                };
                let next = if again { right + walk.skip } else { right };
                walk.latest = if sure { next } else { walk.latest };
                walk.reach = walk.reach.max(walk.skip);
                (walk.piece, slack) = ([next, (next + walk.reach).min(R::ONE)], R::ONE);
                trimmed = false;
                if sure || right < walk.peak_until {
                    return Some(Found { bracket: [left, right], switches });
                }
                continue;
            }
            let [low, high] = switches.bracket.map(|share| left + share * width);
            // A bracket is only an estimate. Nothing but a sure switch would show that it misled.
            let bracket = [if sure { left.max(low - pad) } else { left }, right.min(high + pad)];
            if bracket[1] - bracket[0] > width * R::from_f32(if sure { 0.6 } else { 0.98 }) {
                // A jump at the very end blurs all that is computed from it, as in a sawtooth.
                let trim = (width * R::from_f32(TRIM)).max(pad * R::TWO);
                let ends_on_jump = sure && high > right - trim && switches.bracket[1] < R::ONE;
                walk.halve(walk.piece);
                trimmed = ends_on_jump && !trimmed && trim < walk.reach;
                if trimmed {
                    walk.piece = [left, right - trim];
                }
            } else {
                (walk.piece, around) = (bracket, sure.then_some(walk.piece));
            }
        }
        None
    }
}
