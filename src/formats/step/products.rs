//! The products and usages of a file, and of the files that it refers to.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::Result;
use super::external::{self, Reference};
use super::materials::{Material, Materials};
use super::part21::{Entity, File, Id, unpack};
use super::progress::Progress;
use super::shapes::{Placed, Placer, Shapes, items_of};
use super::units::{number_and_unit, symbol};
use super::writer::Place;
use crate::formats::error::ReadError;
use crate::formats::files::identity;
use crate::formats::limits::read_whole;
use crate::geometry::Pose;

const DEFINITIONS: [&str; 2] = ["PRODUCT_DEFINITION", "PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS"];
const QUANTIFIED: &str = "QUANTIFIED_ASSEMBLY_COMPONENT_USAGE";
const USAGES: [&str; 2] = ["NEXT_ASSEMBLY_USAGE_OCCURRENCE", QUANTIFIED];

/// A product whose content is in another file.
type StandIn = (usize, Reference);

pub struct Usage {
    pub entity: Id,
    pub place: Place,
    pub product: usize,
    pub placement: Option<Pose>,
    pub quantity: Option<f64>,
    /// That of the quantity, unless it counts pieces.
    pub unit: Option<String>,
    /// What the exporter calls it: its name, its id and its description.
    pub designation: [String; 3],
}

pub struct Product {
    /// The product definition.
    pub entity: Id,
    pub place: Place,
    /// Its name, or else its id.
    pub name: String,
    pub id: String,
    pub material: Material,
    pub usages: Vec<Usage>,
    /// The file with its content, if that was not found.
    pub missing: Option<Reference>,
}

#[derive(Default)]
pub struct Design {
    /// The given one first.
    pub files: Vec<File>,
    /// For each file.
    pub shapes: Vec<Shapes>,
    pub products: Vec<Product>,
    /// The product that the given file is about.
    pub top: usize,
    notes: Vec<(Place, String)>,
}

fn ends<'a>(usage: &Entity<'a>) -> Result<[Entity<'a>; 2]> {
    let end = |index| {
        let definition = usage.of("PRODUCT_DEFINITION_RELATIONSHIP", 0, index).entity()?;
        let is_definition = definition.has_type(|name| DEFINITIONS.contains(&name));
        if is_definition {
            Ok(definition)
        } else {
            Err(usage.error(&format!("joins #{}, which is no product definition", definition.id)))
        }
    };
    Ok([end(3)?, end(4)?])
}

fn product_of<'a>(definition: &Entity<'a>) -> Result<Entity<'a>> {
    let version = definition.of("PRODUCT_DEFINITION", 0, 2).entity()?;
    let product = version.of("PRODUCT_DEFINITION_FORMATION", 0, 2).entity()?;
    if !product.is("PRODUCT") {
        return Err(version.error(&format!("is a version of #{}, which is no product", product.id)));
    }
    Ok(product)
}

/// The id, and the name or else the id.
fn identify(product: &Entity) -> (String, String) {
    let [id, name] = [0, 1].map(|index| product.of("PRODUCT", 0, index).text());
    (id.clone(), if name.is_empty() { id } else { name })
}

/// The references of those products that have neither components nor geometry in this file.
pub fn followed_references(file: &File) -> Result<BTreeMap<Id, Reference>> {
    let mut references = external::references(file)?;
    if references.is_empty() {
        return Ok(references);
    }
    for usage in file.all(&USAGES) {
        references.remove(&ends(&usage)?[0].id);
    }
    let shapes = Shapes::read(file)?;
    for definition in Vec::from_iter(references.keys().copied()) {
        for representation in shapes.representations(definition).into_iter().filter_map(|id| file.entity(id)) {
            if items_of(&representation)?
                .iter()
                .any(|item| item.has_type(|name| name.contains("BREP") || name.contains("SHELL")))
            {
                references.remove(&definition);
            }
        }
    }
    Ok(references)
}

