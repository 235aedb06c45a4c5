//! The part of a specification that an extension lies on, and what its productions are called.

use pleach_framework::Span;
use rustc_hash::FxHashMap;

use super::items::each_rule;
use crate::model::{Name, Spec, Subject};

/// The layer of the text at `span`. `files` has that of each `.pleach` file; any other is in the
/// lowest.
pub(super) fn layer_of(span: Span, files: &[(Span, u32)]) -> u32 {
    files.iter().find(|(file, _)| file.contains(span)).map_or(0, |&(_, layer)| layer)
}

/// The name in the tree of the production that each alternative builds, by the alternative's place.
pub(crate) type TreeNames = FxHashMap<Span, String>;

/// The files below one layer.
pub(super) struct Base<'a> {
    files: &'a [(Span, u32)],
    layer: u32,
    /// As they are before any edit of that layer.
    pub(super) tree_names: TreeNames,
}

impl<'a> Base<'a> {
    /// What lies below `layer`, with no names from its tree yet.
    pub(super) fn new(files: &'a [(Span, u32)], layer: u32) -> Self {
        Base { files, layer, tree_names: TreeNames::default() }
    }

    /// `spec`, with only the grammar and the mapping that belong to the base.
    pub(super) fn part_of(&self, spec: &Spec) -> Spec {
        let mut own = spec.clone();
        own.grammar.rules.retain(|rule| self.holds(rule.name.span));
        own.grammar.starts.retain(|start| self.holds(start.span));
        own.mapping.classes.retain(|class| self.holds(class.name.span));
        own.mapping.rewrites.retain(|rewrite| self.holds(rewrite.span));
        own.mapping.abstract_rules.retain(|rule| self.holds(rule.span));
        own
    }

    /// Whether the text at `span` belongs to it.
    pub(super) fn holds(&self, span: Span) -> bool {
        layer_of(span, self.files) < self.layer
    }

    /// The rules that an edit means by `name`: that one, or else the members of that class.
    pub(super) fn rules_meant(&self, name: &Name, spec: &mut Spec) -> Vec<String> {
        let stated = spec.mapping.abstract_rules.iter().filter(|rule| self.holds(rule.span));
        let mut is_rule = stated.map(|rule| &rule.lhs).any(|lhs| lhs.text == name.text);
        each_rule(&mut spec.grammar.rules, |rule| {
            is_rule |= rule.name.text == name.text && self.holds(rule.name.span);
        });
        let classes = spec.mapping.classes.iter().filter(|class| class.name.text == name.text);
        let members = classes.flat_map(|class| &class.members);
        is_rule.then_some(name).into_iter().chain(members).map(|it| it.text.clone()).collect()
    }

    /// The name of the tree symbol that `rule` belongs to, and those of all its rules.
    pub(super) fn rules_of_symbol(&self, rule: &str, spec: &Spec) -> Vec<String> {
        let classes = &spec.mapping.classes;
        let class = classes.iter().find(|class| class.members.iter().any(|it| it.text == rule));
        let symbol = class.map_or(rule, |class| &class.name.text);
        let own = classes.iter().filter(|class| class.name.text == symbol);
        let members = own.flat_map(|class| &class.members).map(|member| member.text.clone());
        members.chain([symbol.to_owned()]).collect()
    }

    /// What the productions of `rules` are called.
    pub(super) fn production_names(&self, rules: &[String], spec: &mut Spec) -> Vec<String> {
        let mut names = Vec::new();
        each_rule(&mut spec.grammar.rules, |rule| {
            if rules.contains(&rule.name.text) && self.holds(rule.name.span) {
                names.extend(rule.alternatives.iter().filter_map(|alternative| {
                    let written = alternative.name.as_ref().map(|name| &name.text);
                    written.or(self.tree_names.get(&alternative.span)).cloned()
                }));
            }
        });
        names
    }

    /// Writes down the names that unnamed productions of the symbol of `rules` have in the tree,
    /// where they are among the `edited` names or a computation uses them.
    ///
    /// Such a name depends on the other productions: `IfExprBlock` would become `If` once the
    /// production with `else` is gone, and its computations would be lost.
    pub(super) fn name_productions(&self, rules: &[String], edited: &[&Name], spec: &mut Spec) {
        let siblings = self.rules_of_symbol(&rules[0], spec);
        let of_blocks = spec.attribution.blocks.iter().filter_map(|block| match &block.subject {
            Subject::Production { name, .. } => Some(name),
            Subject::Symbol(_) => None,
        });
        let used: Vec<&Name> = of_blocks.chain(edited.iter().copied()).collect();
        each_rule(&mut spec.grammar.rules, |rule| {
            let is_sibling = siblings.contains(&rule.name.text);
            for alternative in rule.alternatives.iter_mut().filter(|it| it.name.is_none()) {
                if let Some(name) = self.tree_names.get(&alternative.span)
                    && is_sibling
                    && used.iter().any(|it| it.text == *name)
                {
                    alternative.name = Some(Name::new(name, alternative.span));
                }
            }
        });
    }
}
