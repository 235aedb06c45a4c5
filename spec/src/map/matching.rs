//! Finds the shape that each concrete form builds.

use pleach_framework::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

use super::fit::{self, Fit, Joined, Pairing};
use super::matcher::Matcher;
use super::outline::Outline;
use super::readings::{Link, Reading};
use super::rewrite::Rewrites;
use super::shapes::ShapeId;
use crate::lower::{ClassId, FormId, Kind};
use crate::model::{Name, Rewrite};

/// The shapes of one class, by what makes another form the same production.
#[derive(Default)]
struct Known {
    by_name: FxHashMap<String, ShapeId>,
    by_signature: FxHashMap<String, ShapeId>,
}

impl Matcher<'_, '_> {
    /// Reads the forms of each class that can stand in a tree. One whose phrases lie
    /// `inside_lists` does so only if it is used elsewhere too.
    pub(super) fn match_forms(&mut self, rewrites: &Rewrites, inside_lists: &FxHashSet<ClassId>) {
        let names = &self.grammar.names;
        let starts = self.grammar.starts.iter().map(|&start| names.rules[start].class);
        let roots = self.grammar.spec.mapping.computed_roots.iter();
        let computed = roots.filter_map(|root| node_class(names.kind_of_name(&root.text)?));
        let mut pending: Vec<ClassId> = (names.classes.iter_enumerated())
            .filter(|(id, class)| !class.is_anonymous && !inside_lists.contains(id))
            .map(|(id, _)| id)
            .chain(starts.chain(computed))
            .chain(self.shapes.all.iter().map(|shape| shape.class))
            .collect();
        let mut seen = FxHashSet::default();
        while let Some(class) = pending.pop() {
            if seen.insert(class) {
                let mut children = Vec::new();
                if self.shapes.list_of(class).is_none() {
                    children = self.match_class(class, rewrites);
                }
                let shapes = self.shapes.of(class).iter().map(|&shape| &self.shapes[shape]);
                children.extend(shapes.flat_map(|shape| &shape.outline.children).map(|c| c.kind));
                pending.extend(children.into_iter().filter_map(node_class));
            }
        }
    }

    /// Reads the forms of a class, and returns the kinds in their slots.
    fn match_class(&mut self, class: ClassId, rewrites: &Rewrites) -> Vec<Kind> {
        let names = &self.grammar.names;
        let members = names.classes[class].members.iter();
        let mut forms: Vec<_> =
            members.flat_map(|&rule| &names.rules[rule].forms).copied().collect();
        // A rewrite may lead to a production that another form defines.
        forms.sort_by_key(|form| (rewrites.contains_key(form), *form));
        let mut known = Known::default();
        for shape in self.shapes.stated_of(class) {
            known.by_name.extend(self.shapes[shape].name.as_ref().map(|n| (n.text.clone(), shape)));
        }
        for &form in &forms {
            match rewrites.get(&form) {
                Some((rewrite, outline)) => {
                    self.match_form(form, outline.clone(), Some(rewrite), &mut known);
                }
                None => {
                    self.match_form(form, Outline::of(&self.grammar.forms[form]), None, &mut known);
                }
            }
        }
        forms.iter().flat_map(|&form| &self.grammar.forms[form].slots).map(|s| s.kind).collect()
    }

    /// Reads `form` as the first of these that there is: the shape with its name, an abstract rule
    /// with its literals and children, a chain that vanishes, or a shape of its own.
    fn match_form(
        &mut self,
        form: FormId,
        outline: Outline,
        rewrite: Option<&Rewrite>,
        known: &mut Known,
    ) {
        let class = self.grammar.class_of(form);
        let name = rewrite.and_then(|rewrite| rewrite.name.clone());
        let name = name.or_else(|| self.grammar.forms[form].name.clone());
        if let Some(&shape) = name.as_ref().and_then(|name| known.by_name.get(&name.text)) {
            return self.match_by_name(form, &outline, shape, rewrite);
        }
        let rewrite_names_it = rewrite.is_some_and(|rewrite| rewrite.name.is_some());
        let mut fits = self.fits_by_signature(class, &outline);
        if rewrite_names_it {
            fits.retain(|&(shape, _)| self.shapes[shape].name.is_none());
        }
        if fits.len() > 1 {
            return self.report_ambiguity(form, fits.iter().map(|&(shape, _)| shape));
        }
        if let Some((shape, fit)) = fits.pop() {
            if let Some(name) = name {
                known.by_name.insert(name.text.clone(), shape);
                match self.shapes[shape].name {
                    Some(_) => self.shapes[shape].aliases.push(name.text),
                    None => self.shapes[shape].name = Some(name),
                }
            }
            return self.link(form, &outline, shape, fit);
        }
        let stated = Vec::from_iter(self.shapes.stated_of(class));
        if name.is_none() && self.match_with_literals(form, &outline, &stated) {
            return;
        }
        if name.is_none() && self.vanishes(class, &outline) {
            let links = vec![Link { slot: outline.slots[0], child: 0, wraps: vec![], list: None }];
            return self.add_reading(None, Reading { form, shape: None, links });
        }
        let signature = format!("{} {:?}", outline.text(&self.grammar.names), outline.labels());
        let same = known.by_signature.get(&signature).copied().filter(|_| name.is_none());
        if let (Some(rewrite), None) = (rewrite, same)
            && self.shapes.stated_of(class).next().is_some()
        {
            return self.report_stray_rewrite(class, &outline, rewrite);
        }
        let shape = same.unwrap_or_else(|| {
            let span = self.grammar.forms[form].span;
            let shape = self.shapes.add(class, name.clone(), outline.clone(), span);
            known.by_name.extend(name.map(|name| (name.text, shape)));
            if self.shapes[shape].name.is_none() {
                known.by_signature.insert(signature, shape);
            }
            shape
        });
        let fit = (0..outline.children.len()).map(Pairing::plain).collect();
        self.link(form, &outline, shape, fit);
    }

