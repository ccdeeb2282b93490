//! A trace as a tree, for Graphviz and for Mermaid.

use crate::cli::output::printable;
use crate::draw::dot::escaped;
use crate::trace::{Edge, Thing, Trace, Walk};

/// Deeper levels are numbered and not indented further, so that a long chain gives short lines.
const MAX_INDENT: usize = 24;

fn walks(trace: &Trace) -> impl Iterator<Item = (&'static str, &'static str, &Walk)> {
    let both = [("up", "Why it exists", &trace.up), ("down", "What a change affects", &trace.down)];
    both.into_iter().filter_map(|(key, title, walk)| Some((key, title, walk.as_ref()?)))
}

pub fn one_line(text: &str) -> String {
    printable(&text.replace(['\n', '\r', '\t'], " "))
}

pub fn label(thing: &Thing) -> String {
    format!("{} [{}]", one_line(&thing.name), thing.kind)
}

pub fn tree(trace: &Trace) -> String {
    let mut out = label(&trace.subject) + "\n";
    for (key, title, walk) in walks(trace) {
        out += &format!("\n{title}\n");
        let mut children: Vec<Vec<&Edge>> = vec![Vec::new(); walk.nodes.len()];
        // Every reason is worth reading, but one way to each affected thing is enough.
        walk.edges.iter().filter(|edge| edge.first || key == "up").for_each(|edge| children[edge.from].push(edge));
        let mut pending: Vec<(&Edge, usize)> = children[0].iter().rev().map(|&edge| (edge, 1)).collect();
        if pending.is_empty() && !walk.truncated {
            out += "  the model links it to nothing\n";
        }
        while let Some((edge, depth)) = pending.pop() {
            let thing = &walk.nodes[edge.to];
            let level = if depth > MAX_INDENT { format!("({depth}) ") } else { String::new() };
            out += &format!("{}{level}{} {}", "  ".repeat(depth.min(MAX_INDENT)), edge.relation, label(thing));
            match &thing.description {
                _ if !edge.first => out += " (*)",
                Some(text) if thing.kind == "rationale" => out += &format!(": {}", one_line(text)),
                _ => {}
            }
            out.push('\n');
            if edge.first {
                pending.extend(children[edge.to].iter().rev().map(|&edge| (edge, depth + 1)));
            }
        }
        if walk.truncated {
            out += "  and more beyond --depth\n";
        }
    }
    out
}

pub fn dot(trace: &Trace) -> String {
    let mut out = String::from("digraph trace {\n  rankdir=LR;\n  node [shape=box];\n");
    for (key, title, walk) in walks(trace) {
        out += &format!("  subgraph cluster_{key} {{\n    label=\"{title}\";\n");
        for (number, thing) in walk.nodes.iter().enumerate() {
            let style = if number == 0 { ", style=bold" } else { "" };
            out += &format!("    {key}{number} [label=\"{}\\n{}\"{style}];\n", escaped(&thing.name), thing.kind);
        }
        for Edge { from, to, relation, .. } in &walk.edges {
            out += &format!("    {key}{from} -> {key}{to} [label=\"{relation}\"];\n");
        }
        out += "  }\n";
    }
    out + "}\n"
}

pub fn mermaid(trace: &Trace) -> String {
    let escape = |c: char| if "\"#&<>`%\\$".contains(c) { format!("#{};", u32::from(c)) } else { c.into() };
    let mut out = String::from("flowchart LR\n");
    for (key, title, walk) in walks(trace) {
        out += &format!("  subgraph {key} [\"{title}\"]\n");
        for (number, thing) in walk.nodes.iter().enumerate() {
            let name: String = one_line(&thing.name).chars().map(escape).collect();
            out += &format!("    {key}{number}[\"{name}<br>{}\"]\n", thing.kind);
        }
        for Edge { from, to, relation, .. } in &walk.edges {
            out += &format!("    {key}{from} -->|{relation}| {key}{to}\n");
        }
        out += "  end\n";
    }
    out
}
