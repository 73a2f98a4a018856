//! The operations that expressions are made of.

use gfq_core::Extended;

/// What an expression can vary with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coordinate {
    /// x, or the longitude.
    X,
    /// y, or the latitude.
    Y,
    /// The time.
    T,
}

/// A number folded in both precisions, so that `pi/3` is as good as each allows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Constant {
    pub double: f64,
    pub extended: Extended,
}

impl Constant {
    pub const PI: Self = Self { double: std::f64::consts::PI, extended: Extended::PI };
}

impl From<f64> for Constant {
    fn from(value: f64) -> Self {
        Self { double: value, extended: value.into() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Negate,
    Abs,
    Sqrt,
    Cbrt,
    Exp,
    Ln,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Sech,
    Asinh,
    Acosh,
    Atanh,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Atan2,
    Min,
    Max,
}

/// An operation whose result is piecewise constant, and so is taken from inside the element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Decision {
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    Unequal,
    And,
    Or,
    Not,
    Sign,
    Floor,
}

impl Decision {
    /// Truth is 1 and falsehood 0. `Not`, `Sign` and `Floor` ignore `b`.
    #[inline]
    pub fn decide(self, a: f64, b: f64) -> f64 {
        let is_true = |value: f64| value.abs() > 0.0;
        match self {
            // One side may guard the other, as in `x > 0 and ln(x) < 1`.
            Self::And if a == 0.0 || b == 0.0 => 0.0,
            Self::Or if is_true(a) || is_true(b) => 1.0,
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Self::And => 1.0,
            Self::Or => 0.0,
            Self::Less => (a < b).into(),
            Self::LessOrEqual => (a <= b).into(),
            Self::Greater => (a > b).into(),
            Self::GreaterOrEqual => (a >= b).into(),
            Self::Equal => (a == b).into(),
            Self::Unequal => (a != b).into(),
            Self::Not => (a == 0.0).into(),
            Self::Sign => f64::from(a > 0.0) - f64::from(a < 0.0),
            Self::Floor => libm::floor(a),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operation {
    Constant(Constant),
    Coordinate(Coordinate),
    /// A free variable of the scope that is no coordinate. On a tape it has become an `Extra`.
    Free(usize),
    Extra(usize),
    /// The lookup of this number.
    Field(usize),
    Unary(Unary),
    Binary(Binary),
    Decision(Decision),
    If,
    /// `integral(f, a)` along a coordinate. On a tape it has become a `Quadrature`.
    Integral(Coordinate),
    /// The integral of the tape's integrand of this number, from its operand to that coordinate.
    Quadrature(usize, Coordinate),
}

impl Operation {
    #[inline]
    pub fn arity(self) -> usize {
        match self {
            Self::Constant(_)
            | Self::Coordinate(_)
            | Self::Free(_)
            | Self::Extra(_)
            | Self::Field(_) => 0,
            Self::Unary(_)
            | Self::Quadrature(..)
            | Self::Decision(Decision::Not | Decision::Sign | Decision::Floor) => 1,
            Self::Binary(_) | Self::Decision(_) | Self::Integral(_) => 2,
            Self::If => 3,
        }
    }
}

/// An operation on the results of earlier steps.
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub operation: Operation,
    /// Those beyond the arity repeat the first, so that all three can be read without asking.
    pub operands: [usize; 3],
}

impl Step {
    pub fn new(operation: Operation, operands: &[usize]) -> Self {
        let operand = |n: usize| operands.get(n).or(operands.first()).copied().unwrap_or(0);
        Self { operation, operands: std::array::from_fn(operand) }
    }

    #[inline]
    pub fn inputs(&self) -> &[usize] {
        &self.operands[..self.operation.arity()]
    }

    pub fn renumbered(mut self, new_number: impl Fn(usize) -> usize) -> Self {
        if self.operation.arity() > 0 {
            self.operands = self.operands.map(new_number);
        }
        self
    }
}

pub const FUNCTIONS: &[(&str, Operation)] = &[
    ("if", Operation::If),
    ("integral", Operation::Integral(Coordinate::X)),
    ("integral_y", Operation::Integral(Coordinate::Y)),
    ("min", Operation::Binary(Binary::Min)),
    ("max", Operation::Binary(Binary::Max)),
    ("atan2", Operation::Binary(Binary::Atan2)),
    ("sign", Operation::Decision(Decision::Sign)),
    ("floor", Operation::Decision(Decision::Floor)),
    ("abs", Operation::Unary(Unary::Abs)),
    ("sqrt", Operation::Unary(Unary::Sqrt)),
    ("cbrt", Operation::Unary(Unary::Cbrt)),
    ("exp", Operation::Unary(Unary::Exp)),
    ("ln", Operation::Unary(Unary::Ln)),
    ("log10", Operation::Unary(Unary::Log10)),
    ("sin", Operation::Unary(Unary::Sin)),
    ("cos", Operation::Unary(Unary::Cos)),
    ("tan", Operation::Unary(Unary::Tan)),
    ("asin", Operation::Unary(Unary::Asin)),
    ("acos", Operation::Unary(Unary::Acos)),
    ("atan", Operation::Unary(Unary::Atan)),
    ("sinh", Operation::Unary(Unary::Sinh)),
    ("cosh", Operation::Unary(Unary::Cosh)),
    ("tanh", Operation::Unary(Unary::Tanh)),
    ("sech", Operation::Unary(Unary::Sech)),
    ("asinh", Operation::Unary(Unary::Asinh)),
    ("acosh", Operation::Unary(Unary::Acosh)),
    ("atanh", Operation::Unary(Unary::Atanh)),
];
