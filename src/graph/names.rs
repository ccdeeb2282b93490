//! Terms as people read them.

use super::vocabulary::{
    BOOLEAN, BUILT_IN_AUX, CPM, DECIMAL, FB, INTEGER, LABEL, NAME, OAM, PREF_LABEL, SKOS, STRING, is_language_term,
};
use super::{Facts, Predicate, Prefixes, Term};

/// What follows the last `#`, `/` or `:`.
pub fn local_name(iri: &str) -> &str {
    iri.rsplit(['#', '/', ':']).find(|part| !part.is_empty()).unwrap_or(iri)
}

/// The few candidates that `text` is most likely a slip for, best first.
pub fn suggestions<'a, T>(text: &str, candidates: impl Iterator<Item = (&'a str, T)>) -> Vec<T> {
    let lower = text.to_lowercase();
    let length = lower.chars().count();
    let allowed = (length / 3).clamp(1, 4);
    let mut near: Vec<_> = candidates
        .filter_map(|(name, item)| {
            let other = name.to_lowercase();
            let extra = other.chars().count().abs_diff(length);
            let distance = (extra <= allowed).then(|| strsim::osa_distance(&lower, &other));
            let is_part = length.min(other.len()) >= 4 && (other.contains(&lower) || lower.contains(&other));
            let rank = distance.filter(|&distance| distance <= allowed).or(is_part.then_some(allowed + extra))?;
            Some((rank, strsim::osa_distance(text, name), name, item))
        })
        .collect();
    near.sort_by_key(|&(rank, exact, name, _)| (rank, exact, name));
    near.into_iter().take(3).map(|(.., item)| item).collect()
}

/// Quotes text so that it stays on one line and cannot steer a terminal.
fn quoted(text: &str) -> String {
    let mut out = String::from('"');
    for c in text.chars() {
        if c == '"' || c == '\\' || c.is_control() {
            out.extend(c.escape_default());
        } else {
            out.push(c);
        }
    }
    out + "\""
}

#[derive(Clone, Copy)]
pub struct Names<'a> {
    pub facts: &'a Facts,
    pub prefixes: &'a Prefixes,
}

impl<'a> Names<'a> {
    /// As in Turtle.
    pub fn short(self, term: Term) -> String {
        let terms = &self.facts.terms;
        let text = terms.text(term);
        if term.is_iri() {
            return self.prefixes.shorten(text);
        }
        if term.is_blank() {
            return "[]".into();
        }
        let is_numeral = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
        match (terms.language(term), terms.datatype(term)) {
            (Some(language), _) => format!("{}@{language}", quoted(text)),
            (_, STRING) => quoted(text),
            (_, INTEGER) if is_numeral(unsigned) => text.into(),
            (_, DECIMAL) if unsigned.split_once('.').is_some_and(|(a, b)| is_numeral(a) && is_numeral(b)) => {
                text.into()
            }
            (_, BOOLEAN) if matches!(text, "true" | "false") => text.into(),
            (_, datatype) => format!("{}^^{}", quoted(text), self.short(datatype)),
        }
    }

    /// The name or label that the model gives, in English or in no language if there is a choice.
    pub fn label(self, term: Term) -> Option<&'a str> {
        let terms = &self.facts.terms;
        let is_foreign = |label: &Term| terms.language(*label).is_some_and(|language| !language.starts_with("en"));
        [NAME, LABEL, PREF_LABEL].into_iter().find_map(|property| {
            let labels = self.facts.objects(term, property).into_iter();
            let usable = labels.filter(|&label| label.is_literal() && !terms.text(label).trim().is_empty());
            usable.min_by_key(is_foreign).map(|label| terms.text(label))
        })
    }

    /// The label, else the local name: for a table cell.
    pub fn plain(self, term: Term) -> &'a str {
        self.label(term).unwrap_or_else(|| local_name(self.facts.terms.text(term)))
    }

    fn labelled(self) -> impl Iterator<Item = (&'a str, Term)> {
        let labels =
            [NAME, LABEL, PREF_LABEL].into_iter().flat_map(|label| self.facts.tuples(Predicate::Property(label)));
        labels.map(|args| (self.facts.terms.text(args[1]), args[0]))
    }

    fn locally_named(self) -> impl Iterator<Item = (&'a str, Term)> {
        self.facts.terms.iris().map(|iri| (local_name(self.facts.terms.text(iri)), iri))
    }

    /// What a local name or a label can mean. The user's own terms go before the built-in ones, and names before labels.
    pub fn candidates(self, name: &str) -> Vec<Term> {
        // A rule file may ask for each of its names, so most IRIs are passed over by their ends.
        let terms = &self.facts.terms;
        let may_be = |&iri: &Term| terms.text(iri).ends_with(name) || terms.text(iri).ends_with(['#', '/', ':']);
        let by_name = terms.iris().filter(may_be).map(|iri| (local_name(terms.text(iri)), iri, false));
        let by_label = self.labelled().map(|(text, term)| (text, term, true));
        let is_built_in = |term: Term| {
            let iri = self.facts.terms.text(term);
            is_language_term(iri)
                || [CPM, OAM, FB, SKOS, BUILT_IN_AUX].iter().any(|namespace| iri.starts_with(namespace))
        };
        let matching = by_name.chain(by_label).filter(|(text, ..)| *text == name);
        let mut ranked: Vec<_> = matching.map(|(_, term, is_label)| ((is_built_in(term), is_label), term)).collect();
        ranked.sort_by_key(|&(rank, term)| (rank, self.facts.terms.order(term)));
        ranked.dedup();
        ranked.iter().take_while(|(rank, _)| *rank == ranked[0].0).map(|&(_, term)| term).collect()
    }

    /// The IRI that `name` spells out, in full or with a prefix.
    pub fn expand(self, name: &str) -> Option<String> {
        if let Some(iri) = name.strip_prefix('<').and_then(|name| name.strip_suffix('>')) {
            return Some(iri.into());
        }
        let (prefix, local) = name.split_once(':')?;
        match self.prefixes.namespace(prefix) {
            Some(namespace) if !local.starts_with("//") => Some(format!("{namespace}{local}")),
            _ => Some(name.into()),
        }
    }

    /// The term that an IRI, a prefixed name, a local name or a label stands for.
    pub fn resolve(self, name: &str) -> Result<Term, String> {
        if let Some(term) = self.expand(name).and_then(|iri| self.facts.terms.find_iri(&iri)) {
            return Ok(term);
        }
        let listed =
            |terms: &[Term]| terms.iter().take(8).map(|&term| self.short(term)).collect::<Vec<_>>().join(" or ");
        // Files disagree on what ":" stands for, so it also serves as a plain local name.
        match self.candidates(name.strip_prefix(':').unwrap_or(name))[..] {
            [term] => Ok(term),
            [] => {
                let shown =
                    self.locally_named().filter(|&(_, iri)| !self.facts.terms.text(iri).starts_with(BUILT_IN_AUX));
                let mut near = suggestions(local_name(name.trim_end_matches('>')), shown.chain(self.labelled()));
                near.dedup();
                let hint = if near.is_empty() { String::new() } else { format!("; did you mean {}?", listed(&near)) };
                Err(format!("nothing in the model is called {}{hint}", quoted(name)))
            }
            ref several => Err(format!("{} is ambiguous: it could be {}", quoted(name), listed(several))),
        }
    }

    /// The label in quotes, else the short name: for a sentence.
    pub fn readable(self, term: Term) -> String {
        match self.label(term) {
            Some(label) if !term.is_literal() => quoted(label),
            _ => self.short(term),
        }
    }
}
