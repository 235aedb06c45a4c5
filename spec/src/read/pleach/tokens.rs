//! Adds `token`, `skip` and `mode` declarations to the lexicon.

use pleach_framework::Diagnostic;

use super::syntax::{Scan, ScanPattern};
use crate::model::{Code, Name, Pattern, ScanRule, TokenDecl, TokenValue};
use crate::read::Reader;

pub(super) fn add(reader: &mut Reader, mode: Option<Name>, scans: Vec<Scan>) {
    let modes = &mut reader.spec.lexicon.modes;
    if let Some(mode) = &mode
        && !modes.iter().any(|known| known.text == mode.text)
    {
        modes.push(mode.clone());
    }
    for Scan { name, ty, patterns, convert } in scans {
        if let Some(name) = &name {
            let alias = match &patterns[..] {
                [ScanPattern { pattern: Pattern::Literal(literal), continuation: None, .. }] => {
                    mode.is_none().then(|| literal.text.clone())
                }
                _ => None,
            };
            let is_typed = ty.is_some();
            let value = value(reader, ty, convert);
            declare(reader, TokenDecl { name: name.clone(), value, alias }, is_typed);
        }
        for ScanPattern { pattern, forbidden, continuation, actions, span } in patterns {
            if let Some(forbidden) = forbidden {
                reader.additions.declared_at(span).surroundings.forbidden.push((span, forbidden));
            }
            let (token, mode) = (name.clone(), mode.clone());
            let rule = ScanRule { token, pattern, continuation, mode, actions, span };
            reader.spec.lexicon.rules.push(rule);
        }
    }
}

fn value(reader: &mut Reader, ty: Option<Code>, convert: Option<Code>) -> TokenValue {
    let value = match ty.as_ref().map(compact).as_deref() {
        None | Some("&str" | "&'tstr") => TokenValue::Text,
        Some("Symbol" | "Symbol<'t>") => {
            TokenValue::Symbol { ignore_case: reader.options.ignore_case }
        }
        Some("Symbol(ignore_case)") => TokenValue::Symbol { ignore_case: true },
        Some(_) => return TokenValue::Converted { ty: ty.unwrap_or_default(), convert },
    };
    if let Some(convert) = convert {
        let message = "a conversion needs the type that it yields, other than `&str` or `Symbol`";
        let help = "write `token Name: Type = … => function;`";
        reader.diagnostics.push(Diagnostic::error(convert.span(), message).help(help));
    }
    value
}

fn compact(code: &Code) -> String {
    code.text().split_whitespace().collect()
}

/// A token that is declared again gains patterns. Its type is left out, or the same.
fn declare(reader: &mut Reader, token: TokenDecl, is_typed: bool) {
    let tokens = &mut reader.spec.lexicon.tokens;
    let index = *reader.pleach.tokens.entry(token.name.text.clone()).or_insert(tokens.len());
    let Some(first) = tokens.get(index) else { return tokens.push(token) };
    let agrees = match (&first.value, &token.value) {
        (
            TokenValue::Converted { ty: first_ty, convert: first_convert },
            TokenValue::Converted { ty, convert },
        ) => {
            compact(first_ty) == compact(ty)
                && (convert.is_none()
                    || first_convert.as_ref().map(compact) == convert.as_ref().map(compact))
        }
        (first, again) => !is_typed || first == again,
    };
    if !agrees {
        let message = format!("the token `{}` has another type or conversion here", token.name);
        let fault = Diagnostic::error(token.name.span, message);
        reader.diagnostics.push(fault.label(first.name.span, "its first declaration"));
    }
}
