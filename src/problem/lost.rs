//! Finding a derivative that a model has lost through `value()`.
//!
//! Reading a value is often harmless, as for the segment of a table. To tell, the model is evaluated
//! at one point again and again, while `value()` answers for points further and further off. An
//! enclosure can do that, since its first sample is what `value()` returns. A result that does not
//! move has lost nothing, and one that jumps once has taken another branch. One that moves with the
//! k-th power of the distance has lost its k-th derivative.

use super::evaluator::Point;
use super::structure::irregular;
use super::system::{Form, Scratch, Shape};
use super::{Problem, System};
use crate::linalg::size::Size;
use crate::scalar::Real;
use crate::scalar::watch::{Classes, EnclosureParts, Source, Span, Switches, listening};

/// Whether an image has room for the guards that only plain code and `value()` need.
pub const THOROUGH: bool = cfg!(any(not(target_os = "none"), feature = "all-guards"));
/// How often the distance is doubled. Rounding does not follow a power for so long.
const DOUBLINGS: i32 = 5;
/// The factor by which a change may miss the power. The next power misses by 2 at once.
const SLACK: f32 = 1.5;
/// A change of fewer roundings of the result is none.
const ROUNDINGS: f32 = 8.0;

/// The derivatives to look for.
#[derive(Clone, Copy)]
pub struct Demand<R> {
    /// 1 or 2.
    pub order: i32,
    /// The scale of the time, with the sign of the way that it may be moved. 0 if derivatives to it do not matter.
    pub time_scale: R,
    /// The least scale of a parameter.
    pub parameter_scale: R,
    /// The share of its scale by which the point itself is moved, off a zero slope.
    pub offset: R,
}

impl<R: Real> Demand<R> {
    /// First derivatives to the state and the varied parameters.
    pub const FIRST: Self =
        Self { order: 1, time_scale: R::ZERO, parameter_scale: R::ZERO, offset: R::ZERO };
}

/// About `scale`, away from zero, and irregular from input to input so that no two effects cancel.
pub fn displacement<R: Real>(number: usize, value: R, scale: R) -> R {
    scale * value.signum() * irregular::<R>(number) * R::from_f32(100.0)
}

/// Makes the inputs of one evaluation.
#[derive(Clone, Copy)]
pub struct Inputs<R> {
    demand: Demand<R>,
    /// How far off `value()` is, as a share of each input's scale.
    distance: R,
}

impl<R: Real> Inputs<R> {
    fn marked(self, number: usize, value: R, scale: R, source: Source) -> R::Enclosure {
        let away = displacement(number, value, scale);
        let value = value + away * self.demand.offset;
        let samples = [value + away * self.distance, value, value, value, value];
        let span = Span { samples, range: [value.min(samples[0]), value.max(samples[0])] };
        R::Enclosure::from_parts(span, Switches::of_input(source, !Classes::NONE))
    }

    pub fn state(self, i: usize, value: R, scale: R) -> R::Enclosure {
        self.marked(i + 1, value, scale, Source::NONE)
    }

    pub fn time(self, time: R) -> R::Enclosure {
        match self.demand.time_scale {
            still if still == R::ZERO => time.into(),
            // A shorter distance would be lost in the rounding of the time.
            scale => {
                let length = scale.abs().max(time.abs() * R::EPSILON.sqrt().sqrt());
                self.marked(0, time, length * scale.signum() * time.signum(), Source::NONE)
            }
        }
    }

    pub fn parameter(self, varied: bool, position: usize, value: R) -> R::Enclosure {
        let scale = value.abs().max(self.demand.parameter_scale);
        match varied {
            true => self.marked(2 * position + 7, value, scale, Source::NONE),
            false => value.into(),
        }
    }
}

/// What a result has lost.
#[derive(Clone, Copy)]
pub struct Loss<R> {
    pub row: usize,
    /// Whether it reads the slope of an implicit problem.
    pub reads_slope: bool,
    /// The lost change for a move of the inputs by their scales. It is `None` if the result comes from
    /// plain code, which has lost only its higher derivatives.
    pub rate: Option<R>,
}

/// Evaluates a function on such inputs, and hands over its results.
pub type Evaluate<'a, R> = dyn FnMut(Inputs<R>, &mut dyn FnMut(&[<R as Real>::Enclosure])) + 'a;

