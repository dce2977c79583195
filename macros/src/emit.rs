//! Checked coefficients and their scheme, written out as literals.

use std::fmt::Debug;

use collocate_theory::{
    Claims, Coefficients, Extended, Facts, Interpolant, Method, Scheme, Shortfall,
};
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};

use crate::capacity::with_capacity;
use crate::table::Table;
use crate::value::{Number, bits};

/// `impl Tableau<S> for target`, where `root` is the path of `collocate`.
pub fn tableau_impl(
    root: &TokenStream,
    target: &TokenStream,
    given: Coefficients,
    dense: Option<Interpolant>,
    claims: Claims,
) -> Result<TokenStream, Shortfall> {
    let (stages, order) = (given.b.len(), claims.order);
    let scheme = scheme(root, given, dense, claims)?;
    let writer = Writer { root, stages };
    let (a, b, c) =
        (writer.matrix(given.a.chunks(stages)), writer.vector(given.b), writer.vector(given.c));
    let embedded = option(given.embedded.map(|weights| writer.vector(weights)));
    let dense =
        option(dense.map(|dense| {
            writer.dense(writer.matrix(dense.terms.chunks(stages)), dense.uncertainty)
        }));
    let uncertainty = option(given.uncertainty);
    let number = quote!(#root::scalar::Coefficient);
    Ok(quote! {
        #[automatically_derived]
        impl #root::tableau::Tableau<#stages> for #target {
            const A: [[#number; #stages]; #stages] = #a;
            const B: [#number; #stages] = #b;
            const C: [#number; #stages] = #c;
            const ORDER: usize = #order;
            const EMBEDDED: ::core::option::Option<[#number; #stages]> = #embedded;
            const UNCERTAINTY: ::core::option::Option<f64> = #uncertainty;
            const DENSE: ::core::option::Option<#root::tableau::DenseWeights<#stages>> = #dense;
            const SCHEME: ::core::option::Option<&'static #root::tableau::Scheme<#number, #stages>> =
                ::core::option::Option::Some(&#scheme);
        }
    })
}

/// A constant expression of type `Scheme<Coefficient, S>`.
pub fn scheme(
    root: &TokenStream,
    given: Coefficients,
    dense: Option<Interpolant>,
    claims: Claims,
) -> Result<TokenStream, Shortfall> {
    let writer = Writer { root, stages: given.b.len() };
    with_capacity!(
        writer.stages,
        |N| checked::<N>(given, dense, claims)
            .and_then(|method| Ok(Box::new(method.scheme_with(dense)?))),
        |scheme| scheme.map(|scheme| writer.scheme(&scheme))
    )
}

/// The method, if it has all the orders that are declared.
pub fn checked<const N: usize>(
    given: Coefficients,
    dense: Option<Interpolant>,
    claims: Claims,
) -> Result<Method<N>, Shortfall> {
    let method = Method::new(given)?;
    method.check_orders(claims)?;
    method.check_dense(claims, dense, None).map(|()| method)
}

fn option(value: Option<impl ToTokens>) -> TokenStream {
    match value {
        Some(value) => quote!(::core::option::Option::Some(#value)),
        None => quote!(::core::option::Option::None),
    }
}

/// Writes the leading `stages` entries of arrays.
pub struct Writer<'a> {
    pub root: &'a TokenStream,
    pub stages: usize,
}

impl Writer<'_> {
    pub fn scheme<const N: usize>(&self, scheme: &Scheme<Extended, N>) -> TokenStream {
        let root = self.root;
        macro_rules! fields {
            ($write:expr, $($name:ident),*) => {
                [$({ let value = $write(&scheme.$name); quote!($name: #value,) }),*].into_iter().collect::<TokenStream>()
            };
        }
        let square = |rows: &[[Extended; N]; N]| self.matrix(rows.iter().map(|row| &row[..]));
        let fields = [
            fields!(|facts| self.facts(facts), facts),
            fields!(square, a, inverse, transform, transform_inverse, modal, dense),
            fields!(
                |v| self.vector(v),
                nodes,
                weights,
                b,
                error_weights,
                probe_value,
                probe_slope,
                start_slope
            ),
            fields!(|x: &Extended| self.number(*x), probe_node, start_gain),
            fields!(|indices: &[u8]| self.array(indices.iter()), block_end, same_as),
            fields!(|kinds| self.variants(quote!(StageKind), kinds), kind),
            fields!(|modes| self.variants(quote!(Mode), modes), mode),
        ];
        quote!(#root::tableau::Scheme { #(#fields)* })
    }

    /// An expression of type `Butcher<S>`, which is constant unless the table has parameters.
    pub fn butcher(&self, table: &Table) -> TokenStream {
        let root = self.root;
        let entries = table.numbers.map(|Number { value, formula }| match formula {
            Some(formula) => quote!(#root::scalar::Coefficient::from(#formula)),
            None => self.number(*value),
        });
        let vector = |entries: &[TokenStream]| self.array(entries.iter());
        let matrix = |entries: &[TokenStream]| self.array(entries.chunks(self.stages).map(vector));
        let (a, b, c) = (matrix(&entries.a), vector(&entries.b), vector(&entries.c));
        let embedded = option(entries.embedded.as_deref().map(vector));
        let dense = entries.dense.map(|terms| self.dense(matrix(&terms), table.dense_uncertainty));
        let (dense, order, uncertainty) = (option(dense), table.claims.order, table.uncertainty);
        quote!(#root::tableau::Butcher::from_macro(#a, #b, #c, #embedded, #dense, #order, #uncertainty))
    }

    fn dense(&self, terms: TokenStream, uncertainty: f64) -> TokenStream {
        let root = self.root;
        quote!(#root::tableau::DenseWeights { terms: #terms, uncertainty: #uncertainty })
    }

    fn facts(&self, facts: &Facts) -> TokenStream {
        let root = self.root;
        macro_rules! plain {
            ($($name:ident),*) => {
                [$({ let value = facts.$name; quote!($name: #value,) }),*]
            };
        }
        let counts = plain!(order, stage_order, dense_order, explicit_stages);
        let kinds = plain!(stiffly_accurate, collocation, first_stage_explicit, nodes_in_step);
        let blocks =
            plain!(estimate_covers_dense, single_block, singular_block, triangular_coupling);
        let solution_stage = option(facts.solution_stage);
        let rho = option(facts.rho.map(|rho| rho.clamp(f32::MIN, f32::MAX)));
        let (embedded_order, dae_order) = (option(facts.embedded_order), facts.dae_order);
        quote!(#root::tableau::Facts {
            #(#counts)* #(#kinds)* #(#blocks)*
            embedded_order: #embedded_order,
            solution_stage: #solution_stage,
            rho: #rho,
            dae_order: [#(#dae_order),*],
        })
    }

    fn number(&self, value: Extended) -> TokenStream {
        let root = self.root;
        if value.high() == 0.0 {
            return quote!(#root::scalar::Coefficient::ZERO);
        }
        let [high, low] = bits(value);
        quote!(#root::tableau::from_bits(#high, #low))
    }

    pub fn array(&self, items: impl Iterator<Item = impl ToTokens>) -> TokenStream {
        let items = items.take(self.stages);
        quote!([#(#items),*])
    }

    pub fn vector(&self, entries: &[Extended]) -> TokenStream {
        // Most rows of a large scheme are zero, and written out they are slow to compile.
        let (zero, stages) = (self.number(Extended::ZERO), self.stages);
        match entries.iter().take(stages).all(|entry| entry.high() == 0.0) {
            true => quote!([#zero; #stages]),
            false => self.array(entries.iter().map(|&entry| self.number(entry))),
        }
    }

    pub fn matrix<'a>(&self, rows: impl Iterator<Item = &'a [Extended]>) -> TokenStream {
        self.array(rows.map(|row| self.vector(row)))
    }

    fn variants<const N: usize>(&self, name: TokenStream, values: &[impl Debug; N]) -> TokenStream {
        let root = self.root;
        self.array(values.iter().map(|value| {
            let variant = format_ident!("{}", format!("{value:?}"));
            quote!(#root::tableau::#name::#variant)
        }))
    }
}
