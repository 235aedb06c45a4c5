//! OIL: checks the definitions, multiplies out the sets, and writes the tables that are loaded.
//!
//! With `SET Number = [int, real];`, `OPER add (Number, Number): Number;` is two rows of one name.

use indexmap::{IndexMap, IndexSet};
use pleach_framework::{Diagnostic, Span};
use rustc_hash::FxHashMap;

use crate::model::{Code, Name};
use crate::read::eli::text::ast::{OilDefinition, OilOperator, SetExpr, SetFactor};
use crate::{Diagnostics, suggest};

/// How many operators there may be once the sets are multiplied out.
const MOST_ROWS: usize = 100_000;

/// What an identifier of OIL is. An indication is an operator.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Type,
    Operator,
    Class,
    Set,
}

impl Kind {
    fn noun(self) -> &'static str {
        match self {
            Kind::Type => "a type",
            Kind::Operator => "an operator",
            Kind::Class => "a class",
            Kind::Set => "a set",
        }
    }
}

/// One operator, with the names of its keys.
struct Row {
    name: String,
    /// The result, and then the operands.
    signature: Vec<String>,
    cost: u64,
    is_coercion: bool,
    class: Option<String>,
}

/// All that the `.oil` files define.
#[derive(Default)]
pub(crate) struct Schema {
    /// What each name is, and where it first stands. Those that Pleach makes up have a blank.
    names: IndexMap<String, (Kind, Span)>,
    sets: FxHashMap<String, IndexSet<String>>,
    /// Each class, with the types that stand in for the new type and the parameters.
    classes: IndexMap<String, Vec<String>>,
    rows: Vec<Row>,
    /// The rows of each operator.
    operators: FxHashMap<String, std::ops::Range<usize>>,
    /// Each indication with one of its rows, in the order of the text.
    identifications: IndexSet<(String, usize)>,
}

impl Schema {
    pub(super) fn new(definitions: &[OilDefinition], diagnostics: &mut Diagnostics) -> Self {
        let mut schema = Schema::default();
        // Sets and classes come first, so that the other names in signatures are known to be types.
        for definition in definitions {
            match definition {
                OilDefinition::Set(name, _) => schema.define(name, Kind::Set, diagnostics),
                OilDefinition::Class { name, .. } => schema.define(name, Kind::Class, diagnostics),
                _ => {}
            }
        }
        for definition in definitions {
            if let OilDefinition::Set(name, expr) = definition {
                let members = schema.members(expr, diagnostics);
                schema.sets.insert(name.text.clone(), members);
            }
        }
        let mut indications = Vec::new();
        for definition in definitions {
            schema.add(definition, &FxHashMap::default(), None, &mut indications, diagnostics);
        }
        for (indication, operators) in indications {
            schema.identify(indication, operators, diagnostics);
        }
        schema
    }

    /// Notes that `name` is used as a `kind`, and says whether it can be.
    fn mention(&mut self, name: &Name, kind: Kind, diagnostics: &mut Diagnostics) -> bool {
        let (known, first) = *self.names.entry(name.text.clone()).or_insert((kind, name.span));
        if known != kind {
            let message = format!("`{name}` is {}, so it cannot be {}", known.noun(), kind.noun());
            let label = format!("it is {} here", known.noun());
            diagnostics.push(Diagnostic::error(name.span, message).label(first, label));
        }
        known == kind
    }

    fn define(&mut self, name: &Name, kind: Kind, diagnostics: &mut Diagnostics) {
        let is_defined = match kind {
            Kind::Operator => self.operators.contains_key(&name.text),
            _ => self.names.contains_key(&name.text),
        };
        if self.mention(name, kind, diagnostics) && is_defined {
            let error = Diagnostic::error(name.span, format!("`{name}` is defined twice"));
            diagnostics.push(error.label(self.names[&name.text].1, "first here"));
        }
    }

