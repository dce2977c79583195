"""Prints Cantera's copy of GRI-Mech 3.0 as the tables that models/gri_mech.rs includes."""

import cantera


def arrhenius(rate: cantera.Arrhenius) -> str:
    activation = rate.activation_energy / cantera.gas_constant
    return f"Arrhenius({rate.pre_exponential_factor!r}, {rate.temperature_exponent!r}, {activation!r})"


def thermo(species: cantera.Species) -> str:
    middle, *coefficients = species.thermo.coeffs.tolist()
    return f"Thermo({middle!r}, [{coefficients[7:]}, {coefficients[:7]}])"


def reaction(gas: cantera.Solution, it: cantera.Reaction) -> str:
    def side(counts: dict[str, float]) -> list[int]:
        return [gas.species_index(name) for name, count in counts.items() for _ in range(round(count))]

    reactants, products, body = side(it.reactants), side(it.products), it.third_body
    rate, pressure, bodies = it.rate, "Independent", []
    if body is not None and body.default_efficiency == 0:
        # A named third body takes part like any other species.
        reactants, products = reactants + side(body.efficiencies), products + side(body.efficiencies)
    elif body is not None:
        pressure = "ThreeBody"
        bodies = [(gas.species_index(name), value - 1) for name, value in body.efficiencies.items()]
    if isinstance(rate, cantera.FalloffRate):
        troe = rate.falloff_coeffs.tolist()
        pressure = f"Falloff({arrhenius(rate.low_rate)}, {f'Some({troe})' if troe else 'None'})"
        rate = rate.high_rate
    return (
        f"Reaction {{ from: &{reactants}, to: &{products}, reversible: {str(it.reversible).lower()}, "
        f"rate: {arrhenius(rate)}, pressure: Pressure::{pressure}, bodies: &{bodies} }}"
    )


def main() -> None:
    gas = cantera.Solution("gri30.yaml")
    gas.X = "CH4:1, O2:2, N2:7.52"
    print(f"const SPECIES: usize = {gas.n_species};")
    print(f"const MOLE_FRACTIONS: [f64; SPECIES] = {gas.X.tolist()};")
    print("static THERMO: [Thermo; SPECIES] = [", *(f"{thermo(it)}," for it in gas.species()), "];", sep="\n")
    print(f"static REACTIONS: [Reaction; {gas.n_reactions}] = [")
    print(*(f"{reaction(gas, it)}," for it in gas.reactions()), "];", sep="\n")


if __name__ == "__main__":
    main()
