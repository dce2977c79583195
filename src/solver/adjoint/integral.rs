//! The integral of the loss, by adaptive quadrature along each piece.
//!
//! Steps that suit the model need not suit the integrand. A part is halved until the integrand and each of
//! its derivatives are resolved, and no switch may hide between the nodes.

use alloc::vec::Vec;
use core::array;

use super::backward::{Reader, Varied};
use super::loss::Loss;
use super::piece::{END, Piece, START, Weights, combination, scheme, stage_row};
use super::pullback::{Arguments, lift};
use super::terms::Part;
use super::transitions::{UNSEEN, delay_gradient};
use crate::control::survey::sampled_span;
use crate::error::Cause;
use crate::linalg::size::Dynamic;
use crate::linalg::sparse::memory::filled;
use crate::problem::Vary;
use crate::problem::sensitivity::scanner::{Function, Scanner, Site};
use crate::scalar::tape::{LANES, Row, total};
use crate::scalar::watch::{Classes, EnclosureParts, Source, Span, Switches, listening};
use crate::scalar::{Lanes, Real};

/// The largest value on [0, 1] of the least polynomial of degree 7 whose leading coefficient is 1.
const LEAST_POLYNOMIAL: f32 = 1.0 / 8192.0;
/// The share of the tolerance on the largest part that any part may use, however short. Without it, none
/// that holds a jump would pass.
const SHARE_OF_PEAK: f32 = 0.01;
/// The arguments are moved by so many roundings to see how much of the roughness is noise.
const JITTER: f32 = 16.0;
/// The parts of one piece that may be halved for a switch alone. One that hovers would never end.
const MOST_SEARCHES: u32 = 20_000;

pub struct Integral<R: Real> {
    /// Whether the integrand is known to be zero.
    absent: bool,
    /// For the integrand, then its derivative by each component and by each parameter: the integral over
    /// the latest part, its roughness there, that with jitter, and the largest integral of any part.
    sums: Vec<R>,
    rough: [Vec<R>; 2],
    peaks: Vec<R>,
    /// The derivatives of the latest part's integral by the state at its nodes.
    seeds: Vec<Row<R>>,
    enclosures: Vec<R::Enclosure>,
}

impl<R: Real> Integral<R> {
    pub fn new(len: usize, count: usize) -> Result<Self, Cause> {
        let all = || filled(1 + len + count, R::ZERO);
        Ok(Self {
            absent: false,
            sums: all()?,
            rough: [all()?, all()?],
            peaks: all()?,
            seeds: filled(len, [R::ZERO; LANES])?,
            enclosures: filled(len, R::ZERO.into())?,
        })
    }

    /// Starts on a run that ends at this piece.
    pub fn begin(&mut self, loss: &impl Loss<R>, piece: &Piece<R>, varied: &Varied<R>) {
        self.peaks.fill(R::ZERO);
        let constant = |value: R| sampled_span(|_| value, [R::ZERO; 2]);
        let state = |i: usize| constant(piece.state()[i][END]);
        let (value, switches) = self.enclose(loss, varied, constant(piece.end), state);
        self.absent = value == R::ZERO && !switches.source().has(Source::INPUT | Source::WATCHED);
    }

    /// The integrand at the start of the given spans, and its switches within them.
    fn enclose(
        &mut self,
        loss: &impl Loss<R>,
        varied: &Varied<R>,
        time: Span<R>,
        state: impl Fn(usize) -> Span<R>,
    ) -> (R, Switches<R>) {
        let input = |span, source| {
            R::Enclosure::from_parts(
                span,
                Switches::of_input(source | Source::CLEAR_OF_ZERO, Classes::NONE),
            )
        };
        self.enclosures
            .iter_mut()
            .enumerate()
            .for_each(|(i, x)| *x = input(state(i), Source::STATE));
        let parameter =
            |j: usize| input(sampled_span(|_| varied.parameters[j], [R::ZERO; 2]), Source::NONE);
        let (time, mut result) = (input(time, Source::TIME), R::ZERO.into());
        let heard = listening::<R>(|| result = loss.integrand(time, &self.enclosures, parameter));
        let (span, switches) = result.into_parts();
        (span.samples[0], switches.merged(heard.switches))
    }

