//! The part of a specification that an extension lies on, and what its productions are called.

use pleach_framework::Span;
use rustc_hash::FxHashMap;

use super::items::each_rule;
use crate::Diagnostics;
use crate::bnf::Build;
use crate::model::{Algorithm, Name, Spec, Subject};

/// The layer of the text at `span`. `files` has that of each `.pleach` file; any other is in the
/// lowest.
pub(super) fn layer_of(span: Span, files: &[(Span, u32)]) -> u32 {
    files.iter().find(|(file, _)| file.contains(span)).map_or(0, |&(_, layer)| layer)
}

/// The files below one layer.
pub(super) struct Base<'a> {
    files: &'a [(Span, u32)],
    pub(super) layer: u32,
    /// The name in the tree of the production that each alternative builds, before any edit.
    tree_names: FxHashMap<Span, String>,
}

impl<'a> Base<'a> {
    /// What of `spec` lies below `layer`.
    pub(super) fn new(files: &'a [(Span, u32)], layer: u32, spec: &Spec) -> Self {
        let mut base = Base { files, layer, tree_names: FxHashMap::default() };
        let mut own = spec.clone();
        own.grammar.rules.retain(|rule| base.holds(rule.name.span));
        own.grammar.starts.retain(|start| base.holds(start.span));
        own.mapping.classes.retain(|class| base.holds(class.name.span));
        own.mapping.rewrites.retain(|rewrite| base.holds(rewrite.span));
        own.mapping.abstract_rules.retain(|rule| base.holds(rule.span));
        base.tree_names = tree_names(&own).unwrap_or_default();
        base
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

/// The name of the production that each alternative builds. The faults of `spec` are told later.
fn tree_names(spec: &Spec) -> Option<FxHashMap<Span, String>> {
    let unheard = &mut Diagnostics::default();
    let (tree, plain) = match spec.grammar.algorithm {
        Algorithm::Lr | Algorithm::Glr => crate::map::lower_and_map(spec, unheard)?,
        Algorithm::Peg | Algorithm::Ll => {
            (crate::plan::top_down::plan(spec, unheard)?.0, Default::default())
        }
    };
    let mut names: FxHashMap<_, _> =
        tree.productions.iter().map(|it| (it.span, it.name.clone())).collect();
    // An alternative may build a production that is defined elsewhere.
    for concrete in plain.productions.iter().filter(|it| !plain.nonterminals[it.lhs].is_helper) {
        if let [Build::Node { production, .. }] = concrete.builds[..] {
            names.insert(concrete.span, tree.productions[production].name.clone());
        }
    }
    Some(names)
}
