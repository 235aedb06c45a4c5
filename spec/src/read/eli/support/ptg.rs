//! PTG: a function for each pattern.

use indexmap::IndexMap;
use pleach_framework::{Diagnostic, Span};

use crate::Diagnostics;
use crate::model::{Code, Name};
use crate::read::eli::host::Host;
use crate::read::eli::text::ast::{Insertion, Pattern, PatternPart};
use crate::read::eli::unwritten::{Need, Signatures};
use crate::read::eli::value::{EntityKind, INT, Type, Value, fill, join};

/// The greatest number of an insertion point.
const MAX_INSERTIONS: u64 = 1000;

/// Each type of insertion, its Rust type, and the `printf` format of a number.
const TYPES: [(&str, &str, &str); 8] = [
    ("int", "i32", "%d"),
    ("short", "i16", "%d"),
    ("long", "i64", "%ld"),
    ("char", "char", "%c"),
    ("float", "f32", "%g"),
    ("double", "f64", "%g"),
    ("string", "&'t str", ""),
    ("pointer", "", ""),
];

/// The functions of all patterns. One of the user's replaces the library's of the same name.
pub(super) fn functions(
    own: &[Pattern],
    library: &[Pattern],
    host: &Host,
    diagnostics: &mut Diagnostics,
) -> Code {
    let mut functions: IndexMap<&str, (Span, Code)> = IndexMap::new();
    for (index, pattern) in own.iter().chain(library).enumerate() {
        let name = &pattern.name;
        let code = Function { host, diagnostics, parameters: Vec::new(), count: 0 }.write(pattern);
        let (first, known) = functions.entry(&name.text).or_insert((name.span, code.clone()));
        if index < own.len() && known.text() != code.text() {
            let error =
                Diagnostic::error(name.span, format!("two different patterns are called `{name}`"));
            diagnostics.push(error.label(*first, "the first one"));
        }
        if matches!(
            &*name.text,
            "Null" | "NULL" | "Node" | "Free" | "Out" | "OutFile" | "OutFPtr" | "Process"
        ) {
            let message = format!("a pattern cannot be called `{name}`: `PTG{name}` is predefined");
            diagnostics.push(Diagnostic::error(name.span, message));
        }
    }
    let mut all = Code::default();
    functions.values().for_each(|(_, code)| all.append(code));
    all
}

struct Function<'a> {
    host: &'a Host,
    diagnostics: &'a mut Diagnostics,
    /// The name of each parameter's type, which is empty for a `PTGNode`; `None` if it is unused.
    parameters: Vec<Option<&'static str>>,
    /// How many insertion points without a number there have been.
    count: usize,
}

