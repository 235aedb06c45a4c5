//! The Python example on small texts.

mod example;

use example::{Python, verdicts};

#[test]
fn small_texts_get_their_verdicts() {
    let python = Python::plan();
    for (text, is_valid) in verdicts() {
        assert_eq!(python.accepts(&text), is_valid, "{text}");
    }
}

#[test]
fn the_example_is_short_and_has_no_rust() {
    let text = include_str!("../../../examples/python/python.pleach");
    assert!(text.lines().count() <= 350);
    assert!(!text.contains("token_source") && !text.contains("rust"));
}
