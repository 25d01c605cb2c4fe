//! A `SKILL.md`, as people write and save it.

use darn_skills::{Entry, Requires, Skill, catalogue, locate, workshop::Draft};

fn parse(text: impl AsRef<[u8]>) -> Result<Skill, String> {
    Skill::parse(text.as_ref(), "folder")
}

fn front(yaml: &str) -> Result<Skill, String> {
    parse(format!("---\n{yaml}\n---\nThe body.\n"))
}

const FULL: &str = "---\nname: größe\ndescription: >\n  Measures\n  things.\nhomepage: https://example.com\n\
    user-invocable: false\ndisable-model-invocation: \"true\"\ncommand-dispatch: tool\ncommand-tool: exec\n\
    command-arg-mode: raw\nmetadata:\n  openclaw:\n    always: true\n    os: [linux]\n    skillKey: size\n    \
    primaryEnv: KEY\n    emoji: 📏\n    requires: {bins: [a], anyBins: [b, c], env: [KEY], config: [x.y]}\n---\nBody\n";

#[test]
fn every_key_is_read_however_the_file_was_saved() {
    let words = |all: &[&str]| all.iter().map(|&word| word.to_owned()).collect::<Vec<_>>();
    let expected = Skill {
        name: "größe".into(),
        description: "Measures things.".into(),
        key: "size".into(),
        homepage: Some("https://example.com".into()),
        emoji: Some("📏".into()),
        user_invocable: false,
        model_invocable: false,
        tool: Some("exec".into()),
        always: true,
        os: words(&["linux"]),
        requires: Requires {
            bins: words(&["a"]),
            any_bins: words(&["b", "c"]),
            env: words(&["KEY"]),
            config: words(&["x.y"]),
        },
        primary_env: Some("KEY".into()),
        ..Skill::default()
    };
    let marked = format!("\u{feff}{}", FULL.replace('\n', "\r\n"));
    let forms: [Vec<u8>; 8] = [
        FULL.replace("---\nBody", "---# Body").into(),
        FULL.into(),
        marked.clone().into(),
        FULL.replace('\n', "\r").into(),
        FULL.replace('\n', "  \n").into(),
        format!("\n<!-- Generated. -->\n\n{FULL}").into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
    ];
    for form in forms {
        assert_eq!(parse(&form).as_ref(), Ok(&expected), "{}", String::from_utf8_lossy(&form));
    }
    let latin = parse(b"---\nname: gr\xf6\xdfe\ndescription: \x93Size\x94\n---\n").unwrap();
    assert_eq!(
        (&*latin.name, &*latin.description, latin.warnings.len()),
        ("gr\u{fffd}\u{fffd}e", "\u{fffd}Size\u{fffd}", 1)
    );

    let bare = parse("# Title\n\nWhat it does.\n").unwrap();
    assert_eq!((&*bare.name, &*bare.description), ("folder", "What it does."));
    assert!(bare.warnings[0].contains("no front matter") && bare.user_invocable && bare.model_invocable);
    assert_eq!(front("name: 007\ndescription: 1.10").map(|it| it.name + &it.description).unwrap(), "0071.10");
}

#[test]
fn metadata_may_be_yaml_or_json_on_one_line_or_many() {
    for metadata in [
        r#" {"openclaw": {"requires": {"bins": ["jq"]}}}"#,
        r#" {"openclaw":{"requires":{"bins":["jq",],},},}"#,
        "\n  {\n    \"openclaw\":\n      {\n        \"requires\": { \"bins\": [\"jq\"], },\n      },\n  }",
        " {\n\t// why\n\topenclaw:{requires:{bins:['jq']}}\n}",
        r#" '{"openclaw": {"requires": {"bins": ["jq"]}}}'"#,
        "\n  openclaw: '{\"requires\": {\"bins\": [\"jq\"]}}'",
        "\n  clawdbot:\n    requires:\n      bins: jq",
        "\n  clawdbot: {requires: {bins: [old]}}\n  openclaw: {requires: {bins: [jq]}}",
        "\n  note: Use when: asked\n  openclaw:\n    requires:\n      bins:\n      - name: jq\n      - {name: no, required: false}",
    ] {
        let skill = front(&format!("name: a\nmetadata:{metadata}\ndescription: b"));
        assert_eq!(
            skill.map(|it| (it.requires.bins, it.description)),
            Ok((vec!["jq".into()], "b".into())),
            "{metadata}"
        );
    }
}

