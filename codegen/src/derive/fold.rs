//! `Builder`, with a constructor for each production, and the `Folder` trait with its default walks.

use pleach_spec::model::TokenValue;
use pleach_spec::model::derives::Word;
use pleach_spec::tree::{Count, Field, FieldKind, ProductionId, SymbolId};

use super::shapes::{fields, patterns};
use crate::layout::{Layout, Namespace, Storage, raw, value_size};
use crate::tree::doc_code;
use crate::writer::{GeneratedFile, Writer};

const BUILDER: &str = include_str!("../../templates/fold.rs.txt");
/// The builder's own methods. A constructor of such a name gets an underscore.
const BUILDER_METHODS: &[&str] = &["new", "at", "keep", "token", "text_token"];

const CONSTRUCTOR_LINTS: &str = "\
#[allow(clippy::too_many_arguments, clippy::wrong_self_convention, clippy::should_implement_trait)]
#[allow(clippy::disallowed_names, clippy::just_underscores_and_digits)]";

const FOLDER: &str = "\
/// Makes a changed tree of a tree, at any depth. The old one stays as it is.
///
/// Each `fold_` method calls the `walk_` function of its name, which folds the children from left to
/// right and makes a node like the old one of them. `build` makes nodes with the old one's span.
";

struct Generator<'a> {
    layout: &'a Layout<'a>,
    hooks: Writer,
    walks: Writer,
    /// For each symbol that stands in a list, what follows `fold_` and `walk_` for the whole list.
    lists: Vec<(SymbolId, String)>,
}

pub(super) fn generate(layout: &Layout) -> GeneratedFile {
    let mut out = Writer::default();
    out.lines(BUILDER).blank().lines(CONSTRUCTOR_LINTS).open("impl<'t> Builder<'t> {");
    let mut names = Namespace::new(BUILDER_METHODS);
    for production in layout.tree.productions.indices() {
        let name = raw(names.claim(layout.production_snake(production)));
        write_constructor(&mut out, layout, production, &name);
    }
    out.close("}").blank().lines(FOLDER).open("pub trait Folder<'t> {");

    let mut generator =
        Generator { layout, hooks: out, walks: Writer::default(), lists: name_lists(layout) };
    for (id, symbol) in layout.tree.symbols.iter_enumerated() {
        if layout.storage(id) == Storage::Enum {
            generator.enumeration(id);
        }
        symbol.productions.iter().for_each(|&production| generator.production(production));
    }
    for (symbol, name) in generator.lists.clone() {
        generator.list(symbol, &name);
    }
    let Generator { mut hooks, walks, .. } = generator;
    hooks.close("}").blank().lines(walks.finish("").text);
    hooks.finish("fold.rs")
}

fn name_lists(layout: &Layout) -> Vec<(SymbolId, String)> {
    let tree = layout.tree;
    let mut names = Namespace::new(&[]);
    for (id, production) in tree.productions.iter_enumerated() {
        names.claim(layout.symbol_snake(production.symbol));
        names.claim(layout.production_snake(id));
    }
    let all_fields = || tree.productions.iter().flat_map(|production| &production.fields);
    let is_listed = |&symbol: &SymbolId| {
        all_fields()
            .any(|field| field.count == Count::Many && field.kind == FieldKind::Node(symbol))
    };
    let name = |symbol| (symbol, names.claim(&format!("each_{}", layout.symbol_snake(symbol))));
    tree.symbols.indices().filter(is_listed).map(name).collect()
}

fn write_constructor(out: &mut Writer, layout: &Layout, id: ProductionId, name: &str) {
    let production = &layout.tree.productions[id];
    let takes_texts =
        (production.fields.iter()).any(|field| field.count == Count::Many && is_text(&field.kind));
    out.blank().line(format!("/// Makes a node of {}.", doc_code(&production.signature)));
    out.text(format!("pub fn {name}{}(self", if takes_texts { "<'text>" } else { "" }));
    let (mut lists, mut values) = (Vec::new(), Vec::new());
    for (index, (name, field)) in fields(layout, id).enumerate() {
        let (ty, make_token) = match &field.kind {
            FieldKind::Marker => {
                values.push("pf::Span::at(self.span.start)".to_owned());
                continue;
            }
            FieldKind::Node(symbol) => (layout.symbol_type(*symbol), None),
            FieldKind::Token { value: TokenValue::Converted { ty, .. }, .. }
                if !is_text(&field.kind) =>
            {
                (ty.text().trim().to_owned(), Some("self.token"))
            }
            _ if field.count == Count::Many => ("&'text str".to_owned(), Some("self.text_token")),
            _ => ("&str".to_owned(), Some("self.text_token")),
        };
        let each =
            make_token.map(|make| format!(".map(|value| {make}(value))")).unwrap_or_default();
        let (ty, value) = match field.count {
            Count::One => {
                (ty, make_token.map_or(name.to_owned(), |make| format!("{make}({name})")))
            }
            Count::Optional => (format!("::core::option::Option<{ty}>"), format!("{name}{each}")),
            Count::Many => {
                // The caller's iterator may itself make lists, so it is used up first.
                let items = if each.is_empty() { "" } else { ".into_iter()" };
                lists
                    .push(format!("let {name} = ::std::vec::Vec::from_iter({name}{items}{each});"));
                let list = layout.construct_list(id, index, "self.arenas", name);
                (format!("impl ::core::iter::IntoIterator<Item = {ty}>"), list)
            }
        };
        out.text(format!(", {name}: {ty}"));
        values.push(value);
    }
    out.open(format!(") -> {} {{", layout.symbol_type(production.symbol))).lines(lists.join("\n"));
    out.line(layout.construct(id, "self.arenas", "self.span", &values)).close("}");
}

