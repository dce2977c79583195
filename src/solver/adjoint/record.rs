//! What the backward pass needs of the forward one.

use alloc::boxed::Box;
use alloc::vec::Vec;

use super::piece::{END, Piece};
use crate::problem::evaluator::Point;
use crate::problem::sensitivity::note::{Note, Trigger};
use crate::scalar::Real;

/// A [`Point`] that owns its vectors.
pub struct Place<R> {
    pub time: R,
    pub state: Vec<R>,
    pub slope: Vec<R>,
}

impl<R: Real> Place<R> {
    fn new(at: Point<'_, R>) -> Self {
        Self { time: at.time, state: at.state.to_vec(), slope: at.slope.to_vec() }
    }

    pub fn point(&self) -> Point<'_, R> {
        Point { time: self.time, state: &self.state, slope: &self.slope }
    }
}

/// A [`Trigger`] that owns its vector.
pub enum Cue<R> {
    Condition(usize, R),
    Switch(R, Vec<R>),
}

/// See [`Note`].
pub enum Entry<Model, R> {
    Step(Piece<R>),
    Arrival {
        at: Place<R>,
        cue: Cue<R>,
        delay: R,
    },
    /// With the model as it was before it could respond.
    Jump {
        at: Place<R>,
        event: (usize, bool),
        model: Box<Model>,
    },
    Restart {
        at: Place<R>,
        slope_before: Option<Vec<R>>,
    },
}

pub struct Record<Model, R> {
    pub entries: Vec<Entry<Model, R>>,
    /// What the entries hold.
    pub bytes: usize,
    /// The events and the jumps of the run so far.
    pub arrivals: u64,
    /// What a clone of the model is known to take.
    pub model_bytes: usize,
    has_constraints: bool,
}

impl<Model: Clone, R: Real> Record<Model, R> {
    /// A list that doubles holds three times its entries while it moves.
    pub const ENTRY_BYTES: usize = 3 * size_of::<Entry<Model, R>>();

    pub fn new(model_bytes: usize, has_constraints: bool) -> Self {
        Self { entries: Vec::new(), bytes: 0, arrivals: 0, model_bytes, has_constraints }
    }

    pub fn clear(&mut self) {
        (self.entries, self.bytes) = (Vec::new(), 0);
    }

    pub fn add(&mut self, model: &Model, note: Note<'_, R>) {
        let vectors = |count: usize, at: Point<'_, R>| count * size_of_val(at.state);
        let (entry, bytes) = match note {
            Note::Step => (Entry::Step(Piece::EMPTY), 0),
            Note::Arrival { at, trigger, delay } => {
                let cue = match trigger {
                    Trigger::Condition(index, rate) => Cue::Condition(index, rate),
                    Trigger::Switch(time, state) => Cue::Switch(time, state.to_vec()),
                };
                self.arrivals += 1;
                (Entry::Arrival { at: Place::new(at), cue, delay }, vectors(3, at))
            }
            Note::Jump { at, event } => {
                let entry =
                    Entry::Jump { at: Place::new(at), event, model: Box::new(model.clone()) };
                (entry, vectors(2, at) + self.model_bytes)
            }
            Note::Restart { slope_before: None, .. } if !self.has_constraints => return,
            Note::Restart { at, slope_before } => {
                let slope_before = slope_before.map(<[R]>::to_vec);
                (Entry::Restart { at: Place::new(at), slope_before }, vectors(3, at))
            }
        };
        self.entries.push(entry);
        self.bytes += bytes + Self::ENTRY_BYTES;
    }

    /// Fills in the step among the entries from position `first` on, if there is one.
    ///
    /// One that has ended just beyond a switch is made to end just before it, on the side of its other nodes.
    pub fn complete_step(&mut self, first: usize, mut piece: Piece<R>) {
        let mut entries =
            self.entries[first..].iter_mut().skip_while(|it| !matches!(it, Entry::Step(_)));
        let Some(place) = entries.next() else { return };
        if let Some(Entry::Arrival { at, .. }) =
            entries.find(|it| matches!(it, Entry::Arrival { .. }))
        {
            piece.times[END] = at.time;
            piece.rows.iter_mut().zip(&at.state).for_each(|(row, &value)| row[END] = value);
        }
        self.bytes += size_of_val(&*piece.rows);
        *place = Entry::Step(piece);
    }
}
