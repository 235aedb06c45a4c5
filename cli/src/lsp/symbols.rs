//! The outline of one file of a specification.

use pleach_framework::Span;
use pleach_framework::lsp::protocol::{self, SymbolKind};
use pleach_framework::lsp::{Editor, Lines, encode};
use pleach_spec::File;
use serde_json::Value;

use super::entities::{Entity, Kind, Outline};
use super::site::{Medium, Site};

const METHOD: &str = "textDocument/documentSymbol";

/// An entry of the outline. Its spans are those of its file.
struct Symbol {
    name: String,
    kind: SymbolKind,
    name_span: Span,
    extent: Span,
    children: Vec<Symbol>,
}

/// The outline of `file`, which the editor knows as `uri`.
pub(super) fn of_file(
    editor: &Editor,
    outline: Outline<'_>,
    file: &File,
    uri: &str,
    lines: &Lines,
) -> Value {
    let symbols = symbols(outline, file);
    if editor.abilities().nests_symbols() {
        return encode(Vec::from_iter(symbols.iter().map(|symbol| symbol.nested(editor, lines))));
    }
    let flat = symbols.iter().flat_map(|symbol| {
        let children = symbol.children.iter().map(|child| (child, Some(symbol.name.clone())));
        [(symbol, None)].into_iter().chain(children)
    });
    encode(Vec::from_iter(flat.map(|(symbol, container)| {
        let kind = editor.abilities().symbol_kind(METHOD, symbol.kind);
        let location = protocol::Location::new(uri.into(), lines.typed_range(symbol.name_span));
        let information =
            protocol::BaseSymbolInformation::new(symbol.name.clone(), kind, None, container);
        protocol::SymbolInformation::new(None, location, information)
    })))
}

impl Symbol {
    /// The entry for `entity`, if it is declared in `file`.
    fn of(entity: &Entity, file: &File) -> Option<Self> {
        let span = entity.span?;
        let name_span = Span::new(span.start.checked_sub(file.base)?, span.end - file.base);
        let name =
            file.source.text().get(name_span.range()).filter(|name| !name.trim().is_empty())?;
        let kind = match entity.kind {
            Kind::Token => SymbolKind::Constant,
            Kind::Role => SymbolKind::Interface,
            Kind::Production => SymbolKind::Constructor,
            Kind::Attribute => SymbolKind::Property,
            Kind::Chain => SymbolKind::Variable,
            Kind::Helper => SymbolKind::Function,
            _ => SymbolKind::Class,
        };
        Some(Symbol {
            name: name.to_owned(),
            kind,
            name_span,
            extent: name_span,
            children: Vec::new(),
        })
    }

    fn nested(&self, editor: &Editor, lines: &Lines) -> protocol::DocumentSymbol {
        #[allow(deprecated, reason = "the protocol's type has the field")]
        protocol::DocumentSymbol {
            name: self.name.clone(),
            detail: None,
            kind: editor.abilities().symbol_kind(METHOD, self.kind),
            tags: None,
            deprecated: None,
            range: lines.typed_range(self.extent),
            selection_range: lines.typed_range(self.name_span),
            children: Some(self.children.iter().map(|child| child.nested(editor, lines)).collect()),
        }
    }
}

fn symbols(outline: Outline<'_>, file: &File) -> Vec<Symbol> {
    let attributes = outline.spec.attribution.attributes.iter().map(Entity::attribute);
    let entities = (outline.tokens().chain(outline.nonterminals()).chain(outline.roles())).chain(
        outline.productions().chain(attributes).chain(outline.chains()).chain(outline.helpers()),
    );
    let mut declared = Vec::from_iter(entities.filter_map(|entity| Symbol::of(&entity, file)));
    // A module declares its names once for each instance.
    declared.sort_by_key(|symbol| symbol.name_span);
    declared.dedup_by_key(|symbol| symbol.name_span);
    if !super::answers::is_pleach(file) {
        return declared;
    }
    let text = file.source.text();
    let (mut declared, mut symbols) = (declared.into_iter().peekable(), Vec::new());
    for extent in declarations(text) {
        let is_inside = |symbol: &Symbol| symbol.name_span.end <= extent.end;
        let mut inside = Vec::from_iter(std::iter::from_fn(|| declared.next_if(is_inside)));
        let written = &text[extent.range()];
        let (keyword, rest) = written.split_once(char::is_whitespace).unwrap_or_default();
        let is_grammar_rule =
            inside.first().is_some_and(|first| first.name_span.start == extent.start);
        if is_grammar_rule || keyword == "role" && !inside.is_empty() {
            let head = inside.remove(0);
            symbols.push(Symbol { extent, children: inside, ..head });
        } else if matches!(keyword, "rule" | "symbol") && !rest.trim_start().starts_with(':') {
            let heading = written.split(['{', ';', '\n']).next().unwrap_or_default();
            let heading = heading.split(" is ").next().unwrap_or_default().trim_end();
            let name_span = Span::new(extent.start, extent.start + heading.len() as u32);
            let (name, kind) = (heading.to_owned(), SymbolKind::Method);
            symbols.push(Symbol { name, kind, name_span, extent, children: inside });
        } else {
            if let [only] = &mut inside[..] {
                only.extent = extent.to(only.name_span);
            }
            symbols.append(&mut inside);
        }
    }
    symbols
}

/// The declarations of `text`. Those that share a line count as one.
fn declarations(text: &str) -> Vec<Span> {
    let (mut declarations, mut indentation, mut line_start) = (Vec::<Span>::new(), usize::MAX, 0);
    for line in text.split_inclusive('\n') {
        let own_indentation = line.len() - line.trim_start().len();
        let (start, end) = (line_start + own_indentation, line_start + line.trim_end().len());
        line_start += line.len();
        let content = line.trim();
        if content.is_empty() || content.starts_with("//") || content.starts_with("/*") {
            continue;
        }
        // Only a line that is not indented further can start one, which keeps this nearly linear.
        let from = declarations.last().map_or(0, |last| last.start as usize);
        let site = (own_indentation <= indentation).then(|| Site::new(text, from, start));
        match (site, declarations.last_mut()) {
            (Some(site), _) if site.medium == Medium::Prose => {}
            (Some(site), _) if site.medium == Medium::Code && site.before.is_empty() => {
                indentation = own_indentation;
                declarations.push(Span::new(start as u32, end as u32));
            }
            (_, Some(last)) => last.end = end as u32,
            (_, None) => {}
        }
    }
    declarations
}
