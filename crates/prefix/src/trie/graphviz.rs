use alloc::format;
use alloc::string::{String, ToString};
use core::fmt::Display;

use super::Trie;

impl<S: Display> Trie<S> {
    /// The trie as a Graphviz drawing, for `dot -Tsvg`.
    pub fn to_dot(&self) -> String {
        let mut dot = String::from("digraph trie {\n  ordering=out;\n  node [shape=point];\n");
        for (number, node) in self.nodes.iter().enumerate() {
            if let Some(leaf) = node.leaf.get() {
                let label = escape(&self.leaves[leaf].0.to_string());
                dot += &format!("  n{number} [shape=box, label=\"{label}\"];\n");
            }
            for (bit, child) in node.children.iter().enumerate() {
                if let Some(child) = child.get() {
                    dot += &format!("  n{number} -> n{child} [label={bit}];\n");
                }
            }
        }
        dot + "}\n"
    }
}

/// Makes control characters visible, and then quotes what Graphviz would take for syntax.
fn escape(label: &str) -> String {
    let visible =
        |c: char| if c.is_control() { c.escape_default().to_string() } else { c.to_string() };
    label
        .chars()
        .map(visible)
        .collect::<String>()
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;")
}
