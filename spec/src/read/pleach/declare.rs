//! Adds one parsed declaration to the model.

mod members;
mod patterns;

use pleach_framework::{Diagnostic, Span};

use super::syntax::{self, Attributes, Body, Declaration};
use super::{layout, line_markers, tokens};
use crate::model::{
    Algorithm, AttributeDecl, Block, ChainDecl, Code, Direction, Item, Name, Provenance, Rewrite,
    RewritePart, RoleDecl, Statement, StatementKind, Subject, Target, Term,
};
use crate::read::Reader;
use crate::suggest;

pub(super) fn add(reader: &mut Reader, declaration: Declaration, provenance: Provenance) {
    let spec = &mut reader.spec;
    match declaration {
        // The caller has followed these.
        Declaration::Include(_)
        | Declaration::Extend(_)
        | Declaration::Use(_)
        | Declaration::Option(_) => {}
        Declaration::Module(name, _) => {
            error(reader, name.span, "`module` must be the first declaration of its file");
        }
        Declaration::Language(name) => {
            if reader.pleach.depth == 1 || spec.name.text.is_empty() {
                spec.name = name;
            }
        }
        Declaration::Rust(code) => spec.helpers.push(code),
        Declaration::RustFile(path) => {
            if let Some(file) = reader.load(&path) {
                reader.spec.helpers.push(Code::new(reader.sources.text(file), file));
            }
        }
        Declaration::Dependency(name, settings) => super::dependency::add(reader, name, settings),
        Declaration::Scan(mode, scans) => tokens::add(reader, mode, scans),
        Declaration::IgnoreCase => spec.lexicon.ignore_case = true,
        Declaration::TokenSource(ty) => {
            let span = ty.span();
            if let Some(first) = spec.lexicon.token_source.replace(ty)
                && provenance.layer == 0
            {
                let fault = Diagnostic::error(span, "there is a token source already");
                reader.diagnostics.push(fault.label(first.span(), "this one"));
            }
        }
        Declaration::Layout(span, clauses) => layout::add(reader, span, clauses),
        Declaration::KeepComments(span) => {
            reader.additions.declared_at(span).surroundings.keeps_comments = true;
        }
        Declaration::LineMarkers(span, prefixes) => line_markers::add(reader, span, prefixes),
        Declaration::Start(names) => add_starts(reader, names, provenance.layer),
        Declaration::Parser(name) => choose_algorithm(reader, name, provenance.layer),
        Declaration::Precedence(levels) => spec.grammar.precedence.extend(levels),
        Declaration::Rule(rule) => spec.grammar.rules.push(rule),
        Declaration::Template(template) => {
            reader.pleach.templates.add(template, reader.diagnostics)
        }
        Declaration::Edits(edits) => reader.pleach.written_edits.extend(edits),
        Declaration::Contextual(keywords) => {
            reader.additions.declared_at(keywords.token.span).vocabulary.contextual.push(keywords);
        }
        Declaration::Description(words) => {
            reader.additions.declared_at(words.text.span).vocabulary.descriptions.push(words);
        }
        Declaration::Class(class) => spec.mapping.classes.push(class),
        Declaration::KeepChains => spec.mapping.keep_chains = true,
        Declaration::Rewrite(rewrite) => add_rewrite(reader, rewrite),
        Declaration::Attributes(attributes) => add_attributes(reader, &attributes, &[], provenance),
        Declaration::Chains(names, ty) => {
            let chain = |name| ChainDecl { name, ty: ty.clone(), provenance };
            spec.attribution.chains.extend(names.into_iter().map(chain));
        }
        Declaration::Role(name, parameters, body) => {
            spec.attribution.roles.push(RoleDecl { name: name.clone(), parameters, provenance });
            add_blocks(reader, vec![Subject::Symbol(name)], body, provenance);
        }
        Declaration::Block(subjects, body) => add_blocks(reader, subjects, body, provenance),
        Declaration::AbstractRule(rule, body) => {
            let (symbol, name) = (Some(rule.lhs.clone()), rule.name.clone());
            spec.mapping.abstract_rules.push(rule);
            add_blocks(reader, vec![Subject::Production { symbol, name }], body, provenance);
        }
        Declaration::Extensions(names) => super::editing::add_extensions(reader, names),
        Declaration::Formatter(path) => super::editing::add_formatter(reader, &path),
        Declaration::Derive(names) => super::derive::add(reader, names),
        Declaration::OutputDespiteErrors => spec.attribution.output_despite_errors = true,
    }
}

fn error(reader: &mut Reader, span: Span, message: impl Into<String>) {
    reader.diagnostics.push(Diagnostic::error(span, message));
}

/// The first start of the highest layer is the default.
fn add_starts(reader: &mut Reader, mut names: Vec<Name>, layer: u32) {
    let starts = &mut reader.spec.grammar.starts;
    if layer > reader.pleach.start_layer {
        reader.pleach.start_layer = layer;
        std::mem::swap(starts, &mut names);
    }
    for name in names {
        if !starts.iter().any(|start| start.text == name.text) {
            starts.push(name);
        }
    }
}

fn choose_algorithm(reader: &mut Reader, name: Name, layer: u32) {
    reader.spec.grammar.algorithm = match name.text.as_str() {
        "lr" => Algorithm::Lr,
        "glr" => Algorithm::Glr,
        "peg" => Algorithm::Peg,
        _ => {
            let fault = Diagnostic::error(name.span, format!("there is no parser `{name}`"));
            return reader.diagnostics.push(fault.help("choose `lr`, `glr` or `peg`"));
        }
    };
    if let Some((first, first_layer)) = reader.pleach.algorithm.replace((name.clone(), layer))
        && first.text != name.text
        && first_layer >= layer
    {
        let fault = Diagnostic::error(name.span, "another parser has been chosen");
        reader.diagnostics.push(fault.label(first.span, "this one"));
    }
}