impl Design {
    pub fn read(name: &str, path: Option<&Path>, bytes: Vec<u8>, progress: &mut Progress) -> Result<Design> {
        let mut design = Design::default();
        let (tops, mut pending) = design.add_file(name, bytes, progress)?;
        design.top = tops[0];
        let mut paths: Vec<Option<PathBuf>> = vec![path.map(Path::to_path_buf)];
        let mut loaded: FxHashMap<PathBuf, Vec<usize>> = path.map(|path| (identity(path), tops)).into_iter().collect();
        let mut stand_ins = FxHashMap::default();
        while let Some((stub, reference)) = pending.pop() {
            let referrer = paths[design.products[stub].place.file].as_deref();
            let Some(path) = referrer.and_then(|referrer| external::find(&reference.target, referrer)) else {
                design.products[stub].missing = Some(reference);
                continue;
            };
            let key = identity(&path);
            if !loaded.contains_key(&key) {
                let name = path.display().to_string();
                let bytes = read_whole(&path).map_err(|error| error.in_file(&name))?;
                let (tops, more) = design.add_file(&name, bytes, progress)?;
                pending.extend(more);
                paths.push(Some(path));
                loaded.insert(key.clone(), tops);
            }
            let (tops, own) = (&loaded[&key], &design.products[stub]);
            let namesake = tops.iter().find(|&&top| design.products[top].name == own.name);
            let content = *namesake.unwrap_or(&tops[0]);
            // Stand-ins that name each other have no content anywhere.
            if follow(&stand_ins, content) != stub {
                stand_ins.insert(stub, content);
            }
        }
        design.replace(&stand_ins);
        Ok(design)
    }

    fn replace(&mut self, stand_ins: &FxHashMap<usize, usize>) {
        let kept = (0..self.products.len()).filter(|product| !stand_ins.contains_key(product));
        let numbers: FxHashMap<usize, usize> = kept.enumerate().map(|(new, old)| (old, new)).collect();
        let mut old = 0..;
        self.products.retain(|_| old.next().is_some_and(|old| numbers.contains_key(&old)));
        let used = self.products.iter_mut().flat_map(|product| &mut product.usages).map(|usage| &mut usage.product);
        used.chain([&mut self.top]).for_each(|product| *product = numbers[&follow(stand_ins, *product)]);
    }

    /// Returns its products that are in no other, assemblies first, and those that stand in for other files.
    fn add_file(&mut self, name: &str, bytes: Vec<u8>, progress: &mut Progress) -> Result<(Vec<usize>, Vec<StandIn>)> {
        let bytes = unpack(bytes).map_err(|error| error.in_file(name))?;
        let file = File::index(name, bytes, &mut |share| progress.show("reading", Some(share)))?;
        let shapes = Shapes::read(&file)?;
        let references = followed_references(&file)?;
        let numbers = self.add_products(&file, &shapes)?;
        let used = self.add_usages(&file, &shapes, &numbers)?;
        let mut tops: Vec<usize> = numbers.values().copied().collect();
        if tops.is_empty() {
            return Err(ReadError::new("this ISO 10303-21 file defines no product; AP203, AP214 and AP242 are read")
                .in_file(name));
        }
        tops.sort_by_key(|&top| (used.contains(&top), self.products[top].usages.is_empty(), &self.products[top].name));
        tops.truncate((tops.len() - used.len()).max(1));
        self.files.push(file);
        self.shapes.push(shapes);
        Ok((tops, references.into_iter().filter_map(|(id, reference)| Some((*numbers.get(&id)?, reference))).collect()))
    }

    fn place(&self, entity: &Entity) -> Place {
        Place { file: self.files.len(), line: entity.line }
    }