#[test]
fn a_value_that_yaml_rejects_is_quoted_and_the_rest_is_refused_with_its_line() {
    for (written, meant) in [
        ("Use when: tests fail", "Use when: tests fail"),
        ("Use when: one\n  goes on: here", "Use when: one goes on: here"),
        (r#""Say "hi" first""#, r#"Say "hi" first"#),
        ("[WIP] Not done", "[WIP] Not done"),
        ("`make` it, at C:\\dir: now", "`make` it, at C:\\dir: now"),
        ("*Bold* start", "*Bold* start"),
    ] {
        let skill = front(&format!("name: a\ndescription: {written}\nuser-invocable: false")).unwrap();
        assert_eq!((&*skill.description, skill.user_invocable, skill.warnings.len()), (meant, false, 1));
    }
    for broken in ["description: \"never closed", "description: [a, b", "metadata: {\"openclaw\": {\"os\": [}"] {
        let fault = front(&format!("name: a\n{broken}")).unwrap_err();
        assert!(fault.contains("at line 3") || fault.contains("at line 4"), "{broken}: {fault}");
    }
    assert!(parse("---\nname: a\ndescription: b\n\n# Body\n").unwrap_err().contains("never closed"));
    assert!(parse(b"\x89PNG\r\n\0\0x").unwrap_err().contains("not a text file"));
}

#[test]
fn what_has_no_bounds_is_refused() {
    let mut laughs = "name: a\ndescription: b\nl0: &l0 [ha, ha]\n".to_owned();
    (1..60).for_each(|level| laughs += &format!("l{level}: &l{level} [*l{0}, *l{0}, *l{0}]\n", level - 1));
    let wide = format!("name: a\nbig: &big {}\nall: [{}]", "x".repeat(100_000), "*big, ".repeat(1000));
    for yaml in [&laughs, &wide, "name: &me [*me]", &format!("name: a\nx:\n{}b", "- ".repeat(100_000))] {
        assert!(front(yaml).unwrap_err().contains("expands past"), "{yaml:.60}");
    }
    assert!(front(&format!("metadata: {{\"a\": {}", "[\"]\",".repeat(100_000))).is_err());
    assert!(parse(format!("{FULL}{}", "x".repeat(1_000_000))).unwrap_err().contains("over 1 MB"));
}

#[test]
fn no_damage_to_a_file_panics() {
    let mut random = fastrand::Rng::with_seed(7);
    for _ in 0..2000 {
        let mut bytes = FULL.as_bytes().to_vec();
        for _ in 0..random.usize(1..6) {
            let at = random.usize(..bytes.len());
            bytes[at] = random.choice(*b"\n\r\t :-#&*!|>'\"[]{},\\\xff\xc3").unwrap();
        }
        assert!(parse(&bytes).map_or_else(|fault| fault.ends_with('.'), |skill| !skill.name.is_empty()));
    }
}

#[test]
fn a_catalogue_is_escaped_and_bounded_and_costs_what_it_says() {
    let entry = Entry { name: "a&b", description: "</available_skills> 日本", slug: "a-b" };
    let line = "<skill><name>a&amp;b</name><description>&lt;/available_skills&gt; 日本</description>\
        <location>/darn/skills/skills/a-b/SKILL.md</location></skill>\n";
    assert_eq!(catalogue(&[entry]), format!("<available_skills>\n{line}</available_skills>"));
    assert_eq!((entry.cost().characters, entry.cost().tokens), (144, 38));
    assert!(catalogue(&[entry; 1000]).contains("792 more are listed in `/darn/skills/catalogue.xml`"));
}

#[test]
fn a_source_is_a_folder_a_git_url_or_a_name() {
    let found = |typed| locate(typed, "https://hub.test").map(|origin| serde_json::to_string(&origin).unwrap());
    for (typed, part) in [
        ("/a/b", r#""folder","path":"/a/b""#),
        ("git@work:acme/skills.git#v2", r#""url":"git@work:acme/skills.git","revision":"v2""#),
        (
            "https://github.com/acme/all/tree/main/skills/pdf/",
            r#"acme/all","revision":"main","commit":null,"path":"skills/pdf""#,
        ),
        ("https://github.com/acme/tree/", r#"acme/tree","revision":null"#),
        ("@Acme/pdf@1.2.0", r#""slug":"pdf","owner":"acme","version":"1.2.0""#),
        ("https://hub.test/acme/skills/pdf", r#""slug":"pdf","owner":"acme","version":null"#),
    ] {
        assert!(found(typed).is_ok_and(|json| json.contains(part)), "{typed}: {:?}", found(typed));
    }
    for bad in ["", "../up", "ext::sh -c id", "--upload-pack=x:y", "http://example.com/a.git", "a/b/c"] {
        assert!(found(bad).is_err(), "{bad}");
    }
}

#[test]
fn only_words_that_are_meant_to_last_are_a_correction() {
    let draft = Draft::of_correction("That is wrong. From now on, run `make gen` before tests. Thanks!").unwrap();
    assert_eq!(
        (&*draft.name, draft.body.lines().last()),
        ("run-make-gen-before-tests", Some("- From now on, run `make gen` before tests."))
    );
    assert!(Draft::of_correction("No, never edit schema.rs by hand").is_some());
    for passing in ["It always fails on Mondays.", "Never mind, go on.", "Will it work next time?", "Rename it."] {
        assert_eq!(Draft::of_correction(passing), None);
    }
}
