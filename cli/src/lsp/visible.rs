//! The names that can stand at a place. Completion offers them, and a word there means one of them.

use pleach_framework::Span;
use pleach_spec::model::StatementKind;

use super::entities::{Entity, Kind, Outline};
use pleach_spec::read::DECLARATIONS;

use super::site::{Medium, Site, is_word};
use super::subjects::Subjects;

/// How many steps of `a.b.c` are followed.
const MAX_STEPS: usize = 32;

const REMOTE: &[&str] = &["including", "constituents", "constituent"];

/// What every node has.
const OF_NODES: &[(&str, &str)] = &[
    ("span", "span: Span // its place in the input"),
    ("text", "text: &str // its text in the input"),
    ("syntax", "syntax // its node in the typed tree"),
];

/// What every computation can use.
const OF_COMPUTATIONS: &[(&str, &str)] = &[
    ("self", "self // the production's own node"),
    ("head", "head.CHAIN // a chain before the first child"),
    ("tail", "tail.CHAIN // a chain after the last child"),
    ("cx", "cx: &Context // the source, the symbols, the messages and the output"),
    ("including", "including(Symbol.attribute, …) // of the nearest such node above"),
    ("constituents", "constituents(Symbol.attribute, …) // of all such nodes below"),
    ("constituent", "constituent(Symbol.attribute) // of the one such node below"),
    ("error", "error(place, \"message\") // reports an error in the input"),
    ("warning", "warning(place, \"message\") // reports a warning about the input"),
];

fn built_in(kind: Kind, all: &'static [(&str, &str)]) -> impl Iterator<Item = Entity> {
    all.iter().map(move |(name, signature)| Entity::built_in(kind, name, signature))
}

impl<'a> Outline<'a> {
    /// The entities that the word at `site` means. `at` is its span among all files.
    pub(super) fn meanings(self, site: &Site<'a>, at: Span) -> Vec<Entity> {
        if let Some(file) = self.named_file(site, at) {
            return vec![file];
        }
        if site.medium != Medium::Code {
            return Vec::new();
        }
        // Other notations have names that are no words.
        let used = self.grammar().uses.into_iter().find(|name| name.span.contains(at));
        let word = used.map_or(site.word, |name| &name.text);
        let named = |all: Vec<Entity>| {
            let all = Vec::from_iter(all.into_iter().filter(|entity| entity.name == word));
            let kind = all.first()?.kind;
            Some(Vec::from_iter(all.into_iter().filter(|entity| entity.kind == kind)))
        };
        let attributes = || self.spec.attribution.attributes.iter().map(Entity::attribute);
        let declared = || {
            let fields = self.all_productions().flat_map(|production| self.fields(production));
            let is_label =
                site.after.trim_start().starts_with('=') || site.before.ends_with(&["@"]);
            let all = attributes().chain(self.chains()).chain(self.productions());
            let all = all.chain(fields.filter(|_| is_label));
            named(all.filter(|it| it.span.is_some_and(|span| span.contains(at))).collect())
        };
        let anywhere = || match site.before.split_last() {
            // Only Rust knows what stands before this dot, so the name must do.
            Some((&".", path)) if self.node(site, path, MAX_STEPS).is_none() => {
                named(attributes().collect())
            }
            Some((&".", _)) => None,
            _ => {
                let all = self.owners().chain(self.tokens()).chain(self.productions());
                named(all.chain(self.chains()).chain(self.helpers()).collect())
            }
        };
        declared().or_else(|| named(self.visible(site))).or_else(anywhere).unwrap_or_default()
    }

    /// The file or the module that `include`, `extend`, `use` or `rust` names at `site`.
    fn named_file(self, site: &Site, at: Span) -> Option<Entity> {
        let mut files = self.sources.files().iter();
        let file = match (&site.before[..], site.medium) {
            (["include" | "extend" | "use" | "rust"], Medium::Quoted(name)) => {
                let path = self.sources.file(at).path.as_ref()?.parent()?.join(name);
                let is_named = |own: &_| super::reading::is_same_file(own, &path);
                files.find(|file| file.path.as_deref().is_some_and(is_named))?
            }
            (["use"], Medium::Code) => files
                .find(|file| file.source.name() == format!("<library>/{}.pleach", site.word))?,
            _ => return None,
        };
        let summary = file.source.text().lines().take_while(|line| line.starts_with("//"));
        let summary = Vec::from_iter(summary).join("\n");
        let entity = Entity::built_in(Kind::File, file.source.name(), &summary);
        Some(Entity { span: Some(Span::at(file.base)), ..entity })
    }

