//! What can be made of a specification's C without a C compiler.
//!
//! Macros that are expressions, simple functions, variables and other names for types are used as
//! they stand. Of another function only the signature is taken, to say what must be written in Rust.
//! The rest is passed over, and nothing here is ever a fault: only a computation that needs what is
//! lacking is one.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::ast::{Expr, ExprKind, Variable};
use super::c_expression::expression;
use super::c_function::{CFunction, function};
use super::macros::Macros;
use super::preprocess;
use super::token::{Lexeme, Notation, spell, word};
use crate::Diagnostics;
use crate::model::{Code, Name};
use crate::read::Reader;

/// What Eli's own headers and the compiler define for the C that they see.
const PREDEFINED: &str =
    "#define __STDC__ 1\n#define PROTO_OK 1\n#define CONST const\n#define ELI_ARG(list) list\n";

/// Words that do not change what a type is here.
const QUALIFIERS: [&str; 10] = [
    "extern", "static", "const", "register", "volatile", "inline", "signed", "struct", "enum",
    "union",
];

/// A macro that is an expression.
#[derive(Clone)]
pub(crate) struct SimpleMacro {
    pub(crate) parameters: Option<Vec<String>>,
    pub(crate) body: Expr,
    /// The body as it is written.
    pub(crate) text: Code,
}

/// A function's signature, with the types under the names that LIDO has for them.
pub(crate) struct Prototype {
    pub(crate) result: Name,
    /// Each parameter's type, and its name if it has one.
    pub(crate) parameters: Vec<(Name, Option<String>)>,
}

/// All that the C files declare.
#[derive(Default)]
pub(crate) struct CCode {
    /// The macros of the headers so far.
    defined: Macros,
    /// The simple ones among them, once [`CCode::finish`] has run.
    pub(crate) macros: IndexMap<String, SimpleMacro>,
    pub(crate) variables: Vec<Variable>,
    pub(crate) prototypes: FxHashMap<String, Prototype>,
    /// The functions that are simple.
    pub(crate) functions: FxHashMap<String, CFunction>,
    /// The identifiers in each function that is defined, simple or not.
    pub(crate) mentions: FxHashMap<String, FxHashSet<String>>,
    /// The names that several files define, each for itself. Nothing can use them.
    repeated: FxHashSet<String>,
    /// The variables that are `static`.
    private: FxHashSet<String>,
    /// The other names of types.
    pub(crate) aliases: FxHashMap<String, String>,
    /// Every identifier that the C has. None of them is a misspelling.
    pub(crate) names: FxHashSet<String>,
}

impl CCode {
    /// Adds what `text` declares. The macros of a header are for all to use.
    pub(crate) fn read(&mut self, reader: &mut Reader, text: &Code, is_header: bool) {
        let mut whole = Code::new(PREDEFINED, text.slice(0..0).span());
        whole.append(text);
        let mut macros = self.defined.clone();
        let reported = std::mem::take(reader.diagnostics);
        let lexemes = preprocess::tokens_with(reader, &whole, Notation::C, &mut macros);
        *reader.diagnostics = reported;
        self.names.extend(lexemes.iter().filter_map(word).map(|name| name.text));
        self.names.extend(macros.names().map(str::to_owned));
        if is_header {
            self.defined = macros;
        }
        let mut before_function = self.variables.len();
        for declaration in declarations(&lexemes) {
            // In an old-style definition, what stands between heading and body are parameters.
            if declaration[0].is("{") {
                self.variables.truncate(before_function);
            } else if self.add_prototype(declaration) {
                before_function = self.variables.len();
                self.add_definition(declaration);
            } else {
                self.add_variables_or_aliases(declaration);
            }
        }
    }

    /// Drops what is ambiguous and finds the simple macros, now that all files have been read.
    pub(crate) fn finish(&mut self) {
        let mut seen = FxHashSet::default();
        for Variable { name, .. } in &self.variables {
            if !seen.insert(&name.text) && self.private.contains(&name.text) {
                self.repeated.insert(name.text.clone());
            }
        }
        self.variables.retain(|variable| !self.repeated.contains(&variable.name.text));
        self.functions.retain(|name, _| !self.repeated.contains(name));
        for (name, parameters, body) in self.defined.replaced(&mut Diagnostics::default()) {
            let mut body = super::settle::settle(body, Notation::C);
            body.pop_if(|last| last.is(";"));
            let Some(expr) = expression(&body) else { continue };
            if let (None, ExprKind::Name(other)) = (&parameters, &expr.kind) {
                self.aliases.insert(name.clone(), other.name.text.clone());
            }
            self.macros.insert(name, SimpleMacro { parameters, body: expr, text: spell(&body) });
        }
    }

