//! Checked coefficients and their scheme, written out as literals.

use std::fmt::Debug;
use std::thread;

use collocate_theory::{Coefficients, Extended, Facts, Flaw, MAX_STAGES, Method, Scheme};
use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};

/// `impl Tableau<S> for target`, where `root` is the path of `collocate`.
pub fn tableau_impl(
    root: &TokenStream,
    target: &TokenStream,
    given: Coefficients,
    order: usize,
) -> Result<TokenStream, Flaw> {
    let stages = given.b.len();
    let scheme = scheme(root, given, Some(order))?;
    let writer = Writer { root, stages };
    let (a, b, c) =
        (writer.matrix(given.a.chunks(stages)), writer.vector(given.b), writer.vector(given.c));
    let embedded = option(given.embedded.map(|weights| writer.vector(weights)));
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
            const SCHEME: ::core::option::Option<&'static #root::tableau::Scheme<#number, #stages>> =
                ::core::option::Option::Some(&#scheme);
        }
    })
}

/// A constant expression of type `Scheme<Coefficient, S>`.
pub fn scheme(
    root: &TokenStream,
    given: Coefficients,
    order: Option<usize>,
) -> Result<TokenStream, Flaw> {
    let writer = Writer { root, stages: given.b.len() };
    // Macros run unoptimised, where copies of the largest matrices take much time and megabytes of stack.
    if writer.stages <= 8 {
        return derive::<8>(given, order).map(|scheme| writer.scheme(&scheme));
    }
    let large = || derive::<MAX_STAGES>(given, order);
    let result = thread::scope(|scope| {
        match thread::Builder::new().stack_size(64 << 20).spawn_scoped(scope, large) {
            Ok(worker) => worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            Err(_) => large(),
        }
    });
    result.map(|scheme| writer.scheme(&scheme))
}

fn derive<const N: usize>(
    given: Coefficients,
    order: Option<usize>,
) -> Result<Box<Scheme<Extended, N>>, Flaw> {
    let method = Method::<N>::new(given)?;
    method.check(order)?;
    method.scheme().map(Box::new)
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

    fn facts(&self, facts: &Facts) -> TokenStream {
        let root = self.root;
        macro_rules! plain {
            ($($name:ident),*) => {
                [$({ let value = facts.$name; quote!($name: #value,) }),*]
            };
        }
        let counts = plain!(order, stage_order, dense_order, explicit_stages);
        let kinds = plain!(stiffly_accurate, collocation, first_stage_explicit, nodes_in_step);
        let blocks = plain!(single_block, singular_block, triangular_coupling);
        let rho = option(facts.rho.map(|rho| rho.clamp(f32::MIN, f32::MAX)));
        let (embedded_order, dae_order) = (option(facts.embedded_order), facts.dae_order);
        quote!(#root::tableau::Facts {
            #(#counts)* #(#kinds)* #(#blocks)*
            embedded_order: #embedded_order,
            rho: #rho,
            dae_order: [#(#dae_order),*],
        })
    }

    fn number(&self, value: Extended) -> TokenStream {
        let root = self.root;
        if value.high() == 0.0 {
            return quote!(#root::scalar::Coefficient::ZERO);
        }
        // As bits, the literals set off no lint about digits or familiar constants in the user's crate.
        let [high, low] =
            [value.high(), value.low()].map(|part| Literal::u64_unsuffixed(part.to_bits()));
        quote!(#root::tableau::from_bits(#high, #low))
    }

    pub fn array(&self, items: impl Iterator<Item = impl ToTokens>) -> TokenStream {
        let items = items.take(self.stages);
        quote!([#(#items),*])
    }

    pub fn vector(&self, entries: &[Extended]) -> TokenStream {
        self.array(entries.iter().map(|&entry| self.number(entry)))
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
