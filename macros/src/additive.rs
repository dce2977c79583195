//! `explicit { ... } implicit { ... }`: two tableaux in one item.

use collocate_theory::{
    AdditivePair, Claims, Coefficients, Extended, Half, Interpolant, Method, Scheme, Shortfall,
};
use proc_macro2::TokenStream;
use quote::quote;
use syn::{Error, Ident, Result};

use crate::capacity::with_capacity;
use crate::emit::Writer;
use crate::rows::Body;
use crate::table::{Header, Table};

pub fn implement(
    root: &TokenStream,
    name: &Ident,
    header: &Header,
    body: &Body,
) -> Result<TokenStream> {
    if let Some(row) = body.stages.first() {
        return Err(Error::new(row.span, "in a pair, a stage belongs to one of the two tableaux"));
    }
    let mut tables = [half(body, 0, header)?, half(body, 1, header)?];
    let stages = tables[0].stages().max(tables[1].stages());
    let writer = Writer { root, stages };
    let schemes = loop {
        // A coupling condition is only as precise as the less precise tableau.
        let uncertainty = tables[0].uncertainty.max(tables[1].uncertainty);
        tables.iter_mut().for_each(|table| table.uncertainty = uncertainty);
        let given = tables.each_ref().map(Table::coefficients);
        let interpolants = tables.each_ref().map(Table::interpolant);
        let claims = tables.each_ref().map(|table| table.claims);
        let schemes =
            with_capacity!(stages, |N| derive::<N>(given, interpolants, claims), |schemes| schemes
                .map(|schemes| schemes.each_ref().map(|scheme| writer.scheme(scheme))));
        match schemes {
            Ok(schemes) => break schemes,
            Err((_, shortfall @ Shortfall::Coupling { .. }))
                if tables.iter_mut().any(|table| table.relax(&shortfall)) => {}
            Err((half, shortfall)) if tables[half as usize].relax(&shortfall) => {}
            Err((half, shortfall)) => return Err(tables[half as usize].error(shortfall)),
        }
    };
    let [explicit, implicit] = tables.each_ref().map(|table| writer.butcher(table));
    Ok(quote! {
        #[automatically_derived]
        impl #root::tableau::AdditiveTableau<#stages> for #name {
            const EXPLICIT: #root::tableau::Butcher<#stages> = #explicit;
            const IMPLICIT: #root::tableau::Butcher<#stages> = #implicit;
            const SCHEMES: &'static [#root::tableau::Scheme<#root::scalar::Coefficient, #stages>; 2] =
                &[#(#schemes),*];
        }
    })
}

fn derive<const N: usize>(
    given: [Coefficients; 2],
    interpolants: [Option<Interpolant>; 2],
    claims: [Claims; 2],
) -> std::result::Result<Box<[Scheme<Extended, N>; 2]>, (Half, Shortfall)> {
    let method = |half| Method::new(given[half as usize]).map_err(|flaw| (half, flaw.into()));
    let halves = &[method(Half::Explicit)?, method(Half::Implicit)?];
    let pair = AdditivePair { halves, interpolants };
    pair.check(claims).map(|()| Box::new(pair.schemes()))
}

/// One of the two tableaux. It takes the weights and the dense output that it lacks from the pair.
fn half(pair: &Body, which: usize, header: &Header) -> Result<Table> {
    let Some((span, own)) = &pair.halves[which] else {
        let message = "a pair needs both `explicit { ... }` and `implicit { ... }`";
        return Err(Error::new(header.name, message));
    };
    let mut body = Body::clone(own);
    let repeats = !(body.weights.is_empty() || pair.weights.is_empty())
        || (body.dense.is_some() && pair.dense.is_some());
    if repeats || body.halves.iter().any(Option::is_some) {
        return Err(Error::new(*span, "this tableau repeats something that is given for the pair"));
    }
    body.weights.extend_from_slice(&pair.weights);
    body.dense = body.dense.or_else(|| pair.dense.clone());
    if let Some(row) = body.dense.as_ref().and_then(|dense| dense.stages.first()) {
        let message = "in a pair, write an extra stage in both tableaux, with weight 0";
        return Err(Error::new(row.span, message));
    }
    Table::new(&body, &Header { name: *span, ..*header })
}