fn is_text(kind: &FieldKind) -> bool {
    matches!(kind, FieldKind::Token { value, .. } if *value == TokenValue::Text || Word::of(value).is_some())
}

impl Generator<'_> {
    /// Writes a hook, and opens its walk.
    fn open_walk(&mut self, name: &str, doc: &str, from: &str, to: &str) {
        let parameters = format!("build: Builder<'t>, node: &'t {from}");
        self.hooks.blank().line(format!("/// {doc}"));
        self.hooks.open(format!("fn fold_{name}(&mut self, {parameters}) -> {to} {{"));
        self.hooks.line(format!("walk_{name}(self, build, node)")).close("}");
        self.walks.blank().line(format!("/// What [`Folder::fold_{name}`] does by default."));
        self.walks.line("#[allow(unused_variables)]").open(format!(
            "pub fn walk_{name}<'t, F: Folder<'t> + ?Sized>(folder: &mut F, {parameters}) -> {to} {{"
        ));
    }

    fn enumeration(&mut self, symbol: SymbolId) {
        let layout = self.layout;
        let ty = layout.symbol_type(symbol);
        let doc = format!("Folds a node of {}.", doc_code(&layout.tree.symbols[symbol].name));
        self.open_walk(layout.symbol_snake(symbol), &doc, &ty, &ty);
        self.walks.line("let build = build.at(node);").open("pf::stack::deeper(|| match node {");
        for (production, pattern) in patterns(layout, symbol, "node") {
            let hook = layout.production_snake(production);
            self.walks.line(format!("{pattern} => folder.fold_{hook}(build, node),"));
        }
        self.walks.close("})").close("}");
    }

    fn production(&mut self, id: ProductionId) {
        let layout = self.layout;
        let production = &layout.tree.productions[id];
        let doc = format!("Folds a node of {}.", doc_code(&production.signature));
        let result = layout.symbol_type(production.symbol);
        self.open_walk(layout.production_snake(id), &doc, &layout.production_type(id), &result);
        let may_recurse = layout.storage(production.symbol) == Storage::Handle;
        if may_recurse {
            self.walks.open("pf::stack::deeper(|| {");
        }
        let values = fields(layout, id).enumerate();
        let values = Vec::from_iter(values.map(|(index, (_, field))| self.field(id, index, field)));
        self.walks.line(layout.construct(id, "build.arenas", "node.span", &values));
        if may_recurse {
            self.walks.close("})");
        }
        self.walks.close("}");
    }

    /// The field's value in the new node. Children are folded first, since that makes nodes too.
    fn field(&mut self, production: ProductionId, index: usize, field: &Field) -> String {
        let place = format!("node.{}", self.layout.field_name(production, index));
        let symbol = match &field.kind {
            FieldKind::Node(symbol) => *symbol,
            FieldKind::Token { value, .. }
                if field.count != Count::Many && value_size(value).is_none() =>
            {
                return format!("::core::clone::Clone::clone(&{place})");
            }
            _ => return place,
        };
        let fold = format!("folder.fold_{}", self.layout.symbol_snake(symbol));
        let list = self.lists.iter().find(|(listed, _)| *listed == symbol);
        let folded = match (field.count, list) {
            (Count::Many, Some((_, each))) => {
                format!("folder.fold_{each}(build.at(node), {place})")
            }
            (Count::One, _) => format!("{fold}(build.at({place}), &{place})"),
            _ => format!("{place}.as_ref().map(|child| {fold}(build.at(child), child))"),
        };
        let name = format!("child{}", index + 1);
        self.walks.line(format!("let {name} = {folded};"));
        match field.count {
            Count::Many => self.layout.construct_list(production, index, "build.arenas", &name),
            _ => name,
        }
    }

    fn list(&mut self, symbol: SymbolId, name: &str) {
        let (layout, ty) = (self.layout, self.layout.symbol_type(symbol));
        let shown = doc_code(&layout.tree.symbols[symbol].name);
        let doc = format!("Folds a list of {shown}. An override may drop and add elements.");
        self.open_walk(name, &doc, &format!("[{ty}]"), &format!("::std::vec::Vec<{ty}>"));
        let fold = format!("folder.fold_{}", layout.symbol_snake(symbol));
        self.walks
            .line(format!("node.iter().map(|child| {fold}(build.at(child), child)).collect()"));
        self.walks.close("}");
    }
}
