//! The large problems as models.

use collocate::prelude::*;
use collocate_problems::{Brusselator, MedicalAkzo};

#[derive(Clone, Copy)]
pub enum Model {
    Tissue,
    Reactor(Brusselator),
}

impl LargeOde for Model {
    fn rhs<T: Scalar>(&self, t: T, x: &[T], out: &mut [T]) {
        match self {
            Self::Tissue => MedicalAkzo.rhs(t, x, out),
            Self::Reactor(reactor) => reactor.rhs(t, x, out),
        }
    }
}
