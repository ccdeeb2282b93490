//! RDF/XML, by section 7 of the RDF 1.1 XML Syntax. A quad's line is that of the tag that opens it.
//!
//! `oxrdfxml` is the oracle of the tests but not the reader: it accepts a file that is cut short,
//! refuses a comment inside a text, and changes XML literals and the text around CDATA.

use std::io::BufRead;
use std::rc::Rc;

use oxiri::Iri;
use oxrdf::vocab::rdf;
use oxrdf::{
    BlankNode, GraphNameRef, Literal, LiteralRef, NamedNode, NamedNodeRef, NamedOrBlankNode as Node, QuadRef, TermRef,
};

use super::xml::{Element, Event, Name, XmlReader};
use super::{Output, xml_literal};
use crate::formats::error::{ReadError, excerpt};
use crate::formats::iri;
use crate::formats::limits::{check_copies, check_namespace, length_of};
use crate::formats::vocabulary::{RDF, RDF_XML_KEYWORDS};

pub fn read(input: &mut dyn BufRead, out: &mut Output) -> Result<(), ReadError> {
    let mut xml = XmlReader::new(input);
    let scope = Scope { base: Rc::new(out.base.clone()), language: None };
    let mut reader = Reader { out, scope, open: Vec::new(), copied: 0, bytes_read: 0 };
    while let Some((event, at)) = xml.next()? {
        reader.bytes_read = xml.bytes_read();
        match event {
            Event::Start(element) => reader.start(&element, at.line),
            Event::Text(text) => reader.text(&text),
            Event::End => {
                reader.end();
                Ok(())
            }
        }
        .map_err(|why| ReadError::at(at, why))?;
        if let Some((Frame::XmlLiteral(edge), _)) = reader.open.last() {
            let literal = Literal::new_typed_literal(xml_literal::read(&mut xml)?, rdf::XML_LITERAL);
            edge.emit(literal.as_ref().into(), reader.out);
            reader.end();
        }
    }
    Ok(())
}

struct Reader<'a, 'b> {
    out: &'a mut Output<'b>,
    scope: Scope,
    /// The open elements, each with the scope to return to.
    open: Vec<(Frame, Scope)>,
    /// The bytes of the subjects of all properties so far.
    copied: usize,
    bytes_read: usize,
}

#[derive(Clone)]
struct Scope {
    base: Rc<Iri<String>>,
    language: Option<Rc<str>>,
}

/// What an open element may hold.
enum Frame {
    Nodes,
    Properties {
        subject: Node,
        items: u64,
    },
    /// A text or one node.
    Value {
        edge: Edge,
        datatype: Option<NamedNode>,
        text: String,
    },
    /// The nodes of a list. The edge leads to its next cell.
    Collection(Edge),
    XmlLiteral(Edge),
    /// The property has its value.
    Nothing,
}

/// A triple that lacks its object.
struct Edge {
    subject: Node,
    predicate: NamedNode,
    /// The name that `rdf:ID` gives to the triple.
    statement: Option<Node>,
    line: u32,
}

impl Edge {
    fn emit(&self, object: TermRef, out: &mut Output) {
        emit(out, &self.subject, self.predicate.as_ref(), object, self.line);
        if let Some(statement) = &self.statement {
            emit(out, statement, rdf::TYPE, rdf::STATEMENT, self.line);
            emit(out, statement, rdf::SUBJECT, &self.subject, self.line);
            emit(out, statement, rdf::PREDICATE, &self.predicate, self.line);
            emit(out, statement, rdf::OBJECT, object, self.line);
        }
    }
}

fn emit<'a>(
    out: &mut Output,
    subject: &'a Node,
    predicate: NamedNodeRef<'a>,
    object: impl Into<TermRef<'a>>,
    line: u32,
) {
    out.emit(QuadRef::new(subject, predicate, object, GraphNameRef::DefaultGraph), line);
}

#[derive(Default)]
struct Attributes<'a> {
    id: Option<&'a str>,
    about: Option<&'a str>,
    node_id: Option<&'a str>,
    resource: Option<&'a str>,
    datatype: Option<&'a str>,
    parse_type: Option<&'a str>,
    properties: Vec<(NamedNode, &'a str)>,
}