fn add_rewrite(reader: &mut Reader, rewrite: syntax::Rewrite) {
    let syntax::Rewrite { lhs, rhs, name, result: parts, span } = rewrite;
    let children: Vec<&Item> = rhs
        .iter()
        .filter(|item| !matches!(item.term, Term::Literal(_) | Term::Marker(_)))
        .collect();
    let mut result = Vec::new();
    for part in parts {
        match part {
            syntax::RewritePart::Literal(text) => result.push(RewritePart::Literal(text)),
            syntax::RewritePart::Numbered(place, span) => {
                result.push(RewritePart::Child(place as usize, span));
            }
            syntax::RewritePart::Named(name) => match place_of(&name, &children) {
                Ok(place) => result.push(RewritePart::Child(place, name.span)),
                Err(fault) => reader.diagnostics.push(*fault),
            },
        }
    }
    reader.spec.mapping.rewrites.push(Rewrite { lhs, rhs, result, name, span });
}

/// The place, from 1, of the one child that `name` is the label or the symbol of.
fn place_of(name: &Name, children: &[&Item]) -> Result<usize, Box<Diagnostic>> {
    fn name_of(item: &Item) -> &str {
        match (&item.label, &item.term) {
            (Some(name), _) | (None, Term::Symbol(name)) => &name.text,
            (None, Term::Repeat(repeat)) => name_of(&repeat.item),
            _ => "",
        }
    }
    let names = || children.iter().map(|item| name_of(item));
    let mut places = (1..).zip(names()).filter(|(_, child)| *child == name.text);
    let fault = match (places.next(), places.next()) {
        (Some((place, _)), None) => return Ok(place),
        (Some(_), Some(_)) => {
            Diagnostic::error(name.span, format!("several children are `{name}`"))
                .help("give them labels, or write the child's number")
        }
        (None, _) => Diagnostic::error(name.span, format!("the production has no child `{name}`"))
            .maybe_help(suggest(&name.text, names())),
    };
    Err(Box::new(fault))
}

fn add_blocks(reader: &mut Reader, subjects: Vec<Subject>, body: Body, provenance: Provenance) {
    let (attributes, statements) = members::flatten(body.members, reader.diagnostics);
    for them in attributes {
        add_attributes(reader, &them, &subjects, provenance);
    }
    if let Some(forward) = statements.iter().find(|statement| statement.is_forward())
        && subjects.iter().any(|subject| matches!(subject, Subject::Symbol(_)))
    {
        let fault = Diagnostic::error(forward.span, "only a `rule` can forward");
        let note = "what a symbol or a role does, it would also do at the tree that stands in";
        reader.diagnostics.push(fault.note(note));
    }
    let roots = &mut reader.spec.mapping.computed_roots;
    for statement in &statements {
        if let StatementKind::Tree { symbol, .. } = &statement.kind
            && !roots.iter().any(|root| root.text == symbol.text)
        {
            roots.push(symbol.clone());
        }
    }
    for subject in subjects {
        let (roles, statements) = (body.roles.clone(), statements.clone());
        reader.spec.attribution.blocks.push(Block { subject, roles, statements, provenance });
    }
}

/// Declares attributes. Those without an owner belong to the `subjects` of the block around them.
fn add_attributes(
    reader: &mut Reader,
    attributes: &Attributes,
    subjects: &[Subject],
    provenance: Provenance,
) {
    for head in &attributes.heads {
        let name = &head.name;
        let named = head.owner.clone().map(Subject::Symbol);
        let subjects = named.as_ref().map_or(subjects, std::slice::from_ref);
        if subjects.is_empty() {
            let fault = Diagnostic::error(name.span, format!("whose attribute is `{name}`?"));
            let help =
                format!("write `Symbol.{name}`, or declare it in a `symbol` or `role` block");
            reader.diagnostics.push(fault.help(help));
            continue;
        }
        for subject in subjects {
            let (Subject::Symbol(owner) | Subject::Production { name: owner, .. }) = subject;
            reader.spec.attribution.attributes.push(AttributeDecl {
                owner: owner.clone(),
                name: name.clone(),
                direction: attributes.direction,
                ty: attributes.ty.clone(),
                parameters: head.parameters.clone(),
                on_cycle: attributes.on_cycle.clone(),
                is_public: attributes.is_public,
                may_be_unused: name.text.starts_with('_'),
                provenance,
            });
            // Only the parent can compute an inherited attribute, so a rule cannot.
            let is_inherited = attributes.direction == Direction::Inherited;
            let subject =
                if is_inherited { Subject::Symbol(owner.clone()) } else { subject.clone() };
            add_default(reader, attributes, subject, name, provenance);
        }
    }
}

/// `syn A.x: T = e;` also means `symbol A { self.x = e; }`.
fn add_default(
    reader: &mut Reader,
    attributes: &Attributes,
    subject: Subject,
    name: &Name,
    provenance: Provenance,
) {
    let Some((value, clauses)) = &attributes.default else { return };
    if attributes.direction == Direction::Collected {
        let fault = Diagnostic::error(value.span(), "a collection has no default value");
        return reader.diagnostics.push(fault.note("it holds what `+=` contributes to it"));
    }
    let target = Target {
        owner: Some(Name::new("self", name.span)),
        index: None,
        attribute: name.clone(),
        parameters: None,
    };
    let statement = Statement {
        kind: StatementKind::Assign { target, value: value.clone() },
        point: None,
        condition: clauses.condition.clone(),
        after: clauses.after.clone(),
        span: attributes.span,
    };
    let block = Block { subject, roles: Vec::new(), statements: vec![statement], provenance };
    reader.spec.attribution.blocks.push(block);
}
