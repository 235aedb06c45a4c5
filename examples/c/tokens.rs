//! What stands between the scanner and the parser: type names, other spellings, and attributes.

use pf::scan::{DeclaredNames, Lexeme, Stream, Terminal, TokenSource};
use scanner::token::{self, ALIGNED, PACKED, TYPE_NAME};
use scanner::token::{CLOSE_BRACE, CLOSE_BRACKET, CLOSE_PAREN, OPEN_BRACE, OPEN_BRACKET, OPEN_PAREN};

const SPELLINGS: &[(&str, Terminal)] = &[
    ("<:", OPEN_BRACKET), (":>", CLOSE_BRACKET),
    ("<%", OPEN_BRACE), ("%>", CLOSE_BRACE),
    ("__inline __inline__", token::INLINE), ("__restrict __restrict__", token::RESTRICT),
    ("__const", token::CONST), ("__volatile__", token::VOLATILE), ("__signed__", token::SIGNED),
    ("__typeof __typeof__", token::TYPEOF), ("__alignof __alignof__", token::ALIGNOF),
    ("__thread", token::THREAD_LOCAL), ("__FUNCTION__ __PRETTY_FUNCTION__", token::FUNC),
    ("__attribute", token::ATTRIBUTE),
    ("_Complex _Imaginary _Atomic __int128 __uint128_t __asm __asm__", UNSUPPORTED),
];
const UNSUPPORTED: Terminal = pf::scan::STRAY;

struct Feedback<'t> {
    names: DeclaredNames<'t>,
    /// The names in the declarators that are not finished.
    pending: Vec<Span>,
    /// Where `typedef` stands in the declarations that are not finished.
    typedefs: Vec<u32>,
    last: Lexeme,
    /// Whether the declarator that is being read has a list of bare names, as in `f(a, b)`.
    is_old_style: bool,
    /// How many brackets are open, and that number and the place for each unfinished `for`.
    depth: i32,
    loops: Vec<(i32, u32)>,
    /// Within an attribute, how many parentheses are open, and whether the parser gets them.
    attribute: Option<(u32, bool)>,
}

impl Default for Feedback<'_> {
    fn default() -> Self {
        let mut names = DeclaredNames::default();
        for &(words, terminal) in SPELLINGS {
            words.split(' ').for_each(|word| names.declare(word, 0, Some(terminal)));
        }
        let (pending, typedefs, last, is_old_style, depth, loops, attribute) = Default::default();
        Feedback { names, pending, typedefs, last, is_old_style, depth, loops, attribute }
    }
}

impl<'t> TokenSource<'t> for Feedback<'t> {
    fn token(&mut self, next: Lexeme, stream: &mut Stream<'t>) {
        let is_word = next.terminal == token::NAME || next.terminal == token::DIGRAPH;
        // The parser finds the end of a loop only with the next token: too late, if that is a name.
        if is_word && matches!(self.last.terminal, token::SEMICOLON | CLOSE_BRACE) {
            while let Some((_, start)) = self.loops.pop_if(|it| it.0 == self.depth) {
                self.names.forget_from(start);
            }
        }
        self.last = if is_word { self.names.classify(next, stream) } else { next };
        match (self.last.terminal, self.attribute) {
            (UNSUPPORTED, _) if is_word => {
                // What follows `__asm__` is no C, and is skipped as an attribute is.
                self.attribute = stream.text(next).contains("asm").then_some((0, false));
                return stream.error(next, format!("`{}` is not supported", stream.text(next)));
            }
            (token::ATTRIBUTE, None) => return self.attribute = Some((0, false)),
            (token::TYPEDEF, _) => self.typedefs.push(next.span.start),
            (token::FOR, _) => self.loops.push((self.depth, next.span.start)),
            (OPEN_PAREN | OPEN_BRACE | OPEN_BRACKET, None) => self.depth += 1,
            (CLOSE_PAREN | CLOSE_BRACE | CLOSE_BRACKET, None) => self.depth -= 1,
            (pf::scan::END, _) | (_, None) => {}
            (_, Some((depth, is_kept))) => return self.in_attribute(depth, is_kept, stream),
        }
        // Without this mark, a missing `;` would make parameters of all declarations after it.
        let is_sign = || stream.text(next).starts_with([')', ']', ',', ';']);
        if self.is_old_style && self.depth == 0 && !is_sign() {
            self.is_old_style = false;
            stream.emit(Lexeme::new(token::OLD_DECLARATIONS, Span::at(next.span.start)));
        }
        stream.emit(self.last);
    }

    fn reduced(&mut self, rule: &str, span: Span, stream: &mut Stream<'t>) {
        match rule {
            "Identifier" => self.pending.push(span),
            "OldStyle" => self.is_old_style = true,
            "Declared" | "Enumerator" | "Parameter" => {
                self.is_old_style &= rule != "Declared";
                let first = self.pending.partition_point(|name| name.start < span.start);
                let Some(&name) = self.pending.get(first) else { return };
                let kind = (rule == "Declared" && !self.typedefs.is_empty()).then_some(TYPE_NAME);
                self.names.declare(stream.text(name), span.end, kind);
                // The parameters of a definition come back for its body.
                if rule == "Declared" && self.last.terminal == OPEN_BRACE {
                    for &name in &self.pending[first..] {
                        self.names.declare(stream.text(name), self.last.span.end, None);
                    }
                }
                self.pending.truncate(first + usize::from(rule == "Parameter"));
            }
            "Unnamed" | "Field" | "Type" => {
                self.pending.truncate(self.pending.partition_point(|name| name.start < span.start));
            }
            "Declaration" => self.typedefs.retain(|&at| at < span.start || at >= span.end),
            "Body" | "Block" | "ValuedBlock" | "Loop" | "Prototype" if !span.is_empty() => {
                self.names.forget_from(span.start + 1);
                if let Ok(index) = self.loops.binary_search_by_key(&span.start, |it| it.1) {
                    self.loops.remove(index);
                }
            }
            _ => {}
        }
    }
}

impl<'t> Feedback<'t> {
    /// Passes on the attributes that change a layout, and refuses others that change a meaning.
    fn in_attribute(&mut self, depth: u32, mut is_kept: bool, stream: &mut Stream<'t>) {
        let Lexeme { terminal, span } = self.last;
        let after = match terminal {
            OPEN_PAREN => depth + 1,
            CLOSE_PAREN => depth.saturating_sub(1),
            _ => depth,
        };
        match stream.text(span).trim_matches('_') {
            _ if depth.max(after) > 2 && is_kept => stream.emit(self.last),
            _ if depth.max(after) > 2 => {}
            word @ ("aligned" | "packed") => {
                is_kept = word == "aligned";
                stream.emit(Lexeme::new(if is_kept { ALIGNED } else { PACKED }, span));
            }
            word @ ("alias" | "cleanup" | "constructor" | "destructor" | "mode" | "ms_abi"
            | "section" | "transparent_union" | "vector_size" | "weak") => {
                stream.error(span, format!("the attribute `{word}` is not supported"));
            }
            _ => is_kept = false,
        }
        self.attribute = (after > 0 || terminal == token::VOLATILE).then_some((after, is_kept));
    }
}
