//! Decides which nodes are held by value and which behind a reference.
//!
//! Every symbol's type is `Copy`, an enum takes at most 16 bytes, and each cycle of types passes
//! through a reference that an enum or a handle holds.

use index_vec::{IndexVec, index_vec};
use pleach_framework::stack::deeper;
use pleach_spec::model::TokenValue;
use pleach_spec::model::derives::Word;
use pleach_spec::tree::{Count, FieldKind, ProductionId, SymbolId, TreeGrammar};

/// What fits beside an enum's tag in 16 bytes.
const MOST_INLINE: usize = 12;
/// A larger struct would swell its parents and the parser's stack.
const MOST_BY_VALUE: usize = 64;
const SPAN: usize = 8;
const REFERENCE: usize = 8;
const ENUM: usize = 16;
const SLICE: usize = 16;

/// How a symbol's type is defined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Storage {
    /// A variant for each production.
    Enum,
    /// The fields of its one production.
    Struct,
    /// A reference to the fields of its one production, which it dereferences to.
    Handle,
}

/// What was decided for each symbol and production.
pub(super) struct Decisions {
    pub(super) storage: IndexVec<SymbolId, Storage>,
    /// Whether a production's struct lives in an arena.
    pub(super) allocated: IndexVec<ProductionId, bool>,
    pub(super) symbol_borrows: IndexVec<SymbolId, bool>,
    pub(super) production_borrows: IndexVec<ProductionId, bool>,
}

struct Planner<'a> {
    tree: &'a TreeGrammar,
    storage: IndexVec<SymbolId, Storage>,
    sizes: IndexVec<SymbolId, Size>,
    allocated: IndexVec<ProductionId, bool>,
    borrows: IndexVec<SymbolId, Option<bool>>,
}

#[derive(Clone, Copy)]
enum Size {
    Unknown,
    BeingMeasured,
    Bytes(usize),
}

pub(super) fn decide(tree: &TreeGrammar) -> Decisions {
    let storage = tree.symbols.iter().map(|symbol| match symbol.productions[..] {
        [only]
            if !tree.productions[only].is_named || tree.productions[only].name == symbol.name =>
        {
            Storage::Struct
        }
        _ => Storage::Enum,
    });
    let mut planner = Planner {
        tree,
        storage: storage.collect(),
        sizes: index_vec![Size::Unknown; tree.symbols.len()],
        allocated: IndexVec::new(),
        borrows: index_vec![None; tree.symbols.len()],
    };
    for symbol in tree.symbols.indices() {
        planner.symbol_size(symbol);
    }
    for (id, production) in tree.productions.iter_enumerated() {
        let allocated = match planner.storage[production.symbol] {
            Storage::Enum => planner.production_size(id).is_none_or(|size| size > MOST_INLINE),
            Storage::Struct => false,
            Storage::Handle => true,
        };
        planner.allocated.push(allocated);
    }
    let symbol_borrows = tree.symbols.indices().map(|id| planner.symbol_borrows(id)).collect();
    let production_borrows =
        tree.productions.indices().map(|id| planner.production_borrows(id)).collect();
    let Planner { storage, allocated, .. } = planner;
    Decisions { storage, allocated, symbol_borrows, production_borrows }
}

impl Planner<'_> {
    /// The size of a symbol's type, roughly. Turns a struct into a handle where it must be one.
    fn symbol_size(&mut self, symbol: SymbolId) -> usize {
        match (self.storage[symbol], self.sizes[symbol]) {
            (Storage::Enum, _) => return ENUM,
            (Storage::Handle, _) => return REFERENCE,
            (Storage::Struct, Size::Bytes(bytes)) => return bytes,
            (Storage::Struct, Size::BeingMeasured) => {}
            (Storage::Struct, Size::Unknown) => {
                self.sizes[symbol] = Size::BeingMeasured;
                let size =
                    deeper(|| self.production_size(self.tree.symbols[symbol].productions[0]));
                if let Some(bytes) = size.filter(|&bytes| bytes <= MOST_BY_VALUE) {
                    self.sizes[symbol] = Size::Bytes(bytes);
                    return self.symbol_size(symbol);
                }
            }
        }
        self.storage[symbol] = Storage::Handle;
        REFERENCE
    }

    /// The size of a production's struct, unless it holds a value of an unknown type.
    fn production_size(&mut self, production: ProductionId) -> Option<usize> {
        let production = &self.tree.productions[production];
        let mut total = Some(if production.spans_its_child { 0 } else { SPAN });
        for field in &production.fields {
            let element = match &field.kind {
                FieldKind::Node(symbol) => Some(self.symbol_size(*symbol)),
                FieldKind::Token { value, .. } => value_size(value).map(|size| SPAN + size),
                FieldKind::Marker => Some(SPAN),
            };
            let size = match field.count {
                Count::One => element,
                Count::Optional => element.map(|size| size + 4),
                Count::Many => Some(SLICE),
            };
            total = total.zip(size).map(|(total, size)| total + size);
        }
        total
    }

    fn symbol_borrows(&mut self, symbol: SymbolId) -> bool {
        if let Some(known) = self.borrows[symbol] {
            return known;
        }
        let productions = &self.tree.symbols[symbol].productions;
        let borrows = productions.iter().any(|&production| self.allocated[production])
            || productions.iter().any(|&production| deeper(|| self.production_borrows(production)));
        *self.borrows[symbol].insert(borrows)
    }

    fn production_borrows(&mut self, production: ProductionId) -> bool {
        self.tree.productions[production].fields.iter().any(|field| match &field.kind {
            _ if field.count == Count::Many => true,
            FieldKind::Node(symbol) => self.symbol_borrows(*symbol),
            FieldKind::Token { value, .. } => value_borrows(value),
            FieldKind::Marker => false,
        })
    }
}

/// The size of a token's value with its padding, if its type is known to be `Copy`.
pub(crate) fn value_size(value: &TokenValue) -> Option<usize> {
    match value {
        TokenValue::Text => Some(SLICE),
        TokenValue::Symbol { .. } => Some(4),
        _ if Word::of(value).is_some() => Some(SLICE),
        TokenValue::Converted { ty, .. } => match ty.text().trim() {
            "()" => Some(0),
            "bool" | "char" | "u8" | "i8" | "u16" | "i16" | "u32" | "i32" | "f32" => Some(4),
            "u64" | "i64" | "f64" | "usize" | "isize" => Some(8),
            "u128" | "i128" => Some(24),
            _ => None,
        },
    }
}

/// Whether the type of a token's value mentions `'t`.
pub(crate) fn value_borrows(value: &TokenValue) -> bool {
    match value {
        TokenValue::Text => true,
        TokenValue::Symbol { .. } => false,
        TokenValue::Converted { ty, .. } => ty.text().contains("'t"),
    }
}