    /// What can stand at `site`. Of entities with one name, the first hides the others.
    pub(super) fn visible(self, site: &Site<'a>) -> Vec<Entity> {
        let before = &site.before[..];
        let statement = before.rsplit(|it| matches!(*it, ";" | "{" | "}")).next().unwrap_or(&[]);
        match (site.keyword(), before) {
            _ if site.medium != Medium::Code => Vec::new(),
            (Some("rust"), _) => Vec::new(),
            (_, [path @ .., "."]) => self.members(site, path, MAX_STEPS),
            (Some(_), [.., "is" | ","]) if statement.contains(&"is") => self.roles().collect(),
            (_, []) => {
                let keywords =
                    DECLARATIONS.iter().map(|it| Entity::built_in(Kind::Keyword, it, ""));
                self.nonterminals()
                    .chain(keywords.filter(|_| !site.after.starts_with(':')))
                    .collect()
            }
            _ if site.is_rust() => {
                let locals = self.locals(site).into_iter();
                let locals = locals.chain(built_in(Kind::Keyword, OF_COMPUTATIONS));
                let owners = self.owners();
                // `including(X.a)` means the symbol, even where a child has its name.
                match before {
                    [.., callee, "("] if REMOTE.contains(callee) => owners.collect(),
                    _ => locals.chain(self.helpers()).chain(owners).collect(),
                }
            }
            (Some("rule"), _) if statement.contains(&"is") => self.locals(site),
            (Some("rule"), _) if !before.contains(&":") => {
                self.productions().chain(self.owners().filter(|it| it.kind != Kind::Role)).collect()
            }
            (Some("rule"), _) => self.owners().chain(self.tokens()).collect(),
            (Some("symbol" | "syn" | "inh" | "collect" | "pub"), _) => self.owners().collect(),
            (None, [.., "@@" | "@"]) => Vec::new(),
            (None | Some("map" | "start" | "precedence"), _) => {
                self.nonterminals().chain(self.tokens()).collect()
            }
            _ => Vec::new(),
        }
    }

    /// The locals, parameters, children and chains at `site`.
    fn locals(self, site: &Site<'a>) -> Vec<Entity> {
        let Subjects { owners, productions, blocks } = self.subjects(site);
        let roles = self.spec.attribution.roles.iter();
        let roles = roles
            .filter(|role| site.keyword() != Some("rule") && owners.contains(&&*role.name.text));
        (blocks.into_iter().flat_map(Entity::locals))
            .chain(roles.flat_map(|role| &role.parameters).map(Entity::parameter))
            .chain(productions.into_iter().flat_map(|production| self.fields(production)))
            .chain(self.chains())
            .collect()
    }

    /// What can follow `path` and a dot.
    fn members(self, site: &Site<'a>, path: &[&str], steps: usize) -> Vec<Entity> {
        let Some(owners) = self.node(site, path, steps) else { return Vec::new() };
        let owners = Vec::from_iter(owners.iter().map(String::as_str));
        if matches!(path, [.., ".", _] | [.., ")"]) {
            // A reference has no chains, and of what is built in only the span.
            let span = built_in(Kind::Attribute, &OF_NODES[..1]);
            return self.attributes_of(&owners).into_iter().chain(span).collect();
        }
        let is_chain_end = matches!(path.last(), Some(&("head" | "tail")));
        let is_token = owners.is_empty() && !is_chain_end && !self.is_marker(site, path);
        (self.attributes_of(&owners).into_iter())
            .chain(self.chains().filter(|_| !is_token))
            .chain(built_in(Kind::Attribute, OF_NODES).filter(|_| !is_chain_end))
            .collect()
    }

    fn is_marker(self, site: &Site<'a>, path: &[&str]) -> bool {
        let is_named = |entity: &&Entity| path.last() == Some(&&*entity.name);
        self.locals(site).iter().find(is_named).is_some_and(|it| it.signature.starts_with('@'))
    }

    /// The symbols and roles of the part of the tree that `path` ends with, if it is one.
    fn node(self, site: &Site<'a>, path: &[&str], steps: usize) -> Option<Vec<String>> {
        let steps = steps.checked_sub(1)?;
        let found = match path {
            [inner @ .., close @ (")" | "]")] => {
                let (callee, _) = inner.split_at(opening(inner)?);
                let is_remote = *close == ")" && REMOTE.contains(callee.last()?);
                return self.node(site, if is_remote { inner } else { callee }, steps);
            }
            [base @ .., ".", "unwrap" | "expect" | "clone"] => return self.node(site, base, steps),
            [base @ .., ".", name] => {
                self.members(site, base, steps).into_iter().find(|it| it.name == *name)?
            }
            [.., "self"] => {
                return Some(self.subjects(site).owners.into_iter().map(str::to_owned).collect());
            }
            [.., name] if is_word(name) => {
                let mut all = self.locals(site).into_iter().chain(self.owners());
                match all.find(|entity| entity.name == *name) {
                    Some(Entity { kind: Kind::Child, node: None, .. }) => {
                        return Some(self.stretch_roles(site, name));
                    }
                    None if matches!(*name, "head" | "tail") => {
                        return Some(self.stretch_roles(site, name));
                    }
                    found => found?,
                }
            }
            _ => return None,
        };
        let node = found.node.filter(|node| self.owners().any(|owner| owner.name == *node))?;
        Some(vec![node])
    }

    /// The roles of the stretch that starts at `marker`.
    fn stretch_roles(self, site: &Site<'a>, marker: &str) -> Vec<String> {
        let blocks = self.subjects(site).blocks.into_iter();
        let roles = blocks.flat_map(|block| &block.statements).flat_map(|it| match &it.kind {
            StatementKind::Stretch { from, roles, .. } if from.text == marker => &roles[..],
            _ => &[],
        });
        roles.map(|used| used.role.text.clone()).collect()
    }
}

/// The place of the bracket that is still open at the end of `tokens`.
fn opening(tokens: &[&str]) -> Option<usize> {
    let mut depth = 1;
    tokens.iter().rposition(|token| {
        depth += i32::from(matches!(*token, ")" | "]")) - i32::from(matches!(*token, "(" | "["));
        depth == 0
    })
}
