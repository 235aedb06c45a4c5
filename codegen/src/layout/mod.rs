//! The Rust names and shapes of the tree's types.

mod names;
mod places;
mod storage;

use index_vec::{IndexVec, index_vec};
use indexmap::IndexMap;
use pleach_spec::attribute::Places;
use pleach_spec::model::TokenValue;
use pleach_spec::tree::{Count, FieldKind, ProductionId, SymbolId, TreeGrammar};

pub(crate) use names::{Namespace, camel, raw, snake};
pub(crate) use storage::{Storage, value_borrows, value_size};

/// How the tree grammar looks in Rust. Paths start at `tree::`, and the lifetime is `'t`.
///
/// A field holds `T`, `Option<T>` or `&'t [T]`, where `T` is a symbol's type or a `pf::Token`;
/// a marker is a `pf::Span`. Every symbol's type is `Copy`.
pub(crate) struct Layout<'a> {
    pub(crate) tree: &'a TreeGrammar,
    /// Whether the types have only the traits and methods that generated code calls.
    pub(crate) is_lean: bool,
    /// The further symbols that an evaluator sees, which have no types of their own.
    places: Option<&'a Places>,
    symbols: IndexVec<SymbolId, SymbolNames>,
    productions: IndexVec<ProductionId, ProductionNames>,
    decisions: storage::Decisions,
    /// For each type of list element, its arena's name and a field that holds such a list.
    list_arenas: IndexMap<String, (String, ProductionId, usize)>,
}

struct SymbolNames {
    camel: String,
    snake: String,
    module: String,
}

#[derive(Clone, Default)]
struct ProductionNames {
    camel: String,
    snake: String,
    fields: Vec<String>,
}

impl<'a> Layout<'a> {
    pub(crate) fn new(tree: &'a TreeGrammar) -> Self {
        let written: Vec<_> = tree.symbols.iter().map(|symbol| &symbol.name[..]).collect();
        let mut snakes = Namespace::new(&[]);
        let mut modules = Namespace::new(&["pf", "tree", "token_values"]);
        let symbols = (Namespace::new(&["Arenas"]).claim_all(&written, names::camel).into_iter())
            .map(|camel| {
                let snake = names::snake(&camel);
                let module = names::raw(modules.claim(&snake));
                SymbolNames { snake: snakes.claim_affixed(&snake), module, camel }
            })
            .collect();
        let mut layout = Layout {
            tree,
            is_lean: false,
            places: None,
            symbols,
            productions: index_vec![ProductionNames::default(); tree.productions.len()],
            decisions: storage::decide(tree),
            list_arenas: IndexMap::new(),
        };
        tree.symbols.indices().for_each(|symbol| layout.name_productions(symbol, &mut snakes));
        layout.name_list_arenas();
        layout
    }

    fn name_productions(&mut self, symbol: SymbolId, snakes: &mut Namespace) {
        let ids = &self.tree.symbols[symbol].productions;
        let written: Vec<_> = ids.iter().map(|&id| &self.tree.productions[id].name[..]).collect();
        let own = &self.symbols[symbol];
        for (&id, camel) in ids.iter().zip(Namespace::new(&[]).claim_all(&written, names::camel)) {
            let fields: Vec<_> =
                self.tree.productions[id].fields.iter().map(|f| &f.name[..]).collect();
            let fields = Namespace::new(&["span"]).claim_all(&fields, names::snake);
            let (camel, snake) = match self.decisions.storage[symbol] {
                Storage::Enum => {
                    let snake = format!("{}_{}", own.snake, names::snake(&camel));
                    (camel, snakes.claim_affixed(&snake))
                }
                _ => (own.camel.clone(), own.snake.clone()),
            };
            let fields = fields.into_iter().map(names::raw).collect();
            self.productions[id] = ProductionNames { camel, snake, fields };
        }
    }

