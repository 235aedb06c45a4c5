//! Writes the function that builds the values of one production.

use std::ops::Range;

use pleach_spec::bnf::{Bnf, Build, Element, Production, Symbol, ValueType};
use pleach_spec::tree::{self, Count, FieldKind};

use super::stacks::Stacks;
use crate::Layout;

/// What calls a reduction, and so what it knows of its phrase.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Caller {
    /// The parser's own loop, which passes `phrase`.
    OwnLoop,
    /// The framework's driver, which passes `ended`.
    Driver,
}

/// The body of a reduction, which has `builder` at hand.
pub(super) struct Reduction<'a, 'b> {
    bnf: &'a Bnf,
    layout: &'a Layout<'a>,
    stacks: &'b mut Stacks<'a>,
    production: &'b Production,
    caller: Caller,
    pub(super) lines: Vec<String>,
    pub(super) uses_phrase: bool,
    /// The values of the right-hand side that it reads.
    taken: Vec<(usize, usize)>,
    locals: usize,
}

impl<'a, 'b> Reduction<'a, 'b> {
    pub(super) fn new(
        bnf: &'a Bnf,
        layout: &'a Layout<'a>,
        stacks: &'b mut Stacks<'a>,
        production: &'b Production,
        caller: Caller,
    ) -> Self {
        let (lines, taken) = Default::default();
        let mut reduction = Reduction {
            bnf,
            layout,
            stacks,
            production,
            caller,
            lines,
            uses_phrase: false,
            taken,
            locals: 0,
        };
        reduction.write();
        reduction
    }

    fn write(&mut self) {
        let (bnf, production) = (self.bnf, self.production);
        let mut inputs = Vec::new();
        for (position, &symbol) in production.rhs.iter().enumerate() {
            if let Symbol::Nonterminal(nonterminal) = symbol {
                let yields = bnf.nonterminals[nonterminal].yields.iter().enumerate();
                inputs.extend(yields.map(|(value, ty)| (Build::Take { position, value }, ty)));
            }
        }
        // Values that the production passes on in their order stay where they are.
        let outputs = production.builds.iter().zip(&bnf.nonterminals[production.lhs].yields);
        let mut kept = (inputs.iter().zip(outputs.clone()))
            .take_while(|((take, from), (build, to))| take == *build && from.count == to.count)
            .count();
        let outputs = outputs.skip(kept);
        let mut pushes = Vec::new();
        for (index, (build, ty)) in outputs.enumerate() {
            if let Build::List(parts) = build
                && let [list, element] = &parts[..]
                && index == 0
                && inputs.get(kept).is_some_and(|it| it.0 == *list && it.1.count == Count::Many)
                && self.count(element) == Count::One
            {
                kept += 1;
                let element = self.value(element, &ty.element, None);
                let lists = self.stacks.field(&ty.element, Count::Many);
                pushes.push(format!("builder.{lists}.open.top().push_back({element});"));
            } else if let Build::List(parts) = build
                && let [element] = &parts[..]
                && self.count(element) == Count::One
            {
                let element = self.value(element, &ty.element, None);
                let lists = self.stacks.field(&ty.element, Count::Many);
                pushes.push(format!("builder.{lists}.begin({element});"));
            } else if (self.count(build), ty.count) == (Count::Optional, Count::One) {
                let member = self.value(build, &ty.element, None);
                let member = format!("{member}.expect(\"a missing member is invented\")");
                pushes.push(self.stacks.push(&ty.element, ty.count, &member));
            } else {
                let value = self.value(build, &ty.element, None);
                pushes.push(self.stacks.push(&ty.element, ty.count, &value));
            }
        }
        let mut lines = Vec::new();
        for (take, ty) in inputs[kept..].iter().rev() {
            let pop = self.stacks.pop(&ty.element, ty.count);
            lines.push(match *take {
                Build::Take { position, value } if self.taken.contains(&(position, value)) => {
                    format!("let {} = {pop};", part_name(position, value))
                }
                _ => format!("{pop};"),
            });
        }
        lines.append(&mut self.lines);
        lines.append(&mut pushes);
        self.lines = lines;
    }

