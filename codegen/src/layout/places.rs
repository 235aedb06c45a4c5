//! How an evaluator sees the children that have roles of their own.
//!
//! Their symbols have names, for the evaluator's functions and records, but no types in the tree:
//! a node of one is the very token or node that the parser made.

use pleach_spec::attribute::Places;
use pleach_spec::tree::{FieldKind, ProductionId, SymbolId};

use super::{Layout, Namespace, ProductionNames, SymbolNames, camel, snake, token_type};

impl<'a> Layout<'a> {
    /// The same layout, with names for the symbols and productions that `places` adds.
    pub(crate) fn with_places(mut self, places: &'a Places) -> Self {
        let (mut camels, mut snakes) = (Namespace::new(&[]), Namespace::new(&[]));
        for names in &self.symbols {
            camels.claim_affixed(&names.camel);
            snakes.claim_affixed(&names.snake);
        }
        for names in &self.productions {
            snakes.claim_affixed(&names.snake);
        }
        for symbol in places.tree.symbols.iter().skip(self.symbols.len()) {
            let camel = camels.claim(&camel(&symbol.name));
            let snake = snakes.claim_affixed(&snake(&camel));
            self.symbols.push(SymbolNames { camel, snake, module: String::new() });
        }
        for (id, production) in
            places.tree.productions.iter_enumerated().skip(self.productions.len())
        {
            let symbol = &self.symbols[production.symbol].snake;
            let names = match places.original_production(id).map(|it| &self.productions[it]) {
                Some(original) => {
                    let snake = snakes.claim_affixed(&format!("{symbol}_{}", original.snake));
                    ProductionNames { snake, ..original.clone() }
                }
                None => ProductionNames { snake: symbol.clone(), ..ProductionNames::default() },
            };
            self.productions.push(names);
        }
        Layout { tree: &places.tree, places: Some(places), ..self }
    }

    /// The type of what stands at a place, if `symbol` is that of one.
    pub(super) fn type_at_place(&self, symbol: SymbolId) -> Option<String> {
        match self.places?.origin(symbol)? {
            FieldKind::Node(original) => Some(self.symbol_type(*original)),
            FieldKind::Token { value, .. } => Some(token_type(value)),
            FieldKind::Marker => None,
        }
    }

    /// Whether the nodes of `symbol` are tokens.
    pub(crate) fn is_token(&self, symbol: SymbolId) -> bool {
        matches!(self.places.and_then(|it| it.origin(symbol)), Some(FieldKind::Token { .. }))
    }

    /// The production whose type `production` has, unless it is a token.
    pub(super) fn original(&self, production: ProductionId) -> Option<ProductionId> {
        self.places.map_or(Some(production), |places| places.original_production(production))
    }

    /// The place of a field, where `fields` is a reference to those of the production.
    pub(crate) fn field_of(&self, fields: &str, production: ProductionId, field: usize) -> String {
        match self.original(production) {
            Some(_) => format!("{fields}.{}", self.field_name(production, field)),
            None => format!("(*{fields})"),
        }
    }
}
