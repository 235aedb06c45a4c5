//! `remove` and `replace`: what an extension changes in the grammar that it extends.

use std::collections::BTreeMap;

use pleach_framework::{Diagnostic, Span};

use super::base::{Base, TreeNames, layer_of};
use super::items::each_rule;
use crate::model::text::{self, Detail};
use crate::model::{AbstractRhs, Alternative, Name, Rule, Spec, Subject};
use crate::{Diagnostics, suggest};

/// One change to a rule of the base.
pub(super) struct Edit {
    /// The rule, or the class of rules.
    pub(super) rule: Name,
    pub(super) target: Target,
    /// What takes the place of the target; nothing for a removal.
    pub(super) replacement: Vec<Alternative>,
}

/// Which productions an [`Edit`] means.
pub(super) enum Target {
    /// `remove Stmt;`
    WholeRule,
    /// `remove Stmt::Goto;`
    Named(Name),
    /// `remove Stmt : 'goto' Name;`
    Written(Vec<Alternative>),
    /// `replace Stmt : @@Goto …;` means those with the names of its replacements.
    Namesakes,
}

impl Edit {
    /// The edit that puts `replacement` in the place of the productions of `old`.
    pub(super) fn of_written(old: Rule, replacement: Vec<Alternative>) -> Self {
        Edit { rule: old.name, target: Target::Written(old.alternatives), replacement }
    }

    /// The right-hand sides that are written in it.
    pub(super) fn alternatives(&mut self) -> impl Iterator<Item = &mut Vec<Alternative>> {
        let written = match &mut self.target {
            Target::Written(alternatives) => Some(alternatives),
            _ => None,
        };
        written.into_iter().chain([&mut self.replacement])
    }
}

/// The edits that are still to be made.
#[derive(Default)]
pub(in crate::read) struct Pending {
    by_layer: BTreeMap<u32, Vec<Edit>>,
    /// The layer of each file.
    files: Vec<(Span, u32)>,
}

impl Pending {
    pub(super) fn new(edits: Vec<Edit>, files: Vec<(Span, u32)>, faults: &mut Diagnostics) -> Self {
        let mut by_layer = BTreeMap::<u32, Vec<Edit>>::new();
        for edit in edits {
            by_layer.entry(layer_of(edit.rule.span, &files)).or_default().push(edit);
        }
        for edit in by_layer.remove(&0).unwrap_or_default() {
            let error = Diagnostic::error(edit.rule.span, "only an extension can change a rule");
            faults.push(error.help("read the file that has the rule with `extend \"FILE\";`"));
        }
        Pending { by_layer, files }
    }

    /// The part of `spec` that the edits of the lowest layer change, unless there are none.
    pub(in crate::read) fn next_base(&self, spec: &Spec) -> Option<Spec> {
        let (&layer, _) = self.by_layer.first_key_value()?;
        Some(Base::new(&self.files, layer).part_of(spec))
    }

    /// Makes the edits of the lowest layer. `names` are those in the tree of its base.
    pub(in crate::read) fn apply_next(
        &mut self,
        names: TreeNames,
        spec: &mut Spec,
        diagnostics: &mut Diagnostics,
    ) {
        let Some((layer, edits)) = self.by_layer.pop_first() else { return };
        let mut base = Base::new(&self.files, layer);
        base.tree_names = names;
        for edit in edits {
            apply(edit, &base, spec, diagnostics);
        }
    }
}

/// Makes `edit` in the part of `spec` that is `base`.
fn apply(edit: Edit, base: &Base, spec: &mut Spec, diagnostics: &mut Diagnostics) {
    let Edit { rule, target, replacement } = edit;
    let mut editor = Editor { rules: base.rules_meant(&rule, spec), rule, base, spec, diagnostics };
    if editor.rules.is_empty() {
        return editor.report_unknown_rule();
    }
    let named: Vec<&Name> = match &target {
        Target::Named(name) => vec![name],
        Target::Namesakes => replacement.iter().flat_map(|it| &it.name).collect(),
        Target::WholeRule | Target::Written(_) => Vec::new(),
    };
    base.name_productions(&editor.rules, &named, editor.spec);
    match target {
        Target::WholeRule => _ = editor.exchange(|_| true, &[]),
        Target::Named(name) => editor.exchange_named(&name, &[]),
        Target::Namesakes => {
            for alternative in replacement {
                match alternative.name.clone() {
                    Some(name) => editor.exchange_named(&name, &[alternative]),
                    None => editor.report_unnamed(alternative.span),
                }
            }
        }
        Target::Written(written) => {
            // The replacement stands once, where the first of them stood.
            let mut replacement = &replacement[..];
            for old in written {
                let wanted = text::items(&old.items, Detail::Language);
                let is_meant =
                    |it: &Alternative| text::items(&it.items, Detail::Language) == wanted;
                if !editor.exchange(is_meant, std::mem::take(&mut replacement)) {
                    editor.report_unknown_text(&wanted, old.span);
                }
            }
        }
    }
    editor.drop_empty_rules();
}

