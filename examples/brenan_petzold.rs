//! Tables 2.1 and 4.1 to 4.3 of Brenan and Petzold: predicted, printed and observed orders.
//!
//! `cargo run --release --example brenan_petzold`

use std::error::Error;

use collocate::tableau::{AlgebraicOrder, Analysis, Dirk5, Extrap7, Flaw, Sirk2, Sirk3, Tableau};
use collocate_problems::higher_index::tables::{METHODS, PRINTED_ORDERS, PROBLEMS, observe};

/// The orders for ODEs and the algebraic orders at index 1 and 2, as Table 2.1 prints them.
const PRINTED_INVARIANTS: [&str; 4] = ["2, inf, 2", "4, inf, 1", "3, 3, 2", "3, inf, 3"];

/// What the theory says of one method.
struct Prediction {
    invariants: String,
    /// Theorem 2.1 at index 2.
    linear: i32,
    /// Theorem 3.1, in x and y.
    nonlinear: (usize, usize),
}

fn predict<const S: usize>(tableau: impl Tableau<S>) -> Result<Prediction, Flaw> {
    let analysis = Analysis::of(tableau)?;
    let stable = "the paper's methods are strictly stable";
    let [one, two] = [1, 2].map(|index| match analysis.algebraic_order(index).expect(stable) {
        AlgebraicOrder::Finite(order) => order.to_string(),
        AlgebraicOrder::Infinite => "inf".to_string(),
    });
    Ok(Prediction {
        invariants: format!("{}, {one}, {two}", analysis.order()),
        linear: analysis.dae_order(2).expect(stable),
        nonlinear: analysis.nonlinear_index2_orders().expect(stable),
    })
}

fn main() -> Result<(), Box<dyn Error>> {
    let predictions = [predict(Sirk2)?, predict(Dirk5)?, predict(Sirk3)?, predict(Extrap7)?];
    println!("Table 2.1: the order for ODEs, and the algebraic orders at index 1 and 2");
    println!("{:9}{:>16}{:>12}{:>28}", "method", "computed", "printed", "Theorem 2.1 at index 2");
    for ((method, prediction), printed) in METHODS.iter().zip(&predictions).zip(PRINTED_INVARIANTS)
    {
        let Prediction { invariants, linear, .. } = prediction;
        println!("{method:9}{invariants:>16}{printed:>12}{linear:>28}");
    }
    println!("The printed 3 for SIRK3 at index 1 is its local order, which is one higher.");

    for (number, observations) in observe()?.iter().enumerate() {
        println!("\nTable 4.{}: {}, orders in x and y", number + 1, PROBLEMS[number]);
        let errors = "errors at 256 steps";
        println!(
            "{:9}{:>12}{:>10}{:>14}{errors:>22}",
            "method", "predicted", "printed", "observed"
        );
        for (m, observation) in observations.iter().enumerate() {
            let ((x, y), printed) = (predictions[m].nonlinear, PRINTED_ORDERS[number][m]);
            println!(
                "{:9}{x:>9}, {y}{:>7}, {}{:>8.2}, {:.2}{:>13.2e}, {:.2e}",
                METHODS[m],
                printed[0],
                printed[1],
                observation.orders[0],
                observation.orders[1],
                observation.errors[0],
                observation.errors[1],
            );
        }
    }
    println!("\nThe predictions are the lower bounds of Theorem 3.1.");
    Ok(())
}
