//! `printf` and `fprintf`, with their formats checked.

use pleach_framework::eli::{ConversionKind, conversions};
use pleach_framework::{Diagnostic, Span};

use super::Translator;
use crate::model::Code;
use crate::read::eli::value::{Constant, INT, Type, Value, fill, join};

impl Translator<'_> {
    pub(super) fn printf(
        &mut self,
        stream: &Code,
        format: &Value,
        arguments: &[Value],
        span: Span,
    ) -> Value {
        if let Some(Constant::Text(text)) = &format.constant {
            self.check_format(text, format.span, arguments);
        }
        let format = format.clone().convert(&Type::Text, self.diagnostics);
        let argument = |value: &Value| {
            let ty = if value.ty == Type::String { &Type::Text } else { &value.ty };
            fill(
                "pf::eli::Argument::from(@)",
                span,
                &[&value.clone().convert(ty, self.diagnostics).code],
            )
        };
        let arguments = join(&Vec::from_iter(arguments.iter().map(argument)), ", ", span);
        Value::new(
            "pf::eli::write(cx, @, &pf::eli::format(@, &[@]))",
            &[stream, &format.code, &arguments],
            INT,
            span,
        )
    }

    /// Reports the arguments that do not fit the format, where C would print garbage.
    fn check_format(&mut self, format: &str, span: Span, arguments: &[Value]) {
        let mut arguments = arguments.iter();
        for (_, conversion) in conversions(format) {
            let text = conversion.text.escape_debug();
            let kinds = std::iter::repeat_n(ConversionKind::Integer, conversion.stars());
            for kind in kinds.chain([conversion.kind()]) {
                let (wanted, fits): (&str, fn(&Type) -> bool) = match kind {
                    ConversionKind::Percent => continue,
                    ConversionKind::Unknown => {
                        return drop(
                            self.error(span, format!("`{text}` is not a supported conversion")),
                        );
                    }
                    ConversionKind::Integer => {
                        ("an integer", |ty| ty.promoted().is_some() && !ty.is_real())
                    }
                    ConversionKind::Real => ("a real number", Type::is_real),
                    ConversionKind::Text => {
                        ("a string", |ty| matches!(ty, Type::Text | Type::String))
                    }
                };
                match arguments.next() {
                    None => {
                        return drop(
                            self.error(span, format!("there is no argument for `{text}`")),
                        );
                    }
                    Some(Value { ty, span, .. }) if !fits(ty) && !ty.is_unknown() => {
                        let error = Diagnostic::error(
                            *span,
                            format!("`{text}` prints {wanted}, not a value of type `{ty}`"),
                        );
                        let is_index = kind == ConversionKind::Text && *ty == INT;
                        let advice = is_index
                            .then(|| "`StringTable(…)` gives the text of a terminal".to_owned());
                        self.diagnostics.push(error.code("type").maybe_help(advice));
                    }
                    Some(value) => value.expect(match kind {
                        ConversionKind::Real => &Type::Number("f64"),
                        ConversionKind::Text => &Type::Text,
                        _ => &Type::Number("i32"),
                    }),
                }
            }
        }
    }
}
