//! Reads `.swrl` text: SWRL as Protégé prints it, with negation, aggregates and checks.

mod atoms;
mod expression;
mod scanner;
mod terms;

pub use scanner::SyntaxError;
use scanner::{Parsed, Scanner};

use super::{Check, Origin, Rule, Severity};
use crate::formats::check_namespace;
use crate::graph::{Facts, Prefixes, Term, Triple};

const MAX_DEPTH: usize = 32;

#[derive(Default)]
pub struct RuleFile {
    pub rules: Vec<Rule>,
    pub checks: Vec<Check>,
    /// The class expressions and data ranges that the rules use, with their lines.
    pub triples: Vec<(Triple, u32)>,
    pub prefixes: Vec<(String, String)>,
}

/// What a text is read against.
pub struct Context<'a> {
    /// Bare names and labels are looked up here.
    pub facts: &'a mut Facts,
    pub prefixes: &'a Prefixes,
    /// What `aux:` stands for.
    pub aux: &'static str,
    pub document: usize,
    /// A rule without a name is called after this and its line.
    pub file_name: &'a str,
}

/// The `@rule` or `@check` that the next rules belong to.
#[derive(Default)]
struct Heading {
    name: Option<String>,
    is_check: bool,
    comment: String,
    disabled: bool,
}

struct Parser<'a> {
    text: Scanner<'a>,
    facts: &'a mut Facts,
    prefixes: Prefixes,
    declares_default: bool,
    aux: &'static str,
    depth: usize,
    heading: Heading,
    /// The rule being read.
    rule: Rule,
    file: RuleFile,
}

pub fn parse(text: &str, context: Context<'_>) -> Result<RuleFile, SyntaxError> {
    let Context { document, file_name, .. } = context;
    let mut parser = Parser::new(text, context.facts, context.prefixes, context.aux);
    while parser.text.peek().is_some() {
        let line = parser.text.line();
        let origin = Origin::Text { document, line };
        if parser.text.eat_word("PREFIX") || parser.text.eat_word("prefix") || parser.text.eat("@prefix") {
            parser.prefix()?;
        } else if parser.text.peek() == Some('@') {
            parser.directive(origin)?;
        } else {
            let name = parser.heading.name.clone().unwrap_or_else(|| format!("{file_name}:{line}"));
            parser.rule = Rule::new(name.clone(), origin);
            parser.rule.enabled = !parser.heading.disabled;
            parser.rule.comment = parser.heading.comment.clone();
            parser.implication(parser.heading.is_check.then_some(&name))?;
            parser.file.rules.push(std::mem::replace(&mut parser.rule, Rule::new("", Origin::Axiom(Vec::new()))));
        }
    }
    Ok(parser.file)
}

/// Reads a literal as rule text writes it, if the text is one.
pub fn parse_literal(text: &str, facts: &mut Facts, prefixes: &Prefixes) -> Result<Option<Term>, SyntaxError> {
    let mut parser = Parser::new(text, facts, prefixes, "");
    Ok(parser.literal()?.filter(|_| parser.text.peek().is_none()))
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, facts: &'a mut Facts, prefixes: &Prefixes, aux: &'static str) -> Self {
        let mut prefixes = prefixes.clone();
        prefixes.set("aux", aux);
        Parser {
            text: Scanner::new(text),
            facts,
            prefixes,
            declares_default: false,
            aux,
            depth: 0,
            heading: Heading::default(),
            rule: Rule::new("", Origin::Axiom(Vec::new())),
            file: RuleFile::default(),
        }
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_DEPTH {
            return Err(self.text.error(format!("this is nested more than {MAX_DEPTH} deep")));
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }

    /// One or more items with commas between them, up to the closing token.
    fn separated<T>(&mut self, closing: &str, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while !self.text.eat(closing) {
            if !self.text.eat(",") {
                return Err(self.text.expected(&format!("\",\" or \"{closing}\"")));
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn prefix(&mut self) -> Parsed<()> {
        let mut start = self.text;
        let prefix = self.text.word().strip_suffix(':').ok_or_else(|| start.expected("a prefix and a colon"))?;
        let namespace = self.text.iri()?;
        check_namespace(namespace).map_err(|why| start.error(why))?;
        self.text.eat(".");
        self.declares_default |= prefix.is_empty();
        self.prefixes.set(prefix, namespace);
        self.file.prefixes.push((prefix.into(), namespace.into()));
        Ok(())
    }

    fn directive(&mut self, origin: Origin) -> Parsed<()> {
        let start = self.text;
        self.text.expect("@")?;
        let directive = self.text.word();
        if matches!(directive, "rule" | "check" | "disabled") {
            let line = self.text.rest_of_line();
            return self.heading(directive, line, origin).map_err(|message| start.error(message));
        }
        let text = self.text.block();
        match (directive, self.file.checks.last_mut().filter(|_| self.heading.is_check)) {
            ("summary", None) => self.heading.comment = text,
            ("summary", Some(check)) => check.summary = text,
            ("why", Some(check)) => check.why = text,
            ("help", Some(check)) => check.help = text,
            ("bad", Some(check)) => check.bad = text,
            ("good", Some(check)) => check.good = text,
            ("unless", Some(check)) => {
                check.unless.extend(text.split([',', ' ', '\n']).filter(|name| !name.is_empty()).map(String::from));
            }
            ("why" | "help" | "bad" | "good" | "unless", None) => {
                return Err(start.error(format!("@{directive} belongs under a @check line")));
            }
            _ => {
                let known = "@prefix, @rule, @check, @summary, @why, @help, @bad, @good, @unless and @disabled";
                return Err(start.error(format!("@{directive} is unknown; there are {known}")));
            }
        }
        Ok(())
    }

    fn heading(&mut self, directive: &str, line: &str, origin: Origin) -> Result<(), String> {
        let words: Vec<&str> = line.split_whitespace().take_while(|word| !word.starts_with('#')).collect();
        match (directive, words.as_slice()) {
            ("disabled", []) if self.heading.name.is_some() => {
                self.heading.disabled = true;
                if let Some(check) = self.file.checks.last_mut().filter(|_| self.heading.is_check) {
                    check.enabled = false;
                }
            }
            ("disabled", _) => return Err("@disabled stands alone, under a @rule or @check line".into()),
            ("rule", [_, ..]) => self.heading = Heading { name: Some(words.join(" ")), ..Heading::default() },
            ("check", [name, severity]) => {
                let severity = Severity::from_name(severity).ok_or("a check's severity is error, warning or note")?;
                self.heading = Heading { name: Some((*name).into()), is_check: true, ..Heading::default() };
                self.file.checks.push(Check::new(name, severity, origin));
            }
            _ => return Err("write @rule NAME, or @check NAME SEVERITY".into()),
        }
        Ok(())
    }
}
