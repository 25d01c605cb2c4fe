use darn_config::SkillLock;
use darn_model::{SkillOrigin, SkillPin, SkillSettings, SkillValue};

use crate::load;

#[test]
fn a_key_is_only_ever_a_reference() {
    let key = |value: &str| {
        let mut settings = load(format!("[skills.entries.a]\napi_key = {value}\n")).unwrap();
        (settings.skills.entries.remove("a").unwrap().api_key, settings.warnings.concat())
    };
    for form in
        ["'$MY_KEY'", "'${MY_KEY}'", "{ env = 'MY_KEY' }", "{ source = 'env', provider = 'default', id = 'MY_KEY' }"]
    {
        assert_eq!(key(form), (Some(SkillValue::Variable("MY_KEY".to_owned())), String::new()), "{form}");
    }
    assert_eq!(key("'keyring'").0, Some(SkillValue::Keyring));
    assert_eq!(key("''"), (None, String::new()));
    let (plain, warning) = key("'sk-123456'");
    assert!(plain.is_none() && warning.contains("line 2") && !warning.contains("123456"), "{warning}");
    assert!(matches!(key("'$GH_TOKEN'"), (None, warning) if warning.contains("never enters a sandbox")));
    assert!(load("skills.registry = 'http://example.com'").unwrap_err().message.contains("plain http"));
}

#[test]
fn a_lock_file_keeps_its_comments_and_forgets_an_old_origin() {
    let root = tempfile::tempdir().unwrap();
    let digest = format!("sha256:{}", "a".repeat(64));
    let pin = |origin| [("pdf".to_owned(), Some(SkillPin { origin: Some(origin), digest: digest.clone() }))];
    SkillLock::edit(root.path(), &pin(SkillOrigin::Folder { path: "./pdf".to_owned() })).unwrap();
    let file = root.path().join(SkillLock::PATH);
    std::fs::write(&file, format!("# Ours\n{}", std::fs::read_to_string(&file).unwrap())).unwrap();

    let git = pin(SkillOrigin::Git {
        url: "git@work:a/b".to_owned(),
        revision: None,
        commit: Some("1234".to_owned()),
        path: None,
    });
    assert_eq!(SkillLock::edit(root.path(), &git).unwrap().pins.remove("pdf"), git[0].1);
    let text = format!("# Ours\n[skills.pdf]\ndigest = \"{digest}\"\ngit = \"git@work:a/b\"\ncommit = \"1234\"\n");
    assert_eq!(std::fs::read_to_string(&file).unwrap(), text);

    let error = SkillLock::parse(b"\n[skills.pdf]\ndigest = 'abc'\n").unwrap_err();
    assert!(error.message.starts_with(".darn/skills.lock, line 2: `skills.pdf` has a `digest`"), "{error}");
}

#[test]
fn the_defaults_are_the_models() {
    assert_eq!(load("").unwrap().skills, SkillSettings::default());
}

#[test]
fn an_agents_own_list_is_kept_with_the_skills() {
    let settings = load("[agents.pi]\nskills = 'pdf'\nmodle = 'x'\n[agents.codex]").unwrap();
    assert_eq!(settings.skills.by_agent, [("pi".to_owned(), vec!["pdf".to_owned()])].into());
    assert_eq!(settings.warnings.len(), 1);
}
