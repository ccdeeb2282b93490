//! The artifacts that one association joins, and on which of them its features and links lie.

use super::layout::{Layout, Path};
use crate::assembly::analysis::Reader;
use crate::assembly::geometry::{self, Lack, Read};
use crate::graph::Term;
use crate::mechanics::kinematics::Frame;

pub struct Sides<'a> {
    pub layout: &'a Layout,
    pub home: Term,
    /// What the association names.
    pub named: Vec<(Term, Path)>,
    /// What is named, then the ground (`None`) if that is one artifact, then the parts found inside.
    pub parts: Vec<Option<Path>>,
}

/// A feature on one copy of its artifact.
#[derive(Clone, Copy)]
pub struct Feature {
    /// As the model names it.
    pub name: Term,
    pub definition: Term,
    pub part: usize,
}

impl<'a> Sides<'a> {
    pub fn read(reader: &mut Reader<'_>, layout: &'a Layout, home: Term, association: Term) -> Read<Sides<'a>> {
        let artifacts = reader.values(association, "oam:associates").into_iter();
        let named = artifacts.map(|name| Ok((name, layout.locate(reader, home, name)?))).collect::<Read<Vec<_>>>()?;
        let mut parts: Vec<Option<Path>> = named.iter().map(|(_, path)| Some(path.clone())).collect();
        if named.len() == 1 {
            parts.push(None);
        }
        Ok(Sides { layout, home, named, parts })
    }

    pub fn ground(&self) -> Option<usize> {
        (self.named.len() == 1).then_some(1)
    }

    pub fn definition(&self, part: usize) -> Option<Term> {
        self.parts[part].as_ref().map(|path| self.layout.definition_at(self.home, path))
    }

    pub fn frame(&self, reader: &mut Reader<'_>, part: usize) -> Read<Frame> {
        self.layout.frame(reader, self.home, self.parts[part].as_deref().unwrap_or_default())
    }

    /// The part that an artifact or usage stands for, which must be or lie in one that is named.
    pub fn part(&mut self, reader: &mut Reader<'_>, thing: Term) -> Read<usize> {
        if let Some(side) = self.named.iter().position(|(name, _)| *name == thing) {
            return Ok(side);
        }
        let (layout, home) = (self.layout, self.home);
        let mut found = Vec::new();
        for (_, path) in &self.named {
            let definition = layout.definition_at(home, path);
            if definition == thing || layout.along(home, path).last().is_some_and(|last| last.name() == thing) {
                found.push(path.clone());
            } else if !layout.components(definition).is_empty() {
                found.extend(
                    layout.locate(reader, definition, thing).map(|inner| path.iter().copied().chain(inner).collect()),
                );
            }
        }
        if found.is_empty() {
            let is_within = |path: &Path| self.named.iter().any(|(_, side)| path.starts_with(side));
            found.extend(layout.locate(reader, home, thing).ok().filter(is_within));
        }
        let path = match found.len() {
            0 => return Err(Lack::new(thing, "is not among the associated artifacts")),
            1 => found.pop(),
            _ => return Err(Lack::new(thing, "is associated more than once")),
        };
        Ok(self.parts.iter().position(|known| *known == path).unwrap_or_else(|| {
            self.parts.push(path);
            self.parts.len() - 1
        }))
    }

    pub fn feature(&mut self, reader: &mut Reader<'_>, name: Term) -> Read<Feature> {
        let definition = geometry::link(reader, name, "oam:usageOf")?;
        let owner = match definition {
            Some(_) => geometry::link(reader, name, "oam:usedIn")?,
            None => reader.subject("cpm:hasFeature", name),
        };
        let part = self.part(reader, owner.ok_or_else(|| Lack::new(name, "does not lie on exactly one artifact"))?)?;
        Ok(Feature { name, definition: definition.unwrap_or(name), part })
    }

    /// The parts that take part. A subassembly gives way to the parts inside it that are mated or linked.
    pub fn joined(&self) -> Vec<usize> {
        let inner: Vec<&Path> = self.parts[self.named.len()..].iter().flatten().collect();
        let gives_way =
            |part: usize| self.named.get(part).is_some_and(|(_, side)| inner.iter().any(|path| path.starts_with(side)));
        (0..self.parts.len()).filter(|&part| !gives_way(part)).collect()
    }
}