    /// Whether an unnamed form only leads to another phrase of its class.
    fn vanishes(&self, class: ClassId, outline: &Outline) -> bool {
        let mapping = &self.grammar.spec.mapping;
        let has_literal_at = |place| outline.literals.iter().any(|literal| literal.0 == place);
        let is_bracket = has_literal_at(0) && has_literal_at(1);
        let is_chain = match outline.literals[..] {
            // A lone rule that leads to itself has further text, in groups that the outline omits.
            [] => self.grammar.names.classes[class].members.len() > 1,
            _ => !mapping.keep_chains && (is_bracket || mapping.drop_one_sided_chains),
        };
        is_chain && outline.only_child() == Some(Kind::Node(class))
    }

    fn match_by_name(
        &mut self,
        form: FormId,
        outline: &Outline,
        shape: ShapeId,
        rewrite: Option<&Rewrite>,
    ) {
        let is_stated = self.shapes[shape].stated.is_some();
        let (target, names) = (&mut self.shapes[shape].outline, &mut self.grammar.names);
        let fit = if is_stated || rewrite.is_some() {
            fit::to_rule(outline, target, Joined::ByName, names, self.coercions)
        } else {
            fit::to_namesake(outline, target, names)
        };
        let reason = match fit {
            Ok(fit) => return self.link(form, outline, shape, fit),
            Err(_) if is_stated && self.match_with_literals(form, outline, &[shape]) => return,
            Err(reason) => reason,
        };
        let name = self.shapes[shape].name.as_ref().map(Name::to_string).unwrap_or_default();
        let (concrete, other) = (self.grammar.form_text(form), self.shape_text(shape));
        let message = if is_stated || rewrite.is_some() {
            format!("`{concrete}` does not fit the rule `{name}: {other}`")
        } else {
            format!("`{concrete}` and `{other}` are both named `{name}`, but their fields differ")
        };
        let mut error = Diagnostic::error(self.grammar.forms[form].span, message)
            .label(self.shapes[shape].span, format!("`{name}` is defined here"))
            .note(reason);
        if let Some(rewrite) = rewrite {
            error = error.label(rewrite.span, "rewritten here");
        }
        self.diagnostics.push(error);
    }

    /// The abstract rules with the form's literals whose children it has: those that need no
    /// coercion, if there are any.
    fn fits_by_signature(&mut self, class: ClassId, outline: &Outline) -> Vec<(ShapeId, Fit)> {
        let mut fits = Vec::new();
        for shape in self.shapes.stated_of(class) {
            let (target, names) = (&self.shapes[shape].outline, &self.grammar.names);
            if target.literals == outline.literals
                && let Ok(fit) =
                    fit::to_rule(outline, target, Joined::ByLiterals, names, self.coercions)
            {
                fits.push((shape, fit));
            }
        }
        if let Some(child) = outline.chain() {
            // A chain is not matched by climbing to its own symbol and on from there.
            let is_own = |&shape: &ShapeId| self.shapes[shape].class == class;
            fits.retain(|(_, fit)| match &fit[0].coercion.wraps[..] {
                [] => true,
                wraps => child != Kind::Node(class) && !wraps.iter().any(is_own),
            });
        }
        let is_exact = |fit: &Fit| fit.iter().all(|it| it.coercion.wraps.is_empty());
        if fits.iter().any(|(_, fit)| is_exact(fit)) {
            fits.retain(|(_, fit)| is_exact(fit));
        }
        fits
    }

    fn link(&mut self, form: FormId, outline: &Outline, shape: ShapeId, fit: Fit) {
        for (place, name) in &outline.markers {
            let target = &mut self.shapes[shape].outline;
            if !target.markers.iter().any(|marker| marker.1.text == name.text) {
                let place = fit.get(*place).map_or(fit.len(), |next| next.child);
                let index = target.markers.partition_point(|marker| marker.0 <= place);
                target.markers.insert(index, (place, name.clone()));
            }
        }
        let links = (fit.into_iter().zip(&outline.slots).zip(&outline.children))
            .map(|((Pairing { child, coercion }, &slot), own)| Link {
                slot,
                child,
                wraps: self.commit(coercion, own.span),
                list: None,
            })
            .collect();
        self.add_reading(None, Reading { form, shape: Some(shape), links });
    }

    fn report_stray_rewrite(&mut self, class: ClassId, outline: &Outline, rewrite: &Rewrite) {
        let names = &self.grammar.names;
        let wanted = format!("{} ::= {}", names.classes[class].name, outline.text(names));
        let mut error = match &rewrite.name {
            Some(name) => {
                let stated =
                    self.shapes.stated_of(class).filter_map(|s| self.shapes[s].name.as_ref());
                Diagnostic::error(
                    name.span,
                    format!("there is no abstract rule `{name}: {wanted}`"),
                )
                .maybe_help(crate::suggest(&name.text, stated.map(|name| &name.text[..])))
            }
            None => Diagnostic::error(rewrite.span, format!("no abstract rule fits `{wanted}`")),
        };
        let distance = |&shape: &ShapeId| strsim::osa_distance(&self.shape_text(shape), &wanted);
        if let Some(near) = self.shapes.stated_of(class).min_by_key(distance) {
            let nearest = format!("the nearest is `{}`", self.shape_text(near));
            error = error.label(self.shapes[near].span, nearest);
        }
        self.diagnostics.push(error);
    }
}

fn node_class(kind: Kind) -> Option<ClassId> {
    match kind {
        Kind::Node(class) => Some(class),
        _ => None,
    }
}
