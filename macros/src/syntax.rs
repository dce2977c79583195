//! The layout of `tableau!`: items, constants and rows.

use collocate_theory::{Coefficients, EXACT, Extended, Flaw};
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::quote;
use syn::parse::ParseStream;
use syn::{Attribute, Error, Ident, LitInt, Result, Token, Visibility, braced};

use crate::emit;
use crate::entry::Evaluator;

syn::custom_keyword!(order);

/// Expands the crate path and any number of tableaux.
pub fn expand(input: ParseStream) -> Result<TokenStream> {
    let root = TokenStream::from(input.parse::<TokenTree>()?);
    let mut output = TokenStream::new();
    while !input.is_empty() {
        output.extend(expand_item(&root, input)?);
    }
    Ok(output)
}

fn expand_item(root: &TokenStream, input: ParseStream) -> Result<TokenStream> {
    let attributes = input.call(Attribute::parse_outer)?;
    let visibility: Visibility = input.parse()?;
    input.parse::<Token![struct]>()?;
    let name: Ident = input.parse()?;
    let header = || -> Result<LitInt> {
        input.parse::<Token![:]>()?;
        input.parse::<order>()?;
        input.parse()
    };
    let declared = header().map_err(|error| {
        Error::new(error.span(), format!("declare the order, as in `struct {name}: order 4`"))
    })?;
    let body;
    braced!(body in input);
    let tokens: TokenStream = body.parse()?;
    let table =
        syn::parse::Parser::parse2(|body: ParseStream| Table::parse(body, name.span()), tokens);
    // The type exists even if its tableau is wrong, which spares the user a second error.
    let implementation = table
        .and_then(|table| table.implement(root, &name, &declared))
        .unwrap_or_else(Error::into_compile_error);
    let conditions = attributes.iter().filter(|attribute| attribute.path().is_ident("cfg"));
    Ok(quote! {
        #(#attributes)*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #visibility struct #name;
        #(#conditions)*
        #implementation
    })
}

struct Row {
    /// The row's first token.
    span: Span,
    node: Option<Extended>,
    entries: Vec<Extended>,
}

impl Row {
    fn parse(input: ParseStream, evaluator: &mut Evaluator) -> Result<Self> {
        let span = input.span();
        let node = if input.peek(Token![|]) { None } else { Some(evaluator.entry(input)?) };
        if input.parse::<Option<Token![|]>>()?.is_none() {
            return Err(Error::new(
                span,
                "expected `node | entries;` for a stage or `| entries;` for weights",
            ));
        }
        let at_end = || input.is_empty() || input.peek(Token![;]);
        let mut entries = Vec::new();
        while !at_end() {
            entries.push(evaluator.entry(input)?);
            if !at_end() && input.parse::<Option<Token![,]>>()?.is_none() {
                return Err(input
                    .error("expected `,` between entries, `;` after a row, or `*` in a product"));
            }
        }
        input.parse::<Option<Token![;]>>()?;
        Ok(Self { span, node, entries })
    }
}

/// Rows of equal length: the stages, then one or two rows of weights.
struct Table {
    stages: Vec<Row>,
    weights: Vec<Row>,
    uncertainty: f64,
}

impl Table {
    fn parse(input: ParseStream, name: Span) -> Result<Self> {
        let mut evaluator = Evaluator::new();
        let (mut stages, mut weights) = (Vec::new(), Vec::new());
        while !input.is_empty() {
            if input.peek(Token![const]) || input.peek(Token![let]) {
                parse_constant(input, &mut evaluator)?;
                continue;
            }
            let row = Row::parse(input, &mut evaluator)?;
            match (row.node, weights.len()) {
                (Some(_), 0) => stages.push(row),
                (Some(_), _) => {
                    return Err(Error::new(row.span, "the stages must come before the weights"));
                }
                (None, 0 | 1) => weights.push(row),
                (None, _) => {
                    return Err(Error::new(row.span, "a tableau has at most two rows of weights"));
                }
            }
        }
        if stages.is_empty() {
            return Err(Error::new(
                name,
                "the tableau has no stages; write each as `node | entries;`",
            ));
        }
        if weights.is_empty() {
            return Err(Error::new(
                name,
                "the tableau has no weights; end it with a row `| b1, b2, ...;`",
            ));
        }
        let expected = stages.len();
        if let Some(row) = stages.iter().chain(&weights).find(|row| row.entries.len() != expected) {
            let found = row.entries.len();
            let advice = if found < expected { "; write zeros out" } else { "" };
            let message = format!(
                "each row needs one entry per stage, {expected} here, but this has {found}{advice}"
            );
            return Err(Error::new(row.span, message));
        }
        Ok(Self { stages, weights, uncertainty: evaluator.uncertainty })
    }

    fn implement(
        &self,
        root: &TokenStream,
        name: &Ident,
        declared: &LitInt,
    ) -> Result<TokenStream> {
        let a: Vec<_> = self.stages.iter().flat_map(|row| row.entries.iter().copied()).collect();
        let c: Vec<_> = self.stages.iter().filter_map(|row| row.node).collect();
        let given = Coefficients {
            a: &a,
            b: &self.weights[0].entries,
            c: &c,
            embedded: self.weights.get(1).map(|row| &row.entries[..]),
            uncertainty: Some(self.uncertainty),
        };
        emit::tableau_impl(root, &quote!(#name), given, declared.base10_parse()?).map_err(|flaw| {
            let span = match flaw {
                Flaw::RowSum { row, .. } => self.stages[row].span,
                Flaw::Order { failed, .. } if failed.order() == 1 => self.weights[0].span,
                Flaw::Order { .. } | Flaw::OrderZero => declared.span(),
                Flaw::EmbeddedSum { .. } | Flaw::EmbeddedEqual => self.weights[1].span,
                _ => name.span(),
            };
            let miss = match flaw {
                Flaw::RowSum { excess, .. } => excess.abs(),
                Flaw::Order { failed, .. } => failed.residual().abs(),
                _ => 0.0,
            };
            let like_rounding = self.uncertainty == EXACT && (1e-7..2e-4).contains(&miss);
            let advice = if like_rounding {
                "; a rounded entry needs six or more significant digits"
            } else {
                ""
            };
            Error::new(span, format!("{flaw}{advice}"))
        })
    }
}

/// `const name = entry;`, or the same with `let`.
fn parse_constant(input: ParseStream, evaluator: &mut Evaluator) -> Result<()> {
    input.parse::<TokenTree>()?;
    let name: Ident = input.parse()?;
    input.parse::<Token![=]>()?;
    let value = evaluator.entry(input)?;
    input.parse::<Token![;]>()?;
    evaluator.define(&name, value)
}