/// The first loss that `counts`. `history` has a place for each result.
#[inline(never)]
pub fn find_loss<R: Real>(
    demand: Demand<R>,
    history: &mut [[R; 2]],
    evaluate: &mut Evaluate<'_, R>,
    counts: &dyn Fn(Loss<R>) -> bool,
) -> Option<Loss<R>> {
    let rung = R::EPSILON.sqrt().sqrt().sqrt();
    let nearest = rung.powi(4 - demand.order) * R::from_f32(0.125);
    let mut found = None;
    for round in 0..=DOUBLINGS {
        let inputs = Inputs { demand, distance: nearest * R::TWO.powi(round) };
        let mut suspects = false;
        // For each result: its latest value, and its first change while it is a suspect.
        let mut read = |results: &[R::Enclosure]| {
            for (row, (result, [latest, first])) in results.iter().zip(&mut *history).enumerate() {
                let (span, switches) = result.into_parts();
                let change = span.samples[1] - core::mem::replace(latest, span.samples[1]);
                let follows = match round {
                    0 => true,
                    1 => change.abs() > latest.abs() * R::EPSILON * R::from_f32(ROUNDINGS),
                    _ => {
                        let ratio = change / (*first * R::TWO.powi(demand.order * (round - 1)));
                        ratio * R::from_f32(SLACK) > R::ONE && ratio < R::from_f32(SLACK)
                    }
                };
                *first = if !follows {
                    R::NAN
                } else if round == 1 {
                    change
                } else {
                    *first
                };
                suspects |= follows;
                let loss =
                    |rate| Loss { row, reads_slope: switches.source().has(Source::TIME), rate };
                let loss = match round {
                    0 if demand.order > 1 && switches.source().has(Source::OPAQUE) => {
                        Some(loss(None))
                    }
                    DOUBLINGS if follows => Some(loss(Some(first.abs() / nearest))),
                    _ => None,
                };
                found = found.or(loss.filter(|&loss| counts(loss)));
            }
        };
        let heard = listening::<R>(|| evaluate(inputs, &mut read)).switches.source();
        if found.is_some() || !suspects || !heard.has(Source::RELEASED) {
            break;
        }
    }
    found
}

/// Memory that is idle between steps.
pub struct Room<'a, R: Real, D: Shape<R>> {
    pub enclosures: &'a mut [Scratch<R, D, R::Enclosure>; 3],
    pub history: &'a mut Scratch<R, D, [R; 2]>,
}

impl<R: Real, D: Shape<R>, P: System<Real = R, Shape = D>> Problem<P> {
    /// The first equation that has lost a derivative at the point, of those that count.
    pub fn find_loss(
        &mut self,
        room: &mut Room<'_, R, D>,
        at: Point<'_, R>,
        demand: Demand<R>,
        counts: &dyn Fn(&Self, Loss<R>) -> bool,
    ) -> Option<Loss<R>> {
        let (context, system) = (&self.context, &self.model.system);
        let (len, mut evaluations) = (context.block_len(), 0);
        let found = {
            let [mut state, mut slope, mut rates] =
                room.enclosures.each_mut().map(|room| context.size.temporary(room, R::ZERO.into()));
            let mut evaluate = |inputs: Inputs<R>, read: &mut dyn FnMut(&[R::Enclosure])| {
                let scale = |i, value| context.tolerance.scale(i, value);
                for i in 0..len {
                    state[i] = inputs.state(i, at.state[i], scale(i, at.state[i]));
                    if D::Form::IS_IMPLICIT {
                        // The mark of the time is free to tell which equations read a slope.
                        slope[i] = inputs.marked(
                            3 * i + 5,
                            at.slope[i],
                            scale(i, at.slope[i]),
                            Source::TIME,
                        );
                    }
                }
                let lift =
                    |position, value| inputs.parameter(system.is_varied(position), position, value);
                system.own_rhs_lifted(
                    inputs.time(at.time),
                    &state[..len],
                    &slope,
                    lift,
                    &mut rates[..len],
                );
                evaluations += 1;
                read(&rates[..len]);
            };
            let mut history = context.size.temporary(room.history, [R::ZERO; 2]);
            find_loss(demand, &mut history, &mut evaluate, &|loss| counts(self, loss))
        };
        self.context.stats.evaluations += evaluations;
        found
    }

    /// Whether the equation of a loss has no derivative of the state in it.
    pub fn is_constraint(&self, loss: Loss<R>) -> bool {
        let mut has_mass = loss.reads_slope;
        match self.context.differential_rows() {
            Some(rows) => has_mass = loss.row < rows,
            None => self.context.for_each_mass(|row, _, _| has_mass |= row == loss.row),
        }
        !has_mass
    }
}
