//! Reading a formula, by recursive descent. Powers bind tightest and to the right, then signs, products and sums.

use std::f64::consts::PI;
use std::fmt::Display;

use super::functions::{self, FUNCTIONS, Function};
use super::{Jet, Operation};
use crate::error::choices;
use crate::{Error, Result};

/// The most letters in a formula, and the deepest that its brackets, signs and powers may nest.
pub(super) const LONGEST: usize = 2000;
pub(super) const DEEPEST: usize = 40;

pub(super) fn is_in_name(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '_'
}

/// Whether a formula would read `word` as one name.
pub(crate) fn is_name(word: &str) -> bool {
    word.starts_with(|letter: char| letter.is_ascii_alphabetic()) && word.chars().all(is_in_name)
}

/// The operations of `text`, with each function after its arguments.
pub(super) fn operations(text: &str, names: &[&str]) -> Result<Vec<Operation>> {
    // Text that is copied from a paper has signs of its own.
    let plain = |letter| match letter {
        '−' | '–' => '-',
        '×' | '·' => '*',
        '\n' | '\r' | '\t' => ' ',
        _ => letter,
    };
    let letters: Vec<char> = text.chars().take(LONGEST + 1).map(plain).collect();
    if letters.len() > LONGEST {
        return Err(Error::input(format!("a formula has at most {LONGEST} letters")));
    }
    let mut parser = Parser { letters, place: 0, depth: 0, names, operations: Vec::new() };
    parser.sum()?;
    match parser.next() {
        None => Ok(parser.operations),
        Some(')') => Err(parser.refuse("this bracket was never opened")),
        Some(_) => Err(parser.unexpected("an operator")),
    }
}

struct Parser<'a> {
    letters: Vec<char>,
    /// The index of the next letter.
    place: usize,
    depth: usize,
    names: &'a [&'a str],
    operations: Vec<Operation>,
}

