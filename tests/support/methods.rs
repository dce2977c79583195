//! Running one test over several methods.

/// Makes each function a module with one test per method, in which `METHOD` is that method: the
/// default, a DIRK method and, after `odes:`, a Hermite method. `every:` and `every dae:` add
/// Radau IIA with three stages, and BDF.
macro_rules! over_methods {
    (odes: $(fn $name:ident() $body:block)*) => {$(
        mod $name {
            over_methods!(@one radau, collocate::Radau, $body);
            over_methods!(@one esdirk, collocate::tableau::Esdirk43, $body);
            over_methods!(@one hermite, collocate::Hermite<2>, $body);
        }
    )*};
    (every: $(fn $name:ident() $body:block)*) => {$(
        mod $name {
            over_methods!(@one radau, collocate::Radau, $body);
            over_methods!(@one three_stages, collocate::RadauIIA<3>, $body);
            over_methods!(@one bdf, collocate::method::Bdf, $body);
            over_methods!(@one esdirk, collocate::tableau::Esdirk43, $body);
            over_methods!(@one hermite, collocate::Hermite<2>, $body);
        }
    )*};
    (every dae: $(fn $name:ident() $body:block)*) => {$(
        mod $name {
            over_methods!(@one radau, collocate::Radau, $body);
            over_methods!(@one three_stages, collocate::RadauIIA<3>, $body);
            over_methods!(@one bdf, collocate::method::Bdf, $body);
            over_methods!(@one esdirk, collocate::tableau::Esdirk43, $body);
        }
    )*};
    (daes: $(fn $name:ident() $body:block)*) => {$(
        mod $name {
            over_methods!(@one radau, collocate::Radau, $body);
            over_methods!(@one esdirk, collocate::tableau::Esdirk43, $body);
        }
    )*};
    (@one $test:ident, $($path:ident)::+ $(<$count:literal>)?, $body:block) => {
        #[test]
        fn $test() -> Result<(), collocate::Error> {
            use super::*;
            const METHOD: $($path)::+ $(<$count>)? = $($path)::+;
            $body
            Ok(())
        }
    };
}
