//! Storage that only some solvers carry, chosen by type so that the others pay nothing.

/// Whether a part exists.
pub trait Presence: Clone + 'static {
    const PRESENT: bool;
    type Of<T: Clone>: Clone;
    /// Has a value only if the part exists. A variant that holds it costs nothing otherwise.
    type Proof: Copy;
    const PROOF: Option<Self::Proof>;

    fn make<T: Clone>(make: impl FnOnce() -> T) -> Self::Of<T>;
    fn get<T: Clone>(part: &Self::Of<T>) -> Option<&T>;
    fn get_mut<T: Clone>(part: &mut Self::Of<T>) -> Option<&mut T>;
}

#[derive(Clone)]
pub enum Present {}
#[derive(Clone)]
pub enum Absent {}

/// For a part that only hosted builds have.
pub type IfStd = cfg_select! { feature = "std" => { Present } _ => { Absent } };

impl Presence for Present {
    const PRESENT: bool = true;
    type Of<T: Clone> = T;
    type Proof = ();
    const PROOF: Option<()> = Some(());

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn make<T: Clone>(make: impl FnOnce() -> T) -> T {
        make()
    }
    #[inline]
    fn get<T: Clone>(part: &T) -> Option<&T> {
        Some(part)
    }
    #[inline]
    fn get_mut<T: Clone>(part: &mut T) -> Option<&mut T> {
        Some(part)
    }
}

impl Presence for Absent {
    const PRESENT: bool = false;
    type Of<T: Clone> = ();
    type Proof = core::convert::Infallible;
    const PROOF: Option<Self::Proof> = None;

    #[inline]
    fn make<T: Clone>(_: impl FnOnce() -> T) {}
    #[inline]
    fn get<T: Clone>((): &()) -> Option<&T> {
        None
    }
    #[inline]
    fn get_mut<T: Clone>((): &mut ()) -> Option<&mut T> {
        None
    }
}

/// An `Option` whose variant is fixed by `P`.
pub struct Maybe<P: Presence, T: Clone>(P::Of<T>);

impl<P: Presence, T: Clone> Maybe<P, T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn new(make: impl FnOnce() -> T) -> Self {
        Self(P::make(make))
    }
    #[inline]
    pub fn get(&self) -> Option<&T> {
        P::get(&self.0)
    }
    #[inline]
    pub fn get_mut(&mut self) -> Option<&mut T> {
        P::get_mut(&mut self.0)
    }
}

impl<P: Presence, T: Clone> Clone for Maybe<P, T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}
