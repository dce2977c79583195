//! The poles of the Hermite methods.

use collocate_theory::{HermitePole, HermitePoles};
use proc_macro2::TokenStream;
use quote::quote;

/// An array of `Poles`, one for each p.
pub fn expand() -> TokenStream {
    let all = (0..).map_while(HermitePoles::new).enumerate().map(|(p, HermitePoles { poles, damping })| {
        let rows = |[first, second]: [[f64; _]; 2]| {
            let [first, second] = [&first, &second].map(|row: &[f64; collocate_theory::HERMITE_TERMS]| &row[..p + 2]);
            quote!(rows(&[#(#first),*], &[#(#second),*]))
        };
        let poles = poles[..(p + 3) / 2].iter().map(|&HermitePole { inverse: [re, im], into, back, damping }| {
            let (into, back, [start, end]) = (rows(into), rows(back), damping.map(rows));
            quote!(Pole { inverse: [Coefficient::new(#re), Coefficient::new(#im)], into: #into, back: #back, damping: [#start, #end] })
        });
        let damping = rows(damping);
        quote!(Poles::new(&[#(#poles),*], #damping))
    });
    quote!([#(#all),*])
}
