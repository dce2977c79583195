//! Shared libraries loaded at run time.

use harness::Fallible;

/// A library in `target/compiled`. It stays loaded, so its functions never dangle.
#[derive(Clone, Copy)]
pub struct Library(&'static libloading::Library);

impl Library {
    pub fn open(name: &str) -> Fallible<Self> {
        let path = harness::project::target()?.join(format!("compiled/{name}.so"));
        // SAFETY: these are numerical libraries whose initialisers ask nothing of us.
        Ok(Self(Box::leak(Box::new(unsafe { libloading::Library::new(path) }?))))
    }

    /// # Safety
    /// `Function` must be a pointer type that matches the function's signature.
    pub unsafe fn function<Function: Copy>(self, name: &str) -> Fallible<Function> {
        Ok(*unsafe { self.0.get::<Function>(name.as_bytes()) }?)
    }
}