impl<'a> Attributes<'a> {
    fn of(element: &'a Element) -> Result<Self, String> {
        let mut found = Self::default();
        for (name, value) in &element.attributes {
            // Early RDF/XML wrote its own attributes without a prefix.
            let is_rdf = name.namespace.is_empty() || *name.namespace == *RDF;
            match name.local() {
                _ if name.qualified.get(..3).is_some_and(|s| s.eq_ignore_ascii_case("xml")) => {}
                "ID" if is_rdf => found.id = Some(value),
                "about" if is_rdf => found.about = Some(value),
                "nodeID" if is_rdf => found.node_id = Some(value),
                "resource" if is_rdf => found.resource = Some(value),
                "datatype" if is_rdf => found.datatype = Some(value),
                "parseType" if is_rdf => found.parse_type = Some(value),
                "type" if is_rdf => found.properties.push((rdf::TYPE.into(), value)),
                _ => found.properties.push((term(name, "an attribute")?, value)),
            }
        }
        Ok(found)
    }
}

fn is_keyword(name: &Name, keyword: &str) -> bool {
    name.local() == keyword && *name.namespace == *RDF
}

fn term(name: &Name, role: &str) -> Result<NamedNode, String> {
    if name.namespace.is_empty() {
        Err(format!("\"{}\" has no namespace, so it names no IRI", name.qualified))
    } else if *name.namespace == *RDF && RDF_XML_KEYWORDS.contains(&name.local()) {
        Err(format!("{} cannot be {role}", name.qualified))
    } else {
        Ok(NamedNode::new_unchecked(name.iri()))
    }
}

impl Reader<'_, '_> {
    fn start(&mut self, element: &Element, line: u32) -> Result<(), String> {
        let outer = self.scope.clone();
        if let Some(base) = element.attribute("xml:base") {
            self.scope.base = Rc::new(Iri::parse_unchecked(iri::resolve(base, &outer.base)));
            check_namespace(self.scope.base.as_str())?;
        }
        if let Some(language) = element.attribute("xml:lang") {
            self.scope.language = (!language.is_empty()).then(|| language.to_lowercase().into());
        }
        for (prefix, namespace) in &element.declarations {
            self.out.prefix(prefix, namespace);
        }
        let frame = match self.open.last_mut() {
            None if is_keyword(&element.name, "RDF") => Frame::Nodes,
            Some((Frame::Properties { subject, items }, _)) => {
                let predicate = if is_keyword(&element.name, "li") {
                    *items += 1;
                    NamedNode::new_unchecked(format!("{RDF}_{items}"))
                } else {
                    term(&element.name, "a property")?
                };
                let edge = Edge { subject: subject.clone(), predicate, statement: None, line };
                self.start_property(edge, element)?
            }
            _ => self.start_node(element, line)?,
        };
        self.open.push((frame, outer));
        Ok(())
    }

    fn start_node(&mut self, element: &Element, line: u32) -> Result<Frame, String> {
        let name = &element.name.qualified;
        let attributes = Attributes::of(element)?;
        if attributes.resource.or(attributes.datatype).or(attributes.parse_type).is_some() {
            return Err(format!("<{name}> has the attributes of a property, but a node belongs here"));
        }
        let subject = match (attributes.id, attributes.about, attributes.node_id) {
            (Some(id), None, None) => self.resolve(&format!("#{id}")).into(),
            (None, Some(about), None) => self.resolve(about).into(),
            (None, None, label) => blank_node(label),
            _ => {
                return Err(format!("<{name}> may have only one of rdf:about, rdf:ID and rdf:nodeID"));
            }
        };
        self.attach(&subject, line).map_err(|why| format!("<{name}> {why}"))?;
        if !is_keyword(&element.name, "Description") {
            emit(self.out, &subject, rdf::TYPE, &term(&element.name, "a node")?, line);
        }
        self.emit_attributes(&subject, &attributes, line)?;
        Ok(Frame::Properties { subject, items: 0 })
    }

