//! References as people type and paste them.

use darn_forge::{Reference, parse_reference, parse_repo};
use darn_model::Code;

fn check(texts: &[&str], host: Option<&str>, repo: Option<(&str, &str)>, pull: bool) {
    let repo = repo.map(|(owner, name)| (owner.to_owned(), name.to_owned()));
    let expected = Reference { host: host.map(str::to_owned), repo, number: 12, pull };
    for text in texts {
        assert_eq!(parse_reference(text).as_ref(), Ok(&expected), "{text:?}");
    }
}

#[test]
fn numbers() {
    check(&["12", "#12", " #12\r\n", "\u{feff}12", "(#12)", "#12.", "issue 12", "GH-12"], None, None, false);
    check(&["PR#12", "pr#12", "PR #12", "PR 12"], None, None, true);
    check(&["Acme/shop.js#12", "`Acme/shop.js#12`"], None, Some(("Acme", "shop.js")), false);
    check(&["pr/issues#12"], None, Some(("pr", "issues")), false);
}

#[test]
fn urls() {
    let issues = [
        "https://github.com/acme/shop/issues/12",
        "https://github.com/acme/shop/issues/12/",
        "https://github.com/acme/shop/issues/12#issuecomment-99",
        "https://github.com/acme/shop/issues/12#34",
        "https://github.com/acme/shop/issues/12?from=https://git.example/a/b/pull/3",
        "github.com/acme/shop/issues/12?from=https://git.example/",
        "HTTP://WWW.GitHub.com/acme/shop/issues/12",
        "https://github.com:443/acme/shop.git/issues/12",
        " <https://github.com/acme/shop/issues/12>\n",
        "github.com/acme/shop#12",
    ];
    check(&issues, Some("github.com"), Some(("acme", "shop")), false);
    let pulls = [
        "https://github.com/acme/shop/pull/12/files#diff-ab12R3",
        "github.com/acme/shop/pull/12/commits/abc123",
        "https://github.com/acme/shop/pull/12.diff",
    ];
    check(&pulls, Some("github.com"), Some(("acme", "shop")), true);
    let local = ["http://127.0.0.1:8080/acme/shop/issues/12", "127.0.0.1:8080/acme/shop/issues/12"];
    check(&local, Some("127.0.0.1:8080"), Some(("acme", "shop")), false);
}

#[test]
fn the_rest_is_refused_briefly() {
    let long = "é".repeat(100_000);
    for text in [
        "",
        "#",
        "0",
        "-1",
        "+12",
        "1.5",
        "12abc",
        "12 13",
        "１２",
        "99999999999999999999",
        "shop#12",
        "acme/tools/shop#12",
        "https://github.com/acme/tools/shop/issues/12",
        "acme/shop",
        "acme/..#12",
        "../shop#12",
        "github.com/acme#12",
        "https://github.com/acme/shop",
        "https://github.com/acme/shop/issues",
        "https://github.com/acme/shop/issues/new",
        "https://github.com/acme/shop/discussions/12",
        "https://github.com/acme/shop/blob/main/issues/12",
        "https://github.com/ac%2Fme/shop/issues/12",
        "https://github.com/acme/shop/issues/1\n2",
        "ftp://github.com/acme/shop/issues/12",
        "./acme/shop/issues/12",
        &long,
    ] {
        let error = parse_reference(text).expect_err(text);
        assert!(error.is(Code::BadReference) && error.message.len() < 300, "{text:?}");
    }
}

#[test]
fn repositories() {
    for text in ["acme/shop", "git@github.com:acme/shop.git", "https://github.com/acme/shop/", "acme/shop#12"] {
        assert_eq!(parse_repo(text).unwrap().repo, Some(("acme".into(), "shop".into())), "{text}");
    }
    for text in ["12", "shop", "https://github.com/acme/tools/shop"] {
        assert_eq!(parse_repo(text), None, "{text}");
    }
}
