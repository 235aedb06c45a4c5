//! The typed side of printing: `print` on each symbol's type, the copy of a tree into the framework's
//! rows, and the way back from the value of a token to its text.

use pleach_framework::print::Grammar;
use pleach_spec::model::derives::Word;
use pleach_spec::model::{Code, TokenValue};
use pleach_spec::tree::{Count, FieldKind, ProductionId, SymbolId};
use pleach_spec::{Engine, Syntax};

use super::print_data;
use super::shapes::{as_slice, elided, fields, patterns};
use crate::layout::{Layout, Namespace, raw, snake};
use crate::tree::doc_code;
use crate::writer::{GeneratedFile, Writer};

const COMMON: &str = include_str!("../../templates/print.rs.txt");
const RESULT: &str = "::core::result::Result<::std::string::String, pf::PrintError>";
const TEXT: &str = "::core::option::Option<::std::string::String>";

/// A token whose value is converted from its text.
struct Converted<'a> {
    terminal: usize,
    name: &'a str,
    /// Its method in `Spelling`.
    method: String,
    ty: &'a Code,
    convert: Option<&'a Code>,
}

pub(super) fn generate(syntax: &Syntax, grammar: &Grammar, layout: &Layout) -> GeneratedFile {
    let tokens = converted_tokens(&syntax.engine);
    let mut out = Writer::default();
    out.lines(COMMON);
    write_spelling(&mut out, &tokens);
    layout.tree.symbols.indices().for_each(|symbol| write_methods(&mut out, layout, symbol));
    out.blank().line("#[allow(clippy::needless_borrow, clippy::match_single_binding)]");
    out.open("impl Copier<'_, '_> {");
    let root = layout.tree.root;
    out.open(format!("fn whole(&mut self, root: &{}) {{", elided(&layout.symbol_type(root))));
    out.line(format!("self.copy_{}(root);", layout.symbol_snake(root))).close("}");
    for symbol in layout.tree.symbols.indices() {
        write_copy(&mut out, layout, symbol, &tokens);
    }
    out.close("}");
    write_read_back(&mut out, &tokens);
    print_data::write(&mut out, grammar, root);
    out.finish("print.rs")
}

/// Adds `reader` to the parser among `files`, whose tables are private to it.
pub(super) fn lend_tables(syntax: &Syntax, files: &mut [GeneratedFile]) {
    let reader = match syntax.engine {
        Engine::BottomUp(_) => "bottom_up(TABLE, &scanner::Scanner::cursor(\"\"))",
        Engine::TopDown(_) => "top_down(&table::EXPRESSIONS)",
    };
    for parser in files.iter_mut().filter(|file| file.name == "parser.rs") {
        parser.text += "\n/// What the printer asks whether a text will be read as it is meant.\n";
        parser.text += "pub(super) fn reader() -> pf::print::Reader<'static> {\n";
        parser.text += &format!("    pf::print::Reader::{reader}\n}}\n");
    }
}

fn converted_tokens(engine: &Engine) -> Vec<Converted<'_>> {
    let terminals: Vec<(&str, &TokenValue)> = match engine {
        Engine::BottomUp(engine) => {
            // A terminal that must touch its neighbours is scanned as another, and comes last.
            let scanned = engine.bnf.terminals.len() - engine.scanner.extras().variants.len();
            engine.bnf.terminals.iter().take(scanned).map(|it| (&*it.name, &it.value)).collect()
        }
        Engine::TopDown(parser) => {
            parser.terminals.iter().map(|(name, value)| (&**name, value)).collect()
        }
    };
    let mut methods = Namespace::new(&[]);
    let converted = terminals.into_iter().enumerate().filter_map(|(terminal, (name, value))| {
        let TokenValue::Converted { ty, convert } = value else { return None };
        Word::of(value).is_none().then(|| {
            let method = raw(methods.claim(&snake(name)));
            Converted { terminal, name, method, ty, convert: convert.as_ref() }
        })
    });
    converted.collect()
}

