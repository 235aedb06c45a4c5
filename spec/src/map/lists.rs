//! Matches `listof` rules: the concrete rules between a list and its elements yield lists.
//!
//! With `Block listof Decl | Stmt` and `Block : '{' Decls Stmts '}'`, the rules `Decls` and `Stmts`
//! make no nodes. Each hands on the elements below it, and `Block` joins them.

use indexmap::IndexSet;
use pleach_framework::{Diagnostic, Span};
use rustc_hash::FxHashSet;

use super::matcher::Matcher;
use super::outline::Outline;
use super::readings::{Link, Reading};
use super::shapes::ShapeId;
use crate::lower::{Branch, ClassId, Form, FormId, Kind, Leaf, Part, RuleId, Slot, each_leaf};
use crate::tree::Count;

impl Matcher<'_, '_> {
    /// Gives the classes whose phrases have turned out to be parts of lists.
    pub(super) fn match_lists(&mut self) -> FxHashSet<ClassId> {
        let mut inside_lists = FxHashSet::default();
        for list in self.shapes.all.indices() {
            if self.shapes[list].elements.is_none() {
                continue;
            }
            let class = self.shapes[list].class;
            match self.shapes.list_of(class).filter(|&first| first != list) {
                None => self.match_list(list, &mut inside_lists),
                Some(first) => {
                    let name = &self.grammar.names.classes[class].name;
                    let message = format!("`{name}` is stated as two different lists");
                    let error = Diagnostic::error(self.shapes[list].span, message);
                    self.diagnostics.push(error.label(self.shapes[first].span, "first here"));
                }
            }
        }
        inside_lists
    }

    fn match_list(&mut self, list: ShapeId, inside_lists: &mut FxHashSet<ClassId>) {
        let roots = self.grammar.names.classes[self.shapes[list].class].members.clone();
        let mut inner = IndexSet::new();
        let outer: Vec<_> =
            roots.iter().map(|&root| self.read_rule(list, root, &mut inner)).collect();
        let mut done = 0;
        while let Some(&rule) = inner.get_index(done) {
            inside_lists.insert(self.grammar.names.rules[rule].class);
            let own = &self.grammar.names.rules[rule];
            if own.forms.is_empty() {
                self.report_stranger(list, own.span, Kind::Node(own.class));
            }
            for reading in self.read_rule(list, rule, &mut inner) {
                self.add_reading(Some(list), reading);
            }
            done += 1;
        }
        for (root, mut readings) in roots.into_iter().zip(outer) {
            // A recursive rule gathers the elements first, and one more production makes the node.
            if inner.contains(&root) {
                readings = vec![self.read_whole(list, root)];
            }
            for reading in readings {
                self.add_reading(None, Reading { shape: Some(list), ..reading });
            }
        }
    }

    /// Reads the forms of `rule` as parts of `list`, and adds the rules below them to `inner`.
    fn read_rule(
        &mut self,
        list: ShapeId,
        rule: RuleId,
        inner: &mut IndexSet<RuleId>,
    ) -> Vec<Reading> {
        let forms = self.grammar.names.rules[rule].forms.clone();
        forms.into_iter().map(|form| self.read_form(list, form, inner)).collect()
    }

    fn read_form(&mut self, list: ShapeId, form: FormId, inner: &mut IndexSet<RuleId>) -> Reading {
        let outline = Outline::of(&self.grammar.forms[form]);
        let mut links = self.literal_elements(list, form);
        for (child, &slot) in outline.children.iter().zip(&outline.slots) {
            if let Some(wraps) = self.element_wraps(list, child) {
                links.push(Link { slot, child: 0, wraps, list: None });
            } else if let Kind::Node(_) = child.kind {
                links.push(Link { slot, child: 0, wraps: Vec::new(), list: Some(list) });
                each_leaf(&self.grammar.forms[form].body.parts, &mut |leaf, held, _| {
                    if held == Some(slot)
                        && let Leaf::Rule(rule) = leaf
                    {
                        inner.insert(*rule);
                    }
                });
            } else {
                self.report_stranger(list, child.span, child.kind);
            }
        }
        Reading { form, shape: None, links }
    }

    /// The nodes that make `child` an element of `list`, if it can be one.
    fn element_wraps(&mut self, list: ShapeId, child: &Slot) -> Option<Vec<ShapeId>> {
        let elements = self.shapes[list].elements.clone()?;
        if let Some(element) = elements.iter().find(|element| element.kind == child.kind) {
            return Some(Vec::from_iter(element.holder));
        }
        if child.kind == Kind::Node(self.shapes[list].class) {
            return None;
        }
        let mut ways: Vec<_> = (elements.iter())
            .filter_map(|element| Some((self.coercions.find(child.kind, element.kind)?, element)))
            .collect();
        ways.sort_by_key(|(way, _)| way.wraps.len());
        // A longer way that passes through the shortest is no rival of it.
        if let [(shortest, one), (next, other), ..] = &ways[..]
            && !next.wraps.starts_with(&shortest.wraps)
        {
            let [child_name, one, other] =
                [child.kind, one.kind, other.kind].map(|kind| self.grammar.names.kind_name(kind));
            let message = format!("this `{child_name}` can be both `{one}` and `{other}`");
            let label = format!("both are elements of `{}`", self.shape_text(list));
            self.diagnostics
                .push(Diagnostic::error(child.span, message).label(self.shapes[list].span, label));
        }
        let (coercion, element) = ways.into_iter().next()?;
        Some(self.commit(coercion, child.span).into_iter().chain(element.holder).collect())
    }

    fn report_stranger(&mut self, list: ShapeId, span: Span, kind: Kind) {
        let name = self.grammar.names.kind_name(kind);
        let message = format!("`{name}` is no element of `{}`", self.shape_text(list));
        self.diagnostics.push(
            Diagnostic::error(span, message)
                .caption("the list's concrete rules lead here")
                .label(self.shapes[list].span, "the list is stated here")
                .help("besides literals, a list holds only its elements"),
        );
    }

    /// A reading of a new form that holds just `root`, as a part of `list`.
    fn read_whole(&mut self, list: ShapeId, root: RuleId) -> Reading {
        let rule = &self.grammar.names.rules[root];
        let (kind, span) = (Kind::Node(rule.class), rule.span);
        let parts = vec![Part::Leaf { symbol: Leaf::Rule(root), slot: Some(0), span }];
        let form = self.grammar.forms.push(Form {
            rule: root,
            name: None,
            body: Branch { parts, resolutions: Vec::new() },
            slots: vec![Slot { label: None, kind, count: Count::One, span }],
            outline: Vec::new(),
            text: rule.name.clone(),
            span,
        });
        let links = vec![Link { slot: 0, child: 0, wraps: Vec::new(), list: Some(list) }];
        Reading { form, shape: None, links }
    }
}
