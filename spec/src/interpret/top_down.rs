//! Runs a planned top-down parser, and builds the interpreter's tree.

use pleach_framework::top_down::{ExprId, Matcher, parse_laid_out};

use super::tree::{NodeId, Parsed, Tree, Value};
use crate::plan::top_down::Parser;
use crate::tree::{Count, FieldKind, ProductionId, TreeGrammar};

impl Parser {
    /// Parses `text` from the first start.
    pub fn interpret(&self, grammar: &TreeGrammar, text: &str) -> Parsed {
        parse(self, grammar, self.starts[0].expr, text)
    }
}

/// Parses `text` as the expression `start`.
pub(crate) fn parse(parser: &Parser, grammar: &TreeGrammar, start: ExprId, text: &str) -> Parsed {
    let matched = match parser.layout() {
        Some(layout) => {
            let names = layout.names.each_ref().map(String::as_str);
            parse_laid_out(&parser.table, start, layout.scanner.tokens(text), names)
        }
        None => Matcher::new(&parser.table, text).parse(start),
    };
    let derivation = match matched {
        Ok(derivation) => derivation,
        Err(error) => return Parsed { diagnostics: vec![*error], ..Parsed::default() },
    };
    let mut tree = Tree::default();
    let mut values = Vec::new();
    let root = derivation.build(&parser.recipes, |production, span, fields| {
        let production = ProductionId::from_raw(production);
        for (index, field) in grammar.productions[production].fields.iter().enumerate() {
            let mut elements = fields.all(index).map(|element| match field.kind {
                FieldKind::Node(_) => Value::Node(NodeId::from_raw(element.number)),
                FieldKind::Token { .. } => Value::Token(element.span),
                FieldKind::Marker => Value::Marker(element.span),
            });
            values.push(match field.count {
                Count::Many => tree.add_list(elements),
                Count::One | Count::Optional => elements.next().unwrap_or(Value::Absent),
            });
        }
        tree.add_node(production, span, values.drain(..)).raw()
    });
    let mut root = NodeId::from_raw(root.number);
    if parser.has_artificial_root
        && let &[Value::List(children)] = tree.values(tree.node(root).fields)
        && let &[Value::Node(only)] = tree.values(children)
    {
        root = only;
    }
    Parsed { tree, root: Some(root), ..Parsed::default() }
}
