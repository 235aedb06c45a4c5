//! Roles that are given to a child at one place, as in `rule Let { name is Definition; }`.
//!
//! Only symbols have attributes and can be referred to, so each such place gets a symbol of its own,
//! here `LetName`. The parser and the tree never see it: it is another view of what the field holds.
//!
//! | the child is | its symbol has |
//! | --- | --- |
//! | a token | one production, which is that token |
//! | a node | a copy of each production of the node's symbol, which it builds on as on a role |

use indexmap::IndexMap;

use super::rust::plain_identifier;
use crate::tree::{
    Count, Field, FieldKind, Production, ProductionId, Symbol, SymbolId, TreeGrammar,
};

/// The tree grammar as the attributes see it, and how that differs from the parser's.
#[derive(Debug)]
pub struct Places {
    /// The parser's symbols and productions, and then those of the places.
    pub tree: TreeGrammar,
    /// What each added symbol is a view of.
    origins: IndexMap<SymbolId, FieldKind>,
    /// The production that each added one is a copy of. That of a token has none.
    originals: IndexMap<ProductionId, Option<ProductionId>>,
    /// The symbol of each place, by production and field.
    symbols: IndexMap<(ProductionId, usize), SymbolId>,
    pub(super) gifts: Vec<Gift>,
}

/// A `child is Role;`, and one symbol that it has made.
#[derive(Clone, Copy, Debug)]
pub(super) struct Gift {
    /// The index of its block among all blocks.
    pub(super) block: usize,
    /// Its index in that block.
    pub(super) statement: usize,
    pub(super) symbol: SymbolId,
}

impl Places {
    /// `tree` as it is, without any place.
    pub(super) fn none(tree: &TreeGrammar) -> Self {
        let (origins, originals, symbols, gifts) = Default::default();
        Places { tree: tree.clone(), origins, originals, symbols, gifts }
    }

    /// What `symbol` is a view of, if it is that of a place.
    pub fn origin(&self, symbol: SymbolId) -> Option<&FieldKind> {
        self.origins.get(&symbol)
    }

    /// The symbol of the parser's tree whose nodes `symbol` stands for, or else itself.
    pub fn original_symbol(&self, symbol: SymbolId) -> SymbolId {
        match self.origin(symbol) {
            Some(&FieldKind::Node(original)) => original,
            _ => symbol,
        }
    }

    /// The production of the parser's tree that `production` stands for. A token has none.
    pub fn original_production(&self, production: ProductionId) -> Option<ProductionId> {
        self.originals.get(&production).copied().unwrap_or(Some(production))
    }

    pub(super) fn symbol_at(&self, production: ProductionId, field: usize) -> Option<SymbolId> {
        self.symbols.get(&(self.original_production(production)?, field)).copied()
    }

    /// Whether nodes of `symbol` stand at a place.
    pub(super) fn has_view_of(&self, symbol: SymbolId) -> bool {
        self.origins.values().any(|origin| *origin == FieldKind::Node(symbol))
    }

    /// The symbol of the field at `index`, made if it is new, with a name that is not taken.
    pub(super) fn symbol_for(
        &mut self,
        production: ProductionId,
        index: usize,
        is_taken: impl Fn(&str) -> bool,
    ) -> SymbolId {
        if let Some(symbol) = self.symbol_at(production, index) {
            return symbol;
        }
        let holder = &self.tree.productions[production];
        let field = holder.fields[index].clone();
        let mut name = capitalized(&holder.name) + &capitalized(&field.name);
        while is_taken(&name)
            || self.tree.symbols.iter().any(|symbol| symbol.name == name)
            || self.tree.productions.iter().any(|production| production.name == name)
        {
            name.push('_');
        }
        let (productions, span) = (Vec::new(), field.span);
        let symbol = self.tree.symbols.push(Symbol { name, is_anonymous: true, productions, span });
        self.symbols.insert((production, index), symbol);
        self.origins.insert(symbol, field.kind.clone());
        match &mut self.tree.productions[production].fields[index].kind {
            FieldKind::Node(held) => *held = symbol,
            // The field stays a token, so that its value is read as before.
            _ => self.add_token_production(symbol, field),
        }
        symbol
    }

    fn add_token_production(&mut self, symbol: SymbolId, field: Field) {
        let name = self.tree.symbols[symbol].name.clone();
        let production = Production {
            symbol,
            signature: format!("{name} ::= {}", field.name),
            name,
            is_named: false,
            aliases: Vec::new(),
            spans_its_child: true,
            span: field.span,
            fields: vec![Field { count: Count::One, ..field }],
        };
        self.add_production(production, None);
    }

    /// Gives the symbol of each place that holds a node the productions of that node's symbol.
    pub(super) fn copy_productions(&mut self) {
        for (symbol, origin) in self.origins.clone() {
            let FieldKind::Node(original) = origin else { continue };
            for id in self.tree.symbols[original].productions.clone() {
                let copy = Production { symbol, ..self.tree.productions[id].clone() };
                self.add_production(copy, Some(id));
            }
        }
    }

    fn add_production(&mut self, production: Production, original: Option<ProductionId>) {
        let symbol = production.symbol;
        let id = self.tree.productions.push(production);
        self.tree.symbols[symbol].productions.push(id);
        self.originals.insert(id, original);
    }
}

fn capitalized(name: &str) -> String {
    let name = plain_identifier(name);
    let mut letters = name.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
