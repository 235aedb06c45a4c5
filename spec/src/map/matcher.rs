//! The step that finds what each concrete form builds. `lists`, `matching` and `literals` are its
//! three ways to do so.

use pleach_framework::{Diagnostic, Span};

use super::coercion::{Coercion, Coercions};
use super::readings::{Reading, Readings};
use super::shapes::{ShapeId, Shapes};
use crate::Diagnostics;
use crate::lower::{FormId, Resolved};

pub(super) struct Matcher<'m, 'a> {
    /// It gains a form for each recursive list, and a slot for each literal that becomes a node.
    pub(super) grammar: &'m mut Resolved<'a>,
    /// They gain one for each form that fits no abstract rule.
    pub(super) shapes: &'m mut Shapes,
    pub(super) coercions: &'m mut Coercions,
    /// The result.
    pub(super) readings: Readings,
    pub(super) diagnostics: &'m mut Diagnostics,
}

impl Matcher<'_, '_> {
    pub(super) fn add_reading(&mut self, list: Option<ShapeId>, reading: Reading) {
        self.readings.add(self.grammar, self.shapes, list, reading);
    }

    pub(super) fn shape_text(&self, shape: ShapeId) -> String {
        self.shapes[shape].text(self.grammar)
    }

    /// The wraps of a coercion that is used for the symbol at `span`; an error if it is ambiguous.
    pub(super) fn commit(&mut self, coercion: Coercion, span: Span) -> Vec<ShapeId> {
        if let Some(rivals) = coercion.rivals {
            let parent = &self.grammar.names.classes[self.shapes[rivals[0]].class].name;
            let message = format!("this can become `{parent}` in more than one way");
            let mut error = Diagnostic::error(span, message);
            for rival in rivals {
                let through = format!("through `{}`", self.shape_text(rival));
                error = error.label(self.shapes[rival].span, through);
            }
            self.diagnostics.push(error);
        }
        for &shape in &coercion.wraps {
            self.shapes[shape].is_coercion = true;
        }
        coercion.wraps
    }

    pub(super) fn report_ambiguity(&mut self, form: FormId, shapes: impl Iterator<Item = ShapeId>) {
        let message =
            format!("`{}` fits more than one abstract rule", self.grammar.form_text(form));
        let error = Diagnostic::error(self.grammar.forms[form].span, message);
        let error = shapes.fold(error, |error, shape| {
            error.label(self.shapes[shape].span, format!("it fits `{}`", self.shape_text(shape)))
        });
        self.diagnostics
            .push(error.help("name the abstract rule that is meant, and map to that name"));
    }
}
