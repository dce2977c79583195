//! The coefficients of the block schemes.

use collocate_theory::{BlockScheme, Family, Shortfall};
use proc_macro2::TokenStream;
use quote::quote;
use syn::parse::ParseStream;
use syn::{Error, LitInt, Result, Token};

use crate::emit::{self, Writer};
use crate::generated::{claims, with_member};

/// The most stages of Radau IIA in the catalogue.
const CATALOGUED: usize = 7;

pub fn expand(input: ParseStream) -> Result<TokenStream> {
    let new_points: LitInt = input.parse()?;
    input.parse::<Token![,]>()?;
    let (s, m) = (new_points.base10_parse()?, input.parse::<LitInt>()?.base10_parse()?);
    let located = |shortfall: Shortfall| Error::new(new_points.span(), shortfall);
    let (root, scheme) =
        (&quote!(crate), BlockScheme::new(s, m).map_err(|flaw| located(flaw.into()))?);
    let (narrow, wide) = (Writer { root, stages: s }, Writer { root, stages: m });

    let stages = narrow.scheme(&scheme.stages);
    if m == s {
        return Ok(quote!(Coefficients { one_step: &#stages, multistep: None }));
    }
    let one_step = if m <= CATALOGUED {
        quote!(<crate::tableau::RadauIIA<#m> as crate::tableau::Tableau<#m>>::SCHEME.unwrap())
    } else {
        let claims = claims(Family::RadauIIA, m);
        let radau =
            with_member(Family::RadauIIA, m, |given| emit::scheme(root, given, None, claims));
        radau.map(|scheme| quote!(&#scheme)).map_err(located)?
    };
    let slopes = narrow.array(scheme.slopes.iter().map(|row| wide.vector(row)));
    let dense = wide.matrix(scheme.dense.iter().map(|row| &row[..]));
    Ok(quote!(Coefficients {
        one_step: #one_step,
        multistep: Some(&MultistepScheme { stages: #stages, slopes: #slopes, dense: #dense }),
    }))
}