fn write_spelling(out: &mut Writer, tokens: &[Converted]) {
    let signature = |token: &Converted, parameter: &str| {
        let lifetime = if token.ty.text().contains("'t") { "<'t>" } else { "" };
        let ty = token.ty.text().trim();
        format!("fn {}{lifetime}(&self, {parameter}: &pf::Token<{ty}>) -> {TEXT} {{", token.method)
    };
    let lints = "#[allow(clippy::needless_lifetimes, clippy::wrong_self_convention)]";
    out.blank()
        .line("/// Offers texts for the tokens whose values are converted. One that does not");
    out.line("/// convert back to the value is passed over, for the value's `Display` or `Debug`.");
    out.line(lints).open("pub trait Spelling {");
    for token in tokens {
        out.blank().line(format!("/// A text for a token {}.", doc_code(token.name)));
        out.open(signature(token, "_token")).line("::core::option::Option::None").close("}");
    }
    out.close("}").blank().line("/// Offers the text that a token was parsed from.");
    out.line(lints).open("impl Spelling for pf::Source {");
    for token in tokens {
        out.blank().open(signature(token, "token"));
        out.line("::core::option::Option::Some(self.slice(token.span).to_owned())").close("}");
    }
    out.close("}");
}

fn write_methods(out: &mut Writer, layout: &Layout, symbol: SymbolId) {
    let (number, name) = (symbol.index(), layout.symbol_snake(symbol));
    out.blank().lines(format!(
        "impl {} {{
    /// A text that parses to this tree, with the brackets that it needs.
    pub fn print(&self) -> {RESULT} {{
        self.print_with(&())
    }}

    /// The same, with the texts that `spelling` offers for tokens. The tree's `Source` is one.
    pub fn print_with(&self, spelling: &dyn Spelling) -> {RESULT} {{
        print({number}, spelling, |copier| copier.copy_{name}(self))
    }}
}}",
        elided(&layout.symbol_type(symbol)),
    ));
}

fn write_copy(out: &mut Writer, layout: &Layout, symbol: SymbolId, tokens: &[Converted]) {
    let (name, ty) = (layout.symbol_snake(symbol), elided(&layout.symbol_type(symbol)));
    out.blank().open(format!("fn copy_{name}(&mut self, node: &{ty}) {{"));
    out.open("pf::stack::deeper(|| match node {");
    for (production, pattern) in patterns(layout, symbol, "node") {
        out.open(format!("{pattern} => {{"));
        write_fields(out, layout, production, tokens);
        out.close("}");
    }
    out.close("});").close("}");
}

fn write_fields(out: &mut Writer, layout: &Layout, production: ProductionId, tokens: &[Converted]) {
    let mut lengths = Vec::new();
    for (name, field) in fields(layout, production) {
        let place = format!("node.{name}");
        let all = as_slice(&place, field.count);
        lengths.push(match (&field.kind, field.count) {
            (FieldKind::Marker, _) => "0".to_owned(),
            (_, Count::One) => "1".to_owned(),
            _ => format!("{all}.len()"),
        });
        match &field.kind {
            FieldKind::Marker => {}
            FieldKind::Node(symbol) => {
                let copy = format!("self.copy_{}", layout.symbol_snake(*symbol));
                out.line(match field.count {
                    Count::One => format!("{copy}(&{place});"),
                    _ => format!("{place}.iter().for_each(|child| {copy}(child));"),
                });
            }
            FieldKind::Token { value: value @ TokenValue::Converted { ty, .. }, .. }
                if Word::of(value).is_none() =>
            {
                let offers =
                    tokens.iter().filter(|token| token.ty.text().trim() == ty.text().trim());
                let offers =
                    Vec::from_iter(offers.map(|it| format!("self.spelling.{}(token)", it.method)));
                out.open(format!("for token in {all} {{"));
                out.line(format!("let offered = || ::std::vec![{}];", offers.join(", ")));
                out.line("let displayed = || (&pf::print::Shown(&token.value)).displayed();");
                out.line("self.flat.value(token, offered, displayed, read_back);").close("}");
            }
            FieldKind::Token { .. } => _ = out.line(format!("self.flat.texts({all});")),
        }
    }
    let (number, lengths) = (production.index(), lengths.join(", "));
    out.line(format!("self.flat.node({number}, node.span(), &[{lengths}]);"));
}

/// The parameters have names that the user's conversions cannot mean.
fn write_read_back(out: &mut Writer, tokens: &[Converted]) {
    if tokens.is_empty() {
        return;
    }
    out.blank().line("/// The `Debug` of the value of a token with this text.");
    out.line("#[allow(clippy::needless_lifetimes)]");
    out.open(format!("fn read_back<'t>(__terminal: u32, __text: &'t str) -> {TEXT} {{"));
    out.open("match __terminal {");
    for token in tokens {
        out.text(format!("{} => pf::print::read_back::<", token.terminal)).code(token.ty);
        out.text(", _>(__text, ");
        match token.convert {
            Some(convert) => out.code(convert),
            None => out.text("str::parse"),
        };
        out.line("),");
    }
    out.line("_ => ::core::option::Option::None,").close("}").close("}");
}
