use crate::load;

#[test]
fn a_machine_is_reached_by_its_name_unless_it_says_otherwise() {
    let text = "[machines.Box]\nrepos = ['Acme/Shop', 'https://git.example.com/acme/till.git/']\n\
        [machines.big]\nssh = ' me@big.example.com '\nprogram = '~/opt/darn'\n";
    let machines = load(text).unwrap().machines;
    assert_eq!(machines["box"].ssh, "box");
    assert_eq!(machines["box"].repos, ["github.com/acme/shop", "git.example.com/acme/till"]);
    assert_eq!((&*machines["big"].ssh, machines["big"].program.as_deref()), ("me@big.example.com", Some("~/opt/darn")));
}

#[test]
fn a_mistake_in_a_machine_is_named() {
    for (text, cause) in [
        ("[machines.local]", "not a machine's name"),
        ("[machines.'me@box']", "not a machine's name"),
        ("[machines.box.example.com]", "not a machine's name"),
        ("[machines]\nbox = 'me@box'", "must be a table"),
        ("[machines.box]\nssh = ''", "is empty"),
        ("[machines.box]\nrepos = ['shop']", "not a repository"),
        ("[machines.box]\n[machines.BOX]", "second entry"),
        ("[machines.a]\nrepos = 'acme/shop'\n[machines.b]\nrepos = ['github.com/acme/shop']", "second machine"),
    ] {
        let error = load(text).unwrap_err();
        assert!(error.message.contains(cause), "{text}: {error}");
    }
}
