use super::*;

const CLEAN: &str = "a é\n\t€ b\n\nc";

#[test]
fn saved_forms_give_the_clean_text() {
    for line_end in ["\n", "\r\n", "\r"] {
        let text = CLEAN.replace('\n', line_end);
        let marked = format!("\u{feff}{text}");
        let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(unit).collect()
        };
        let legacy = |c| if c == '€' { 0x80 } else { c as u8 };
        let forms = [
            (text.clone().into_bytes(), None),
            (marked.clone().into_bytes(), None),
            (utf16(&marked, u16::to_le_bytes), None),
            (utf16(&marked, u16::to_be_bytes), None),
            (marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(), None),
            (utf16(&text, u16::to_le_bytes), Some("a")),
            (text.chars().map(legacy).collect(), Some("é")),
        ];
        for (bytes, doubted) in forms {
            let source = Source::decode("f", bytes);
            assert_eq!(source.text(), CLEAN);
            assert_eq!(source.warning().map(|warning| source.slice(warning.span)), doubted);
        }
    }
}

#[test]
fn cut_utf16_has_a_warning_at_the_cut() {
    let source = Source::decode("f", b"\xFF\xFEa\0\r\0\n\0b".to_vec());
    assert_eq!(source.text(), "a\n\u{fffd}");
    assert_eq!(source.warning().map(|warning| warning.span), Some(Span::new(2, 5)));
}

#[test]
fn positions_agree_with_counting_from_the_start() {
    let mut random = fastrand::Rng::with_seed(crate::seeds::one(1));
    let pieces = ["a", "é", "€", "𝄞", "\t", "\n", &"long".repeat(100)];
    let text: String = (0..300).map(|_| pieces[random.usize(..pieces.len())]).collect();
    for tab_stop in [1, 8] {
        let source = Source::new("f", &text).with_tab_stop(tab_stop);
        let (mut line, mut width) = (1, 0);
        for (offset, c) in text.char_indices() {
            assert_eq!(source.line_column(offset as u32), (line, width + 1));
            (line, width) = match c {
                '\n' => (line + 1, 0),
                '\t' => (line, (width + 1).next_multiple_of(tab_stop)),
                _ => (line, width + 1),
            };
        }
    }
}

#[test]
fn reading_stops_at_the_limit() {
    assert_eq!(read_bytes(&b"abcd"[..], 0, 4).unwrap(), b"abcd");
    let endless = read_bytes(io::repeat(b'a'), 0, 4).unwrap_err();
    assert_eq!(endless.kind(), io::ErrorKind::FileTooLarge);
}

#[test]
fn a_large_file_reads_the_same_in_place() {
    let path = std::env::temp_dir().join(format!("pleach-in-place-{}", std::process::id()));
    let line = "plain text\n";
    let body = line.repeat(mapped::SMALLEST / line.len() + 1);
    let forms: [(&[u8], &[u8], bool); 6] = [
        (b"", b"", true),
        (b"", "é".as_bytes(), true),
        (b"", b"\r\n", false),
        (b"", b"\xe9", false),
        ("\u{feff}".as_bytes(), b"", false),
        (&b"a\0".repeat(64), b"", false),
    ];
    for (before, after, is_mapped) in forms {
        std::fs::write(&path, [before, body.as_bytes(), after].concat()).unwrap();
        let source = Source::read_in_place(&path).unwrap();
        assert_eq!(matches!(source.text, Text::Mapped(_)), is_mapped);
        source.release(usize::MAX);
        assert!(!is_mapped || source.text().as_bytes() == std::fs::read(&path).unwrap());
    }
    std::fs::remove_file(path).unwrap();
}
