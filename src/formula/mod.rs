//! Formulas that users type, such as `1 - 2/r + q^2/r^2`.
//!
//! A formula is data. Its text becomes a list of operations, which is only ever evaluated here, on the host.

mod functions;
mod jet;
mod parse;
#[cfg(test)]
mod tests;

use functions::Function;
pub(crate) use jet::Jet;
pub(crate) use parse::is_name;

use crate::Result;

/// One step of a formula, which works on a stack of values.
#[derive(Clone, Copy, Debug)]
enum Operation {
    Number(f64),
    /// The value of the name at this place in the list that the formula was read with.
    Name(usize),
    /// A function of the last one or two values.
    Call(Function),
}

/// A formula that has been read.
#[derive(Clone, Debug)]
pub(crate) struct Formula(Vec<Operation>);

impl Formula {
    /// Reads `text`, which may use `names` and `pi`. A refusal points at the column that is at fault.
    pub fn parse(text: &str, names: &[&str]) -> Result<Self> {
        parse::operations(text, names).map(Self)
    }

    /// Whether it uses the name at this place in its list.
    pub fn uses(&self, place: usize) -> bool {
        self.0.iter().any(|operation| matches!(operation, Operation::Name(used) if *used == place))
    }

    /// Its value, if each name has the value at its place in `values`.
    pub fn at(&self, values: &[Jet]) -> Jet {
        let mut stack = Vec::with_capacity(parse::DEEPEST);
        // The parser puts each function after its arguments, so the stack is never short.
        let pop = |stack: &mut Vec<Jet>| stack.pop().unwrap_or(Jet::constant(f64::NAN));
        for operation in &self.0 {
            let value = match *operation {
                Operation::Number(number) => Jet::constant(number),
                Operation::Name(place) => values[place],
                Operation::Call(Function::OfOne(function)) => {
                    let argument = pop(&mut stack);
                    argument.chain(function(argument.value))
                }
                Operation::Call(Function::OfTwo(function)) => {
                    let second = pop(&mut stack);
                    function(pop(&mut stack), second)
                }
            };
            stack.push(value);
        }
        pop(&mut stack)
    }

    /// A bound on the round-off in its value. Each operation adds its own to what it inherits through its derivatives.
    pub fn round_off(&self, values: &[Jet]) -> f64 {
        // Each entry is a value and its error.
        let mut stack: Vec<[f64; 2]> = Vec::new();
        let pop = |stack: &mut Vec<[f64; 2]>| stack.pop().unwrap_or([f64::NAN; 2]);
        let passed_on = |slope: f64, error: f64| if error == 0.0 { 0.0 } else { slope.abs() * error };
        for operation in &self.0 {
            let (value, inherited) = match *operation {
                Operation::Number(number) => (number, None),
                Operation::Name(place) => (values[place].value, None),
                Operation::Call(Function::OfOne(function)) => {
                    let [argument, error] = pop(&mut stack);
                    let [value, slope, _] = function(argument);
                    (value, Some(passed_on(slope, error)))
                }
                Operation::Call(Function::OfTwo(function)) => {
                    let [[b, b_error], [a, a_error]] = [pop(&mut stack), pop(&mut stack)];
                    let [by_a, by_b] = [function(Jet::variable(a), b.into()), function(a.into(), Jet::variable(b))];
                    (by_a.value, Some(passed_on(by_a.slope, a_error) + passed_on(by_b.slope, b_error)))
                }
            };
            stack.push([value, inherited.map_or(0.0, |error| error + 0.5 * f64::EPSILON * value.abs())]);
        }
        pop(&mut stack)[1]
    }
}

/// Whether `name` stands as a word in the formula `text`, which need not be valid.
pub(crate) fn mentions(text: &str, name: &str) -> bool {
    text.split(|letter: char| !parse::is_in_name(letter)).any(|word| word == name)
}
