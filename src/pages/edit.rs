//! Forms that change the model. The script sends each to a route of the API, first for a preview if asked.

use maud::{Markup, html};

use super::links::{url, with_parameters};
use super::widgets::empty;
use super::{Outcome, Page, Problem, Site};

pub fn read_only(title: &str) -> Page {
    let advice = html! { "This server is read-only. To edit the model and keep its history, start it with a store: " code { "oam serve --store DIR FILE…" } };
    Page::new(title, empty(advice))
}

/// An edit that a form sends.
pub struct Edit<'a> {
    pub id: &'a str,
    pub action: String,
    /// What the button says.
    pub verb: &'a str,
    /// What the history will say, unless the user changes it.
    pub message: &'a str,
    /// Whether it rests on what the page shows, and so must fail if the model has changed since.
    pub needs_this_revision: bool,
}

impl Site<'_> {
    pub(super) fn edit_form(&self, edit: Edit, fields: Markup) -> Markup {
        let Some(editing) = &self.editing else { return html! {} };
        html! {
            form.edit id=(edit.id) method="post" action=(edit.action) data-tag=[edit.needs_this_revision.then_some(&editing.entity_tag)] {
                (fields)
                div.fields {
                    label { "Why, for the history" input name="message" value=(edit.message); }
                    label { "Your name" input name="author" autocomplete="name"; }
                    @if editing.needs_token { label { "Token" input name="token" type="password" required autocomplete="current-password"; } }
                }
                div.outcome aria-live="polite" {}
                label.override hidden { "To save it all the same, give the reason" input name="override"; }
                div.toolbar {
                    button value="preview" { "Preview findings" }
                    button.primary value="save" { (edit.verb) }
                }
                noscript { p.problem { "Editing needs JavaScript." } }
            }
        }
    }
}

pub fn page(site: &Site) -> Outcome {
    if site.editing.is_none() {
        return Ok(read_only("Edit"));
    }
    let file = html! {
        label.drop { "Drop a file here, or choose one" input type="file" name="file" required; }
        p.quiet { "STEP, a parts list, URDF, Onshape JSON, Turtle or OWL. A file replaces an earlier upload of the same name." }
    };
    let update = html! {
        textarea name="update" rows="6" spellcheck="false" required aria-label="SPARQL update" placeholder="INSERT DATA { :gearbox oam:hasComponent :seal . :seal a oam:Part }" {}
    };
    let body = html! {
        p.quiet { "Every change is checked first. One that would add an error is refused, unless you give a reason." }
        div.halves {
            section {
                h2 { "Add a file" }
                (site.edit_form(Edit { id: "upload", action: "/store".into(), verb: "Save", message: "", needs_this_revision: false }, file))
            }
            section {
                h2 { "Change a value" }
                form.fields action=(url("search", &[])) {
                    label { "Find what has the value" input type="search" name="text" required placeholder="Name or part number"; }
                    button { "Find" }
                }
                p.quiet { "Each of its stated values has a link “Change”." }
                h2 { "Add or remove facts" }
                (site.edit_form(Edit { id: "update", action: "/update".into(), verb: "Save", message: "", needs_this_revision: false }, update))
            }
        }
    };
    Ok(Page::new("Change the model", body))
}

pub fn value(site: &Site) -> Outcome {
    if site.editing.is_none() {
        return Ok(read_only("Change a value"));
    }
    let model = site.model;
    let triple @ [subject, property, old] =
        [site.required_term("subject")?, site.required_term("property")?, site.required_term("value")?];
    if !old.is_literal() || model.graphs().holding(triple).next().is_none() {
        return Err(Problem::Missing(format!(
            "{} is no stated value; it may have been changed",
            model.describe_triple(triple)
        )));
    }
    let [subject_key, property_key, old_key] = triple.map(|term| site.key(term));
    let action =
        with_parameters("/api/value", &[("subject", &subject_key), ("property", &property_key), ("old", &old_key)]);
    let (text, unit) = (model.facts().terms.text(old), site.unit(property));
    let field = html! {
        div.fields { label {
            "New value" @if let Some(unit) = unit { ", in " (unit) " unless you give a unit" }
            @if text.contains('\n') { textarea name="new" rows="5" required { "\n" (text) } } @else { input name="new" value=(text) required autofocus; }
        } }
    };
    let body = html! {
        p.lead { (site.triple(triple)) }
        @if let Some(definition) = site.text(property, "skos:definition") { p.quiet { (definition) } }
        div.narrow { (site.edit_form(Edit { id: "value", action, verb: "Save", message: "", needs_this_revision: true }, field)) }
    };
    Ok(Page::new(format!("Change the {} of {}", model.title(property), model.title(subject)), body))
}
