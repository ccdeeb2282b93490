//! The SWRL built-ins: relations over values. `docs/built-ins.md` describes each.

mod aggregate;
mod arithmetic;
mod catalogue;
mod eval;
mod lists;
mod math;
mod operand;
mod strings;
mod temporal;
#[cfg(test)]
mod tests;
mod uris;

use std::{fmt, slice};

use smallvec::SmallVec;

use crate::graph::value::Value;
pub use aggregate::{average, sum};
pub use catalogue::OnNumbers;
use catalogue::{CATALOGUE, Definition, Form, NAMESPACES};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Builtin(usize);

/// Why a built-in has no answer for these values, as a clause that does not name the built-in.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Fault(pub String);

type Outcome<T = Value> = Result<T, Fault>;
type Operands<'a> = SmallVec<[&'a Value; 8]>;

fn known(args: &[Option<Value>]) -> Operands<'_> {
    let mut known = Operands::new();
    args.iter().flatten().for_each(|value| known.push(value));
    known
}

impl Builtin {
    pub fn from_iri(iri: &str) -> Option<Builtin> {
        let (prefix, local) =
            NAMESPACES.iter().find_map(|(prefix, namespace)| Some((prefix, iri.strip_prefix(namespace)?)))?;
        let named = |entry: &Definition| entry.name.split_once(':') == Some((prefix, local));
        CATALOGUE.iter().position(named).map(Self)
    }

    pub fn iris() -> impl Iterator<Item = String> {
        (0..CATALOGUE.len()).map(|position| Builtin(position).iri())
    }

    pub fn iri(self) -> String {
        let name = self.definition().name;
        let expand = |(prefix, namespace): &(&str, &str)| {
            let local = name.strip_prefix(prefix)?.strip_prefix(':')?;
            Some(format!("{namespace}{local}"))
        };
        NAMESPACES.iter().find_map(expand).unwrap_or_default()
    }

    /// Whether solving for this argument alone finds every value that testing would accept.
    /// A date built from its parts has no zone, yet a zoned date with those parts passes.
    pub fn finds_all(self, index: usize) -> bool {
        let is_composite = matches!(self.definition().form, Form::Composite(..));
        !is_composite && !self.takes_list(index) && (index == 0 || !self.creates_values())
    }

