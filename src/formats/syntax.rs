//! The syntaxes, their names and their extensions.

use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    Turtle,
    NTriples,
    NQuads,
    TriG,
    RdfXml,
    JsonLd,
    OwlXml,
    Functional,
    Manchester,
    /// ISO 10303-21, which is read but not written.
    Step,
    /// Rule text, which is recognised here and parsed by the rule reader.
    Rules,
    /// A parts list as delimited text. Like the next three, it is read but not written.
    Table,
    Workbook,
    Urdf,
    Onshape,
}

impl Syntax {
    /// From a name or an extension, whatever its case and punctuation: `ttl`, `RDF/XML`.
    pub fn from_name(name: &str) -> Option<Syntax> {
        let name = name.replace(['-', '/', '_', '.', ' '], "").to_lowercase();
        match name.as_str() {
            "turtle" => Some(Self::Turtle),
            "ntriples" => Some(Self::NTriples),
            "nquads" => Some(Self::NQuads),
            "rdfxml" => Some(Self::RdfXml),
            "owlxml" => Some(Self::OwlXml),
            "functional" | "owlfunctional" => Some(Self::Functional),
            "manchester" => Some(Self::Manchester),
            "rules" | "ruletext" => Some(Self::Rules),
            extension => Self::from_extension(extension),
        }
    }

    /// By extension, ignoring a final `.gz`.
    pub fn from_path(path: &Path) -> Option<Syntax> {
        Self::from_extension(&extension(path)?)
    }

    /// Like [`Self::from_path`], with the formats that are only read.
    pub(super) fn of_input(path: &Path) -> Option<Syntax> {
        match extension(path)?.as_str() {
            "csv" | "tsv" => Some(Self::Table),
            "xlsx" | "xlsm" | "xlsb" | "xls" | "ods" => Some(Self::Workbook),
            "urdf" => Some(Self::Urdf),
            other => Self::from_extension(other),
        }
    }

    fn from_extension(extension: &str) -> Option<Syntax> {
        Some(match extension {
            "ttl" | "n3" => Self::Turtle,
            "nt" => Self::NTriples,
            "nq" => Self::NQuads,
            "trig" => Self::TriG,
            "rdf" | "rdfs" | "owl" | "xml" => Self::RdfXml,
            "jsonld" | "json" => Self::JsonLd,
            "owx" => Self::OwlXml,
            "ofn" => Self::Functional,
            "omn" => Self::Manchester,
            "step" | "stp" | "stpz" | "p21" => Self::Step,
            "swrl" => Self::Rules,
            _ => return None,
        })
    }

    /// The name to show to people. [`Self::from_name`] accepts it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Turtle => "Turtle",
            Self::NTriples => "N-Triples",
            Self::NQuads => "N-Quads",
            Self::TriG => "TriG",
            Self::RdfXml => "RDF/XML",
            Self::JsonLd => "JSON-LD",
            Self::OwlXml => "OWL/XML",
            Self::Functional => "OWL functional",
            Self::Manchester => "Manchester",
            Self::Step => "STEP",
            Self::Rules => "rule text",
            Self::Table => "CSV",
            Self::Workbook => "a spreadsheet",
            Self::Urdf => "URDF",
            Self::Onshape => "Onshape JSON",
        }
    }

    pub fn is_table(self) -> bool {
        matches!(self, Self::Table | Self::Workbook)
    }

    pub(super) fn is_from_cad(self) -> bool {
        self.is_table() || matches!(self, Self::Step | Self::Urdf | Self::Onshape)
    }

    pub fn holds_graphs(self) -> bool {
        matches!(self, Self::NQuads | Self::TriG | Self::JsonLd)
    }
}

/// The extension in lower case, ignoring a final `.gz`.
pub(super) fn extension(path: &Path) -> Option<String> {
    let name = path.file_name()?.to_string_lossy().to_lowercase();
    let (_, extension) = name.strip_suffix(".gz").unwrap_or(&name).rsplit_once('.')?;
    Some(extension.to_owned())
}