    /// The type of a value of a nonterminal on the right-hand side.
    fn yielded(&self, position: usize, value: usize) -> Option<&'a ValueType> {
        let Symbol::Nonterminal(nonterminal) = self.production.rhs[position] else { return None };
        Some(&self.bnf.nonterminals[nonterminal].yields[value])
    }

    fn count(&self, build: &Build) -> Count {
        match *build {
            Build::Take { position, value } => {
                self.yielded(position, value).map_or(Count::One, |ty| ty.count)
            }
            Build::Marker(_) | Build::Node { .. } => Count::One,
            Build::None | Build::Some(_) => Count::Optional,
            Build::List(_) => Count::Many,
        }
    }

    /// Names the result of `expression`, so that it no longer borrows the builder.
    fn bind(&mut self, pattern: &str, expression: &str) -> String {
        self.locals += 1;
        self.lines.push(format!("let {pattern}_{} = {expression};", self.locals));
        format!("{}_{}", pattern.trim_start_matches("mut "), self.locals)
    }

    fn phrase(&mut self, call: &str) -> String {
        self.uses_phrase = true;
        match self.caller {
            Caller::OwnLoop => format!("phrase.{call}"),
            Caller::Driver => format!("ended.phrase.{call}"),
        }
    }

    /// An expression for the span of the symbols at `places`.
    fn span_of(&mut self, places: &Range<usize>) -> String {
        if self.caller == Caller::Driver && *places == (0..self.production.rhs.len()) {
            self.uses_phrase = true;
            return "ended.span".to_owned();
        }
        let span = self.phrase(&format!("span({places:?})"));
        self.bind("span", &span)
    }

    /// An expression for `build`, which holds `element`s and lies `within` a node's span.
    fn value(&mut self, build: &Build, element: &Element, within: Option<&str>) -> String {
        match *build {
            Build::Take { position, value } => {
                if let Symbol::Terminal(terminal) = self.production.rhs[position] {
                    let span = self.phrase(&format!("token({position})"));
                    let token = self.stacks.token(terminal, element, &span);
                    return self.bind("token", &token);
                }
                self.taken.push((position, value));
                let name = part_name(position, value);
                if *element == Element::Marker && self.count(build) == Count::One {
                    return format!("pf::Span::at({name}.start.min({}.end))", self.span(within));
                }
                name
            }
            Build::Marker(position) => {
                let within = self.span(within);
                self.phrase(&format!("marker({position}, {within})"))
            }
            Build::None => "None".to_owned(),
            Build::Some(ref inner) => format!("Some({})", self.value(inner, element, within)),
            Build::List(ref parts) => self.list(parts, element, within),
            Build::Node { production, ref fields, ref covers } => {
                let mut span = String::new();
                if !self.layout.tree.productions[production].spans_its_child {
                    span = self.span_of(covers);
                }
                let fields = fields.iter().enumerate();
                let fields: Vec<_> =
                    fields.map(|(at, it)| self.field(production, at, it, &span)).collect();
                self.bind(
                    "node",
                    &self.layout.construct(production, "builder.arenas", &span, &fields),
                )
            }
        }
    }

    fn span(&mut self, within: Option<&str>) -> String {
        let whole = 0..self.production.rhs.len();
        within.map_or_else(|| self.span_of(&whole), str::to_owned)
    }

    /// An expression for a field of the node at `span`. Its lists go into the arena here.
    fn field(
        &mut self,
        node: tree::ProductionId,
        place: usize,
        build: &Build,
        span: &str,
    ) -> String {
        let field = &self.layout.tree.productions[node].fields[place];
        let element = match &field.kind {
            &FieldKind::Node(symbol) => Element::Node(symbol),
            FieldKind::Token { value, .. } => Element::Token(value.clone()),
            FieldKind::Marker => Element::Marker,
        };
        let items = match build {
            _ if field.count != Count::Many => return self.value(build, &element, Some(span)),
            Build::List(parts) if parts.is_empty() => return "&[]".to_owned(),
            Build::List(parts) if parts.iter().all(|part| self.count(part) == Count::One) => {
                let parts = parts.iter().map(|part| self.value(part, &element, Some(span)));
                format!("[{}]", parts.collect::<Vec<_>>().join(", "))
            }
            _ => {
                let list = self.value(build, &element, Some(span));
                format!("builder.{}.drain({list})", self.stacks.field(&element, Count::Many))
            }
        };
        self.bind("slice", &self.layout.construct_list(node, place, "builder.arenas", &items))
    }

    /// A list of all the elements of `parts`. It grows at both ends of the first that is a list.
    fn list(&mut self, parts: &[Build], element: &Element, within: Option<&str>) -> String {
        let lists = format!("builder.{}", self.stacks.field(element, Count::Many));
        let parts = parts.iter().filter(|part| **part != Build::None);
        let mut before: Vec<_> =
            parts.map(|it| (self.count(it), self.value(it, element, within))).collect();
        let first_list = before.iter().position(|part| part.0 == Count::Many);
        let mut after = before.split_off(first_list.unwrap_or(0));
        let seed =
            if first_list.is_some() { after.remove(0).1 } else { format!("{lists}.empty()") };
        if before.is_empty() && after.is_empty() {
            return if first_list.is_some() { seed } else { self.bind("list", &seed) };
        }
        let list = self.bind("mut list", &seed);
        let before = before.into_iter().rev().map(|part| (part, "push_front"));
        for ((count, part), push) in before.chain(after.into_iter().map(|part| (part, "push_back")))
        {
            self.lines.push(match count {
                Count::One => format!("{list}.{push}({part});"),
                Count::Optional => {
                    format!("if let Some(element) = {part} {{ {list}.{push}(element); }}")
                }
                Count::Many => format!("{list} = {lists}.join({list}, {part});"),
            });
        }
        list
    }
}

fn part_name(position: usize, value: usize) -> String {
    if value == 0 { format!("part_{position}") } else { format!("part_{position}_{value}") }
}
