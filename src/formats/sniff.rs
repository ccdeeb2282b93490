//! Tells the syntax of a text from its beginning. The extension only breaks ties.

use oxttl::{NQuadsParser, TriGParser};

use super::error::ReadError;
use super::syntax::Syntax;
use super::vocabulary::RDF;
use super::{onshape, parts_list};

pub(super) fn recognise(head: &str, by_name: Option<Syntax>) -> Result<Syntax, ReadError> {
    // A STEP file that is cut short or damaged near its start is for its reader to refuse.
    let is_remnant = || "ISO-10303-21".starts_with(head.trim()) || head.contains("\nENDSEC;");
    if super::step::is_step(head) || by_name == Some(Syntax::Step) && is_remnant() {
        return Ok(Syntax::Step);
    }
    let start = skip_comments(head);
    if start.is_empty() {
        return Ok(match by_name {
            Some(syntax @ (Syntax::Rules | Syntax::NTriples | Syntax::NQuads)) => syntax,
            Some(syntax @ (Syntax::Table | Syntax::Workbook | Syntax::Urdf)) => syntax,
            _ => Syntax::Turtle,
        });
    }
    if is_xml(start) {
        return recognise_xml(start, by_name);
    }
    if is_json(start, by_name) {
        return Ok(if onshape::is_assembly(start) { Syntax::Onshape } else { Syntax::JsonLd });
    }
    if let Some(syntax) = recognise_owl(start) {
        return Ok(syntax);
    }
    if let Some(syntax) = recognise_lines(start, by_name) {
        return Ok(syntax);
    }
    let statements = skip_directives(start);
    let bare = without_quoted(statements);
    if is_rules(head, &bare, by_name) {
        return Ok(Syntax::Rules);
    }
    if statements.len() == start.len() && is_table(head, start, by_name) {
        return Ok(Syntax::Table);
    }
    if let Some(what) = foreign_kind(statements) {
        return Err(foreign(what));
    }
    Ok(match by_name {
        Some(syntax @ (Syntax::Functional | Syntax::Manchester)) if !is_turtle(head) => syntax,
        Some(Syntax::TriG) => Syntax::TriG,
        _ if bare.contains('{') => Syntax::TriG,
        _ => Syntax::Turtle,
    })
}

/// `start` is the head after its comments, one of which may be a header such as `#,Name,Qty`.
fn is_table(head: &str, start: &str, by_name: Option<Syntax>) -> bool {
    let line = start.lines().next().unwrap_or(start);
    let has_cells = line.contains([',', ';', '\t']) && !line.contains([':', '<', '{', '[', '(']);
    let is_named_so = matches!(by_name, Some(Syntax::Table | Syntax::Workbook));
    !is_turtle(head) && (parts_list::has_header(head) || (is_named_so || has_cells) && foreign_kind(start).is_none())
}

fn foreign(what: &str) -> ReadError {
    ReadError::new(format!("this looks like {what}, not RDF, OWL or rules"))
}

fn skip_comments(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        if !text.starts_with('#') {
            return text;
        }
        text = text.split_once('\n').map_or("", |(_, rest)| rest);
    }
}

fn first_word(text: &str) -> &str {
    let end = text.find(|c: char| !c.is_alphanumeric() && c != '@');
    &text[..end.unwrap_or(text.len())]
}

fn skip_directives(mut text: &str) -> &str {
    loop {
        let word = first_word(text).trim_start_matches('@');
        let is_directive = word.eq_ignore_ascii_case("prefix") || word.eq_ignore_ascii_case("base");
        match text.split_once('>') {
            Some((_, rest)) if is_directive => {
                text = skip_comments(skip_comments(rest).trim_start_matches('.'));
            }
            _ => return text,
        }
    }
}

/// An XML tag differs from an IRI in angle brackets by its attributes or its end tag.
fn is_xml(text: &str) -> bool {
    let Some(tag) = text.strip_prefix('<') else {
        return false;
    };
    let tag = tag.split('>').next().unwrap_or(tag);
    let name = tag.split_whitespace().next().unwrap_or("");
    let is_name = !name.is_empty() && !name.contains(['/', '#']);
    let has_attribute = tag.trim_start().strip_prefix(name).is_some_and(|rest| rest.contains('='));
    tag.starts_with("?xml")
        || tag.starts_with('!')
        || ["html", "rdf:RDF", "Ontology", "robot"].iter().any(|root| name.eq_ignore_ascii_case(root))
        || is_name && (has_attribute || text.contains(&format!("</{name}>")))
}

fn recognise_xml(text: &str, by_name: Option<Syntax>) -> Result<Syntax, ReadError> {
    let mut reader = quick_xml::Reader::from_str(text);
    let root = loop {
        use quick_xml::events::Event;
        match reader.read_event() {
            Ok(Event::Start(root) | Event::Empty(root)) => break root,
            Ok(Event::DocType(name)) if name.to_ascii_lowercase().starts_with(b"html") => {
                return Err(foreign(WEB_PAGE));
            }
            // The reader will say what is wrong, and where.
            Ok(Event::Eof) | Err(_) if by_name == Some(Syntax::OwlXml) => {
                return Ok(Syntax::OwlXml);
            }
            Ok(Event::Eof) | Err(_) if by_name == Some(Syntax::Urdf) => return Ok(Syntax::Urdf),
            Ok(Event::Eof) | Err(_) => return Ok(Syntax::RdfXml),
            Ok(_) => {}
        }
    };
    let has_about = root.attributes().flatten().any(|a| a.key.local_name().as_ref() == b"about");
    match &*String::from_utf8_lossy(root.local_name().as_ref()) {
        "RDF" => Ok(Syntax::RdfXml),
        "Ontology" if !has_about => Ok(Syntax::OwlXml),
        "html" | "HTML" | "head" | "body" => Err(foreign(WEB_PAGE)),
        "robot" => Ok(Syntax::Urdf),
        "Workbook" => Err(foreign("an Excel 2003 XML spreadsheet (save it as XLSX or CSV)")),
        "svg" => Err(foreign("an SVG drawing")),
        _ if text[..reader.buffer_position() as usize].contains(RDF) => Ok(Syntax::RdfXml),
        name => Err(foreign(&format!("an XML document of another kind (its root is <{name}>)"))),
    }
}