    /// The integrand at the start of a piece.
    pub fn at_start(&self, loss: &impl Loss<R>, piece: &Piece<R>, varied: &Varied<R>) -> R {
        if self.absent {
            return R::ZERO;
        }
        let state: Vec<R> = piece.state().iter().map(|row| row[START]).collect();
        loss.integrand(piece.times[START], &state, |j| varied.parameters[j])
    }

    /// Adds the integral over a piece.
    pub fn add(
        &mut self,
        reader: &mut Reader<'_, R, impl Loss<R>>,
        scanner: &mut Scanner<R, Dynamic>,
    ) -> Result<(), Cause> {
        let (piece, basis, len) = (reader.piece, reader.basis, reader.piece.len);
        if self.absent || piece.size == R::ZERO {
            return Ok(());
        }
        let (mut parts, mut searches) = (alloc::vec![[R::ZERO, R::ONE]], 0);
        while let Some([from, to]) = parts.pop() {
            let (weights, middle) = (basis.part([from, to]), (from + to) * R::HALF);
            let span = |row: Row<R>| sampled_span(|share| basis.at(share).of(row), [from, to]);
            let (_, switches) = self
                .enclose(reader.loss, reader.varied, span(piece.times), |i| span(piece.state()[i]));
            // A kink that is sure shows in the roughness. A branch may lead to another.
            let may_hide = switches.possible().meets(Classes::BRANCHES | !switches.sure());
            let searched = may_hide
                && searches < MOST_SEARCHES
                && to - from > R::EPSILON.powf(R::from_f32(0.7));
            searches += u32::from(searched);
            let length = piece.size * (to - from);
            if searched || !(self.is_resolved(reader, &weights, length)? || to - from <= R::EPSILON)
            {
                reader.sums.spend()?;
                parts.extend([[from, middle], [middle, to]]);
                continue;
            }
            reader.sums.loss += self.sums[0];
            reader
                .sums
                .direct
                .iter_mut()
                .zip(&self.sums[1 + len..])
                .for_each(|(sum, &it)| *sum += it);
            let spread = weights.map(|it| it.weights);
            for (seeds, &own) in reader.seeds.iter_mut().zip(&self.seeds) {
                *seeds = seeds.plus(combination(&spread, own));
            }
            if switches.source().has(Source::WATCHED) {
                add_jumps(reader, scanner, [from, to])?;
            }
        }
        Ok(())
    }

    /// Integrates over the part of this `length` whose nodes have the `weights`. Returns whether that is
    /// within the tolerance, or not finite.
    fn is_resolved(
        &mut self,
        reader: &mut Reader<'_, R, impl Loss<R>>,
        weights: &[Weights<R>; LANES],
        length: R,
    ) -> Result<bool, Cause> {
        let (len, accuracy) = (self.seeds.len(), reader.sums.accuracy);
        self.measure(reader, weights, length, 0)?;
        let time = reader.piece.time(&weights[END / 2]);
        reader.check_derivative(&weights[END / 2], Part::Integrand(time))?;
        let rule = stage_row::<R>(|j| scheme().b[j]).times([length; LANES]);
        self.sums.fill(R::ZERO);
        self.sums[0] = total(reader.pullback.value.times(rule));
        reader.pullback.pull(&[rule], &mut self.sums[1 + len..]);
        for (i, seeds) in self.seeds.iter_mut().enumerate() {
            *seeds = reader.pullback.take(i);
            self.sums[1 + i] = total(seeds.absolute());
        }
        self.peaks.iter_mut().zip(&self.sums).for_each(|(peak, sum)| *peak = peak.max(sum.abs()));
        let fails = |own: &Self, k: usize, noise: R| {
            let allowed =
                accuracy * (own.sums[k].abs() + own.peaks[k] * R::from_f32(SHARE_OF_PEAK));
            own.rough[0][k].abs() > allowed + noise
        };
        if !(0..self.sums.len()).any(|k| fails(self, k, R::ZERO)) {
            return Ok(true);
        }
        self.measure(reader, weights, length, 1)?;
        Ok(!(0..self.sums.len())
            .any(|k| fails(self, k, (self.rough[1][k] - self.rough[0][k]).abs())))
    }

