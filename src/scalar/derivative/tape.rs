//! The record of one evaluation on [taped numbers](super::taped), and the sweep back along it.

use alloc::vec::Vec;
use core::mem;
use core::sync::atomic::{AtomicU32, Ordering};

use super::taped::{Taped, TapedParts};
use crate::scalar::{Lanes, Real};

/// The points that one tape follows together: the start of a step and its seven stages.
pub const LANES: usize = 8;
/// One number for each point.
pub type Row<R> = [R; LANES];
/// The node of a number that depends on no input.
pub const CONSTANT: u32 = u32::MAX;
/// The recording of no evaluation. So is that of a number computed on another thread.
const NO_RECORDING: u32 = 0;

/// An operation, by the nodes that it reads.
#[derive(Clone, Copy, Debug)]
pub enum Node<R> {
    Parameter(u32),
    /// With the gains of its terms.
    Sum([u32; 2], [R; 2]),
    /// These have a row of slopes for each node that they read.
    Unary(u32),
    Binary([u32; 2]),
}

#[derive(Clone)]
pub struct Tape<R> {
    /// The number of inputs, which are the first nodes and need no entry.
    inputs: u32,
    nodes: Vec<Node<R>>,
    pub(super) slopes: Vec<Row<R>>,
    recording: u32,
    /// The lanes that have taken the branches of the first, as bits.
    pub lanes: u8,
    /// Whether a number that is not constant has left through `value`.
    pub released: bool,
    /// Whether a slope was not finite. It is taken for zero, as in a Jacobian.
    pub singular: bool,
    /// Whether every result can be traced back to the inputs.
    pub complete: bool,
    /// The node and the gain of each result.
    results: Vec<(u32, R)>,
}

/// Puts a tape in the thread's place for as long as it lives, even if the model panics.
struct Lent<'a, R: Real>(&'a mut Tape<R>);

impl<R: Real> Drop for Lent<'_, R> {
    fn drop(&mut self) {
        R::Taped::with_tape(|own| mem::swap(own, self.0));
    }
}

impl<R: Real> Tape<R> {
    pub const IDLE: Self = Self {
        inputs: 0,
        nodes: Vec::new(),
        slopes: Vec::new(),
        recording: NO_RECORDING,
        lanes: u8::MAX,
        released: false,
        singular: false,
        complete: true,
        results: Vec::new(),
    };

    /// Starts on a new evaluation of so many inputs.
    pub fn clear(&mut self, inputs: usize) {
        static RECORDINGS: AtomicU32 = AtomicU32::new(0);
        self.recording = RECORDINGS.fetch_add(2, Ordering::Relaxed) | 1;
        (self.inputs, self.lanes, self.released) = (inputs as u32, u8::MAX, false);
        self.nodes.clear();
        self.slopes.clear();
    }

    #[inline]
    pub fn input(&self, index: usize, values: Row<R>) -> R::Taped {
        R::Taped::wrap(Taped {
            values,
            gain: R::ONE,
            node: index as u32,
            recording: self.recording,
        })
    }

    /// Records `evaluate`, which fills `results`.
    pub fn record(&mut self, results: &mut [R::Taped], evaluate: impl FnOnce(&mut [R::Taped])) {
        R::Taped::with_tape(|own| mem::swap(own, self));
        let lent = Lent(self);
        evaluate(results);
        drop(lent);
        let results = results.iter().map(|result| result.unwrap());
        self.complete =
            results.clone().all(|x| x.node == CONSTANT || x.recording == self.recording);
        self.results.clear();
        self.results.extend(results.map(|result| (result.node, result.gain)));
        let total = self.slopes.iter().fold([R::ZERO; LANES], |total, &row| total.plus(row));
        self.singular = !total.iter().all(|sum| sum.is_finite());
        if self.singular {
            let slopes = self.slopes.as_flattened_mut().iter_mut();
            slopes.filter(|slope| !slope.is_finite()).for_each(|slope| *slope = R::ZERO);
        }
    }

    /// Adds a node that reads numbers of the given recordings, and returns its number.
    #[inline]
    pub(super) fn write(&mut self, values: Row<R>, node: Node<R>, reads: &[u32]) -> Taped<R> {
        let own = self.recording != NO_RECORDING && reads.iter().all(|&it| it == self.recording);
        if !own {
            return self.refuse(values, node);
        }
        let number = self.inputs + self.nodes.len() as u32;
        self.nodes.push(node);
        Taped { values, gain: R::ONE, node: number, recording: self.recording }
    }

    #[cold]
    fn refuse(&mut self, values: Row<R>, node: Node<R>) -> Taped<R> {
        let rows = match node {
            Node::Unary(_) => 1,
            Node::Binary(_) => 2,
            _ => 0,
        };
        self.slopes.truncate(self.slopes.len() - rows);
        Taped { values, gain: R::ONE, node: 0, recording: NO_RECORDING }
    }

    /// Gives up the lanes of the current recording that do not agree with the first.
    #[inline]
    pub(super) fn keep_lanes(agrees: impl Fn(usize) -> bool) {
        let kept = (1..LANES).fold(1, |kept, lane| kept | u8::from(agrees(lane)) << lane);
        if kept != u8::MAX {
            R::Taped::with_tape(|tape| tape.lanes &= kept);
        }
    }

    /// The number of nodes, with the inputs.
    pub fn len(&self) -> usize {
        self.inputs as usize + self.nodes.len()
    }

    /// Takes a weight for each result back to the inputs and the parameters, and adds it to theirs.
    ///
    /// `adjoints` has a row for each node, the inputs first. The others arrive and leave as zero.
    #[inline]
    pub fn sweep(
        &self,
        weight: impl Fn(usize) -> Row<R>,
        adjoints: &mut [Row<R>],
        parameters: &mut [R],
    ) {
        let add = |adjoints: &mut [Row<R>], node: u32, row: Row<R>, slopes: Row<R>| {
            let adjoint = &mut adjoints[node as usize];
            *adjoint = adjoint.plus_product(row, slopes);
        };
        for (i, &(node, gain)) in self.results.iter().enumerate() {
            if node != CONSTANT {
                add(adjoints, node, weight(i), [gain; LANES]);
            }
        }
        let mut slopes = self.slopes.len();
        for (k, node) in self.nodes.iter().enumerate().rev() {
            let row = mem::replace(&mut adjoints[self.inputs as usize + k], [R::ZERO; LANES]);
            match *node {
                Node::Parameter(position) => parameters[position as usize] += total(row),
                Node::Sum(nodes, gains) => {
                    (0..2).for_each(|j| add(adjoints, nodes[j], row, [gains[j]; LANES]));
                }
                Node::Unary(node) => {
                    slopes -= 1;
                    add(adjoints, node, row, self.slopes[slopes]);
                }
                Node::Binary(nodes) => {
                    slopes -= 2;
                    (0..2).for_each(|j| add(adjoints, nodes[j], row, self.slopes[slopes + j]));
                }
            }
        }
    }
}

/// The sum over the lanes, in the order that vector registers take it.
#[inline]
pub fn total<R: Real>([a, b, c, d, e, f, g, h]: Row<R>) -> R {
    ((a + e) + (c + g)) + ((b + f) + (d + h))
}

/// The values of a number in each lane.
#[inline]
pub fn values<R: Real>(number: R::Taped) -> Row<R> {
    number.unwrap().values
}