    fn add_products(&mut self, file: &File, shapes: &Shapes) -> Result<BTreeMap<Id, usize>> {
        let mut in_tree = FxHashSet::default();
        for usage in file.all(&USAGES) {
            in_tree.extend(ends(&usage)?.map(|end| end.id));
        }
        let mut materials = Materials::read(file, shapes)?;
        for &line in materials.unread.iter().take(1) {
            let message = "this density is not used, since its unit or its value is not that of a material";
            self.notes.push((Place { file: self.files.len(), line }, message.into()));
        }
        let mut stock = FxHashSet::default();
        for option in file.all(&["MAKE_FROM_USAGE_OPTION"]) {
            let [part, material] = ends(&option)?;
            materials.name(part.id, Some(identify(&product_of(&material)?).1));
            let density = materials.all.get(&material.id).and_then(|stock| stock.density);
            let own = materials.all.entry(part.id).or_default();
            own.density = own.density.or(density);
            stock.insert(material.id);
        }
        // Materials, documents and standards are products too, but are neither used nor have a shape.
        let is_real = |id: Id| in_tree.contains(&id) || shapes.has_shape(id) && !stock.contains(&id);
        let has_real = file.all(&DEFINITIONS).any(|definition| is_real(definition.id));
        let mut numbers = BTreeMap::new();
        for definition in file.all(&DEFINITIONS).filter(|definition| is_real(definition.id) || !has_real) {
            let product = product_of(&definition)?;
            let (id, name) = identify(&product);
            numbers.insert(definition.id, self.products.len());
            self.products.push(Product {
                entity: definition.id,
                place: self.place(&product),
                name,
                id,
                material: materials.all.remove(&definition.id).unwrap_or_default(),
                usages: Vec::new(),
                missing: None,
            });
        }
        Ok(numbers)
    }

    /// Returns the products that are used.
    fn add_usages(&mut self, file: &File, shapes: &Shapes, numbers: &BTreeMap<Id, usize>) -> Result<FxHashSet<usize>> {
        let (mut placer, mut used) = (Placer::new(file, shapes), FxHashSet::default());
        for usage in file.all(&USAGES) {
            let [parent, child] = ends(&usage)?.map(|end| end.id);
            let place = self.place(&usage);
            let placement = match placer.usage(usage.id, parent, child)? {
                Placed::At(placement) => Some(placement),
                Placed::Unknown => None,
                Placed::Scaled => {
                    self.notes.push((place, "this usage is scaled, so it is counted but not placed".into()));
                    None
                }
            };
            let measure = usage.is(QUANTIFIED).then(|| usage.of(QUANTIFIED, 6, 0).entity()).transpose()?;
            let (mut quantity, mut unit) = (None, None);
            if let Some([number, of]) = measure.as_ref().map(number_and_unit) {
                quantity = Some(number.number()?);
                unit = of.optional_entity()?.as_ref().map_or(Ok(None), symbol)?;
            }
            let designation = [1, 0, 2].map(|index| usage.of("PRODUCT_DEFINITION_RELATIONSHIP", 0, index).lossy_text());
            let product = numbers[&child];
            used.insert(product);
            self.products[numbers[&parent]].usages.push(Usage {
                entity: usage.id,
                place,
                product,
                placement,
                quantity,
                unit,
                designation,
            });
        }
        Ok(used)
    }

    /// The products of each file, by their definitions.
    pub fn products_by_file(&self) -> Vec<BTreeMap<Id, usize>> {
        let mut files = vec![BTreeMap::new(); self.files.len()];
        for (number, product) in self.products.iter().enumerate() {
            files[product.place.file].insert(product.entity, number);
        }
        files
    }

    pub fn warnings(&self) -> impl Iterator<Item = (Place, String)> {
        let of_files = self
            .files
            .iter()
            .enumerate()
            .flat_map(|(file, own)| own.warnings().map(move |(line, message)| (Place { file, line }, message)));
        let missing = self.products.iter().filter_map(|product| {
            let Reference { target, line } = product.missing.as_ref()?;
            let message =
                format!("{target:?} was not found, so {:?} counts as one part without geometry", product.name);
            Some((Place { line: *line, ..product.place }, message))
        });
        of_files.chain(missing).chain(self.notes.iter().cloned())
    }
}

fn follow(stand_ins: &FxHashMap<usize, usize>, product: usize) -> usize {
    std::iter::successors(Some(product), |product| stand_ins.get(product).copied()).last().unwrap_or(product)
}