    fn members(&mut self, expr: &SetExpr, diagnostics: &mut Diagnostics) -> IndexSet<String> {
        let mut all = IndexSet::new();
        for term in expr {
            let factors = term.factors.iter().map(|factor| self.factor(factor, diagnostics));
            let common = factors.reduce(|one, other| &one & &other).unwrap_or_default();
            if term.is_removed {
                all.retain(|member| !common.contains(member));
            } else {
                all.extend(common);
            }
        }
        all
    }

    fn factor(&mut self, factor: &SetFactor, diagnostics: &mut Diagnostics) -> IndexSet<String> {
        match factor {
            SetFactor::Group(inner) => self.members(inner, diagnostics),
            SetFactor::Types(names) => {
                let types = names.iter().filter(|name| self.mention(name, Kind::Type, diagnostics));
                types.map(|name| name.text.clone()).collect()
            }
            SetFactor::Set(name) => self.sets.get(&name.text).cloned().unwrap_or_else(|| {
                let message = format!("no set `{name}` is defined before this");
                let sets = self.names.keys().filter(|known| self.sets.contains_key(*known));
                let advice = suggest(&name.text, sets.map(String::as_str));
                diagnostics.push(Diagnostic::error(name.span, message).maybe_help(advice));
                IndexSet::new()
            }),
        }
    }