impl Parser<'_> {
    /// The next letter that is no space, which is not yet taken.
    fn next(&mut self) -> Option<char> {
        self.take_while(char::is_whitespace);
        self.letters.get(self.place).copied()
    }

    fn take_while(&mut self, is_wanted: impl Fn(char) -> bool) -> String {
        let taken: String = self.letters[self.place..].iter().take_while(|letter| is_wanted(**letter)).collect();
        self.place += taken.chars().count();
        taken
    }

    /// Takes `symbol` if it comes next.
    fn take(&mut self, symbol: &str) -> bool {
        self.next();
        let is_next = self.letters[self.place..].iter().copied().take(symbol.len()).eq(symbol.chars());
        self.place += if is_next { symbol.len() } else { 0 };
        is_next
    }

    fn call(&mut self, function: fn(Jet, Jet) -> Jet) {
        self.operations.push(Operation::Call(Function::OfTwo(function)));
    }

    fn sum(&mut self) -> Result<()> {
        self.product()?;
        while let Some(sign @ ('+' | '-')) = self.next() {
            self.place += 1;
            self.product()?;
            self.call(if sign == '+' { |a, b| a + b } else { |a, b| a - b });
        }
        Ok(())
    }

    fn product(&mut self) -> Result<()> {
        self.signed()?;
        while let Some(sign @ ('*' | '/')) = self.next() {
            self.place += 1;
            self.signed()?;
            self.call(if sign == '*' { |a, b| a * b } else { |a, b| a / b });
        }
        Ok(())
    }

    /// A power with any signs before it. All nesting passes through here, so this is where its depth is limited.
    fn signed(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(self.refuse(format_args!("the formula is nested more than {DEEPEST} deep")));
        }
        if self.take("-") {
            self.signed()?;
            self.operations.push(Operation::Call(Function::OfOne(|x| [-x, -1.0, 0.0])));
        } else if self.take("+") {
            self.signed()?;
        } else {
            self.atom()?;
            if self.take("^") || self.take("**") {
                self.signed()?;
                self.call(Jet::pow);
            }
        }
        self.depth -= 1;
        Ok(())
    }

    /// A number, a name, a call, or a sum in brackets.
    fn atom(&mut self) -> Result<()> {
        match self.next() {
            Some('0'..='9' | '.') => self.number(),
            Some(letter) if letter.is_ascii_alphabetic() => self.name_or_call(),
            Some('(') => {
                self.place += 1;
                self.sum()?;
                self.expect(")")
            }
            _ => Err(self.unexpected("a number, a name or `(`")),
        }
    }

    fn number(&mut self) -> Result<()> {
        let start = self.place;
        let mut text = self.take_while(|letter| letter.is_ascii_digit() || letter == '.');
        if let ['e' | 'E', '0'..='9', ..] | ['e' | 'E', '+' | '-', '0'..='9', ..] = self.letters[self.place..] {
            text.extend(&self.letters[self.place..][..2]);
            self.place += 2;
            text += &self.take_while(|letter| letter.is_ascii_digit());
        }
        let Some(number) = text.parse().ok().filter(|number: &f64| number.is_finite()) else {
            self.place = start;
            return Err(self.refuse(format_args!("`{text}` is not a finite number")));
        };
        self.operations.push(Operation::Number(number));
        Ok(())
    }

    fn name_or_call(&mut self) -> Result<()> {
        let start = self.place;
        let name = self.take_while(is_in_name);
        let is_called = self.next() == Some('(');
        let operation = match (functions::find(&name), self.names.iter().position(|known| *known == name)) {
            (Some(function), _) if is_called => {
                self.place += 1;
                self.sum()?;
                if matches!(function, Function::OfTwo(_)) {
                    self.expect(",")?;
                    self.sum()?;
                }
                self.expect(")")?;
                Operation::Call(function)
            }
            (_, Some(place)) => Operation::Name(place),
            _ if name.eq_ignore_ascii_case("pi") => Operation::Number(PI),
            (function, None) => {
                self.place = start;
                return Err(self.refuse(if function.is_some() {
                    format!("`{name}` is a function, and needs its argument in round brackets")
                } else if is_called {
                    format!("the function `{name}` is unknown; {}", choices(&name, FUNCTIONS.iter().map(|row| row.0)))
                } else {
                    self.unknown(&name)
                }));
            }
        };
        self.operations.push(operation);
        Ok(())
    }

    fn unknown(&self, name: &str) -> String {
        let advice = match name {
            "M" | "m" | "G" | "c" => "Lengths are in GM/c², so write 1, or give",
            "a" => "The spin is J. To make it a parameter, give",
            "e" => "Write exp(…) for the exponential. To make it a parameter, give",
            _ => "To make it a parameter, give",
        };
        let known = self.names.join(", ");
        format!("the name `{name}` is unknown; the names are {known} and pi. {advice} --param {name}=VALUE")
    }

    fn expect(&mut self, symbol: &str) -> Result<()> {
        if self.take(symbol) { Ok(()) } else { Err(self.unexpected(&format!("`{symbol}`"))) }
    }

    fn unexpected(&mut self, wanted: &str) -> Error {
        let Some(letter) = self.next() else {
            return self.refuse(format_args!("the formula ends where it needs {wanted}"));
        };
        let hint = match letter {
            '[' | ']' | '{' | '}' => "; use round brackets",
            '=' => "; give only what stands after the =",
            _ if is_in_name(letter) || letter == '(' => "; a product needs its *",
            _ => "",
        };
        self.refuse(format_args!("`{}` stands where the formula needs {wanted}{hint}", letter.escape_debug()))
    }

    /// The refusal of the next letter, with the formula round it and a mark below.
    fn refuse(&self, cause: impl Display) -> Error {
        /// So many letters to either side fit on a line.
        const SHOWN: usize = 50;
        let start = self.place.saturating_sub(SHOWN);
        let visible = |letter: &char| if letter.is_control() { '?' } else { *letter };
        let shown: String = self.letters[start..].iter().take(2 * SHOWN).map(visible).collect();
        let indent = " ".repeat(self.place - start);
        Error::input(format!("column {}: {cause}\n    {shown}\n    {indent}^", self.place + 1))
    }
}
