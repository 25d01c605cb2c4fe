use darn_model::mask::Masker;

#[test]
fn secrets_are_masked_by_their_shape_or_once_they_are_known() {
    let masker = Masker::default();
    masker.learn("correct-horse");
    masker.learn("the");
    let token = format!("ghp_{}", "a1".repeat(18));
    for (text, masked) in [
        ("https://user:password1@example.org/x", "https://[masked]@example.org/x"),
        (&format!("TOKEN={token};"), "TOKEN=[masked];"),
        ("the key is correct-horse.", "the key is [masked]."),
        ("http://localhost:8080/a@b größe", "http://localhost:8080/a@b größe"),
    ] {
        assert_eq!(masker.mask(text), masked);
    }
}
