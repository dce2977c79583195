//! One test body for several ways of treating algebraic variables.

/// Runs `$body` with `$built` as the result of building `$builder` for each method, named `$name`.
macro_rules! for_each_method {
    ($builder:expr, |$name:ident, $built:ident| $body:expr) => {{
        use collocate::tableau::{Esdirk43, LobattoIIIA};
        for_each_method!(@each $name, $built, $body;
            "default" => $builder,
            "Gauss" => $builder.method(Gauss::<2>).control(Richardson::default()),
            "Lobatto IIIA" => $builder.method(LobattoIIIA::<3>),
            "Esdirk43" => $builder.method(Esdirk43),
            "Pair" => $builder.method(Gauss::<3>).control(Pair::with(Gauss::<2>))
        )
    }};
    (@each $name:ident, $built:ident, $body:expr; $($label:literal => $builder:expr),*) => {{$({
        let ($name, $built) = ($label, $builder.build());
        $body;
    })*}};
}
pub(crate) use for_each_method;

/// Holds each component to `allowed` times one more than its size.
#[track_caller]
pub fn assert_close(name: &str, state: &[f64], exact: &[f64], allowed: f64) {
    let close = state.iter().zip(exact).all(|(x, e)| (x - e).abs() <= allowed * (1.0 + e.abs()));
    assert!(close && state.len() == exact.len(), "{name}: {state:?} against {exact:?}");
}
