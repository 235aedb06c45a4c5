//! Labels what the tree should keep although no variable takes it.
//!
//! The notation has no labels, and its actions see which way a match went. Without these fields,
//! `1+2` and `1-2` would have one tree, and a rule of characters alone would show no text.

use rustc_hash::FxHashSet;

use crate::model::text;
use crate::model::top_down::Term::{Action, Call, Capture, Class, Hidden, Predicate};
use crate::model::{Alternative, Item, Name, Term};
use crate::read::top_down::items;

/// Adds the labels to an alternative of a rule.
pub(super) fn label(alternative: &mut Alternative) {
    let survey = Survey::of(&alternative.items);
    let mut labels = Labels { taken: survey.variables };
    if survey.has_fields {
        labels.sequence(alternative);
    } else if survey.varies {
        alternative.items = vec![labels.text(std::mem::take(&mut alternative.items))];
    }
}

#[derive(Default)]
struct Survey {
    has_fields: bool,
    /// Whether the alternative can match more than one text.
    varies: bool,
    /// Whether it has a class of more than blanks.
    has_class: bool,
    variables: FxHashSet<String>,
}

impl Survey {
    fn of<'a>(items: impl IntoIterator<Item = &'a Item>) -> Self {
        let mut survey = Survey::default();
        items.into_iter().for_each(|item| survey.item(item));
        survey
    }

    fn item(&mut self, item: &Item) {
        match &item.term {
            Term::Group(alternatives) => {
                self.varies |= alternatives.len() > 1;
                alternatives.iter().flat_map(|one| &one.items).for_each(|item| self.item(item));
            }
            Term::Repeat(repeat) => {
                self.varies = true;
                self.item(&repeat.item);
            }
            Term::TopDown(Class(class)) => {
                self.varies = true;
                self.has_class |= class.negated || class.ranges.iter().any(|it| it.1 > ' '.into());
            }
            Term::TopDown(Hidden(_)) => self.varies = true,
            Term::TopDown(Call { variable, .. } | Capture { variable, .. }) => {
                self.has_fields = true;
                self.variables.extend(variable.iter().map(|name| name.text.clone()));
            }
            _ => {}
        }
    }
}

struct Labels {
    taken: FxHashSet<String>,
}

impl Labels {
    /// Keeps the text of each run of classes, and labels what is inside the other items.
    fn sequence(&mut self, alternative: &mut Alternative) {
        let is_text = |item: &Item| {
            let survey = Survey::of([item]);
            survey.has_class && !survey.has_fields
        };
        let mut rest = std::mem::take(&mut alternative.items).into_iter().peekable();
        while let Some(mut item) = rest.next() {
            if is_text(&item) {
                let more = std::iter::from_fn(|| rest.next_if(is_text));
                item = self.text([item].into_iter().chain(more).collect());
            } else {
                self.item(&mut item);
            }
            alternative.items.push(item);
        }
    }

    /// One or more items as one, whose text is a field.
    fn text(&mut self, run: Vec<Item>) -> Item {
        let span = run[0].span.to(run[run.len() - 1].span);
        let (start, end) = (span.start, span.end);
        let whole = items::item(start, Term::Group(vec![items::alternative(start, run, end)]), end);
        let text = items::special(start, Capture { variable: None, item: Box::new(whole) }, end);
        Item { label: Some(Name::new(self.fresh("text"), span)), ..text }
    }

    /// Labels the strings that start the alternatives of a choice, or what is optional.
    fn item(&mut self, item: &mut Item) {
        match &mut item.term {
            Term::Group(alternatives) => {
                if alternatives.len() > 1 {
                    self.keep(alternatives.iter_mut().filter_map(leading_string).collect());
                }
                alternatives.iter_mut().for_each(|one| self.sequence(one));
            }
            Term::Repeat(repeat) if matches!(repeat.item.term, Term::Literal(_)) => {
                self.keep(Vec::from_iter(repeat.max.map(|_| &mut repeat.item)));
            }
            Term::Repeat(repeat) => {
                if let (Term::Group(alternatives), None) = (&mut repeat.item.term, repeat.max)
                    && name(alternatives)
                {
                    item.label = Some(Name::new(self.fresh("items"), item.span));
                    return alternatives.iter_mut().for_each(|one| self.sequence(one));
                }
                self.item(&mut repeat.item);
            }
            _ => {}
        }
    }

    fn fresh(&mut self, stem: &str) -> String {
        let numbered = (2..).map(|number| format!("{stem}{number}"));
        let mut names = [stem.to_owned()].into_iter().chain(numbered);
        names.find(|name| self.taken.insert(name.clone())).unwrap_or_default()
    }

    fn keep(&mut self, strings: Vec<&mut Item>) {
        if strings.is_empty() {
            return;
        }
        let name = self.fresh("choice");
        for string in strings {
            string.label = Some(Name::new(&name, string.span));
        }
    }
}

/// Names the alternatives of a repeated choice after their first strings, which makes each round a
/// node. Tells whether any got a name; none does if the choice has no fields.
fn name(alternatives: &mut [Alternative]) -> bool {
    let survey = Survey::of(alternatives.iter().flat_map(|one| &one.items));
    if alternatives.len() < 2 || !survey.has_fields {
        return false;
    }
    let mut taken = FxHashSet::default();
    for alternative in alternatives {
        if let Some(&mut Item { term: Term::Literal(ref string), span, .. }) =
            leading_string(alternative)
        {
            let words = text::literal_words(&text::quote(&string.text));
            alternative.name = taken.insert(words.clone()).then(|| Name::new(words, span));
        }
    }
    !taken.is_empty()
}

fn leading_string(alternative: &mut Alternative) -> Option<&mut Item> {
    let leaves_nothing =
        |item: &Item| matches!(item.term, Term::TopDown(Action(_) | Hidden(_) | Predicate { .. }));
    let first = alternative.items.iter_mut().find(|item| match &item.term {
        Term::Repeat(repeat) => !leaves_nothing(&repeat.item),
        _ => !leaves_nothing(item),
    })?;
    matches!(first.term, Term::Literal(_)).then_some(first)
}
