//! Everything built in, and some methods from papers, under the ready suite.

use collocate::prelude::*;
use collocate::tableau::*;

use crate::published::{Ascher, PareschiRusso, PrinceDormand, Verner65};

for_catalogue!([property_tests]);

collocate::property_tests! {
    catalogue_verner98: tableau Verner98;
    catalogue_ark436: tableau Ark436;
    prince_dormand: tableau PrinceDormand;
    verner65: tableau Verner65;
    pareschi_russo: tableau PareschiRusso;
    ascher: tableau Ascher;
    member_of_a_family: tableau crate::syntax::kutta(0.4, 0.9);
    simple: iteration Simple::default();
    newton: iteration Newton::default();
    six_corrections: iteration ModifiedNewton::exactly(6);
    embedded: control Embedded::default();
    richardson: control Richardson::default();
}