    fn name_list_arenas(&mut self) {
        let mut token_arenas = 0;
        for (id, production) in self.tree.productions.iter_enumerated() {
            for (index, field) in production.fields.iter().enumerate() {
                let element = self.element_type(id, index);
                if field.count != Count::Many || self.list_arenas.contains_key(&element) {
                    continue;
                }
                let name = match field.kind {
                    FieldKind::Node(symbol) => format!("{}_lists", self.symbol_snake(symbol)),
                    _ => {
                        token_arenas += 1;
                        format!("token_lists_{token_arenas}")
                    }
                };
                self.list_arenas.insert(element, (name, id, index));
            }
        }
    }

    /// `Expr`: unique among symbols.
    pub(crate) fn symbol_name(&self, symbol: SymbolId) -> &str {
        &self.symbols[symbol].camel
    }

    /// `expr`: unique among symbols and productions; to be used with a prefix or a suffix.
    pub(crate) fn symbol_snake(&self, symbol: SymbolId) -> &str {
        &self.symbols[symbol].snake
    }

    /// `expr` or `r#type`: the module of the symbol's productions.
    pub(crate) fn module(&self, symbol: SymbolId) -> &str {
        &self.symbols[symbol].module
    }

    /// How the symbol's type is defined.
    pub(crate) fn storage(&self, symbol: SymbolId) -> Storage {
        self.decisions.storage[symbol]
    }

