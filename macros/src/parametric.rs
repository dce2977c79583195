//! Families with free parameters, which become functions that return a `Butcher`.

use collocate_theory::{COMPUTED, Extended};
use proc_macro2::TokenStream;
use quote::quote;
use syn::parse::{ParseStream, Parser};
use syn::{Error, Ident, Result, Token, parenthesized};

use crate::capacity::with_capacity;
use crate::emit::{Writer, checked};
use crate::entry::Evaluator;
use crate::rows::Body;
use crate::table::{Header, Table};
use crate::value::Number;

/// Where a family is checked: at values that no formula singles out, and at several, since roots
/// and powers confine some families to a range.
const SAMPLES: [f64; 7] = [0.3719, 0.7919, 0.0613, 1.6127, 4.7351, -0.4291, -2.9137];
/// The ratio of each parameter's sample to that of the one before, which keeps them apart.
const SPREAD: f64 = 1.2371;

pub fn parse_parameters(input: ParseStream) -> Result<Vec<Ident>> {
    let list;
    parenthesized!(list in input);
    let name = |input: ParseStream| {
        let name: Ident = input.parse()?;
        match input.peek(Token![:]) {
            true => Err(input
                .error("name a parameter without a type; it takes an `f64` or a `Coefficient`")),
            false => Ok(name),
        }
    };
    Ok(list.parse_terminated(name, Token![,])?.into_iter().collect())
}

/// The function from its parameters on, if the declared orders hold at some sample.
pub fn function(
    root: &TokenStream,
    parameters: &[Ident],
    header: &Header,
    tokens: &TokenStream,
) -> Result<TokenStream> {
    let (mut unreadable, mut flawed) = (None, None);
    for sample in SAMPLES {
        let values = (0..parameters.len()).map(|k| sample * SPREAD.powi(k as i32));
        let member = || parameters.iter().zip(values.clone());
        let (mut table, bindings) = match read(root, member(), header, tokens) {
            Ok(read) => read,
            Err(error) => {
                unreadable.get_or_insert(error);
                continue;
            }
        };
        let outcome = table.judge(|table| {
            let (given, dense, claims) = (table.coefficients(), table.interpolant(), table.claims);
            with_capacity!(
                table.stages(),
                |N| checked::<N>(given, dense, claims).map(drop),
                |outcome| outcome
            )
        });
        match outcome {
            Ok(()) => return Ok(write(root, parameters, &table, &bindings)),
            Err(error) => {
                let at: Vec<_> =
                    member().map(|(name, value)| format!("{name} = {value:.4}")).collect();
                flawed.get_or_insert(Error::new(
                    error.span(),
                    format!("at {}, {error}", at.join(", ")),
                ));
            }
        }
    }
    Err(flawed.or(unreadable).unwrap_or_else(|| Error::new(header.name, "the family is empty")))
}

/// One member of the family, with the statements that its formulas rely on.
fn read<'a>(
    root: &TokenStream,
    member: impl Iterator<Item = (&'a Ident, f64)>,
    header: &Header,
    tokens: &TokenStream,
) -> Result<(Table, Vec<TokenStream>)> {
    let mut evaluator = Evaluator::new();
    for (name, value) in member {
        let formula = quote!(Extended::from(::core::convert::Into::<#root::scalar::Coefficient>::into(#name)));
        evaluator
            .define(name, Number { value: Extended::from(value), formula: Some(formula) }.into())?;
    }
    let body = (|input: ParseStream| Body::parse(input, &mut evaluator)).parse2(tokens.clone())?;
    if let Some((span, _)) = body.halves.iter().flatten().next() {
        return Err(Error::new(
            *span,
            "an additive pair cannot have parameters; make it a `struct`",
        ));
    }
    let mut table = Table::new(&body, header)?;
    // A parameter that stands for an irrational number arrives rounded to `f64`.
    table.uncertainty = table.uncertainty.max(COMPUTED);
    Ok((table, evaluator.bindings))
}

fn write(
    root: &TokenStream,
    parameters: &[Ident],
    table: &Table,
    bindings: &[TokenStream],
) -> TokenStream {
    let stages = table.stages();
    let butcher = Writer { root, stages }.butcher(table);
    quote! {
        (#(#parameters: impl ::core::convert::Into<#root::scalar::Coefficient>),*) -> #root::tableau::Butcher<#stages> {
            #[allow(unused_imports)]
            use {::core::ops::{Add as _, Div as _, Mul as _, Neg as _}, #root::tableau::Extended};
            #(#bindings)*
            #butcher
        }
    }
}
