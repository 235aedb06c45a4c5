//! Finds the names that both the library and the user have given, with different meanings.

use indexmap::{IndexMap, IndexSet};
use pleach_framework::Span;

use crate::Sources;
use crate::model::{
    Alternative, AttributeDecl, Block, Code, Direction, Name, ROOT_ROLE, RoleUse, Spec,
    StatementKind, Subject, Term,
};

/// The roles that a user's `role` of the same name adds to. Any other yields to it.
#[rustfmt::skip]
const OPEN_ROLES: &[&str] = &[
    "BaseUsage", "BinaryOperation", "ClassScope", "DeferredDefinition", "Definition",
    "DefinitionGroup", "FunctionCall", "HoistedDefinition", "InheritingScope", "Inheritor",
    "MemberUsage", "MustBeUsed", "NameEcho", "NameImport", "Named", "OutermostScope",
    "ProcedureCall", "QualifiedUsage", "Root", "Scope", "ScopeImport", "ScopeUsage", "TypeOrigins",
    "TypeScope", "TypeUsage", "TypedExpression", "TypedOutermostScope", "TypedRoot",
    "UnaryOperation", "Usage", "ValueUsage",
];

/// The attributes and chains of those roles that a user may declare again, with the same type.
#[rustfmt::skip]
const OPEN_ATTRIBUTES: &[&str] = &[
    "bases", "bequest", "binding", "def", "entry", "env", "expected", "hoisted", "inheritance",
    "inherited", "is_type", "may_be_undefined", "may_repeat", "members", "new_type", "origins",
    "owner", "owner_type", "owns", "predefined", "predefined_types", "predefined_values", "scope",
    "searched", "searched_place", "ty", "typing", "uses",
];

/// A specification, and which of its text is the library's.
pub(super) struct Clashes<'a> {
    spec: &'a Spec,
    sources: &'a Sources,
    /// Where each of the user's symbols is first defined.
    pub(super) symbols: IndexMap<&'a str, Span>,
    /// The symbol of each named production, and the class of each symbol that has one.
    families: IndexMap<&'a str, &'a str>,
}

pub(super) fn continues_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

/// The text at `span` as it is written, with its `$`, if that lies in the library.
pub(super) fn library_text(sources: &Sources, span: Span) -> Option<&str> {
    sources.file(span).is_library().then(|| sources.text(span))
}

pub(super) fn subject_name(block: &Block) -> &Name {
    let (Subject::Symbol(name) | Subject::Production { name, .. }) = &block.subject;
    name
}

/// A type without what may be left out of it or spelt in two ways.
fn spelling(ty: Option<&Code>) -> String {
    let text = ty.map_or("", Code::text).replace("'t", "").replace("Ref", "");
    text.replace(|c| !continues_word(c), "")
}

impl<'a> Clashes<'a> {
    pub(super) fn new(spec: &'a Spec, sources: &'a Sources) -> Self {
        let (symbols, families) = Default::default();
        let mut clashes = Clashes { spec, sources, symbols, families };
        for rule in &spec.grammar.rules {
            clashes.add_symbol(&rule.name);
            clashes.add_alternatives(&rule.name, &rule.alternatives);
        }
        for class in &spec.mapping.classes {
            clashes.add_symbol(&class.name);
            clashes.families.extend(class.members.iter().map(|it| (&*it.text, &*class.name.text)));
        }
        for rule in &spec.mapping.abstract_rules {
            clashes.add_symbol(&rule.lhs);
            clashes.families.entry(&rule.name.text).or_insert(&rule.lhs.text);
        }
        clashes
    }

    fn add_symbol(&mut self, name: &'a Name) {
        self.symbols.entry(&name.text).or_insert(name.span);
    }

    fn add_alternatives(&mut self, symbol: &'a Name, alternatives: &'a [Alternative]) {
        for alternative in alternatives {
            if let Some(name) = &alternative.name {
                self.families.entry(&name.text).or_insert(&symbol.text);
            }
            alternative.items.iter().for_each(|item| self.add_term(symbol, &item.term));
        }
    }

    fn add_term(&mut self, symbol: &'a Name, term: &'a Term) {
        match term {
            Term::Group(inner) | Term::Variants(inner) => self.add_alternatives(symbol, inner),
            Term::Repeat(repeat) => self.add_term(symbol, &repeat.item.term),
            Term::Nested(rule) => {
                self.add_symbol(&rule.name);
                self.add_alternatives(&rule.name, &rule.alternatives);
            }
            _ => {}
        }
    }

    fn is_users(&self, name: &Name) -> bool {
        library_text(self.sources, name.span).is_none()
    }

    fn is_among(&self, name: &Name, list: &[&str]) -> bool {
        library_text(self.sources, name.span)
            .is_some_and(|it| list.contains(&it.trim_start_matches('$')))
    }

    /// Each `is Role` in the user's text, with the block that holds it.
    pub(super) fn role_uses(&self) -> impl Iterator<Item = (&'a Block, &'a RoleUse)> {
        let blocks = self.spec.attribution.blocks.iter();
        let uses = blocks.flat_map(|block| block.role_uses().map(move |used| (block, used)));
        uses.filter(|(block, _)| !block.provenance.is_library)
    }

