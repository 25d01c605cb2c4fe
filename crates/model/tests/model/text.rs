//! Bytes as text.

use darn_model::text::{AnsiStripper, strip_ansi};

#[test]
fn escape_sequences_and_controls_are_stripped_wherever_the_output_is_cut() {
    let cases: [(&[u8], &[u8]); 5] = [
        ("\x1b[1;31mGröße\x1b(B\x1b[m\x0f\tok\r\n".as_bytes(), "Größe\tok\n".as_bytes()),
        (b"\x1b]0;title\x07a\x1b]8;;https://a.invalid\x1b\\b\x1b[?2004h", b"ab"),
        (b"a\x1b]0;never closed\nb\x1b[3\nc", b"a\nb\nc"),
        (b"a\x07\x08\x0c\x7fb", b"ab"),
        (b"\xc3\x1b[2J", b"\xc3[2J"),
    ];
    for (output, expected) in cases {
        for cut in 0..output.len() {
            let mut stripper = AnsiStripper::default();
            let text = [stripper.strip(&output[..cut]), stripper.strip(&output[cut..])].concat();
            assert_eq!(text, expected, "{} cut at {cut}", output.escape_ascii());
        }
    }
    assert_eq!(strip_ansi("\x1b[32m✓\x1b[0m passes"), "✓ passes");
}