    /// Notes the signature, and says so, if `declaration` is of a function.
    fn add_prototype(&mut self, declaration: &[Lexeme]) -> bool {
        let is_mark = |lexeme: &Lexeme| word(lexeme).is_none() && !lexeme.is("*");
        let open = declaration.iter().position(is_mark).filter(|&at| declaration[at].is("("));
        let Some((heading, rest)) = open.map(|open| declaration.split_at(open)) else {
            return false;
        };
        let Some((name, result)) = heading.split_last() else { return false };
        let Some(name) = word(name) else { return false };
        let list = rest[1..].split(|lexeme| lexeme.is(")")).next().unwrap_or_default();
        let parameters = list.split(|lexeme| lexeme.is(",")).map(|parameter| {
            let named = parameter.split_last().and_then(|(name, ty)| {
                Some((type_name(ty)?, Some(word(name).filter(|name| !is_number(name))?.text)))
            });
            named.or_else(|| Some((type_name(parameter)?, None)))
        });
        let parameters: Option<Vec<_>> = parameters.collect();
        let mut parameters = parameters.unwrap_or_default();
        parameters.retain(|(ty, _)| ty.text != "void");
        let result = type_name(result).unwrap_or(Name::new("int", name.span));
        let known = self.prototypes.entry(name.text);
        let known = known.or_insert(Prototype { result, parameters: Vec::new() });
        let has_names = |all: &[(Name, Option<String>)]| all.iter().any(|it| it.1.is_some());
        if known.parameters.is_empty() || has_names(&parameters) {
            known.parameters = parameters;
        }
        true
    }

    /// Notes the function that `declaration` defines, if it has a body.
    fn add_definition(&mut self, declaration: &[Lexeme]) {
        let heading = declaration.split(|lexeme| lexeme.is("(")).next().unwrap_or_default();
        let has_body = declaration.last().is_some_and(|last| last.is("}"));
        let Some(name) = heading.last().and_then(word).filter(|_| has_body) else { return };
        if self.mentions.contains_key(&name.text) {
            self.repeated.insert(name.text.clone());
        }
        let words = declaration.iter().filter_map(word).map(|word| word.text);
        self.mentions.entry(name.text.clone()).or_default().extend(words);
        self.functions.extend(function(declaration).map(|simple| (name.text, simple)));
    }

    fn add_variables_or_aliases(&mut self, declaration: &[Lexeme]) {
        let first = word(&declaration[0]).unwrap_or_default().text;
        let declaration = &declaration[usize::from(first == "typedef")..];
        let mut depth = 0;
        let declarators = declaration.split(|lexeme| {
            depth += i32::from(lexeme.is("(")) - i32::from(lexeme.is(")"));
            depth == 0 && lexeme.is(",")
        });
        // The words of the type, which the later declarators share with the first.
        let mut base: Vec<Lexeme> = Vec::new();
        for declarator in declarators {
            let mut sides = declarator.splitn(2, |lexeme| lexeme.is("="));
            let Some((name, ty)) = sides.next().and_then(<[Lexeme]>::split_last) else { return };
            let ty = [&base[..], ty].concat();
            base = ty.iter().filter(|lexeme| !lexeme.is("*")).cloned().collect();
            let Some((name, ty)) = word(name).zip(type_name(&ty)) else { return };
            match (first.as_str(), sides.next().map(expression)) {
                ("typedef", _) => drop(self.aliases.insert(name.text, ty.text)),
                ("extern", _) | (_, Some(None)) => {}
                (_, value) => {
                    self.private.extend((first == "static").then(|| name.text.clone()));
                    self.variables.push(Variable { ty, name, value: value.flatten() });
                }
            }
        }
    }
}

fn is_number(name: &Name) -> bool {
    matches!(name.text.as_str(), "int" | "char" | "short" | "long" | "double")
}

/// The name that LIDO has for the type that `lexemes` spell. A pointer stands for its target.
fn type_name(lexemes: &[Lexeme]) -> Option<Name> {
    let words = lexemes.iter().filter(|lexeme| !lexeme.is("*")).map(word);
    let words: Vec<Name> = words.collect::<Option<_>>()?;
    let is_pointer = words.len() < lexemes.len();
    let mut name = words.into_iter().find(|word| !QUALIFIERS.contains(&word.text.as_str()))?;
    match name.text.as_str() {
        "char" if is_pointer => name.text = "CharPtr".to_owned(),
        "void" | "int" | "short" | "long" | "unsigned" | "float" | "double" if is_pointer => {
            return None;
        }
        _ => {}
    }
    Some(name)
}

/// The declarations at the top level, without their semicolons. A function's ends with its body.
fn declarations(lexemes: &[Lexeme]) -> Vec<&[Lexeme]> {
    let (mut all, mut start, mut depth, mut is_body) = (Vec::new(), 0, 0_usize, false);
    for (index, lexeme) in lexemes.iter().enumerate() {
        if lexeme.is("{") {
            is_body |= depth == 0 && (index == start || lexemes[index - 1].is(")"));
            depth += 1;
        } else if lexeme.is("}") {
            depth = depth.saturating_sub(1);
        }
        if depth == 0 && (std::mem::take(&mut is_body) || lexeme.is(";")) {
            let end = if lexeme.is(";") { index } else { index + 1 };
            all.extend((start < end).then(|| &lexemes[start..end]));
            start = index + 1;
        }
    }
    all
}