    /// `<'t>`, or nothing if the symbol's type borrows nothing.
    pub(crate) fn symbol_lifetime(&self, symbol: SymbolId) -> &'static str {
        lifetime(self.decisions.symbol_borrows[symbol])
    }

    /// `tree::Expr<'t>`, or `tree::Def` if it borrows nothing.
    pub(crate) fn symbol_type(&self, symbol: SymbolId) -> String {
        if let Some(ty) = self.type_at_place(symbol) {
            return ty;
        }
        format!("tree::{}{}", self.symbol_name(symbol), self.symbol_lifetime(symbol))
    }

    /// `Add`: unique in its symbol.
    pub(crate) fn production_name(&self, production: ProductionId) -> &str {
        &self.productions[production].camel
    }

    /// `expr_add`, or the symbol's own for a struct; to be used with a prefix or a suffix.
    pub(crate) fn production_snake(&self, production: ProductionId) -> &str {
        &self.productions[production].snake
    }

    /// `<'t>`, or nothing if the production's fields borrow nothing.
    pub(crate) fn production_lifetime(&self, production: ProductionId) -> &'static str {
        lifetime(self.decisions.production_borrows[production])
    }

    /// `expr::Add`: the struct with the production's fields, from within `tree`.
    pub(crate) fn struct_path(&self, production: ProductionId) -> String {
        let symbol = self.tree.productions[production].symbol;
        match self.storage(symbol) {
            Storage::Struct => self.symbol_name(symbol).to_owned(),
            _ => format!("{}::{}", self.module(symbol), self.production_name(production)),
        }
    }

    /// `tree::expr::Add<'t>`, or the symbol's type for a struct.
    pub(crate) fn production_type(&self, production: ProductionId) -> String {
        let Some(production) = self.original(production) else {
            return self.symbol_type(self.tree.productions[production].symbol);
        };
        let symbol = self.tree.productions[production].symbol;
        if self.storage(symbol) != Storage::Enum {
            return self.symbol_type(symbol);
        }
        format!("tree::{}{}", self.struct_path(production), self.production_lifetime(production))
    }

    /// `tree::Expr::Add`, or nothing if the symbol is a struct.
    pub(crate) fn variant(&self, production: ProductionId) -> Option<String> {
        let production = self.original(production)?;
        let symbol = self.tree.productions[production].symbol;
        let (outer, inner) = (self.symbol_name(symbol), self.production_name(production));
        (self.storage(symbol) == Storage::Enum).then(|| format!("tree::{outer}::{inner}"))
    }

    /// Whether the variant holds `&'t` its production rather than the production itself.
    pub(crate) fn is_boxed(&self, production: ProductionId) -> bool {
        let symbol = self.tree.productions[production].symbol;
        self.storage(symbol) == Storage::Enum && self.decisions.allocated[production]
    }

    /// The field of `Arenas` that holds the production's structs, if one does.
    pub(crate) fn arena(&self, production: ProductionId) -> Option<String> {
        let name = || format!("{}_nodes", self.production_snake(production));
        self.decisions.allocated[production].then(name)
    }

    /// Whether the production's struct is known to be `Copy`, and so can lie in the shared pool.
    pub(crate) fn is_copy(&self, production: ProductionId) -> bool {
        let mut fields = self.tree.productions[production].fields.iter().enumerate();
        fields.all(|(index, it)| it.count == Count::Many || self.holds_copies(production, index))
    }

    /// Whether the elements of a field are known to be `Copy`.
    pub(crate) fn holds_copies(&self, production: ProductionId, field: usize) -> bool {
        match &self.tree.productions[production].fields[field].kind {
            FieldKind::Token { value, .. } => value_size(value).is_some(),
            FieldKind::Node(_) | FieldKind::Marker => true,
        }
    }

    /// The fields of `Arenas` that hold lists, each with a field of the tree that it serves.
    pub(crate) fn list_arenas(&self) -> impl Iterator<Item = &(String, ProductionId, usize)> {
        self.list_arenas.values()
    }

    /// `left`, or `r#type`.
    pub(crate) fn field_name(&self, production: ProductionId, field: usize) -> &str {
        &self.productions[production].fields[field]
    }

    /// The type of one element of a field: `tree::Expr<'t>` or `pf::Token<pf::SymbolId>`.
    pub(crate) fn element_type(&self, production: ProductionId, field: usize) -> String {
        match &self.tree.productions[production].fields[field].kind {
            FieldKind::Node(symbol) => self.symbol_type(*symbol),
            FieldKind::Token { value, .. } => token_type(value),
            FieldKind::Marker => "pf::Span".to_owned(),
        }
    }

    /// An expression for a node of the symbol's type. `arenas` is a `&'t tree::Arenas<'t>`.
    ///
    /// `span` is left out where the production spans just its child, and `arenas` where the node
    /// needs none.
    pub(crate) fn construct(
        &self,
        production: ProductionId,
        arenas: &str,
        span: &str,
        fields: &[String],
    ) -> String {
        let own = &self.tree.productions[production];
        let names = self.productions[production].fields.iter().map(String::as_str);
        let values: Vec<_> = ((!own.spans_its_child).then_some(("span", span)).into_iter())
            .chain(names.zip(fields.iter().map(String::as_str)))
            .map(
                |(name, value)| {
                    if name == value { name.into() } else { format!("{name}: {value}") }
                },
            )
            .collect();
        let mut node =
            format!("tree::{} {{ {} }}", self.struct_path(production), values.join(", "));
        if let Some(arena) = self.arena(production) {
            let arena = if self.is_copy(production) { "pool" } else { &arena };
            node = format!("{arenas}.{arena}.alloc({node})");
        }
        match self.variant(production) {
            Some(variant) => format!("{variant}({node})"),
            None if self.storage(own.symbol) == Storage::Struct => node,
            None => format!("tree::{}({node})", self.symbol_name(own.symbol)),
        }
    }

    /// An expression for the slice that a repeated field holds, from an iterator of its elements.
    /// The iterator must not itself make a list of that type.
    pub(crate) fn construct_list(
        &self,
        production: ProductionId,
        field: usize,
        arenas: &str,
        items: &str,
    ) -> String {
        let (arena, ..) = &self.list_arenas[&self.element_type(production, field)];
        let arena = if self.holds_copies(production, field) { "pool" } else { arena };
        format!("{arenas}.{arena}.alloc_extend({items})")
    }
}

/// `pf::Token<f64>`
pub(crate) fn token_type(value: &TokenValue) -> String {
    match value {
        TokenValue::Text => "pf::Token<&'t str>".to_owned(),
        TokenValue::Symbol { .. } => "pf::Token<pf::SymbolId>".to_owned(),
        TokenValue::Converted { ty, .. } => format!("pf::Token<{}>", ty.text().trim()),
    }
}

pub(crate) fn lifetime(borrows: bool) -> &'static str {
    if borrows { "<'t>" } else { "" }
}