    /// Adds the operators of `definition`. In a `class`, `formals` says what its names stand for.
    fn add<'d>(
        &mut self,
        definition: &'d OilDefinition,
        formals: &FxHashMap<&str, String>,
        class: Option<&Name>,
        indications: &mut Vec<(&'d Name, &'d [Name])>,
        diagnostics: &mut Diagnostics,
    ) {
        match definition {
            OilDefinition::Set(..) => {}
            OilDefinition::Indication(name, operators) => indications.push((name, operators)),
            OilDefinition::Operator(operator) => {
                self.add_operator(operator, formals, class, diagnostics);
            }
            OilDefinition::Class { name, parameters, body } => {
                let (mut formals, mut stand_ins) = (FxHashMap::default(), Vec::new());
                for formal in std::iter::once(name).chain(parameters) {
                    let stand_in = format!("{name} {formal}");
                    if formals.insert(formal.text.as_str(), stand_in.clone()).is_some() {
                        let message = format!("`{formal}` stands twice in the heading of `{name}`");
                        diagnostics.push(Diagnostic::error(formal.span, message));
                    }
                    self.names.insert(stand_in.clone(), (Kind::Type, formal.span));
                    stand_ins.push(stand_in);
                }
                self.classes.insert(name.text.clone(), stand_ins);
                for definition in body {
                    self.add(definition, &formals, Some(name), indications, diagnostics);
                }
            }
        }
    }

    fn add_operator(
        &mut self,
        operator: &OilOperator,
        formals: &FxHashMap<&str, String>,
        class: Option<&Name>,
        diagnostics: &mut Diagnostics,
    ) {
        let span = operator.result.span;
        if operator.is_coercion && operator.operands.len() != 1 {
            diagnostics
                .push(Diagnostic::error(operator.span, "a coercion has exactly one operand"));
        }
        let mut signature = Vec::new();
        for name in std::iter::once(&operator.result).chain(&operator.operands) {
            let formal = formals.get(name.text.as_str());
            if formal.is_none() && !self.sets.contains_key(&name.text) {
                self.mention(name, Kind::Type, diagnostics);
            }
            signature.push(formal.unwrap_or(&name.text).clone());
        }
        let anonymous = [Name::new(format!("coercion {}", self.rows.len()), span)];
        let names = if operator.names.is_empty() { &anonymous[..] } else { &operator.names };
        let room = MOST_ROWS.saturating_sub(self.rows.len()) / names.len();
        let signatures = self.multiplied(signature, room).unwrap_or_else(|| {
            let message = format!("with this there are more than {MOST_ROWS} operators");
            diagnostics.push(Diagnostic::error(operator.span, message));
            Vec::new()
        });
        for name in names {
            self.define(name, Kind::Operator, diagnostics);
            let first = self.rows.len();
            self.rows.extend(signatures.iter().map(|signature| Row {
                name: name.text.clone(),
                signature: signature.clone(),
                cost: operator.cost,
                is_coercion: operator.is_coercion,
                class: class.map(|class| class.text.clone()),
            }));
            self.operators.insert(name.text.clone(), first..self.rows.len());
        }
    }

    /// `signature` once for each choice of a member from each of its sets, if those are at `most`.
    fn multiplied(&self, signature: Vec<String>, most: usize) -> Option<Vec<Vec<String>>> {
        let sets: IndexMap<&String, _> =
            signature.iter().filter_map(|name| Some((name, self.sets.get(name)?))).collect();
        let mut all = vec![signature.clone()];
        for (set, members) in sets {
            if all.len().saturating_mul(members.len()) > most {
                return None;
            }
            let with = |partial: &[String], member: &String| {
                Vec::from_iter(
                    partial.iter().map(|it| if it == set { member } else { it }).cloned(),
                )
            };
            all = (all.iter())
                .flat_map(|partial| members.iter().map(|member| with(partial, member)))
                .collect();
        }
        Some(all)
    }

    fn identify(&mut self, indication: &Name, operators: &[Name], diagnostics: &mut Diagnostics) {
        // The type of a function may be the indication of its calls.
        if self.names.get(&indication.text).is_none_or(|known| known.0 != Kind::Type) {
            self.mention(indication, Kind::Operator, diagnostics);
        }
        for name in operators {
            let Some(rows) = self.operators.get(&name.text) else {
                let known = self.names.keys().filter(|known| self.operators.contains_key(*known));
                let error = Diagnostic::error(name.span, format!("there is no operator `{name}`"));
                diagnostics.push(error.maybe_help(suggest(&name.text, known.map(String::as_str))));
                continue;
            };
            self.identifications.extend(rows.clone().map(|row| (indication.text.clone(), row)));
        }
    }

    /// The names that are known keys.
    pub(super) fn keys(&self) -> impl Iterator<Item = &str> {
        self.names.iter().filter(|(_, known)| known.0 != Kind::Set).map(|(name, _)| name.as_str())
    }

    /// The property that holds the value of the constant `name`, such as `OilTypeint`, and the key.
    pub(crate) fn constant<'n>(&self, name: &'n str) -> Option<(&'static str, &'n str)> {
        let prefixes =
            [("OilType", Kind::Type), ("OilOp", Kind::Operator), ("OilClass", Kind::Class)];
        prefixes.into_iter().find_map(|(property, kind)| {
            let key = name.strip_prefix(property)?;
            (self.names.get(key)?.0 == kind).then_some((property, key))
        })
    }

    /// The statement that loads all this. `index` gives each name's place among the known keys.
    pub(super) fn loading(&self, index: impl Fn(&str) -> usize, span: Span) -> Code {
        if self.names.is_empty() {
            return Code::default();
        }
        let indices = |names: &[String]| Vec::from_iter(names.iter().map(|name| index(name)));
        let types = self.names.iter().filter(|(_, known)| known.0 == Kind::Type);
        let types = types.map(|(name, _)| index(name).to_string());
        let classes = (self.classes.iter())
            .map(|(name, formals)| format!("({}, &{:?})", index(name), indices(formals)));
        let rows = self.rows.iter().map(|row| {
            let (name, class) = (index(&row.name), row.class.as_deref().map(&index));
            let (signature, cost) = (indices(&row.signature), row.cost.min(i32::MAX as u64));
            format!("({name}, &{signature:?}, {cost}, {}, {class:?})", row.is_coercion)
        });
        let identifications =
            self.identifications.iter().map(|(name, row)| format!("({}, {row})", index(name)));
        let mut text = "    self::load_oil(cx, keys, &self::OilTables {\n".to_owned();
        let tables: [(&str, Vec<String>); 4] = [
            ("types", types.collect()),
            ("classes", classes.collect()),
            ("operators", rows.collect()),
            ("identifications", identifications.collect()),
        ];
        for (field, entries) in tables {
            text += &format!("        {field}: &[\n");
            entries.iter().for_each(|entry| text += &format!("            {entry},\n"));
            text += "        ],\n";
        }
        Code::new(&(text + "    });\n"), span)
    }
}