    /// The library's roles whose names the user has given to a symbol, a role or a production.
    pub(super) fn roles(&self) -> IndexSet<String> {
        let attribution = &self.spec.attribution;
        let mut taken = IndexSet::new();
        taken.extend(self.symbols.contains_key(ROOT_ROLE).then(|| ROOT_ROLE.to_owned()));
        for role in attribution.roles.iter().filter(|role| !self.is_users(&role.name)) {
            let is_namesake = |name: &Name| name.text == role.name.text && self.is_users(name);
            let has_own_meaning = attribution.roles.iter().any(|it| is_namesake(&it.name))
                || self.families.contains_key(&*role.name.text)
                    && attribution.attributes.iter().any(|it| is_namesake(&it.owner))
                    && !self.role_uses().any(|(_, used)| is_namesake(&used.role));
            if self.symbols.contains_key(&*role.name.text)
                || has_own_meaning && !self.is_among(&role.name, OPEN_ROLES)
            {
                taken.insert(role.name.text.clone());
            }
        }
        taken
    }

    /// The library's attributes and chains that cannot stand beside the user's of the same name.
    ///
    /// Only those yield that are written with a `$`, which tells them from Rust's names.
    pub(super) fn attributes(&self) -> IndexSet<String> {
        let (attributes, chains) =
            (&self.spec.attribution.attributes, &self.spec.attribution.chains);
        let may_yield =
            |name| library_text(self.sources, name).is_some_and(|it| it.starts_with('$'));
        let is_users = |own: &Name, name: &Name| own.text == name.text && self.is_users(own);
        let mut taken = IndexSet::new();
        for chain in chains.iter().filter(|chain| may_yield(chain.name.span)) {
            let is_same = |ty: Option<&Code>| {
                self.is_among(&chain.name, OPEN_ATTRIBUTES)
                    && spelling(ty) == spelling(chain.ty.as_ref())
            };
            if attributes.iter().any(|own| is_users(&own.name, &chain.name))
                || chains
                    .iter()
                    .any(|own| is_users(&own.name, &chain.name) && !is_same(own.ty.as_ref()))
            {
                taken.insert(chain.name.text.clone());
            }
        }
        for declared in attributes.iter().filter(|it| may_yield(it.name.span)) {
            let name = &declared.name;
            let mut own = attributes.iter().filter(|own| is_users(&own.name, name));
            if chains.iter().any(|own| is_users(&own.name, name))
                || own.any(|own| self.collide(own, declared)) && self.needs_no_computation(name)
            {
                taken.insert(name.text.clone());
            }
        }
        taken
    }

    /// Whether the user's attribute `own` is another than the library's, and a node has both.
    fn collide(&self, own: &'a AttributeDecl, library: &'a AttributeDecl) -> bool {
        let signature = |it: &AttributeDecl| {
            (it.direction, spelling(it.ty.as_ref()), it.parameters.as_ref().map(Vec::len))
        };
        let may_restate = self.is_among(&library.name, OPEN_ATTRIBUTES)
            || !self.is_among(&library.owner, OPEN_ROLES);
        if may_restate && signature(own) == signature(library) {
            return false;
        }
        // Collections of one name share their contributions, whoever has them.
        (own.direction, library.direction) == (Direction::Collected, Direction::Collected)
            || !self.holders(&own.owner.text).is_disjoint(&self.holders(&library.owner.text))
    }

    /// Whether the library computes its attribute `name` itself. If not, the user must name it.
    fn needs_no_computation(&self, name: &Name) -> bool {
        let attribution = &self.spec.attribution;
        let has_default = |declared: &AttributeDecl| {
            let own = attribution.blocks.iter().filter(|block| {
                block.provenance.is_library && subject_name(block).text == declared.owner.text
            });
            own.flat_map(|block| &block.statements).any(|statement| {
                matches!(&statement.kind, StatementKind::Assign { target, .. }
                    if target.attribute.text == name.text)
            })
        };
        let namesakes = attribution.attributes.iter().filter(|it| it.name.text == name.text);
        (namesakes.filter(|it| !self.is_users(&it.name)))
            .all(|it| it.direction == Direction::Collected || has_default(it))
    }

    /// `owner`, the roles that build on it, and the symbols that may have its attributes.
    fn holders(&self, owner: &'a str) -> IndexSet<&'a str> {
        let grammar = &self.spec.grammar;
        let start = grammar.starts.first().or(grammar.rules.first().map(|rule| &rule.name));
        let mut holders = IndexSet::from([owner]);
        let mut next = 0;
        while let Some(&holder) = holders.get_index(next) {
            next += 1;
            let plays = |block: &&Block| block.role_uses().any(|used| used.role.text == holder);
            let players = self.spec.attribution.blocks.iter().filter(plays);
            holders.extend(players.map(|block| &*subject_name(block).text));
            holders.extend(self.families.get(holder));
            holders.extend(start.filter(|_| holder.ends_with(ROOT_ROLE)).map(|it| &*it.text));
        }
        holders
    }
}
