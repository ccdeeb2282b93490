//! Small files that would take the memory, the stack or hours.

use std::io::{Cursor, Write};

use super::*;
use crate::formats::table::{self, TableOptions};

const XLS: &[u8] = include_bytes!("../../../tests/files/bolts.xls");
const XLSX: &[u8] = include_bytes!("../../../tests/files/rack.xlsx");

#[track_caller]
fn assert_refused<T>(outcome: Result<T, ReadError>, words: &str) {
    let error = outcome.err().expect("it was read");
    assert!(error.message.contains(words), "{error}");
}

fn numbered(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

fn zip(members: impl IntoIterator<Item = (String, Vec<u8>)>) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(&bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// Each sheet's rows as `LINE:CELL,CELL`.
fn rows(bytes: &[u8]) -> Result<Vec<String>, ReadError> {
    let rows = table::read(bytes, &TableOptions::default(), &|_| false)?.into_iter().flat_map(|table| table.rows);
    let cells = |row: &table::Row| row.cells.iter().map(|cell| cell.raw.as_str()).collect::<Vec<_>>().join(",");
    Ok(rows.map(|row| format!("{}:{}", row.line, cells(&row))).collect())
}

#[test]
fn gzip_bombs_are_refused_in_every_kind_of_reader() {
    let filler = gzip(&vec![b' '; 1 << 20]).repeat(70);
    for start in ["<e:a> <e:p> ", RDF_OPEN, "{\"@context\": {},", "Part Number,Qty\na,1\n", "ISO-10303-21;"] {
        assert_refused(read_file("bomb", &[gzip(start.as_bytes()), filler.clone()].concat()), "200 times its size");
    }
}

#[test]
fn huge_files_are_refused_where_they_would_be_held_whole() {
    let folder = tempfile::tempdir().unwrap();
    for (start, words) in [("ISO-10303-21;", "4 GB"), ("<e:a> <e:p> ", "256 MB"), (RDF_OPEN, "256 MB")] {
        let path = folder.path().join("sparse");
        std::fs::write(&path, format!("{start:2000}")).unwrap();
        // The zeros take no room on most file systems.
        std::fs::File::options().write(true).open(&path).unwrap().set_len(5 << 30).unwrap();
        assert_refused(load(Source::open(&path)), words);
    }
}

#[test]
fn a_namespace_cannot_multiply_the_size_of_a_file() {
    let long = format!("http://e/{}#", "a".repeat(2000));
    for text in [
        format!("@prefix : <{long}> . :a :b :c ."),
        format!("@base <{long}> ."),
        "@base <http://e/> .".to_owned() + &"@base <steps/> . <a> <b> <c> .".repeat(400),
        format!("{RDF_OPEN}<A xmlns='{long}'/></rdf:RDF>"),
        RDF_OPEN.to_owned() + &"<A xml:base='steps/'><p>".repeat(400),
        format!("<Ontology><Prefix name='e' IRI='{long}'/></Ontology>"),
        format!("Prefix(:=<{long}>) Ontology()"),
        format!("Prefix: : <{long}>\nClass: A"),
        format!("{{\"@context\": {{\"@vocab\": \"{long}\"}}, \"a\": 1}}"),
    ] {
        assert_refused(read(&text), "longer than 2000 bytes");
    }
    assert_eq!(quads(&format!("@prefix : <e:> . :a :b <{long}> .")).len(), 1);
}

#[test]
fn what_is_written_once_cannot_be_copied_without_end() {
    let (long, ones) = (format!("http://e/{}", "a".repeat(200_000)), "1,".repeat(400));
    for text in [
        format!("<{long}> <e:p> {ones} 1 ."),
        format!("@prefix : <e:> . :a :{} {ones} 1 .", &long[9..]),
        format!("_:{} <e:p> {ones} 1 .", &long[9..]),
        format!("{RDF_OPEN}<A rdf:about='{long}'>{}</A></rdf:RDF>", "<p/>".repeat(400)),
        format!("{{\"{long}\": [{ones} 1]}}"),
        format!("{{\"@graph\": {{\"e:p\": [{ones} 1]}}, \"@id\": \"{long}\"}}"),
        format!("Ontology(SameIndividual(Annotation(<e:p> \"{long}\") {}))", "<e:a> ".repeat(400)),
    ] {
        assert_refused(read(&text), "reuses");
    }
}

const STEP_PRODUCT: &str = "ISO-10303-21;DATA;\
    #1=PRODUCT('NAME','','',());#2=PRODUCT_DEFINITION_FORMATION('','',#1);#3=PRODUCT_DEFINITION('','',#2,$);";

#[test]
fn references_in_step_cannot_multiply_each_other() {
    let (faces, bounds, padding) = (["#10"; 30].join(","), ["#11"; 30].join(","), "a".repeat(100_000));
    let text = format!(
        "{STEP_PRODUCT}#4=PRODUCT_DEFINITION_SHAPE('','',#3);#5=SHAPE_DEFINITION_REPRESENTATION(#4,#6);\
        #6=SHAPE_REPRESENTATION('',(#8),#7);#7=GLOBAL_UNIT_ASSIGNED_CONTEXT('','',());#8=FACETED_BREP('',#9);\
        #9=CLOSED_SHELL('',({faces}));#10=FACE('',({bounds}));#11=FACE_BOUND('{padding}',#12,.T.);\
        #12=POLY_LOOP('',(#13));#13=CARTESIAN_POINT('',(0.,0.,0.));ENDSEC;END-ISO-10303-21;"
    );
    assert_refused(read(&text), "reuses");
}

#[test]
fn a_long_name_gives_a_short_iri() {
    let step = format!("{STEP_PRODUCT}ENDSEC;END-ISO-10303-21;");
    for text in [&step, "<robot name='NAME'><link name='NAME'/></robot>", "Parent,Name,Qty\nNAME,Bolt,2\n"] {
        let quads = quads(&text.replace("NAME", &"a".repeat(5000)));
        assert!(quads.iter().all(|quad| quad.subject.to_string().len() < 1100));
        assert!(quads.iter().any(|quad| quad.object.to_string().len() > 5000));
    }
}

#[test]
fn a_row_of_text_is_no_wider_than_a_spreadsheet() {
    let table = |cells: usize| format!("a\n{}", "b,".repeat(cells - 1) + "b\n").repeat(2);
    assert_eq!(rows(table(16_384).as_bytes()).unwrap().len(), 4);
    assert_refused(rows(table(16_385).as_bytes()), "16384 cells");
}

#[test]
fn json_ld_contexts_have_limits() {
    let chain = |length: usize| {
        let terms = numbered(length, |n| format!("\"a{n}\": \"a{}:x/\", ", n + 1));
        format!("{{\"@context\": {{{terms} \"a{length}\": \"http://e/\"}}, \"a0\": 1}}")
    };
    assert_eq!(quads(&chain(20))[0].predicate.as_str(), format!("http://e/{}", "x/".repeat(20)));
    assert_refused(read(&chain(40)), "more than 32 others");
    let terms = numbered(4000, |n| format!("\"a{n}\": \"e:{n}\", "));
    let nodes = "{\"@context\": {}, \"a1\": 1}, ".repeat(4000);
    let text = format!("{{\"@context\": {{{terms} \"b\": \"e:b\"}}, \"@graph\": [{nodes} {{}}]}}");
    assert_refused(read(&text), "give one context");
}

#[test]
fn annotations_have_limits() {
    let nested = "Annotations: <e:p> \"a\"@en, ".repeat(300);
    assert_refused(read(&format!("Class: <e:A> SubClassOf: {nested}")), "levels deep");
    let side_by_side = numbered(300, |n| format!("Annotations: <e:p> \"1\"^^xsd:int, <e:q> <e:a> <e:B{n}>, "));
    let axioms = quads(&format!("Class: <e:A> SubClassOf: {side_by_side} <e:C>"));
    assert_eq!(axioms.iter().filter(|quad| quad.predicate.as_str().ends_with("#subClassOf")).count(), 301);
    let annotations = numbered(600, |n| format!("Annotation(<e:p> <e:a{n}>) "));
    let members = numbered(600, |n| format!("<e:a{n}> "));
    assert_refused(read(&format!("Ontology(SameIndividual({annotations} {members}))")), "reuses");
}

#[test]
fn a_number_cannot_have_endless_digits() {
    let digits = "9".repeat(10_001);
    let error = read(&format!("<e:a> <e:p> \"{digits}\",\n {digits} .")).unwrap_err();
    assert!(error.line == Some(2) && error.message.contains("10000 digits"), "{error}");
}

fn ods(tables: &str) -> Vec<u8> {
    zip([("content.xml".into(), format!("<office:document-content>{tables}</office:document-content>").into())])
}

fn ods_row(repeats: u32, cells: &str) -> String {
    format!("<table:table-row table:number-rows-repeated='{repeats}'>{cells}</table:table-row>")
}

#[test]
fn an_ods_sheet_costs_only_its_filled_cells() {
    let sheet = |rows: &str| ods(&format!("<table:table table:name='a'>{rows}</table:table>"));
    let number =
        |repeats: u32| format!("<table:table-cell table:number-columns-repeated='{repeats}' office:value='2.50'/>");
    let text = "<table:table-cell><office:annotation><text:p>no</text:p></office:annotation>\
        <text:p><text:s text:c='2'/>a<text:span>&amp;</text:span></text:p><text:p>b</text:p></table:table-cell>";
    let gap = ods_row(1_000_000, "<table:table-cell table:number-columns-repeated='16384'/>");
    let group = format!("<table:table-row-group>{}</table:table-row-group>", ods_row(2, &number(2)));
    let sparse = sheet(&(group + &gap + &ods_row(1, &format!("<table:covered-table-cell/>{text}"))));
    assert_eq!(rows(&sparse).unwrap(), ["1:2.5,2.5", "2:2.5,2.5", "1000003:,  a&\nb"]);

    let padded = "<table:table-cell office:value='101'><text:p>00101</text:p></table:table-cell>";
    assert_eq!(rows(&sheet(&ods_row(1, padded))).unwrap(), ["1:00101"]);

    let hidden = "<style:style style:name='h'><style:table-properties table:display='false'/></style:style>\
        <table:table table:name='a' table:style-name='h'>";
    assert_eq!(rows(&ods(&format!("{hidden}{}</table:table>", ods_row(1, &number(1))))).unwrap(), [""; 0]);

    let far_right = format!("<table:table-cell table:number-columns-repeated='1000'/>{}", number(1));
    assert_refused(rows(&sheet(&ods_row(1_000_000, &far_right))), "limit");
    assert_refused(rows(&sheet(&ods_row(1_000_000, &number(1000)))), "limit");
    assert_refused(rows(&sheet(&ods_row(1, &text.replace("'2'", "'2000000000'")))), "limit");
    assert_refused(rows(&zip([("content.xml".into(), b"<a><table:table table:name='a'>".into())])), "cut short");
}

#[test]
fn an_xlsx_file_cannot_claim_or_unpack_too_much() {
    let with = |name: &str, bytes: &[u8]| {
        let mut archive = zip::ZipWriter::new_append(Cursor::new(XLSX.to_vec())).unwrap();
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
        archive.finish().unwrap().into_inner()
    };
    assert_refused(rows(&with("xl/sharedStrings.xml", b"<sst uniqueCount='99999999999'></sst>")), "limit");
    assert_refused(rows(&with("xl/sharedStrings.xml", &vec![b' '; 65 << 20])), "200 times its size");
}

fn xlsx(sheets: usize, rows: &str, member: &str, content: &str) -> Vec<u8> {
    let link = |kind: &str, target: &str| {
        let kind = format!("http://schemas.openxmlformats.org/officeDocument/2006/relationships/{kind}");
        format!("<Relationships><Relationship Id='r' Type='{kind}' Target='{target}'/></Relationships>")
    };
    let sheets = numbered(sheets, |n| format!("<sheet name='s{n}' r:id='r'/>"));
    let members = [
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml")),
        ("xl/workbook.xml", format!("<workbook><sheets>{sheets}</sheets></workbook>")),
        ("xl/_rels/workbook.xml.rels", link("worksheet", "worksheets/s.xml")),
        ("xl/worksheets/s.xml", format!("<worksheet><sheetData>{rows}</sheetData></worksheet>")),
        (member, content.into()),
    ];
    zip(members.map(|(name, text)| (name.into(), text.into())))
}

#[test]
fn an_xlsx_file_cannot_share_too_much() {
    let (long, row) = ("a".repeat(100_000), "<row><c t='s'><v>0</v></c></row>");
    let with_text = |sheets, rows: &str, text: &str| {
        xlsx(sheets, rows, "xl/sharedStrings.xml", &format!("<sst><si><t>{text}</t></si></sst>"))
    };
    assert_eq!(rows(&with_text(1, row, "Bolt")).unwrap(), ["1:Bolt"]);
    assert_refused(rows(&with_text(1, &row.repeat(3000), &long)), "limit");
    assert_refused(rows(&with_text(1000, row, "Bolt")), "overlap");
    let styles = "<xf fontId='0'/>".repeat(3000);
    let styles = format!("<a><fonts><font><name val='{long}'/></font></fonts><cellXfs>{styles}</cellXfs></a>");
    assert_refused(rows(&xlsx(1, "", "xl/styles.xml", &styles)), "limit");
}

/// A workbook whose one text, of 30,000 characters in several records, fills so many cells. It is laid out by
/// [MS-CFB] 2.2 and [MS-XLS] 2.4.
fn xls_with_shared_text(cells: u16) -> Vec<u8> {
    let record = |kind: u16, data: &[u8]| [&kind.to_le_bytes(), &(data.len() as u16).to_le_bytes(), data].concat();
    let start = |kind: u8| record(0x809, &[&[0, 6, kind, 0][..], &[0; 12]].concat());
    // A text with one run of formatting comes first.
    let mut texts = record(0xFC, &[&[0; 8][..], b"\x01\0\x08\x01\0b\0\0\0\0", b"\x30\x75\0"].concat());
    texts.extend(record(0x3C, &[&[0][..], &[b'a'; 6000]].concat()).repeat(4));
    texts.extend(record(0x3C, &[vec![1], b"a\0".repeat(3000)].concat()).repeat(2));
    let sheet_at = (start(5).len() + 13 + texts.len() + 4) as u32;
    let sheet = record(0x85, &[&sheet_at.to_le_bytes()[..], b"\0\0\x01\0s"].concat());
    let mut stream = [start(5), sheet, texts, record(0xA, &[]), start(0x10)].concat();
    for row in 0..cells {
        stream.extend(record(0xFD, &[&row.to_le_bytes()[..], &[0, 0, 0, 0, 1, 0, 0, 0]].concat()));
    }
    stream.extend(record(0xA, &[]));

    // Sectors of 4096 bytes: the header, their table, the directory and the stream.
    const END: u32 = 0xFFFF_FFFE;
    let (mut file, sectors) = (vec![0; 3 * 4096], stream.len().div_ceil(4096) as u32);
    let mut put = |at: usize, bytes: &[u8]| file[at..at + bytes.len()].copy_from_slice(bytes);
    let longs = |values: &[u32]| values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<_>>();
    let wide = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    put(0, &XLS[..24]);
    put(24, b"\x3E\0\x04\0\xFE\xFF\x0C\0\x06\0");
    put(40, &longs(&[1, 1, 1, 0, 4096, END, 0, END, 0, 0]));
    put(80, &[0xFF; 432]);
    put(4096, &longs(&[END - 1, END].into_iter().chain(3..sectors + 2).chain([END]).collect::<Vec<_>>()));
    for (at, name, first, length) in [(8192, "Root Entry", 0, 0), (8320, "Workbook", 2, stream.len() as u32)] {
        put(at, &wide(name));
        put(at + 64, &[2 * name.len() as u8 + 2, 0, if length == 0 { 5 } else { 2 }]);
        put(at + 116, &longs(&[first, length]));
    }
    stream.resize(sectors as usize * 4096, 0);
    [file, stream].concat()
}

#[test]
fn an_xls_file_cannot_share_too_much() {
    assert_eq!(rows(&xls_with_shared_text(1)).unwrap(), [format!("1:{}", "a".repeat(30_000))]);
    assert_refused(rows(&xls_with_shared_text(60_000)), "limit");
}

#[test]
fn an_xls_file_cannot_loop_or_claim_too_much() {
    assert_eq!(rows(XLS).unwrap(), ["1:Part Number,Qty", "2:Bolt,4", "3:Nut,2"]);
    let patched = |at: usize, bytes: &[u8]| [&XLS[..at], bytes, &XLS[at + bytes.len()..]].concat();
    let after = |record: &[u8]| memchr::memmem::find(XLS, record).unwrap() + record.len();
    // The last row and column in the Dimensions record, and the place of an RK cell.
    assert_refused(rows(&patched(after(b"\x00\x02\x0E\x00") + 4, &[0xFF; 8])), "malformed");
    assert_refused(rows(&patched(after(b"\x7E\x02\x0A\x00"), &[0xFF; 4])), "limit");
    // The directory's sector becomes its own successor.
    let sector = |at: usize| u32::from_le_bytes(XLS[at..at + 4].try_into().unwrap()) as usize;
    let entry = 512 * (sector(76) + 1) + 4 * sector(48);
    assert_refused(rows(&patched(entry, &XLS[48..52])), "no chain of sectors");
}
