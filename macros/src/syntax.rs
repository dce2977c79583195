//! The items of `tableau!`: a `struct` for a tableau or an additive pair, a `fn` for a family.

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Error, Ident, Result, Token, Visibility, braced, parenthesized, token};

use crate::entry::Evaluator;
use crate::rows::{Body, keyword};
use crate::table::{Header, Table};
use crate::{additive, emit, parametric};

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
    let is_family = input.parse::<Option<Token![fn]>>()?.is_some();
    if !is_family {
        input.parse::<Token![struct]>()?;
    }
    let name: Ident = input.parse()?;
    let parameters = is_family.then(|| parametric::parse_parameters(input)).transpose()?;
    let header = parse_header(&name, input).map_err(|error| {
        let item = if is_family { format!("fn {name}(...)") } else { format!("struct {name}") };
        Error::new(error.span(), format!("declare the order, as in `{item}: order 4`"))
    })?;
    let body;
    braced!(body in input);
    let tokens: TokenStream = body.parse()?;

    if let Some(parameters) = parameters {
        return Ok(match parametric::function(root, &parameters, &header, &tokens) {
            Ok(rest) => quote!(#(#attributes)* #visibility fn #name #rest),
            Err(error) => error.into_compile_error(),
        });
    }
    // The type exists even if its tableau is wrong, which spares the user a second error.
    let implementation =
        implement(root, &name, &header, tokens).unwrap_or_else(Error::into_compile_error);
    let conditions = attributes.iter().filter(|attribute| attribute.path().is_ident("cfg"));
    Ok(quote! {
        #(#attributes)*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #visibility struct #name;
        #(#conditions)*
        #implementation
    })
}

fn parse_header(name: &Ident, input: ParseStream) -> Result<Header> {
    input.parse::<Token![:]>()?;
    input.parse::<keyword::order>()?;
    let mut header = Header { name: name.span(), order: input.parse()?, embedded_order: None };
    if input.peek(token::Paren) {
        let second;
        parenthesized!(second in input);
        header.embedded_order = Some(second.parse()?);
    }
    Ok(header)
}

fn implement(
    root: &TokenStream,
    name: &Ident,
    header: &Header,
    tokens: TokenStream,
) -> Result<TokenStream> {
    let mut evaluator = Evaluator::new();
    let body = (|input: ParseStream| Body::parse(input, &mut evaluator)).parse2(tokens)?;
    if body.halves.iter().any(Option::is_some) {
        return additive::implement(root, name, header, &body);
    }
    Table::new(&body, header)?.judge(|table| {
        emit::tableau_impl(
            root,
            &quote!(#name),
            table.coefficients(),
            table.interpolant(),
            table.claims,
        )
    })
}
