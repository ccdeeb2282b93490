//! Equations and inequalities over quantities. All amounts are in coherent SI units, with angles in radians.

mod dimensions;
mod parse;
#[cfg(test)]
mod tests;

pub use parse::parse;

use super::units::Dimension;

/// Two numbers that are equal but for rounding to three figures differ by no more than this share.
pub const ROUNDING: f64 = 0.005;
/// The share that floats may be off by.
const NOISE: f64 = 1e-9;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Function {
    Abs,
    Sqrt,
    Exp,
    Ln,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
}

#[derive(Clone, Debug)]
pub enum Expression {
    Number(f64, Dimension),
    Variable(usize),
    Sum(Vec<Expression>),
    Least(Vec<Expression>),
    Greatest(Vec<Expression>),
    Negative(Box<Expression>),
    Product(Box<[Expression; 2]>),
    Quotient(Box<[Expression; 2]>),
    Power(Box<[Expression; 2]>),
    Call(Function, Box<Expression>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Comparison {
    Equal,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

#[derive(Clone, Debug)]
pub struct Relation {
    pub sides: [Expression; 2],
    pub comparison: Comparison,
}

impl Function {
    fn apply(self, x: f64) -> f64 {
        match self {
            Function::Abs => x.abs(),
            Function::Sqrt => x.sqrt(),
            Function::Exp => x.exp(),
            Function::Ln => x.ln(),
            Function::Log10 => x.log10(),
            Function::Sin => x.sin(),
            Function::Cos => x.cos(),
            Function::Tan => x.tan(),
            Function::Asin => x.asin(),
            Function::Acos => x.acos(),
            Function::Atan => x.atan(),
        }
    }

    /// The principal value.
    fn invert(self, y: f64) -> f64 {
        match self {
            Function::Abs => y,
            Function::Sqrt => y * y,
            Function::Exp => y.ln(),
            Function::Ln => y.exp(),
            Function::Log10 => 10f64.powf(y),
            Function::Sin => y.asin(),
            Function::Cos => y.acos(),
            Function::Tan => y.atan(),
            Function::Asin => y.sin(),
            Function::Acos => y.cos(),
            Function::Atan => y.tan(),
        }
    }
}

impl Expression {
    pub fn times(self, other: Expression) -> Expression {
        Expression::Product(Box::new([self, other]))
    }

    pub fn magnitude(self) -> Expression {
        Expression::Call(Function::Abs, Box::new(self))
    }

    fn operands(&self) -> &[Expression] {
        match self {
            Expression::Number(..) | Expression::Variable(_) => &[],
            Expression::Sum(all) | Expression::Least(all) | Expression::Greatest(all) => all,
            Expression::Negative(one) | Expression::Call(_, one) => std::slice::from_ref(one),
            Expression::Product(two) | Expression::Quotient(two) | Expression::Power(two) => &two[..],
        }
    }

    fn count(&self, is_wanted: &impl Fn(&Expression) -> bool) -> usize {
        usize::from(is_wanted(self)) + self.operands().iter().map(|operand| operand.count(is_wanted)).sum::<usize>()
    }

    fn occurrences(&self, variable: usize) -> usize {
        self.count(&|expression| matches!(expression, Expression::Variable(other) if *other == variable))
    }

    /// Not finite where it is undefined.
    pub fn value(&self, values: &[f64]) -> f64 {
        let all = || self.operands().iter().map(|operand| operand.value(values));
        let extreme = |pick: fn(f64, f64) -> f64| {
            all().reduce(|a, b| if a.is_nan() || b.is_nan() { f64::NAN } else { pick(a, b) }).unwrap_or(f64::NAN)
        };
        match self {
            Expression::Number(number, _) => *number,
            Expression::Variable(variable) => values.get(*variable).copied().unwrap_or(f64::NAN),
            Expression::Sum(_) => all().sum(),
            Expression::Least(_) => extreme(f64::min),
            Expression::Greatest(_) => extreme(f64::max),
            Expression::Negative(inner) => -inner.value(values),
            Expression::Product(two) => two[0].value(values) * two[1].value(values),
            Expression::Quotient(two) => two[0].value(values) / two[1].value(values),
            Expression::Power(two) => two[0].value(values).powf(two[1].value(values)),
            Expression::Call(function, inner) => function.apply(inner.value(values)),
        }
    }

    /// The size of its largest term, against which a difference is large or small.
    fn reach(&self, values: &[f64]) -> f64 {
        let terms = if let Expression::Sum(terms) = self { terms } else { std::slice::from_ref(self) };
        terms.iter().fold(self.value(values).abs(), |most, term| most.max(term.value(values).abs()))
    }

    /// The value of a variable, which occurs once, that makes this expression `wanted`.
    fn isolate(&self, variable: usize, wanted: f64, values: &[f64]) -> Option<f64> {
        let operands = self.operands();
        let Some(inner) = operands.iter().position(|operand| operand.occurrences(variable) > 0) else {
            return Some(wanted);
        };
        let others = operands.iter().enumerate().filter(|(position, _)| *position != inner);
        let rest: f64 = others.map(|(_, operand)| operand.value(values)).sum();
        let wanted = match (self, inner) {
            (Expression::Sum(_), _) => wanted - rest,
            (Expression::Negative(_), _) => -wanted,
            (Expression::Product(_), _) => wanted / rest,
            (Expression::Quotient(_), 0) => wanted * rest,
            (Expression::Quotient(_), _) => rest / wanted,
            (Expression::Power(_), 0) => wanted.abs().powf(rest.recip()).copysign(wanted),
            (Expression::Power(_), _) => wanted.ln() / rest.ln(),
            (Expression::Call(function, _), _) => function.invert(wanted),
            _ => return None,
        };
        operands[inner].isolate(variable, wanted, values)
    }
}

impl Relation {
    pub fn equation(left: Expression, right: Expression) -> Relation {
        Relation { sides: [left, right], comparison: Comparison::Equal }
    }

    /// The variable that stands alone on the left of an equation.
    pub fn defined(&self) -> Option<usize> {
        match (&self.sides[0], self.comparison) {
            (Expression::Variable(variable), Comparison::Equal) => Some(*variable),
            _ => None,
        }
    }

    pub fn occurrences(&self, variable: usize) -> usize {
        self.sides.iter().map(|side| side.occurrences(variable)).sum()
    }

    /// Whether it can be solved for the variable at all.
    fn can_give(&self, variable: usize) -> bool {
        self.comparison == Comparison::Equal && self.occurrences(variable) == 1
    }

    /// The value of one variable from those of all others. `None` if there is no finite one.
    pub fn solve(&self, variable: usize, values: &[f64]) -> Option<f64> {
        let own = usize::from(self.sides[0].occurrences(variable) == 0);
        let found = self.sides[own].isolate(variable, self.sides[1 - own].value(values), values)?;
        let mut values = values.to_vec();
        values[variable] = found;
        (self.can_give(variable) && found.is_finite() && self.holds(&values) == Some(true)).then_some(found)
    }

    /// `None` if a side is undefined. An equation allows for rounding.
    pub fn holds(&self, values: &[f64]) -> Option<bool> {
        let [left, right] = self.sides.each_ref().map(|side| side.value(values));
        let size = left.abs().max(right.abs());
        let noise = NOISE * self.sides[0].reach(values).max(self.sides[1].reach(values));
        (left.is_finite() && right.is_finite()).then_some(match self.comparison {
            Comparison::Equal => (left - right).abs() <= ROUNDING * size + noise,
            Comparison::Less => left < right - noise,
            Comparison::AtMost => left <= right + noise,
            Comparison::Greater => left > right + noise,
            Comparison::AtLeast => left >= right - noise,
        })
    }
}
