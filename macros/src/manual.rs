//! A page of the manual, with its links turned into those of the reference.

use std::path::Path;
use std::{env, fs};

use proc_macro2::TokenStream;
use quote::quote;
use syn::LitStr;
use syn::parse::ParseStream;

pub fn expand(input: ParseStream) -> syn::Result<TokenStream> {
    let file: LitStr = input.parse()?;
    let path = Path::new(&env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default()).join(file.value());
    let text = fs::read_to_string(path).map_err(|error| syn::Error::new(file.span(), error))?;
    let mut in_code = false;
    let lines = text.lines().map(|line| {
        in_code ^= line.starts_with("```");
        if in_code { line.into() } else { relinked(line) }
    });
    let page = lines.collect::<Vec<_>>().join("\n");
    Ok(quote!(#page))
}

/// A link to another page leads to its module. Any other file is not in the reference, and is named.
fn relinked(line: &str) -> String {
    let link = line
        .split_once("](")
        .and_then(|(front, back)| front.rsplit_once('[').zip(back.split_once(')')));
    let Some(((before, label), (target, after))) = link else { return line.into() };
    let link = match target.split_once(".md") {
        _ if target.starts_with('#') || target.contains("://") => format!("[{label}]({target})"),
        Some((page, anchor)) if !page.contains('/') => {
            format!("[{label}](crate::manual::{}{anchor})", page.replace('-', "_"))
        }
        _ => format!("{label} (`docs/{target}`)"),
    };
    format!("{}{link}{}", before.trim_end_matches('!'), relinked(after))
}
