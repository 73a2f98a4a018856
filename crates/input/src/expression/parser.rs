//! A Pratt parser. Its output is a flat list, so that nothing after it needs recursion.

use super::lexer::{Token, at_column, tokens};
use super::operation::{Binary, Decision, FUNCTIONS, Operation, Step, Unary};
use crate::document::nearest;

const MAX_DEPTH: usize = 200;

// How tightly operators bind.
const OR: u8 = 1;
const AND: u8 = 2;
const COMPARISON: u8 = 3;
const SUM: u8 = 4;
const PRODUCT: u8 = 5;
const POWER: u8 = 6;

/// A part of an expression. Operands are positions in the list of terms.
pub enum Term<'a> {
    Name { name: &'a str, column: usize },
    Step(Step),
}

/// The terms of `text`. Each follows its operands, and the last is the whole.
pub fn parse(text: &str) -> Result<Vec<Term<'_>>, String> {
    let mut parser = Parser { tokens: tokens(text)?, position: 0, depth: 0, terms: Vec::new() };
    parser.expression(OR)?;
    match parser.peek() {
        Token::End => Ok(parser.terms),
        Token::Symbol(")") => Err(parser.error("this `)` closes nothing; remove it")),
        Token::Symbol(",") => Err(parser.error("unexpected comma; write decimals with a point")),
        _ => Err(parser.error(MISSING_OPERATOR)),
    }
}

const MISSING_OPERATOR: &str = "an operator is missing here; write products with `*`, as in 2*x";

fn infix(token: Token) -> Option<(Operation, u8)> {
    let Token::Symbol(symbol) = token else { return None };
    Some(match symbol {
        "or" => (Operation::Decision(Decision::Or), OR),
        "and" => (Operation::Decision(Decision::And), AND),
        "<" => (Operation::Decision(Decision::Less), COMPARISON),
        "<=" => (Operation::Decision(Decision::LessOrEqual), COMPARISON),
        ">" => (Operation::Decision(Decision::Greater), COMPARISON),
        ">=" => (Operation::Decision(Decision::GreaterOrEqual), COMPARISON),
        "==" => (Operation::Decision(Decision::Equal), COMPARISON),
        "!=" => (Operation::Decision(Decision::Unequal), COMPARISON),
        "+" => (Operation::Binary(Binary::Add), SUM),
        "-" => (Operation::Binary(Binary::Subtract), SUM),
        "*" => (Operation::Binary(Binary::Multiply), PRODUCT),
        "/" => (Operation::Binary(Binary::Divide), PRODUCT),
        "^" => (Operation::Binary(Binary::Power), POWER),
        _ => return None,
    })
}

struct Parser<'a> {
    tokens: Vec<(Token<'a>, usize)>,
    position: usize,
    depth: usize,
    terms: Vec<Term<'a>>,
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Token<'a> {
        self.tokens[self.position].0
    }

    fn error(&self, message: &str) -> String {
        at_column(self.tokens[self.position].1, message)
    }

    fn accept(&mut self, symbol: &'static str) -> bool {
        let found = self.peek() == Token::Symbol(symbol);
        self.position += usize::from(found);
        found
    }

    fn push(&mut self, operation: Operation, operands: &[usize]) -> usize {
        self.terms.push(Term::Step(Step::new(operation, operands)));
        self.terms.len() - 1
    }

    /// Reads on while the operators bind at least as tightly as `weakest`.
    fn expression(&mut self, weakest: u8) -> Result<usize, String> {
        if self.depth > MAX_DEPTH {
            let advice = "name some parts in [constants]";
            return Err(self.error(&format!("nested more than {MAX_DEPTH} deep; {advice}")));
        }
        self.depth += 1;
        let mut left = self.operand()?;
        let mut last_compared = None;
        while let Some((operation, binding)) = infix(self.peek()).filter(|op| op.1 >= weakest) {
            self.position += 1;
            let right = self.expression(if binding == POWER { POWER } else { binding + 1 })?;
            left = match last_compared {
                // a < b < c means a < b and b < c.
                Some(middle) if binding == COMPARISON => {
                    let link = self.push(operation, &[middle, right]);
                    self.push(Operation::Decision(Decision::And), &[left, link])
                }
                _ => self.push(operation, &[left, right]),
            };
            last_compared = (binding == COMPARISON).then_some(right);
        }
        self.depth -= 1;
        Ok(left)
    }

    fn operand(&mut self) -> Result<usize, String> {
        let (token, column) = self.tokens[self.position];
        self.position += 1;
        match token {
            Token::Number(value) => Ok(self.push(Operation::Constant(value.into()), &[])),
            Token::Name(name) if self.accept("(") => self.call(name, column),
            Token::Name(name) => {
                self.terms.push(Term::Name { name, column });
                Ok(self.terms.len() - 1)
            }
            Token::Symbol("(") => {
                let inner = self.expression(OR)?;
                self.close().map(|()| inner)
            }
            Token::Symbol("+") => self.expression(POWER),
            Token::Symbol("-") => {
                let inner = self.expression(POWER)?;
                Ok(self.push(Operation::Unary(Unary::Negate), &[inner]))
            }
            Token::Symbol("not") => {
                let inner = self.expression(COMPARISON)?;
                Ok(self.push(Operation::Decision(Decision::Not), &[inner]))
            }
            Token::Symbol(symbol) => {
                Err(at_column(column, format!("a number or a name must come before `{symbol}`")))
            }
            Token::End => Err(at_column(column, "the expression ends early; add a number or name")),
        }
    }

    fn close(&mut self) -> Result<(), String> {
        if self.accept(")") {
            return Ok(());
        }
        Err(self.error(match self.peek() {
            Token::End | Token::Symbol(",") => "a `)` is missing here",
            _ => MISSING_OPERATOR,
        }))
    }

    fn call(&mut self, name: &str, column: usize) -> Result<usize, String> {
        let Some(&(_, operation)) = FUNCTIONS.iter().find(|(known, _)| *known == name) else {
            return Err(at_column(column, unknown_function(name)));
        };
        let mut arguments = vec![self.expression(OR)?];
        while self.accept(",") {
            arguments.push(self.expression(OR)?);
        }
        self.close()?;
        let takes_many = matches!(operation, Operation::Binary(Binary::Min | Binary::Max));
        let (given, needed) = (arguments.len(), operation.arity());
        if takes_many && given > needed {
            Ok(arguments[1..].iter().fold(arguments[0], |a, &b| self.push(operation, &[a, b])))
        } else if given == needed {
            Ok(self.push(operation, &arguments))
        } else {
            let count = ["one argument", "two arguments", "three arguments"][needed - 1];
            let more = if takes_many { " or more" } else { "" };
            Err(at_column(column, format!("`{name}` takes {count}{more}, not {given}")))
        }
    }
}

fn unknown_function(name: &str) -> String {
    let advice = match (name, nearest(name, FUNCTIONS.iter().map(|(known, _)| *known))) {
        ("log", _) => "write `ln` for the natural logarithm, or `log10`".into(),
        ("pow", _) => "write a power as a^b".into(),
        (_, Some(known)) => format!("did you mean `{known}`?"),
        (_, None) => "for a product, put `*` before the bracket".into(),
    };
    format!("unknown function `{name:.60}`; {advice}")
}
