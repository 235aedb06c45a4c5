//! What C keeps in global variables: the known keys, and variables such as `RootEnv`.
//!
//! Each evaluation has its own, in a struct that an attribute of the root holds.

use indexmap::{IndexMap, IndexSet};
use pleach_framework::Span;

use crate::Diagnostics;
use crate::model::Code;
use crate::read::eli::host::{Declared, Host};
use crate::read::eli::text::ast::Variable;
use crate::read::eli::value::fill;

/// The known keys and the variables.
#[derive(Default)]
pub(crate) struct Globals {
    /// The keys that are known by name, in the order in which they are made.
    pub(crate) keys: IndexSet<String>,
    /// Statements that give those keys, which they call `keys`, their first properties.
    pub(super) key_setup: Code,
    declared: IndexMap<String, Variable>,
    /// The variables that computations name. Only these exist, so only their types must be known.
    used: IndexMap<String, Declared>,
}

impl Globals {
    pub(super) fn declare(&mut self, variable: &Variable) {
        self.declared.entry(variable.name.text.clone()).or_insert_with(|| variable.clone());
    }

    /// The type of the variable `name`, which is now in use, if there is one.
    pub(crate) fn use_variable(
        &mut self,
        name: &str,
        host: &Host,
        diagnostics: &mut Diagnostics,
    ) -> Option<Declared> {
        let ty = &self.declared.get(name)?.ty;
        let used = self.used.entry(name.to_owned());
        Some(used.or_insert_with(|| host.resolve(ty, diagnostics)).clone())
    }

    /// How many variables are in use.
    pub(crate) fn used_count(&self) -> usize {
        self.used.len()
    }

    /// Forgets all uses but those of the first `count` variables.
    pub(crate) fn keep_used(&mut self, count: usize) {
        self.used.truncate(count);
    }

    /// Whether C defines a variable `name`.
    pub(crate) fn is_variable(&self, name: &str) -> bool {
        self.declared.contains_key(name)
    }

    /// The `number`th variable that came into use, and its place among the declarations.
    pub(crate) fn used_variable(&self, number: usize) -> Option<(usize, &Variable)> {
        let (place, _, variable) = self.declared.get_full(self.used.get_index(number)?.0)?;
        Some((place, variable))
    }

    /// The struct, and the function that makes one.
    pub(super) fn items(&self, span: Span) -> Code {
        let (mut fields, mut values) = (String::new(), String::new());
        for (name, declared) in &self.used {
            fields += &format!("    pub of_{name}: rt::Property<{}>,\n", declared.rust);
            values += &format!(", of_{name}: core::default::Default::default()");
        }
        let items = format!(
            "\npub struct Globals<'t> {{\n    pub keys: &'t [DefTableKey<'t>],\n{fields}}}\n\n\
             pub fn globals<'t>(cx: &'t Context<'t>) -> &'t self::Globals<'t> {{\n    \
             use host::*;\n    let keys = cx.slice((0..{}).map(|_| self::NewKey(cx)));\n@    \
             cx.bump().alloc(self::Globals {{ keys{values} }})\n}}\n",
            self.keys.len()
        );
        fill(&items, span, &[&self.key_setup])
    }
}
