//! The spellings of headers, as CAD programs, ERP systems and people write them.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::numbers::physical_unit;

/// What a header says by itself. The other columns and the cells settle the doubtful kinds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    PartNumber,
    Name,
    Description,
    /// A part number or a name, such as "Component".
    Part,
    /// A part number or a position, such as "Item".
    ItemOrPart,
    /// SAP's part number, and everybody else's steel.
    Material,
    Position,
    QuantityPerParent,
    Quantity,
    /// A word that other tables use too, such as "Count".
    LooseQuantity,
    TotalQuantity,
    Unit,
    Length,
    LengthUnit,
    Level,
    Parent,
    /// The parent in a list that also has a column of components, and otherwise the part.
    Product,
    Revision,
    /// Inventor's "BOM Structure": normal, purchased, reference and so on.
    Structure,
}

/// Without case, accents, spaces and punctuation. Within a kind, the earlier spelling is preferred.
const SPELLINGS: [(Kind, &str); 19] = [
    (
        Kind::PartNumber,
        "partnumber partno partnr partnum pn partid partcode partref componentnumber componentno componentid \
         componentcode componentpartnumber childpartnumber childpart childitem childnumber childpn childid itemcode itemid stockcode \
         materialnumber materialno materialcode articlenumber articleno productnumber productno productcode productid internalreference \
         defaultcode sku teilenummer teilenr teilnummer teilnr sachnummer sachnr artikelnummer artikelnr artnr artno materialnummer \
         materialnr matnr idnrk komponentennummer komponentennr bauteilnummer identnummer identnr numerodepiece nodepiece ndepiece nopiece npiece \
         numeropiece referencearticle refarticle codearticle numerodarticle referenceinterne referencepiece numerodepieza ndepieza numerodeparte \
         codigo codice codicearticolo numeroparte onderdeelnummer numerczesci cislodilu 零件号 零件编号 物料编码 物料编号 料号 代号 図番 部品番号 品番 품번 \
         обозначение артикул stocknumber stockno drawingnumber drawingno dwgno zeichnungsnummer zeichnungsnr \
         manufacturerpartnumber mfrpartnumber mfgpartnumber mfrpartno mfrpn mpn bestellnummer bestellnr",
    ),
    (
        Kind::Name,
        "name partname componentname itemname productname materialname childname benennung bezeichnung teilename \
         teilebezeichnung artikelbezeichnung bauteilname designation nom nomdelapiece libelle nombre denominacion nome denominazione \
         naam benaming namn benamning nazwa nazev 名称 零件名称 物料名称 品名 部品名 품명 наименование название nomenclature title",
    ),
    (
        Kind::Description,
        "description desc descr partdescription itemdescription componentdescription childdescription materialdescription \
         objectdescription productdescription beschreibung objektkurztext materialkurztext kurztext komponentenbezeichnung \
         materialbezeichnung descripcion descrizione descricao omschrijving beskrivning opis popis 描述 説明 описание filename dateiname",
    ),
    (
        Kind::Part,
        "component components child part parts komponente bauteil teil einzelteil artikel composant piece article componente \
         pieza parte articulo articolo onderdeel 零件 部品 деталь",
    ),
    (Kind::ItemOrPart, "itemnumber itemno itemnr item number no nr n nummer numero code id reference ref referencia"),
    (Kind::Material, "material"),
    (
        Kind::Position,
        "pos position posno posnr positionsnummer positionnumber findno findnumber objekt repere rep posicion posizione \
         element narticle ndarticle nodarticle lfdnr line lineno index sno srno wbs outline 序号 项目号 番号 поз позиция",
    ),
    (
        Kind::QuantityPerParent,
        "quantityper qtyper quantityperparent qtyperparent quantityperassembly qtyperassembly qtyperassy qtyassy qtyperunit \
         quantityperunit mengeje mengeprobaugruppe",
    ),
    (
        Kind::Quantity,
        "quantity qty qnty qte quant quan quantities componentquantity componentqty compqty productqty quantityrequired qtyrequired \
         qtyreq qtyreqd reqqty requiredquantity requiredqty bomqty bomquantity noreqd norequired nooff menge anzahl anz stuckzahl stueckzahl \
         komponentenmenge kompmenge kpmenge quantite cantidad cant ctd quantita qta quantidade qtd qtde aantal antal ilosc mnozstvi pocet \
         数量 用量 員数 個数 수량 количество колво кол",
    ),
    (Kind::LooseQuantity, "itemqty itemquantity count pcs pieces stuck stueck stk stck nb nbre qt amount instances"),
    (
        Kind::TotalQuantity,
        "totalquantity totalqty qtytotal quantitytotal extendedquantity extendedqty extqty gesamtmenge gesamtanzahl \
         quantitetotale qtetotale 总数量 total",
    ),
    (
        Kind::Unit,
        "unitofmeasure uom um unit units componentunit productunitofmeasure productuom baseunit baseunitofmeasure bun cun un qtyunit quantityunit \
         stockuom einheit mengeneinheit me bme meins eh unite unitedemesure udm unidad unita unidade eenheid enhet jm 单位 単位 едизм",
    ),
    (
        Kind::Length,
        "cutlength cuttinglength length len lgth zuschnittlange zuschnittslange zuschnitt lange laenge longueurdecoupe longueur \
         longitud lunghezza comprimento lengte langd dlugosc delka 长度 長さ длина",
    ),
    (Kind::LengthUnit, "lengthunit lengthuom langeneinheit"),
    (
        Kind::Level,
        "level lvl lev lv bomlevel explosionlevel structurelevel indentlevel indenturelevel indenture indent depth hierarchy stufe ebene \
         auflosungsstufe strukturstufe baustufe niveau niv nivel livello niva poziom uroven 层级 级别 階層 レベル уровень",
    ),
    (
        Kind::Parent,
        "parentpartnumber parentpartno parentpn parentnumber parentno parentitemnumber parentitemno parentitem parentpart parentid parentcode \
         parent parentassembly parentmaterial parentname nexthigherassembly nextassembly nextassy nha usedin assemblynumber assemblyno assembly assy \
         subassembly ubergeordnet uebergeordnet ubergeordnetebaugruppe oberbaugruppe baugruppe vater kopfmaterial articleparent ensemble \
         sousensemble assemblage padre conjunto 父项 父件 親品番",
    ),
    (Kind::Product, "product produkt produit producto"),
    (
        Kind::Revision,
        "revision rev revno revisionnumber revlevel revisionlevel partrevision partrev itemrevision itemrev componentrevision \
         childrevision revisionsnummer revisionsstand anderungsindex aenderungsindex indice revisione version 版本 版次",
    ),
    (Kind::Structure, "bomstructure stucklistenstruktur structuredelanomenclature structuredenomenclature"),
];

