//! Templates by example, and the layout against a naive oracle.

use super::{Doc, FILL, SOFT, SPACE, join, verbatim};
use crate::names::tests::with_context;
use crate::{Context, doc};

#[test]
fn a_template_indents_its_holes_and_drops_empty_lines() {
    with_context(|cx| {
        let block = |first: Doc, last: Option<&str>| {
            doc!(cx; "
                {
                    ", first.to_string(), "

                    ", last, "
                }
            ")
        };
        let inner = block(Doc::EMPTY, Some("b;\nc;"));
        assert_eq!(
            block(inner, None).to_string(),
            "{\n    {\n\n        b;\n        c;\n    }\n\n}"
        );
        let nothing = Doc::EMPTY;
        assert_eq!(doc!(cx; nothing, "\n  ", nothing, "\nend").to_string(), "end");
        assert_eq!(doc!(cx; "\n  a\n  ", nothing).to_string(), "a");
        assert_eq!(doc!(cx; "a\n").to_string(), "a\n");
        assert!(doc!(cx; "\n  ", nothing, "\n  ", nothing).is_empty());
    });
}

#[test]
fn holes_take_lists_options_and_anything_shown() {
    with_context(|cx| {
        let (address, words) = (std::net::Ipv4Addr::UNSPECIFIED, vec!["a", "", "b"]);
        let text = doc!(cx; address, " ", join(&words, ", "), " ", words, Some(-1), format_args!("{:>3}", 7));
        assert_eq!(text.to_string(), "0.0.0.0 a, b ab-1  7");
        assert_eq!(doc!(cx; "x\n  ", verbatim("'a\nb'")).to_string(), "x\n  'a\nb'");
    });
}

#[test]
fn numbers_and_wide_indentations_keep_their_values() {
    with_context(|cx| {
        let (least, most, zero) = (i64::MIN, u64::MAX, 0u8);
        let numbers = doc!(cx; least, " ", most, " ", zero);
        assert_eq!(numbers.to_string(), format!("{least} {most} 0"));
        for columns in [0, 10, 63, 64, 5000] {
            let text = doc!(cx; "ä", Some('\n'), "ö").indent(columns).to_string();
            assert_eq!(text, format!("ä\n{}ö", " ".repeat(columns as usize)));
        }
    });
}

#[test]
fn a_document_may_be_a_million_deep() {
    with_context(|cx| {
        let (open, close) = (doc!(cx; "(", SOFT), doc!(cx; ")"));
        let deep =
            (0..500_000).fold(Doc::EMPTY, |inner, _| (open + inner).indent(1).group() + close);
        let text = deep.layout(80).max_indent(2).to_string();
        assert_eq!(text.len(), 500_000 * "(\n  )".len() - 1);
    });
}

enum Naive {
    Text(&'static str),
    Newline,
    Break(&'static str),
    Fill,
    Indent(Box<Naive>),
    Align(Box<Naive>),
    Group(Box<Naive>),
    Pair(Box<Naive>, Box<Naive>),
}

fn random<'t>(cx: &Context<'t>, rng: &mut fastrand::Rng, depth: u32) -> (Doc<'t>, Box<Naive>) {
    let inner = |style: fn(Doc<'t>) -> Doc<'t>, rng: &mut _, naive: fn(_) -> Naive| {
        let (doc, inner) = random(cx, rng, depth - 1);
        (style(doc), naive(inner))
    };
    let (doc, naive) = match if depth == 0 { rng.u8(..30) } else { rng.u8(28..70) } {
        0 => (doc!(cx; Some('\n')), Naive::Newline),
        1..=6 => (doc!(cx; SPACE), Naive::Break(" ")),
        7..=9 => (doc!(cx; SOFT), Naive::Break("")),
        10..=12 => (doc!(cx; FILL), Naive::Fill),
        13..=29 => {
            let text =
                ["a", "äö", "word", "a_word_that_soon_makes_a_document_large"][rng.usize(..4)];
            (doc!(cx; text), Naive::Text(text))
        }
        30..=33 => inner(|doc| doc.indent(2), rng, Naive::Indent),
        34..=35 => inner(Doc::align, rng, Naive::Align),
        36..=43 => inner(Doc::group, rng, Naive::Group),
        _ => {
            let ((a, x), (b, y)) = (random(cx, rng, depth - 1), random(cx, rng, depth - 1));
            let ways = [a + b, [a, b].into_iter().sum(), doc!(cx; a, b)];
            (ways[rng.usize(..3)], Naive::Pair(x, y))
        }
    };
    (doc, Box::new(naive))
}

type Work<'a> = Vec<(usize, bool, &'a Naive)>;

/// Whether the first line of `work` fits, found by reading on.
fn fits(mut room: isize, mut work: Work) -> bool {
    while let Some((indent, flat, doc)) = work.pop() {
        match doc {
            Naive::Newline => return !flat && room >= 0,
            Naive::Break(_) | Naive::Fill if !flat => break,
            Naive::Text(text) | Naive::Break(text) => room -= text.chars().count() as isize,
            Naive::Fill => room -= 1,
            Naive::Indent(x) | Naive::Align(x) | Naive::Group(x) => work.push((indent, flat, x)),
            Naive::Pair(a, b) => work.extend([(indent, flat, &**b), (indent, flat, &**a)]),
        }
    }
    room >= 0
}

fn naive_layout(doc: &Naive, width: isize) -> String {
    let (mut out, mut work): (String, Work) = (String::new(), vec![(0, false, doc)]);
    while let Some((indent, flat, doc)) = work.pop() {
        let column = out.rsplit('\n').next().unwrap().chars().count();
        let fits_flat =
            |doc| fits(width - column as isize, [&work[..], &[(0, true, doc)]].concat());
        match doc {
            Naive::Text(text) => out += text,
            Naive::Break(text) if flat => out += text,
            Naive::Fill if flat || fits_flat(doc) => out += " ",
            Naive::Newline | Naive::Break(_) | Naive::Fill => out += &format!("\n{:indent$}", ""),
            Naive::Indent(x) => work.push((indent + 2, flat, x)),
            Naive::Align(x) => work.push((column, flat, x)),
            Naive::Group(x) => work.push((indent, flat || fits_flat(x), x)),
            Naive::Pair(a, b) => work.extend([(indent, flat, &**b), (indent, flat, &**a)]),
        }
    }
    out
}

#[test]
fn the_layout_agrees_with_one_that_reads_ahead() {
    for seed in crate::seeds::many(0..2_000) {
        with_context(|cx| {
            let mut rng = fastrand::Rng::with_seed(seed);
            let (doc, naive) = random(cx, &mut rng, 7);
            let width = rng.u32(4..90);
            let lines =
                |text: String| Vec::from_iter(text.split('\n').map(|l| l.trim_end().to_owned()));
            let expected = lines(naive_layout(&naive, width as isize));
            assert_eq!(lines(doc.layout(width).to_string()), expected, "seed {seed}");
        });
    }
}
