//! Procedural macros for `collocate`. Use them through that crate.

mod additive;
mod block;
mod capacity;
mod digits;
mod emit;
mod entry;
mod generated;
mod hermite;
mod manual;
mod parametric;
mod rows;
mod syntax;
mod table;
mod value;

use proc_macro::TokenStream;
use syn::parse::Parser;

/// The work behind `collocate::tableau!`. The input is the path of that crate, then the user's tokens.
#[proc_macro]
pub fn tableau(input: TokenStream) -> TokenStream {
    syntax::expand.parse(input).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// Implements `Tableau` within `collocate` for members of a classical family: `family!(Gauss: 1, 2, 3)`.
#[proc_macro]
pub fn family(input: TokenStream) -> TokenStream {
    generated::expand_family.parse(input).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// The coefficients of a block scheme, within `collocate`: `block_coefficients!(3, 4)`.
#[proc_macro]
pub fn block_coefficients(input: TokenStream) -> TokenStream {
    block::expand.parse(input).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// The text of a page for rustdoc, within `collocate`: `manual_page!("docs/events.md")`.
#[proc_macro]
pub fn manual_page(input: TokenStream) -> TokenStream {
    manual::expand.parse(input).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// The poles of all Hermite methods, within `collocate`.
#[proc_macro]
pub fn hermite_poles(_: TokenStream) -> TokenStream {
    hermite::expand().into()
}