    /// Records the integrand on a part, and sets a `column` of the roughness: how far each polynomial
    /// through the nodes is from one of lower degree. The second column is with jitter.
    fn measure(
        &mut self,
        reader: &mut Reader<'_, R, impl Loss<R>>,
        weights: &[Weights<R>; LANES],
        length: R,
        column: usize,
    ) -> Result<(), Cause> {
        let Reader { loss, varied, piece, basis, .. } = *reader;
        let jitter = R::from_usize(column) * R::EPSILON * R::from_f32(JITTER);
        let shaken = |row: Row<R>| {
            array::from_fn(|j| row[j] + row[j].abs() * jitter * basis.products[j].signum())
        };
        let input = &|i| shaken(weights.map(|it| it.of(piece.state()[i])));
        let times = shaken(weights.map(|it| piece.time(&it)));
        reader.pullback.record(
            Arguments { times, timed: false, len: piece.len, input },
            1,
            &|t, x, out| {
                let lift = lift(&varied.weights.parameters);
                out[0] = loss.integrand(t, x, |j| lift(j, varied.parameters[j]));
            },
        )?;
        let rule = [length * R::from_f32(LEAST_POLYNOMIAL); LANES].over(basis.products);
        let rough = &mut self.rough[column];
        rough.fill(R::ZERO);
        rough[0] = total(reader.pullback.value.times(rule));
        reader.pullback.pull(&[rule], &mut rough[1 + piece.len..]);
        (0..piece.len).for_each(|i| rough[1 + i] = total(reader.pullback.take(i)));
        Ok(())
    }
}

/// Adds what the moving times of the integrand's jumps contribute, in a part that is resolved. One that
/// holds a jump is then too short to be curved.
fn add_jumps<R: Real>(
    reader: &mut Reader<'_, R, impl Loss<R>>,
    scanner: &mut Scanner<R, Dynamic>,
    shares: [R; 2],
) -> Result<(), Cause> {
    let Reader { loss, varied, piece, basis, .. } = *reader;
    let function = Function {
        evaluate: &|t, x, _, lift, out| {
            out[0] = loss.integrand(t, x, |j| lift(j, varied.parameters[j]))
        },
        is_varied: &|j| varied.weights.parameters[j] != R::ZERO,
    };
    let middle = (shares[0] + shares[1]) * R::HALF;
    let (weights, slopes) = (basis.at(middle).weights, basis.slopes_at(middle));
    let slope = |row: Row<R>| total(slopes.times(row.minus([row[START]; LANES]))) / piece.size;
    let [mut start, end] = shares.map(|share| basis.at(share)).map(|it| {
        (piece.time(&it), piece.state().iter().map(|&row| it.of(row)).collect::<Vec<R>>())
    });
    loop {
        let route = |share: R, site: &mut Site<R, Dynamic>| {
            let toward =
                |from: R, to: R| if share == R::ONE { to } else { from + share * (to - from) };
            site.set(toward(start.0, end.0), |i| {
                [toward(start.1[i], end.1[i]), slope(piece.state()[i])]
            });
        };
        if piece.len == 0 || scanner.first_jump(function, &route).is_none() {
            return Ok(());
        }
        let along = |vary| match vary {
            Vary::Initial(i) => total(weights.times(piece.probe()[i])),
            _ => varied.weights.get(vary),
        };
        while scanner.listen(function, &along).tied {
            scanner.part(function).then_some(()).ok_or(UNSEEN)?;
        }
        if scanner.loses_time(function, piece.end.abs().max(piece.size.abs()) * piece.size.signum())
        {
            return Err(UNSEEN);
        }
        let fall = -scanner.changes(function).next().unwrap_or(R::ZERO);
        delay_gradient(scanner, function, varied.parameters.len(), |vary, delay| match vary {
            Vary::Initial(i) => {
                reader.seeds[i] = reader.seeds[i].plus_product(weights, [fall * delay; LANES])
            }
            Vary::Parameter(j) => reader.sums.direct[j] += fall * delay,
        })?;
        reader.sums.spend()?;
        start = (scanner.high.time, scanner.high.state.clone());
    }
}
