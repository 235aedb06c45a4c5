use expect_test::expect;

use super::*;

#[test]
fn near_labels_share_an_excerpt_and_far_ones_have_their_own() {
    let source = Source::new("f", format!("let é = 1;\n{}\tlet é = 2; é\n", "pad\n".repeat(9999)));
    let at = source.text().rfind("let").unwrap() as u32 + 4;
    let diagnostic = Diagnostic::error(Span::new(at, at + 2), "twice")
        .code("name")
        .caption("again")
        .label(Span::new(at + 8, at + 10), "used")
        .label(Span::new(4, 6), "first")
        .note("\u{1b}[2J")
        .help("rename it");
    expect![[r#"
        error[name]: twice
             --> f:10001:6
              |
        10001 |     let é = 2; é
              |         ^      - used
              |         |
              |         again
              |
             ::: f:1:5
              |
            1 | let é = 1;
              |     - first
              |
              = note: \u{1b}[2J
              = help: rename it
    "#]]
    .assert_eq(&render(&diagnostic, &source));
}

#[test]
fn a_long_line_is_cut_but_keeps_its_column() {
    let source = Source::new("f", format!("{0}bad{0}", "é ".repeat(50_000)));
    let diagnostic = Diagnostic::error(Span::new(150_000, 150_003), "bad");
    expect![[r#"
        error: bad
         --> f:1:100001
          |
        1 | ... é é é é é é é é é é é é é badé é é é é é é é é é é é é ...
          |                               ^^^
    "#]]
    .assert_eq(&render(&diagnostic, &source));
}

#[test]
fn the_limit_keeps_errors_first() {
    let at = Span::at(0);
    let list = [Diagnostic::warning(at, "w"), Diagnostic::error(at, "e")];
    let mut out = Vec::new();
    let renderer = Renderer { max_messages: 1, ..Renderer::default() };
    renderer.write(&list, &Source::new("f", ""), &mut out).unwrap();
    expect![[r#"
        error: e
         --> f:1:1
          |
        1 |
          | ^

        note: 1 of 2 messages shown; `--max-messages 0` shows all
    "#]]
    .assert_eq(&String::from_utf8(out).unwrap());
}

#[test]
fn any_span_gives_a_short_message_with_its_position() {
    let mut random = fastrand::Rng::with_seed(crate::seeds::one(2));
    let pieces =
        ["a", "é", "漢", "\u{301}", "\t", "\n", "\0", "\u{202e}", " ", &"wide ".repeat(30)];
    for _ in 0..500 {
        let count = random.usize(..40);
        let text: String = (0..count).map(|_| pieces[random.usize(..pieces.len())]).collect();
        let source = Source::new("f", text);
        let limit = source.text().len() as u32 + 2;
        let mut span = || Span::new(random.u32(..limit), random.u32(..limit));
        let diagnostic = Diagnostic::error(span(), "m").label(span(), "l");
        let rendered = render(&diagnostic, &source);
        assert!(rendered.contains(&source.position(diagnostic.span.start)), "{rendered}");
        assert!(rendered.len() < 4000, "{rendered}");
    }
}