    fn definition(self) -> &'static Definition {
        &CATALOGUE[self.0]
    }

    /// The prefixed name, such as `swrlb:add`.
    pub fn name(self) -> String {
        self.definition().name.to_owned()
    }

    #[inline]
    pub fn check_arity(self, count: usize) -> Result<(), String> {
        let Definition { name, arity, .. } = self.definition();
        if arity.contains(&count) {
            return Ok(());
        }
        let expected = match (*arity.start(), *arity.end()) {
            (1, 1) => "1 argument".to_owned(),
            (least, usize::MAX) => format!("at least {least} arguments"),
            (least, most) if least == most => format!("{least} arguments"),
            (least, most) => format!("{least} or {most} arguments"),
        };
        Err(format!("{name} takes {expected}, not {count}"))
    }

    /// Whether it can find the other arguments when exactly these are known.
    pub fn can_solve(self, known: &[bool]) -> bool {
        self.can_find(known.iter().filter(|known| !**known).count(), known.first() == Some(&true))
    }

    fn can_find(self, unknowns: usize, knows_first: bool) -> bool {
        let only_first = unknowns == 1 && !knows_first;
        unknowns == 0
            || match self.definition().form {
                Form::Test(_) => false,
                Form::Function(_) | Form::Real(_) | Form::Eval | Form::Choice(_) => only_first,
                Form::Equal | Form::Invertible(..) => unknowns == 1,
                Form::Composite(..) => only_first || knows_first,
            }
    }

    pub fn on_numbers(self) -> Option<OnNumbers> {
        self.definition().on_numbers
    }

    /// Whether the argument at `index` is a list.
    pub fn takes_list(self, index: usize) -> bool {
        self.definition().first_list.is_some_and(|first| index >= first)
    }

    /// Whether a solution can hold a value that is not among the inputs.
    pub fn creates_values(self) -> bool {
        let definition = self.definition();
        !matches!(definition.form, Form::Test(_) | Form::Equal)
            && !matches!(definition.name, "swrlb:member" | "swrlb:first")
    }

    /// Calls `each` for every solution, with the values of the unknown arguments in order.
    /// With no unknowns, calls it once with nothing if the built-in holds.
    /// `names` are those of the arguments' variables. Only `swrlm:eval` reads them, because its expression refers to its operands by them.
    pub fn solve(self, args: &[Option<Value>], names: &[String], each: &mut dyn FnMut(&[Value])) -> Outcome<()> {
        self.check_arity(args.len()).map_err(Fault)?;
        if !self.can_find(args.iter().filter(|arg| arg.is_none()).count(), args[0].is_some()) {
            return Err(Fault("too few of the arguments are known".to_owned()));
        }
        let (first, rest) = (args[0].as_ref(), &args[1..]);
        let all = known(args);
        let operands = &all[usize::from(first.is_some())..];
        let complete = operands.len() == rest.len();
        let result = match (self.definition().form, first) {
            (Form::Test(holds), _) => {
                if holds(&all)? {
                    each(&[]);
                }
                return Ok(());
            }
            (Form::Choice(choices), _) => {
                let choices = choices(operands)?;
                match first {
                    None => lists::distinct(&choices).for_each(|one| each(slice::from_ref(one))),
                    Some(first) if choices.iter().any(|one| one.equals(first)) => each(&[]),
                    Some(_) => {}
                }
                return Ok(());
            }
            (Form::Equal, _) if first.is_none() || !complete => {
                let value = all[0];
                if value.equals(value) {
                    each(slice::from_ref(value));
                }
                return Ok(());
            }
            (Form::Invertible(function, inverse), Some(result)) if !complete => {
                return solve_operand(function, inverse, result, rest, each);
            }
            (Form::Composite(build, split), Some(whole)) => {
                // The parts may be given in another form than they come apart in: 0 years, 14 months.
                if complete && build(operands)?.equals(whole) {
                    each(&[]);
                } else {
                    match_parts(split(whole, rest)?, rest, each);
                }
                return Ok(());
            }
            (Form::Equal, _) => operands[0].clone(),
            (Form::Real(function), _) => math::real(function, operands[0])?,
            (Form::Eval, _) => eval::eval(operands, names.get(2..))?,
            (Form::Function(function) | Form::Invertible(function, _) | Form::Composite(function, _), _) => {
                function(operands)?
            }
        };
        // NaN equals nothing, so as a result it could be computed but never confirmed.
        if matches!(&result, Value::Number(number) if number.is_nan()) {
            return Err(Fault("the result, NaN, is not a real number".to_owned()));
        }
        match first {
            None => each(&[result]),
            Some(first) if first.equals(&result) => each(&[]),
            Some(_) => {}
        }
        Ok(())
    }
}

/// Finds the one unknown operand, and checks it so that solving agrees with testing.
fn solve_operand(
    function: catalogue::Function,
    inverse: catalogue::Inverse,
    result: &Value,
    operands: &[Option<Value>],
    each: &mut dyn FnMut(&[Value]),
) -> Outcome<()> {
    let position = operands.iter().take_while(|operand| operand.is_some()).count();
    let others = known(operands);
    for candidate in inverse(result, &others, position)? {
        let mut filled = others.to_vec();
        filled.insert(position, &candidate);
        if !function(&filled)?.equals(result) {
            return Err(Fault(format!("no operand gives exactly {result}; the nearest is {candidate}")));
        }
        each(slice::from_ref(&candidate));
    }
    Ok(())
}

fn match_parts(parts: Vec<Value>, args: &[Option<Value>], each: &mut dyn FnMut(&[Value])) {
    if parts.len() != args.len() {
        return;
    }
    let mut found = Vec::new();
    for (part, arg) in parts.into_iter().zip(args) {
        match arg {
            None => found.push(part),
            Some(arg) if arg.equals(&part) => {}
            Some(_) => return,
        }
    }
    each(&found);
}

impl fmt::Debug for Builtin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.definition().name)
    }
}
