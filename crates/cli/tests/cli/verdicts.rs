use std::os::unix::fs::symlink;

use crate::User;

#[test]
fn a_verdict_saved_on_windows_reaches_the_agent_with_its_reproducer() {
    let user = User::with_project();
    let json = "\u{feff}{\r\n  \"classification\": \"still-fails-same\", \"note\": \"Größe\"\r\n}\r\n";
    user.write("../found/verdict.json", json.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    user.write("../found/reproducer.py", "print(1)\n");
    user.write("../found/private.txt", "mine\n");
    let id = user.fix(&["--from-verdict", "../found", "--step"]);
    let log = user.text(&["log", &id]);
    assert!(log.contains(r#""classification": "still-fails-same", "note": "Größe""#), "{log}");
    assert!(log.contains("reproducer.py") && !log.contains("private.txt"), "{log}");
}

#[test]
fn a_bad_verdict_is_named_and_starts_nothing() {
    let user = User::new();
    let refusal = || user.json(&["fix", "--from-verdict", "verdict.json"], 1)["error"]["message"].to_string();
    assert!(refusal().contains("Could not read verdict.json"));
    let cases: [(&[u8], &str); 6] = [
        (b" \n", "is empty"),
        (b"{}", "has no fields"),
        (b"[1]", "not an object"),
        (b"{\n\"a\": NaN\n}", "line 2 column 6. That line reads"),
        (b"{\"a\": \"Gr\xf6\xdfe\"}", "UTF-8"),
        (&[b' '; 300_000], "over 200 kB"),
    ];
    for (bytes, words) in cases {
        user.write("verdict.json", bytes);
        assert!(refusal().contains(words), "{}", refusal());
    }
    user.write("verdict.json", "{\"a\": 1}");
    user.write("reproducer.bin", vec![0; 3 << 20]);
    assert!(refusal().contains("over 2 MiB"));
    user.write("reproducer.bin", "");
    symlink("verdict.json", user.folder().join("reproducer.txt")).unwrap();
    assert!(refusal().contains("reproducer.txt is a link"));
    assert!(!user.is_served());
}
