//! Vectors of dual numbers for a size chosen at run time.
//!
//! A method may evaluate a problem on any scalar, and holds it by a shared reference. So the room for
//! the duals over that scalar is found by its type.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::any::Any;
use core::cell::RefCell;
use core::fmt;

use crate::linalg::size::Allocator;
use crate::scalar::{Real, Scalar};

trait Numbers: Any + Send {
    fn duplicate(&self) -> Box<dyn Numbers>;
}

impl<T: Clone + Send + 'static> Numbers for Vec<T> {
    fn duplicate(&self) -> Box<dyn Numbers> {
        Box::new(self.clone())
    }
}

/// Three vectors of each type.
pub struct Room {
    len: usize,
    numbers: RefCell<Vec<Box<dyn Numbers>>>,
}

impl Room {
    pub fn new(len: usize) -> Self {
        Self { len, numbers: RefCell::default() }
    }

    pub fn reserve<R: Real, T: Scalar<R>>(&self, allocator: &mut Allocator) {
        let numbers = allocator.vec(self.len.saturating_mul(3), T::zero());
        self.numbers.borrow_mut().push(Box::new(numbers));
    }

    /// Allocates only for a type that was not reserved.
    #[inline]
    pub fn lend<R: Real, T: Scalar<R>>(&self, work: impl FnOnce([&mut [T]; 3])) {
        let mut all = self.numbers.borrow_mut();
        let found = all.iter().position(|numbers| (&**numbers as &dyn Any).is::<Vec<T>>());
        let place = found.unwrap_or_else(|| {
            all.push(Box::new(alloc::vec![T::zero(); 3 * self.len]));
            all.len() - 1
        });
        if let Some(numbers) = (&mut *all[place] as &mut dyn Any).downcast_mut::<Vec<T>>() {
            let (first, rest) = numbers.split_at_mut(self.len);
            let (second, third) = rest.split_at_mut(self.len);
            work([first, second, third]);
        }
    }
}

impl Clone for Room {
    fn clone(&self) -> Self {
        let numbers = self.numbers.borrow().iter().map(|numbers| numbers.duplicate()).collect();
        Self { len: self.len, numbers: RefCell::new(numbers) }
    }
}

impl fmt::Debug for Room {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Room").finish_non_exhaustive()
    }
}