const WEB_PAGE: &str = "an HTML page (perhaps saved by a failed download)";

fn is_json(text: &str, by_name: Option<Syntax>) -> bool {
    let Some(rest) = text.strip_prefix(['{', '[']).map(str::trim_start) else {
        return false;
    };
    rest.starts_with(['"', '{'])
        || matches!(rest.trim_end(), "" | "}" | "]")
        || by_name == Some(Syntax::JsonLd) && !is_turtle(text)
}

fn recognise_owl(text: &str) -> Option<Syntax> {
    let word = first_word(text);
    let rest = &text[word.len()..];
    let opens = matches!(word, "Prefix" | "Ontology");
    if let Some(inside) = rest.trim_start().strip_prefix('(') {
        return (opens && !inside.trim_start().starts_with('?')).then_some(Syntax::Functional);
    }
    let is_frame = matches!(word, "Class" | "Individual" | "ObjectProperty" | "DataProperty");
    ((opens || is_frame) && rest.starts_with(':')).then_some(Syntax::Manchester)
}

/// N-Triples and N-Quads, if the first lines are that.
fn recognise_lines(text: &str, by_name: Option<Syntax>) -> Option<Syntax> {
    if !text.starts_with(['<', '_']) {
        return None;
    }
    let named = by_name.filter(|syntax| matches!(syntax, Syntax::NTriples | Syntax::NQuads));
    let mut parser = NQuadsParser::new().lenient().low_level();
    parser.extend_from_slice(text.as_bytes());
    match parser.parse_next() {
        Some(Ok(quad)) if !quad.graph_name.is_default_graph() => Some(Syntax::NQuads),
        Some(Ok(_)) => named.or(Some(Syntax::NTriples)),
        _ if is_turtle(text) => None,
        _ => named,
    }
}

fn is_turtle(text: &str) -> bool {
    let mut parser = TriGParser::new().lenient().low_level();
    parser.extend_from_slice(text.as_bytes());
    // A class expression in a rule starts like a list, so one triple proves nothing.
    let mut results = std::iter::from_fn(|| parser.parse_next()).take(100).peekable();
    results.peek().is_some() && results.all(|result| result.is_ok())
}

/// The text without its strings, IRIs and comments.
fn without_quoted(text: &str) -> String {
    let mut bare = String::new();
    let mut rest = text;
    while let Some(start) = rest.find(['"', '\'', '<', '#']) {
        bare.push_str(&rest[..start]);
        rest = &rest[start..];
        let (opening, closing) = match rest.as_bytes() {
            [b'<', ..] => (1, ">"),
            [b'#', ..] => (1, "\n"),
            [b'"', b'"', b'"', ..] | [b'\'', b'\'', b'\'', ..] => (3, &rest[..3]),
            _ => (1, &rest[..1]),
        };
        let inside = &rest[opening..];
        let is_end = |&(at, _): &(usize, &str)| closing == "\n" || !inside[..at].ends_with('\\');
        let end = inside.match_indices(closing).find(is_end);
        rest = end.map_or("", |(at, _)| &inside[at + closing.len()..]);
    }
    bare + rest
}

fn is_rules(head: &str, bare: &str, by_name: Option<Syntax>) -> bool {
    let has_header = matches!(first_word(bare), "@rule" | "@check");
    let has_arrow = bare.contains("->") || bare.contains('→');
    let has_variable = bare.contains("(?");
    has_header || (has_arrow && has_variable || by_name == Some(Syntax::Rules)) && !is_turtle(head)
}

fn foreign_kind(text: &str) -> Option<&'static str> {
    let word = first_word(text).to_uppercase();
    let is_keyword = !text[first_word(text).len()..].starts_with([':', '-', '_', '.', ',', ';']);
    if text.starts_with("version https://git-lfs") {
        Some("a Git LFS pointer (fetch the file itself with `git lfs pull`)")
    } else if text.starts_with("format-version:") {
        Some("an OBO file")
    } else if text.starts_with("```") {
        Some("a Markdown code block (remove its ``` lines)")
    } else if text.starts_with("//") || text.starts_with("/*") {
        Some("program text (\"//\" and \"/*\" start no comment in these syntaxes)")
    } else if text.starts_with("solid ") {
        Some("an STL mesh")
    } else if text.starts_with("404") || text.starts_with("Not Found") {
        Some("the error message of a failed download")
    } else if is_keyword && matches!(&*word, "SELECT" | "ASK" | "CONSTRUCT" | "DESCRIBE") {
        Some("a SPARQL query")
    } else {
        None
    }
}