impl Function<'_> {
    fn error(&mut self, span: Span, message: impl Into<String>) {
        self.diagnostics.push(Diagnostic::error(span, message));
    }

    fn write(mut self, pattern: &Pattern) -> Code {
        let span = pattern.name.span;
        self.check(pattern);
        let mut conditions = Vec::new();
        let mut pieces = Vec::new();
        for (part, is_optional) in &pattern.parts {
            let piece = match part {
                PatternPart::Text(text) => {
                    fill("rt::Piece::String(@)", span, &[&Value::text(text, span).code])
                }
                PatternPart::Call(name, insertions) => self.call(name, insertions),
                PatternPart::Insertion(insertion) => {
                    let (name, ty) = self.parameter(insertion);
                    conditions.extend(
                        (ty.is_empty() && !is_optional).then(|| format!("rt::is_true({name})")),
                    );
                    self.piece(&name, ty, insertion.span)
                }
            };
            pieces.push((piece, *is_optional));
        }
        let when = format!("@.when({})", conditions.join(" && "));
        let pieces = pieces.into_iter().map(|(piece, is_optional)| {
            if is_optional && !conditions.is_empty() { fill(&when, span, &[&piece]) } else { piece }
        });
        let pieces = join(&Vec::from_iter(pieces), ",\n        ", span);
        let parameter = |(index, ty): (usize, &Option<&str>)| {
            let rust = match *ty {
                None => "impl Sized",
                Some("") => "PTGNode<'t>",
                Some("pointer") => {
                    return format!(", a{index}: {}", self.pointer_type(pattern, index));
                }
                Some(ty) => TYPES.iter().find(|known| known.0 == ty).map_or("", |known| known.1),
            };
            format!(", a{index}: {rust}")
        };
        let parameters: String = self.parameters.iter().enumerate().map(parameter).collect();
        let function = format!(
            "\npub fn PTG{}<'t>(cx: &'t Context<'t>{parameters}) -> PTGNode<'t> {{\n    \
             PTGNode::join(cx, [\n        @\n    ])\n}}\n",
            pattern.name
        );
        fill(&function, span, &[&pieces])
    }

    fn check(&mut self, pattern: &Pattern) {
        let all = Vec::from_iter(pattern.parts.iter().flat_map(|(part, _)| insertions(part)));
        if let Some(odd) = all.iter().find(|other| other.index.is_some() != all[0].index.is_some())
        {
            self.error(odd.span, "a pattern numbers all its insertion points or none");
        }
        let decides =
            |(part, is_optional): &(_, bool)| !is_optional && !insertions(part).is_empty();
        if pattern.parts.iter().any(|part| part.1) && !pattern.parts.iter().any(decides) {
            let message = "the braces have no effect: no insertion point stands outside them";
            self.diagnostics.push(Diagnostic::warning(pattern.name.span, message));
        }
    }

    /// The name of the parameter that `insertion` inserts, and of its type.
    fn parameter(&mut self, insertion: &Insertion) -> (String, &'static str) {
        self.count += 1;
        let number = insertion.index.unwrap_or(self.count as u64);
        if !(1..=MAX_INSERTIONS).contains(&number) {
            self.error(
                insertion.span,
                format!("insertion points count from 1 to {MAX_INSERTIONS}"),
            );
        }
        let index = number.clamp(1, MAX_INSERTIONS) as usize - 1;
        let ty = insertion.ty.as_ref().map_or("", |ty| {
            let known = TYPES.iter().map(|known| known.0).find(|known| *known == ty.text);
            known.unwrap_or_else(|| {
                let all = TYPES.map(|known| known.0).join(", ");
                self.error(ty.span, format!("`{ty}` is none of the types of insertions: {all}"));
                ""
            })
        });
        self.parameters.resize(self.parameters.len().max(index + 1), None);
        if *self.parameters[index].get_or_insert(ty) != ty {
            self.error(
                insertion.span,
                format!("`${number}` has another type earlier in the pattern"),
            );
        }
        (format!("a{index}"), ty)
    }

    fn piece(&mut self, name: &str, ty: &str, span: Span) -> Code {
        let text = match TYPES.iter().find(|known| known.0 == ty) {
            None => return Code::new(&format!("rt::Piece::Text({name})"), span),
            Some(("string", ..)) => name.to_owned(),
            Some(("pointer", ..)) => {
                self.error(
                    span,
                    "a `pointer` can only be passed to a function, as in `[f $ pointer]`",
                );
                String::new()
            }
            Some(("float" | "double", _, format)) => {
                format!("cx.string(rt::format({format:?}, &[{name}.into()]))")
            }
            Some(_) => format!("cx.string({name})"),
        };
        Code::new(&format!("rt::Piece::String({text})"), span)
    }

    fn call(&mut self, name: &Name, insertions: &[Insertion]) -> Code {
        let span = name.span;
        // The function's `&mut String` is read as a reference, and so gets its `&` from the call.
        let mut arguments = vec![Value::new("mut *out", &[], Type::String, span)];
        for insertion in insertions {
            let (parameter, ty) = self.parameter(insertion);
            let ty = match TYPES.iter().find(|known| known.0 == ty) {
                None => Type::named("PTGNode"),
                Some(("pointer", ..)) => Type::Unknown,
                Some((_, rust, _)) => self.host.type_of(rust),
            };
            let clone = if ty == Type::Unknown { ".clone()" } else { "" };
            arguments.push(Value::new(&format!("{parameter}{clone}"), &[], ty, insertion.span));
        }
        let Some(entity) = self.host.entity(&name.text) else {
            let types = arguments[1..].iter().map(|argument| self.host.users_text(&argument.ty));
            let others: String = (1..).zip(types).map(|(n, ty)| format!(", a{n}: {ty}")).collect();
            let signature = format!("(out: &mut String{})", others.replace("'t", "'_"));
            self.host.lack(name, Need::Fixed("function", signature), &[], self.diagnostics);
            return Code::default();
        };
        if !matches!(&entity.kind, EntityKind::Function(f) if f.parameters.first() == Some(&(Type::String, true)))
        {
            self.error(span, format!("`{name}` must take the output, a `&mut String`, first"));
            return Code::default();
        }
        let call = Value::call(&name.text, entity, arguments, span, self.diagnostics);
        fill("rt::Piece::call(cx, move |out| { @; })", span, &[&call.code])
    }

    /// The type that the function given the parameter `index` of `pattern` takes there.
    fn pointer_type(&self, pattern: &Pattern, index: usize) -> String {
        let mut count = 0;
        for (part, _) in &pattern.parts {
            for (place, insertion) in insertions(part).iter().enumerate() {
                count += 1;
                if let PatternPart::Call(name, _) = part
                    && insertion.index.unwrap_or(count) == index as u64 + 1
                    && let Some(EntityKind::Function(f)) =
                        self.host.entity(&name.text).map(|e| &e.kind)
                {
                    return self.host.rust_text(f.parameters.get(place + 1).map_or(&INT, |p| &p.0));
                }
            }
        }
        "()".to_owned()
    }
}

fn insertions(part: &PatternPart) -> &[Insertion] {
    match part {
        PatternPart::Text(_) => &[],
        PatternPart::Insertion(insertion) => std::slice::from_ref(insertion),
        PatternPart::Call(_, insertions) => insertions,
    }
}
