//! Finds slips in the terms of the built-in ontology, and in those of RDF and OWL.

use rustc_hash::FxHashSet;

use super::built_in::HOME;
use super::lexicon::squeezed;
use crate::graph::value::KNOWN_DATATYPES;
use crate::graph::vocabulary::{BUILT_IN_AUX, FB, OWL, RDF, RDFS, USER_AUX, XSD};
use crate::graph::{Prefixes, Term, Terms, local_name, suggestions};

/// The terms that the specifications define, besides the datatypes that have values here.
const LANGUAGES: [(&str, &str); 4] = [
    (
        RDF,
        "type first rest nil value subject predicate object Property Statement List Bag Seq Alt HTML JSON langRange \
         CompoundLiteral direction language dirLangString reifies",
    ),
    (
        RDFS,
        "label comment seeAlso isDefinedBy subClassOf subPropertyOf domain range member Class Resource Datatype \
         Container ContainerMembershipProperty",
    ),
    (
        OWL,
        "AllDifferent AllDisjointClasses AllDisjointProperties Annotation AnnotationProperty AsymmetricProperty Axiom Class \
         DataRange DatatypeProperty DeprecatedClass DeprecatedProperty FunctionalProperty InverseFunctionalProperty \
         IrreflexiveProperty NamedIndividual NegativePropertyAssertion Nothing ObjectProperty Ontology OntologyProperty \
         ReflexiveProperty Restriction SymmetricProperty Thing TransitiveProperty allValuesFrom annotatedProperty \
         annotatedSource annotatedTarget assertionProperty backwardCompatibleWith bottomDataProperty bottomObjectProperty \
         cardinality complementOf datatypeComplementOf deprecated differentFrom disjointUnionOf disjointWith distinctMembers \
         equivalentClass equivalentProperty hasKey hasSelf hasValue imports incompatibleWith intersectionOf inverseOf \
         maxCardinality maxQualifiedCardinality members minCardinality minQualifiedCardinality onClass onDataRange onDatatype \
         onProperties onProperty oneOf priorVersion propertyChainAxiom propertyDisjointWith qualifiedCardinality sameAs \
         someValuesFrom sourceIndividual targetIndividual targetValue topDataProperty topObjectProperty unionOf versionIRI \
         versionInfo withRestrictions",
    ),
    (
        XSD,
        "anyType anySimpleType anyAtomicType QName NOTATION ID IDREF IDREFS ENTITY ENTITIES NMTOKENS length minLength maxLength \
         pattern minInclusive minExclusive maxInclusive maxExclusive totalDigits fractionDigits enumeration whiteSpace",
    ),
];

#[derive(Default)]
pub struct Dictionary {
    words: FxHashSet<String>,
    /// The other names of terms, in lower case and without spaces, with the terms.
    synonyms: Vec<(String, String)>,
}

impl Dictionary {
    /// `defined` are the terms that the built-in ontology mentions, and `synonyms` its terms with their other labels.
    pub fn new(
        terms: &Terms,
        defined: impl Iterator<Item = Term>,
        synonyms: impl Iterator<Item = (Term, Term)>,
    ) -> Self {
        let defined: FxHashSet<Term> =
            defined.filter(|&term| term.is_iri() && terms.text(term).starts_with(HOME)).collect();
        let own = defined.into_iter().map(|term| terms.text(term).to_owned());
        let languages = LANGUAGES
            .iter()
            .flat_map(|(namespace, words)| words.split_whitespace().map(move |word| format!("{namespace}{word}")));
        let synonyms = synonyms.map(|(term, label)| (squeezed(terms.text(label)), terms.text(term).into())).collect();
        Dictionary {
            words: own.chain(languages).chain(KNOWN_DATATYPES.iter().map(|&iri| iri.into())).collect(),
            synonyms,
        }
    }

    /// Whether the IRI lies in one of these namespaces, or in a near copy of ours, and is not defined there.
    pub fn is_unknown(&self, iri: &str) -> bool {
        let in_language = LANGUAGES.iter().find_map(|(namespace, _)| iri.strip_prefix(namespace));
        let is_ours = || {
            let is_aux = [BUILT_IN_AUX, USER_AUX].iter().any(|aux| iri.starts_with(aux));
            iri.contains("w3id.org/open-assembly") && !iri.ends_with(['#', '/']) && !is_aux
        };
        in_language.map_or_else(is_ours, |local| !local.is_empty() && !local.starts_with('_'))
            && !self.words.contains(iri)
    }

    pub fn hint(&self, iri: &str) -> String {
        let name = squeezed(local_name(iri));
        let meant = self.synonyms.iter().filter(|(synonym, _)| iri.starts_with(FB) && *synonym == name);
        let meant: Vec<String> = meant.map(|(_, term)| Prefixes::default().shorten(term)).collect();
        if !meant.is_empty() {
            return format!("did you mean {}?", meant.join(" or "));
        }
        let is_ours = |iri: &str| iri.contains("open-assembly");
        let family = self.words.iter().filter(|word| is_ours(word) == is_ours(iri) && word.contains('#'));
        match suggestions(local_name(iri), family.map(|word| (local_name(word), word))).first() {
            Some(near) => format!("did you mean {}?", Prefixes::default().shorten(near)),
            None => "no defined term is near it; a term of your own belongs in a namespace of your own".into(),
        }
    }
}
