//! Finds the shape that each concrete form builds.

use pleach_framework::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

use super::coercion::Coercion;
use super::rewrite::Rewrites;
use super::{Link, Mapper, Outline, Reading, ShapeId, naming};
use crate::lower::{ClassId, FormId, Kind};
use crate::model::{Name, Rewrite};
use crate::tree::Count;

/// For each child of a form, the child of a shape that it becomes, and how.
type Fit = Vec<(usize, Coercion)>;

/// The shapes of one class, by what makes another form the same production.
#[derive(Default)]
struct Known {
    by_name: FxHashMap<String, ShapeId>,
    by_signature: FxHashMap<String, ShapeId>,
}

impl Mapper<'_, '_> {
    /// Reads the forms of each class that can stand in a tree.
    pub(super) fn match_forms(&mut self, rewrites: &Rewrites) {
        let names = &self.grammar.names;
        let starts = self.grammar.starts.iter().map(|&start| names.rules[start].class);
        let roots = self.grammar.spec.mapping.computed_roots.iter();
        let computed = roots.filter_map(|root| node_class(names.kind_of_name(&root.text)?));
        let mut pending: Vec<ClassId> = (names.classes.iter_enumerated())
            .filter(|(id, class)| !class.is_anonymous && !self.inside_lists.contains(id))
            .map(|(id, _)| id)
            .chain(starts.chain(computed))
            .chain(self.shapes.iter().map(|shape| shape.class))
            .collect();
        let mut seen = FxHashSet::default();
        while let Some(class) = pending.pop() {
            if seen.insert(class) {
                let mut children = Vec::new();
                if self.list_of(class).is_none() {
                    children = self.match_class(class, rewrites);
                }
                let shapes = self.shapes_of(class).iter().map(|&shape| &self.shapes[shape]);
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
        for shape in self.stated_of(class) {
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

    fn match_form(
        &mut self,
        form: FormId,
        outline: Outline,
        rewrite: Option<&Rewrite>,
        known: &mut Known,
    ) {
        let class = self.class_of(form);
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
            return self.report_ambiguity(form, fits.iter().map(|fit| fit.0));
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
        let stated = Vec::from_iter(self.stated_of(class));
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
            && self.stated_of(class).next().is_some()
        {
            return self.report_stray_rewrite(class, &outline, rewrite);
        }
        let shape = same.unwrap_or_else(|| {
            let span = self.grammar.forms[form].span;
            let shape = self.add_shape(class, name.clone(), outline.clone(), span);
            known.by_name.extend(name.map(|name| (name.text, shape)));
            if self.shapes[shape].name.is_none() {
                known.by_signature.insert(signature, shape);
            }
            shape
        });
        let fit = (0..outline.children.len()).map(|child| (child, Coercion::default())).collect();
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
        let mut fit = self.fit(outline, shape, true);
        if !is_stated && rewrite.is_none() {
            fit = self.agree(outline, shape);
        }
        let reason = match fit {
            Ok(fit) => return self.link(form, outline, shape, fit),
            Err(_) if is_stated && self.match_with_literals(form, outline, &[shape]) => return,
            Err(reason) => reason,
        };
        let name = self.shapes[shape].name.as_ref().map(Name::to_string).unwrap_or_default();
        let (concrete, other) = (self.form_text(form), self.shape_text(shape));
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

    /// Fits a form to another of its name, whose fields must be the same in any order. A field
    /// that is optional in one of them is optional in the tree.
    fn agree(&mut self, outline: &Outline, shape: ShapeId) -> Result<Fit, String> {
        let names = &mut self.grammar.names;
        let first = &mut self.shapes[shape].outline;
        let (own, others) =
            (naming::field_names(outline, names), naming::field_names(first, names));
        if let Some(name) = others.iter().find(|name| !own.contains(name)) {
            return Err(format!("only the other has a field `{name}`"));
        }
        let mut fit = Vec::new();
        for (name, child) in own.iter().zip(&outline.children) {
            let place = others.iter().position(|other| other == name);
            let place = place.ok_or_else(|| format!("only this one has a field `{name}`"))?;
            let other = &mut first.children[place];
            let is_list = |count| count == Count::Many;
            if !names.agree(other.kind, child.kind) || is_list(other.count) != is_list(child.count)
            {
                let [here, there] = [child, &*other]
                    .map(|slot| format!("{}{}", names.kind_name(slot.kind), slot.count.suffix()));
                return Err(format!("`{name}` holds `{here}` here and `{there}` there"));
            }
            other.kind = names.either(other.kind, child.kind);
            if child.count == Count::Optional {
                other.count = Count::Optional;
            }
            fit.push((place, Coercion::default()));
        }
        Ok(fit)
    }

    /// The abstract rules with the form's literals whose children it has: those that need no
    /// coercion, if there are any.
    fn fits_by_signature(&mut self, class: ClassId, outline: &Outline) -> Vec<(ShapeId, Fit)> {
        let alike = |&shape: &ShapeId| self.shapes[shape].outline.literals == outline.literals;
        let candidates: Vec<_> = self.stated_of(class).filter(alike).collect();
        let mut fits: Vec<_> = (candidates.into_iter())
            .filter_map(|shape| Some((shape, self.fit(outline, shape, false).ok()?)))
            .collect();
        if let Some(child) = outline.chain() {
            // A chain is not matched by climbing to its own symbol and on from there.
            let is_own = |&shape: &ShapeId| self.shapes[shape].class == class;
            fits.retain(|(_, fit)| match &fit[0].1.wraps[..] {
                [] => true,
                wraps => child != Kind::Node(class) && !wraps.iter().any(is_own),
            });
        }
        let is_exact = |fit: &Fit| fit.iter().all(|(_, coercion)| coercion.wraps.is_empty());
        if fits.iter().any(|(_, fit)| is_exact(fit)) {
            fits.retain(|(_, fit)| is_exact(fit));
        }
        fits
    }

    /// Pairs the children of a form with those of a shape. Where a name joins the two, children
    /// with one label pair up wherever they stand, and a child may become an option or a list.
    pub(super) fn fit(
        &mut self,
        outline: &Outline,
        shape: ShapeId,
        by_name: bool,
    ) -> Result<Fit, String> {
        let (names, target) = (&self.grammar.names, &self.shapes[shape].outline);
        let (own, others) = (outline.labels(), target.labels());
        if own.len() != others.len() {
            let (own, others) = (own.len(), others.len());
            return Err(format!(
                "the numbers of children differ: {own} here, {others} in the rule"
            ));
        }
        let partner = |label: &Option<&str>, among: &[Option<&str>]| {
            among.iter().position(|other| by_name && label.is_some() && other == label)
        };
        let mut unpaired =
            (0..others.len()).filter(|&place| partner(&others[place], &own).is_none());
        let mut fit = Vec::new();
        for (child, label) in outline.children.iter().zip(&own) {
            let place = partner(label, &others).or_else(|| unpaired.next()).unwrap_or_default();
            let other = &target.children[place];
            let is_choice = names.is_choice(child.kind) || names.is_choice(other.kind);
            let coercion = if by_name && is_choice && names.agree(child.kind, other.kind)
                || is_choice && names.kind_name(child.kind) == names.kind_name(other.kind)
            {
                Some(Coercion::default())
            } else {
                self.coercions.find(child.kind, other.kind)
            };
            let widens = child.count == Count::One || other.count == Count::Many;
            match coercion.filter(|_| child.count == other.count || by_name && widens) {
                Some(coercion) => fit.push((place, coercion)),
                None => {
                    let [own, other] = [child, other].map(|slot| {
                        format!("{}{}", names.kind_name(slot.kind), slot.count.suffix())
                    });
                    return Err(format!(
                        "`{own}` is not `{other}`, and no chain rule makes it one"
                    ));
                }
            }
        }
        Ok(fit)
    }

    fn link(&mut self, form: FormId, outline: &Outline, shape: ShapeId, fit: Fit) {
        for (place, name) in &outline.markers {
            let target = &mut self.shapes[shape].outline;
            if !target.markers.iter().any(|marker| marker.1.text == name.text) {
                let place = fit.get(*place).map_or(fit.len(), |next| next.0);
                let index = target.markers.partition_point(|marker| marker.0 <= place);
                target.markers.insert(index, (place, name.clone()));
            }
        }
        let links = (fit.into_iter().zip(&outline.slots).zip(&outline.children))
            .map(|(((child, coercion), &slot), own)| Link {
                slot,
                child,
                wraps: self.commit(coercion, own.span),
                list: None,
            })
            .collect();
        self.add_reading(None, Reading { form, shape: Some(shape), links });
    }

    pub(super) fn report_ambiguity(&mut self, form: FormId, shapes: impl Iterator<Item = ShapeId>) {
        let message = format!("`{}` fits more than one abstract rule", self.form_text(form));
        let error = Diagnostic::error(self.grammar.forms[form].span, message);
        let error = shapes.fold(error, |error, shape| {
            error.label(self.shapes[shape].span, format!("it fits `{}`", self.shape_text(shape)))
        });
        self.diagnostics
            .push(error.help("name the abstract rule that is meant, and map to that name"));
    }

    fn report_stray_rewrite(&mut self, class: ClassId, outline: &Outline, rewrite: &Rewrite) {
        let names = &self.grammar.names;
        let wanted = format!("{} ::= {}", names.classes[class].name, outline.text(names));
        let mut error = match &rewrite.name {
            Some(name) => {
                let stated = self.stated_of(class).filter_map(|s| self.shapes[s].name.as_ref());
                Diagnostic::error(
                    name.span,
                    format!("there is no abstract rule `{name}: {wanted}`"),
                )
                .maybe_help(crate::suggest(&name.text, stated.map(|name| &name.text[..])))
            }
            None => Diagnostic::error(rewrite.span, format!("no abstract rule fits `{wanted}`")),
        };
        let distance = |&shape: &ShapeId| strsim::osa_distance(&self.shape_text(shape), &wanted);
        if let Some(near) = self.stated_of(class).min_by_key(distance) {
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
