//! The manual. Start with the [`recipes`], and see [`concepts`] for the words.
//!
//! These modules hold the pages of the package's `docs` folder, and exist only in the documentation.

/// Doctests read each file as it is, so that a failure names its line.
macro_rules! pages {
    ($($name:ident: $file:literal,)*) => {$(
        #[cfg_attr(doctest, doc = include_str!(concat!("../", $file)))]
        #[cfg_attr(not(doctest), doc = collocate_macros::manual_page!($file))]
        pub mod $name {
            // Makes the documentation depend on the file.
            const _: &str = include_str!(concat!("../", $file));
        }
    )*};
}

pages! {
    accuracy: "docs/accuracy.md",
    architecture: "docs/architecture.md",
    benchmarks: "docs/benchmarks.md",
    block: "docs/block.md",
    concepts: "docs/concepts.md",
    daes: "docs/daes.md",
    errors: "docs/errors.md",
    events: "docs/events.md",
    hermite: "docs/hermite.md",
    iterations: "docs/iterations.md",
    large_systems: "docs/large-systems.md",
    methods: "docs/methods.md",
    microcontrollers: "docs/microcontrollers.md",
    migrating: "docs/migrating.md",
    models: "docs/models.md",
    papers: "docs/papers.md",
    recipes: "docs/recipes.md",
    sensitivities: "docs/sensitivities.md",
    switches: "docs/switches.md",
    tableaux: "docs/tableaux.md",
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
mod readme {}
