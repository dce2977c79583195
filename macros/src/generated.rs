//! Tableaux that are computed from their nodes.

use collocate_theory::{Claims, Coefficients, EXACT, Extended, Family};
use proc_macro2::TokenStream;
use quote::quote;
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::{Error, Ident, LitInt, Result, Token};

use crate::emit;

pub fn expand_family(input: ParseStream) -> Result<TokenStream> {
    let name: Ident = input.parse()?;
    let family = match name.to_string().as_str() {
        "Gauss" => Family::Gauss,
        "RadauIIA" => Family::RadauIIA,
        "LobattoIIIA" => Family::LobattoIIIA,
        "LobattoIIIC" => Family::LobattoIIIC,
        _ => return Err(Error::new(name.span(), "unknown family")),
    };
    input.parse::<Token![:]>()?;
    let member = |count: LitInt| {
        let stages: usize = count.base10_parse()?;
        let target = quote!(#name<#count>);
        let emit = |given: Coefficients| {
            emit::tableau_impl(&quote!(crate), &target, given, None, claims(family, stages))
        };
        with_member(family, stages, emit).map_err(|flaw| Error::new(count.span(), flaw))
    };
    Punctuated::<LitInt, Token![,]>::parse_terminated(input)?.into_iter().map(member).collect()
}

pub fn claims(family: Family, stages: usize) -> Claims {
    Claims { order: family.order(stages), embedded: None, dense: None }
}

/// Calls `read` with the coefficients of the family's member of that many stages.
pub fn with_member<T>(family: Family, stages: usize, read: impl FnOnce(Coefficients) -> T) -> T {
    let [mut a, mut b, mut c] =
        [stages * stages, stages, stages].map(|len| vec![Extended::ZERO; len]);
    family.fill(&mut a, &mut b, &mut c);
    read(Coefficients { a: &a, b: &b, c: &c, embedded: None, uncertainty: Some(EXACT) })
}
