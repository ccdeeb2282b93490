//! `oam draw`.

use clap::{Args, ValueEnum, value_parser};

use super::Outcome;
use super::check::Selection;
use super::inputs::Inputs;
use super::output::{Output, diagnose, remark};
use crate::Error;
use crate::assembly::motion::outline::Outline;
use crate::draw::connections::{self, Product};
use crate::draw::marks::Marks;
use crate::draw::{Diagram, MOST_BOXES, WHOLE_LEVEL, dot, functions, hierarchy, svg};
use crate::questions::remark_on_slips;
use crate::trace::View;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Kind {
    /// What each assembly is made of, with quantities
    Hierarchy,
    /// The parts, the joints between them, and the rigid groups
    Connections,
    /// The functions and the flows between them
    Functions,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Svg,
    /// For Graphviz
    Dot,
}

#[derive(Args)]
pub struct Draw {
    #[arg(long, value_enum, default_value = "connections", ignore_case = true)]
    diagram: Kind,
    /// Draw only this assembly, or its functions [default: the whole product]
    #[arg(long, value_name = "NAME")]
    assembly: Option<String>,
    /// Open this many levels [default: all, but one for the connections of more than 40 components]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    depth: Option<u32>,
    /// [default: by the output file's name, else svg]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<Format>,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    inputs: Inputs,
}

impl Draw {
    pub fn run(self) -> Outcome {
        self.inputs.require_built_in()?;
        let format = self.output.format(self.format, Format::Svg)?;
        let config = self.inputs.require_files()?.loading.config(&self.inputs.files)?;
        let model = self.inputs.load()?;
        remark_on_slips(&model, "things", &mut remark);
        let (report, outline) = (model.check_with(&self.selection.settings(&config, &model)?), Outline::read(&model));
        if let Some(fault) = outline.fault.as_ref().filter(|_| self.diagram != Kind::Functions) {
            diagnose("warning", fault.location.as_ref(), &fault.message);
        }
        let marks = Marks::new(&model, &outline, &report.findings);
        let diagram = self.draw(Product { model: &model, outline: &outline, marks: &marks })?;
        self.output.text(&match format {
            Format::Svg => svg::document(&diagram),
            Format::Dot => dot::document(&diagram),
        })?;
        Ok(true)
    }

    fn draw(&self, product @ Product { model, outline, marks }: Product<'_>) -> Result<Diagram, Error> {
        let named = self.assembly.as_ref().map(|name| model.names().resolve(name)).transpose().map_err(Error::new)?;
        let (named, depth) =
            (named.map(|named| model.facts().equality.representative(named)), self.depth.map(|depth| depth as usize));
        if self.diagram == Kind::Functions {
            let tops = named
                .map_or_else(|| functions::level(model, None), |named| View(model).follow(named, "cpm:hasFunction"));
            if tops.is_empty() {
                return Err(Error::new("there is no function to draw; state them with cpm:hasFunction"));
            }
            let drawn = functions::divided(model, &tops, depth.unwrap_or(usize::MAX), usize::MAX).unwrap_or(tops);
            return Ok(functions::diagram(model, marks, None, &drawn));
        }
        let top = named.unwrap_or_else(|| outline.top());
        if !outline.is_assembly(top) {
            let other = |named| format!("{} is no assembly with components", model.describe(named));
            return Err(Error::new(named.map_or("the model has no parts to draw".into(), other)));
        }
        if self.diagram == Kind::Hierarchy {
            return Ok(hierarchy::diagram(product, top, depth.unwrap_or(usize::MAX), &WHOLE_LEVEL));
        }
        let is_nested = outline.components(top).iter().any(|component| outline.is_assembly(component.definition));
        if depth.is_none() && is_nested && product.fitting_depth(top) == 1 {
            diagnose(
                "note",
                None,
                &format!("there are more than {MOST_BOXES} components, so one level is drawn; --depth opens more"),
            );
        }
        connections::diagram(product, top, depth.unwrap_or_else(|| product.fitting_depth(top)), &WHOLE_LEVEL)
    }
}