    /// Makes a node the value of the property around it.
    fn attach(&mut self, node: &Node, line: u32) -> Result<(), &'static str> {
        let Some((parent, _)) = self.open.last_mut() else {
            return Ok(());
        };
        match parent {
            Frame::Value { text, .. } if !text.trim_ascii().is_empty() => {
                return Err("follows a text; markup in a text needs rdf:parseType=\"Literal\"");
            }
            Frame::Value { edge, .. } => {
                edge.emit(node.into(), self.out);
                *parent = Frame::Nothing;
            }
            Frame::Collection(edge) => {
                let cell = blank_node(None);
                edge.emit((&cell).into(), self.out);
                emit(self.out, &cell, rdf::FIRST, node, line);
                *edge = Edge { subject: cell, predicate: rdf::REST.into(), statement: None, line };
            }
            Frame::Nothing => return Err("is a second value; repeat the property for each value"),
            _ => {}
        }
        Ok(())
    }

    fn start_property(&mut self, mut edge: Edge, element: &Element) -> Result<Frame, String> {
        let name = &element.name.qualified;
        let attributes = Attributes::of(element)?;
        if attributes.about.is_some() {
            return Err(format!("<{name}> is a property here, which takes rdf:resource, not rdf:about"));
        }
        self.count_copy(&edge.subject)?;
        edge.statement = attributes.id.map(|id| self.resolve(&format!("#{id}")).into());
        let conflict = || format!("<{name}> has attributes that give it two different values");
        let object = match (attributes.resource, attributes.node_id) {
            (Some(_), Some(_)) => return Err(conflict()),
            (Some(resource), None) => Some(self.resolve(resource).into()),
            (None, None) if attributes.properties.is_empty() => None,
            (None, label) => Some(blank_node(label)),
        };
        Ok(match (object, attributes.parse_type) {
            (Some(_), Some(_)) => return Err(conflict()),
            (Some(object), None) => {
                edge.emit((&object).into(), self.out);
                self.emit_attributes(&object, &attributes, edge.line)?;
                Frame::Nothing
            }
            (None, None) => {
                let datatype = attributes.datatype.map(|datatype| self.resolve(datatype));
                Frame::Value { edge, datatype, text: String::new() }
            }
            (None, Some("Resource")) => {
                let subject = blank_node(None);
                edge.emit((&subject).into(), self.out);
                Frame::Properties { subject, items: 0 }
            }
            (None, Some("Collection")) => Frame::Collection(edge),
            (None, Some(_)) => Frame::XmlLiteral(edge),
        })
    }

    fn count_copy(&mut self, subject: &Node) -> Result<(), String> {
        self.copied += length_of(subject.into());
        check_copies(self.copied, self.bytes_read)
    }

    fn emit_attributes(&mut self, subject: &Node, attributes: &Attributes, line: u32) -> Result<(), String> {
        for (predicate, value) in &attributes.properties {
            self.count_copy(subject)?;
            if *predicate == rdf::TYPE {
                let class = self.resolve(value);
                emit(self.out, subject, rdf::TYPE, &class, line);
            } else {
                emit(self.out, subject, predicate.as_ref(), self.scope.literal(value), line);
            }
        }
        Ok(())
    }

    fn text(&mut self, more: &str) -> Result<(), String> {
        match self.open.last_mut() {
            Some((Frame::Value { text, .. }, _)) => text.push_str(more),
            _ if more.trim_ascii().is_empty() => {}
            _ => {
                let text = excerpt(more.trim(), 40);
                return Err(format!("the text \"{text}\" is not the value of a property"));
            }
        }
        Ok(())
    }

    fn end(&mut self) {
        let Some((frame, outer)) = self.open.pop() else {
            return;
        };
        match frame {
            Frame::Value { edge, datatype, text } => {
                let literal = match &datatype {
                    Some(datatype) if *datatype != rdf::LANG_STRING => LiteralRef::new_typed_literal(&text, datatype),
                    _ => self.scope.literal(&text),
                };
                edge.emit(literal.into(), self.out);
            }
            Frame::Collection(edge) => edge.emit(rdf::NIL.into(), self.out),
            _ => {}
        }
        self.scope = outer;
    }

    fn resolve(&self, reference: &str) -> NamedNode {
        NamedNode::new_unchecked(iri::resolve(reference, &self.scope.base))
    }
}

impl Scope {
    fn literal<'a>(&'a self, text: &'a str) -> LiteralRef<'a> {
        match &self.language {
            Some(language) => LiteralRef::new_language_tagged_literal_unchecked(text, language),
            None => LiteralRef::new_simple_literal(text),
        }
    }
}

fn blank_node(label: Option<&str>) -> Node {
    label.map_or_else(BlankNode::default, BlankNode::new_unchecked).into()
}
