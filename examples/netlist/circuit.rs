//! A circuit read from a netlist, as equations in charge form.
//!
//! | Line | Element |
//! |---|---|
//! | `Rname a b ohms` | Resistor |
//! | `Cname a b farads [volts]` | Capacitor; with `volts`, of capacitance `farads / √(1 + (v / volts)²)` |
//! | `Lname a b henries` | Coil |
//! | `Dname anode cathode amperes` | Diode of this saturation current |
//! | `Vname plus minus volts [amplitude hertz]` | Voltage source, perhaps with a sine on top |
//! | `Iname from to amperes [amplitude hertz]` | Current source |
//! | `.tran seconds` | How long to simulate |
//! | `.plot node...` | What to draw |
//!
//! Node `0` is the ground, and a line that starts with `*` is a comment.

use std::f64::consts::TAU;

use collocate::prelude::*;

const THERMAL_VOLTAGE: f64 = 0.02585;
/// The leak of a diode, without which a node between two in reverse would have no voltage.
const LEAK_SIEMENS: f64 = 1e-12;

#[derive(Clone, Copy)]
struct Wave([f64; 3]);

impl Wave {
    fn at<T: Scalar>(self, t: T) -> T {
        let Self([level, amplitude, hertz]) = self;
        level + amplitude * (TAU * hertz * t).sin()
    }
}

/// Some have an unknown of their own, at the given position: a charge or a current.
#[derive(Clone, Copy)]
enum Element {
    Resistor { ohms: f64 },
    Capacitor { farads: f64, volts: Option<f64>, charge: usize },
    Coil { henries: f64, current: usize },
    Diode { amperes: f64 },
    VoltageSource { volts: Wave, current: usize },
    CurrentSource { amperes: Wave },
}

#[derive(Clone, Default)]
pub struct Circuit {
    /// Each with the positions of its nodes' voltages; the ground has none.
    elements: Vec<(Element, [Option<usize>; 2])>,
    /// The name of each unknown, such as `v(out)`, and its absolute tolerance.
    pub names: Vec<String>,
    pub atol: Vec<f64>,
    pub duration: f64,
    pub plotted: Vec<String>,
}

impl Circuit {
    pub fn parse(netlist: &str) -> Result<Self, String> {
        let mut circuit = Self::default();
        for line in netlist.lines().filter(|line| !line.starts_with('*')) {
            let words: Vec<_> = line.split_whitespace().collect();
            circuit.add(&words).ok_or(format!("cannot read the line `{line}`"))?;
        }
        Ok(circuit)
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|known| known == name)
    }

    fn unknown(&mut self, name: String, atol: f64) -> usize {
        self.names.push(name);
        self.atol.push(atol);
        self.names.len() - 1
    }

    fn node(&mut self, node: &str) -> Option<usize> {
        let name = format!("v({node})");
        (node != "0").then(|| self.position(&name).unwrap_or_else(|| self.unknown(name, 1e-6)))
    }

    fn add(&mut self, words: &[&str]) -> Option<()> {
        match *words {
            [] => {}
            [".tran", seconds] => self.duration = seconds.parse().ok()?,
            [".plot", ref nodes @ ..] => {
                self.plotted.extend(nodes.iter().map(|n| format!("v({n})")))
            }
            [name, a, b, ref values @ ..] => {
                let values: Option<Vec<f64>> =
                    values.iter().map(|word| word.parse().ok()).collect();
                let nodes = [self.node(a), self.node(b)];
                let element = self.element(name, &values?)?;
                self.elements.push((element, nodes));
            }
            _ => return None,
        }
        Some(())
    }

    fn element(&mut self, name: &str, values: &[f64]) -> Option<Element> {
        let mut own = |kind: char, atol| self.unknown(format!("{kind}({name})"), atol);
        let wave = || match *values {
            [level] => Some(Wave([level, 0.0, 0.0])),
            _ => values.try_into().ok().map(Wave),
        };
        Some(match (name.chars().next()?, values) {
            ('R', &[ohms]) => Element::Resistor { ohms },
            ('C', &[farads] | &[farads, _]) => {
                let volts = values.get(1).copied();
                Element::Capacitor { farads, volts, charge: own('q', 1e-6 * farads) }
            }
            ('L', &[henries]) => Element::Coil { henries, current: own('i', 1e-9) },
            ('D', &[amperes]) => Element::Diode { amperes },
            ('V', _) => Element::VoltageSource { volts: wave()?, current: own('i', 1e-9) },
            ('I', _) => Element::CurrentSource { amperes: wave()? },
            _ => return None,
        })
    }
}

/// A node's equation sums the currents that leave it. An element's own unknown has its own equation.
impl LargeImplicit for Circuit {
    fn residual<T: Scalar>(&self, t: T, x: &[T], dx: &[T], out: &mut [T]) {
        for &(element, nodes) in &self.elements {
            let [from, to] = nodes.map(|node| node.map_or(T::from(0.0), |node| x[node]));
            let v = from - to;
            let current = match element {
                Element::Resistor { ohms } => v / ohms,
                Element::Capacitor { farads, volts, charge } => {
                    out[charge] =
                        x[charge] - farads * volts.map_or(v, |knee| knee * (v / knee).asinh());
                    dx[charge]
                }
                Element::Coil { henries, current } => {
                    out[current] = henries * dx[current] - v;
                    x[current]
                }
                Element::Diode { amperes } => {
                    amperes * (v / THERMAL_VOLTAGE).exp_m1() + LEAK_SIEMENS * v
                }
                Element::VoltageSource { volts, current } => {
                    out[current] = v - volts.at(t);
                    x[current]
                }
                Element::CurrentSource { amperes } => amperes.at(t),
            };
            for (node, leaving) in nodes.into_iter().zip([current, -current]) {
                if let Some(node) = node {
                    out[node] += leaving;
                }
            }
        }
    }
}
