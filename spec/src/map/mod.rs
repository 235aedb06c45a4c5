//! The concrete grammar onto the tree grammar, as Eli's Maptool does it.
//!
//! Each abstract rule is a [`Shape`]. Lists claim their concrete forms first. Every other form is
//! matched to a shape, vanishes as a chain, or becomes a shape itself. Abstract rules that matched
//! nothing are then added to the concrete grammar. See Kadhim and Waite, "Maptool: supporting
//! modular syntax development" (CC 1996).

mod abstracts;
mod assemble;
mod coercion;
mod lists;
mod literals;
mod matching;
mod naming;
mod outline;
mod rewrite;

use index_vec::IndexVec;
use indexmap::IndexMap;
use pleach_framework::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Diagnostics;
use crate::bnf::Bnf;
use crate::lower::{self, ClassId, FormId, Kind, Resolved, RuleId, Silent};
use crate::model::{Name, Spec};
use crate::tree::TreeGrammar;
use outline::Outline;

index_vec::define_index_type! {
    /// A tree production before the productions are numbered.
    struct ShapeId = u32;
}

/// A tree production to be.
struct Shape {
    class: ClassId,
    name: Option<Name>,
    aliases: Vec<String>,
    outline: Outline,
    /// The form that would parse it, if it is an abstract rule.
    stated: Option<FormId>,
    /// The symbols of its elements, if it is a list, each with the shape that holds one if there
    /// are several.
    elements: Option<Vec<(Kind, Option<ShapeId>)>>,
    /// Whether a concrete form builds it.
    is_matched: bool,
    /// Whether it is put around the child of some concrete form.
    is_coercion: bool,
    span: Span,
}

/// What one form builds: a node of a shape or, without one, just its first child.
struct Reading {
    form: FormId,
    shape: Option<ShapeId>,
    links: Vec<Link>,
}

/// How a slot of a form adds to a child of a shape.
struct Link {
    slot: usize,
    child: usize,
    /// The chain shapes that are put around each of its elements, innermost first.
    wraps: Vec<ShapeId>,
    /// The list that it yields elements of, if it is no element itself.
    list: Option<ShapeId>,
}

/// The state of the pass.
struct Mapper<'a, 'd> {
    grammar: Resolved<'a>,
    shapes: IndexVec<ShapeId, Shape>,
    /// The shapes of each class, the abstract rules first.
    by_class: FxHashMap<ClassId, Vec<ShapeId>>,
    /// The readings of each rule, as a node or as a part of a list.
    readings: IndexMap<(RuleId, Option<ShapeId>), Vec<Reading>>,
    /// The classes whose phrases are parts of lists.
    inside_lists: FxHashSet<ClassId>,
    coercions: coercion::Coercions,
    /// The slots that were added to forms for literals which become nodes.
    literal_slots: FxHashSet<(FormId, usize)>,
    diagnostics: &'d mut Diagnostics,
}

/// Makes the tree grammar and the plain grammar that builds it.
pub fn lower_and_map(spec: &Spec, diagnostics: &mut Diagnostics) -> Option<(TreeGrammar, Bnf)> {
    Mapped::of(spec, &Silent::default(), diagnostics).map(|mapped| (mapped.tree, mapped.bnf))
}

/// What lowering and mapping make.
pub(crate) struct Mapped {
    pub(crate) tree: TreeGrammar,
    pub(crate) bnf: Bnf,
    /// The unordered groups, which a parser must check.
    pub(crate) groups: Vec<lower::Group>,
}

impl Mapped {
    /// As [`lower_and_map`], for a grammar some of whose literals are `silent`.
    pub(crate) fn of(spec: &Spec, silent: &Silent, diagnostics: &mut Diagnostics) -> Option<Self> {
        let errors = diagnostics.error_count();
        let grammar = lower::resolve(spec, silent, diagnostics)?;
        let (shapes, by_class, readings, inside_lists, coercions, literal_slots) =
            Default::default();
        let mut mapper = Mapper {
            grammar,
            shapes,
            by_class,
            readings,
            inside_lists,
            coercions,
            literal_slots,
            diagnostics,
        };
        mapper.declare_abstract_rules();
        let rewrites = mapper.apply_rewrites();
        mapper.match_lists();
        mapper.match_forms(&rewrites);
        // A rule whose match failed would be added to the concrete grammar, with further faults.
        if mapper.diagnostics.error_count() > errors {
            return None;
        }
        mapper.complete_concrete_grammar();
        lower::check_productive(&mapper.grammar, mapper.diagnostics);
        if mapper.diagnostics.error_count() > errors {
            return None;
        }
        let roots = mapper.used_rules();
        lower::warn_unused(&mapper.grammar, roots, mapper.diagnostics);
        let (tree, phrases) = mapper.assemble();
        let (bnf, groups) = lower::expand(mapper.grammar, &tree, &phrases, diagnostics);
        (diagnostics.error_count() == errors).then_some(Mapped { tree, bnf, groups })
    }
}

impl Mapper<'_, '_> {
    fn add_shape(
        &mut self,
        class: ClassId,
        name: Option<Name>,
        outline: Outline,
        span: Span,
    ) -> ShapeId {
        let (aliases, stated, elements, is_matched, is_coercion) = Default::default();
        let shape = Shape {
            class,
            name,
            aliases,
            outline,
            stated,
            elements,
            is_matched,
            is_coercion,
            span,
        };
        let id = self.shapes.push(shape);
        self.by_class.entry(class).or_default().push(id);
        id
    }

    fn shapes_of(&self, class: ClassId) -> &[ShapeId] {
        self.by_class.get(&class).map_or(&[], Vec::as_slice)
    }

    /// The abstract rules of a class.
    fn stated_of(&self, class: ClassId) -> impl Iterator<Item = ShapeId> + Clone {
        self.shapes_of(class).iter().copied().take_while(|&id| self.shapes[id].stated.is_some())
    }

    fn class_of(&self, form: FormId) -> ClassId {
        self.grammar.names.rules[self.grammar.forms[form].rule].class
    }

    fn add_reading(&mut self, list: Option<ShapeId>, reading: Reading) {
        if let Some(shape) = reading.shape {
            self.shapes[shape].is_matched = true;
        }
        let rule = self.grammar.forms[reading.form].rule;
        self.readings.entry((rule, list)).or_default().push(reading);
    }

    /// `Sum : Sum '+' Product`
    fn form_text(&self, form: FormId) -> String {
        let form = &self.grammar.forms[form];
        format!("{} : {}", self.grammar.names.rules[form.rule].name, form.text).trim_end().into()
    }

    /// `Expr ::= Expr '+' Expr`
    fn shape_text(&self, shape: ShapeId) -> String {
        let (shape, names) = (&self.shapes[shape], &self.grammar.names);
        let rhs = match (&shape.elements, shape.stated) {
            (Some(_), Some(form)) => self.grammar.forms[form].text.clone(),
            _ => shape.outline.text(names),
        };
        format!("{} ::= {rhs}", names.classes[shape.class].name).trim_end().to_owned()
    }
}