#[derive(Clone, Debug)]
pub struct Heading {
    pub kind: Kind,
    /// Less is better.
    pub rank: usize,
}

/// With the full-width letters, digits and brackets of East Asian keyboards as ASCII.
pub fn narrow(text: &str) -> String {
    let narrow = |c: char| if ('！'..='～').contains(&c) { char::from((c as u32 - 0xFEE0) as u8) } else { c };
    text.chars().map(narrow).collect()
}

/// In lower case, without accents, spaces and punctuation.
pub fn folded(text: &str) -> String {
    const ACCENTED: [(&str, char); 11] = [
        ("àáâãäåą", 'a'),
        ("çćč", 'c'),
        ("èéêëęě", 'e'),
        ("ìíîï", 'i'),
        ("ł", 'l'),
        ("ñńň", 'n'),
        ("òóôõö", 'o'),
        ("śš", 's'),
        ("ùúûüů", 'u'),
        ("ý", 'y'),
        ("źżž", 'z'),
    ];
    let plain = |c: char| ACCENTED.iter().find(|(letters, _)| letters.contains(c)).map_or(c, |&(_, plain)| plain);
    let text = narrow(text).to_lowercase().replace('#', "no");
    text.chars().filter(|&c| c.is_alphanumeric() && c != 'º').map(plain).collect()
}

fn spelled(text: &str) -> Option<Heading> {
    static KNOWN: LazyLock<FxHashMap<&str, (Kind, usize)>> = LazyLock::new(|| {
        let ranked = |(kind, words): (Kind, &'static str)| {
            words.split_whitespace().enumerate().map(move |(rank, word)| (word, (kind, rank)))
        };
        SPELLINGS.into_iter().flat_map(ranked).collect()
    });
    KNOWN.get(folded(text).as_str()).map(|&(kind, rank)| Heading { kind, rank })
}

/// The unit that ends a header, as in "Length [mm]" or "length_mm", and what precedes it.
pub fn split_unit(text: &str) -> Option<(String, &'static str)> {
    let text = narrow(text);
    let (before, last) =
        text.trim_end_matches([')', ']', '.', ' ']).rsplit_once([' ', '_', '(', '[', '/', ',', '\n'])?;
    Some((before.strip_suffix(" in").unwrap_or(before).into(), physical_unit(last)?))
}

pub fn heading(text: &str) -> Option<Heading> {
    if text.len() > 120 {
        return None;
    }
    let with_unit = || spelled(&split_unit(text)?.0);
    let with_remark = || spelled(text.split(['(', '[', '（']).next()?);
    // Odoo writes "BoM Lines/Quantity", SolidWorks "Default/QTY." and a bilingual list "Menge / Qty".
    let with_path = || {
        let (before, last) = text.rsplit_once(['/', '\n'])?;
        let is_path = |heading: &Heading| is_of_bom_line(text) || heading.kind == Kind::Quantity;
        let both = || {
            spelled(before).filter(|first| {
                spelled(last).is_some_and(|second| second.kind == first.kind || first.kind == Kind::Name)
            })
        };
        spelled(last).filter(is_path).or_else(both)
    };
    with_unit().or_else(|| spelled(text)).or_else(with_remark).or_else(with_path)
}

/// Odoo puts the product's own columns beside those of its lines.
pub fn is_of_bom_line(text: &str) -> bool {
    let path = text.split_once('/').map(|(first, _)| folded(first)).unwrap_or_default();
    ["bomline", "components", "stucklistenpos", "lignesdenomenclature"].iter().any(|start| path.starts_with(start))
}