struct Editor<'a> {
    /// The name that the edit gives.
    rule: Name,
    /// The rules that it means by that.
    rules: Vec<String>,
    base: &'a Base<'a>,
    spec: &'a mut Spec,
    diagnostics: &'a mut Diagnostics,
}

impl Editor<'_> {
    /// Calls `visit` with the alternatives of each declaration in the base of one of `rules`.
    fn each_declaration(&mut self, rules: &[String], mut visit: impl FnMut(&mut Vec<Alternative>)) {
        each_rule(&mut self.spec.grammar.rules, |rule| {
            if self.base.holds(rule.name.span) && rules.contains(&rule.name.text) {
                visit(&mut rule.alternatives);
            }
        });
    }

    fn productions(&mut self, rules: &[String]) -> Vec<Alternative> {
        let mut all = Vec::new();
        self.each_declaration(rules, |alternatives| all.extend_from_slice(alternatives));
        all
    }

    fn exchange_named(&mut self, name: &Name, replacement: &[Alternative]) {
        let is_meant = |it: &Alternative| it.name.as_ref().is_some_and(|it| it.text == name.text);
        if self.exchange(is_meant, replacement) {
            return;
        }
        // A production may be stated only as an abstract rule, which no concrete one matches.
        if replacement.is_empty() && self.forget_production(&name.text) {
            return;
        }
        let known = self.base.production_names(&self.rules, self.spec);
        let message = format!("`{}` has no production `{name}` in what is extended", self.rule);
        let help = suggest(&name.text, known.iter().map(String::as_str))
            .or_else(|| (!known.is_empty()).then(|| format!("it has `{}`", known.join("`, `"))));
        self.diagnostics.push(Diagnostic::error(name.span, message).maybe_help(help));
    }

    /// Puts `replacement` where the first production stands that `is_meant`, and removes all those.
    /// Says whether there was any.
    fn exchange(
        &mut self,
        is_meant: impl Fn(&Alternative) -> bool,
        replacement: &[Alternative],
    ) -> bool {
        let mut removed: Vec<Alternative> = Vec::new();
        self.each_declaration(&self.rules.clone(), |alternatives| {
            for old in std::mem::take(alternatives) {
                if !is_meant(&old) {
                    alternatives.push(old);
                    continue;
                }
                if removed.is_empty() {
                    let first = alternatives.len();
                    alternatives.extend_from_slice(replacement);
                    // Under the old name, it keeps the old computations.
                    if let Some(heir) = alternatives.get_mut(first) {
                        heir.name = heir.name.take().or_else(|| old.name.clone());
                    }
                }
                removed.push(old);
            }
        });
        let siblings = self.base.rules_of_symbol(&self.rules[0], self.spec);
        let remaining = self.productions(&siblings);
        for old in &removed {
            let written = text::items(&old.items, Detail::Language);
            self.spec.mapping.rewrites.retain(|rewrite| {
                let is_about_old = siblings.contains(&rewrite.lhs.text)
                    && text::items(&rewrite.rhs, Detail::Language) == written;
                !(is_about_old && self.base.holds(rewrite.span))
            });
            let Some(name) = &old.name else { continue };
            if !remaining.iter().flat_map(|it| &it.name).any(|it| it.text == name.text) {
                self.forget_production(&name.text);
            }
        }
        !removed.is_empty()
    }

    /// Drops the base's abstract rule and computations for the production `name`. Says whether
    /// there was such a rule.
    fn forget_production(&mut self, name: &str) -> bool {
        let siblings = self.base.rules_of_symbol(&self.rules[0], self.spec);
        let (base, abstracts) = (self.base, &mut self.spec.mapping.abstract_rules);
        let count = abstracts.len();
        abstracts.retain(|rule| {
            !(rule.name.text == name && siblings.contains(&rule.lhs.text) && base.holds(rule.span))
        });
        let was_stated = abstracts.len() < count;
        // `rule Name { … }` is for the productions of that name in all symbols.
        let mut is_still_used =
            abstracts.iter().any(|it| it.name.text == name && base.holds(it.span));
        each_rule(&mut self.spec.grammar.rules, |rule| {
            let mut names = rule.alternatives.iter().flat_map(|it| &it.name);
            is_still_used |= base.holds(rule.name.span) && names.any(|it| it.text == name);
        });
        self.spec.attribution.blocks.retain(|block| match &block.subject {
            Subject::Production { symbol, name: own }
                if own.text == name && base.holds(own.span) =>
            {
                symbol.as_ref().map_or(is_still_used, |symbol| !siblings.contains(&symbol.text))
            }
            _ => true,
        });
        was_stated
    }

    /// Drops each rule that has no production left, with all that the base says about it.
    fn drop_empty_rules(&mut self) {
        let (base, spec) = (self.base, &mut *self.spec);
        let is_emptied = |name: &Name| self.rules.contains(&name.text);
        spec.grammar.rules.retain(|rule| !(rule.alternatives.is_empty() && is_emptied(&rule.name)));
        let mut gone = self.rules.clone();
        each_rule(&mut spec.grammar.rules, |rule| gone.retain(|name| *name != rule.name.text));
        for rule in &spec.mapping.abstract_rules {
            let is_list = matches!(rule.rhs, AbstractRhs::ListOf(_));
            gone.retain(|name| *name != rule.lhs.text || is_list && base.holds(rule.span));
        }
        let is_gone = |name: &Name| gone.contains(&name.text) && base.holds(name.span);
        spec.mapping.abstract_rules.retain(|rule| !is_gone(&rule.lhs));
        spec.grammar.starts.retain(|start| !is_gone(start));
        for class in &mut spec.mapping.classes {
            class.members.retain(|member| !is_gone(member));
        }
        spec.mapping.classes.retain(|class| !class.members.is_empty());
        // A class lives on in its other members, under the name of the rule.
        let classes = &spec.mapping.classes;
        let is_gone =
            |name: &Name| is_gone(name) && classes.iter().all(|it| it.name.text != name.text);
        spec.attribution.attributes.retain(|attribute| !is_gone(&attribute.owner));
        spec.attribution.blocks.retain(|block| {
            let (Subject::Symbol(name) | Subject::Production { name, .. }) = &block.subject;
            !is_gone(name)
        });
    }

    fn report_unknown_rule(&mut self) {
        let rules = self.spec.grammar.rules.iter().map(|rule| &rule.name);
        let known = rules.filter(|name| self.base.holds(name.span)).map(|name| name.text.as_str());
        let message = format!("there is no rule `{}` in what is extended", self.rule);
        let help = suggest(&self.rule.text, known)
            .unwrap_or_else(|| "a production is written `Rule::Name`".to_owned());
        self.diagnostics.push(Diagnostic::error(self.rule.span, message).help(help));
    }

    fn report_unnamed(&mut self, span: Span) {
        let help = format!(
            "start it with the `@@Name` of that production, or write `replace {} : old => new;`",
            self.rule
        );
        let error = Diagnostic::error(span, "which production does this replace?");
        self.diagnostics.push(error.help(help));
    }

    fn report_unknown_text(&mut self, wanted: &str, span: Span) {
        let message = format!("there is no production `{} : {wanted}` to change", self.rule);
        let mut error = Diagnostic::error(span, message);
        let productions = self.productions(&self.rules.clone());
        let distance = |it: &&Alternative| {
            strsim::osa_distance(&text::items(&it.items, Detail::Language), wanted)
        };
        if let Some(nearest) = productions.iter().min_by_key(distance) {
            error = error.label(nearest.span, "this is the nearest");
        }
        self.diagnostics.push(error);
    }
}
