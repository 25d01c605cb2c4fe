use crate::project::Project;

const SHOP: (&str, &str) = ("shop.js", "exports.total = () => 1;\nexports.typo = () => exports.totl();\n");

const TESTS: &str = r#"
const { test, describe, it } = require('node:test');
const assert = require('node:assert');
const shop = require('../shop.js');
describe('cart', () => {
  it('passes', () => {});
  it('asserts', () => assert.equal(shop.total(), 2));
  it.skip('skipped', () => {});
});
describe('side by side', { concurrency: true }, () => {
  describe('a', () => it('same', async () => {}));
  describe('b', () => it('same', async () => assert.fail()));
});
test('product typo', () => shop.typo());
test('no function', () => { shop.tax(); });
test('no function to throw', () => assert.throws(() => shop.tax(), RangeError));
test('no module', () => { require('../tax.js'); });
test('parent', (t) => t.test('child', () => shop.tax()));
test('todo', { todo: true }, () => assert.fail());
"#;

#[test]
fn node_outcomes_are_told_apart_whatever_the_reporter() {
    let package = ("package.json", r#"{"scripts": {"test": "node --test --test-reporter=spec"}}"#);
    let project = Project::new(&[SHOP, package, ("test/a.js", TESTS)]);
    for command in ["npm test", "node test/a.js", "NODE_OPTIONS=--no-warnings node --test"] {
        let ran = project.run(command);
        ran.expect(
            "node:test",
            &[
                "test/a.js > cart > passes Passed",
                "test/a.js > cart > asserts Failed",
                "test/a.js > cart > skipped Skipped",
                "test/a.js > side by side > a > same Passed",
                "test/a.js > side by side > b > same Failed",
                "test/a.js > product typo Failed",
                "test/a.js > no function MissingName",
                "test/a.js > no function to throw MissingName",
                "test/a.js > no module MissingName",
                "test/a.js > parent > child MissingName",
                "test/a.js > todo Skipped",
            ],
        );
        assert!(!ran.says("asserts", "1 == 2").success);
    }
}

#[test]
fn node_files_that_die_are_empty_or_cannot_load_are_read() {
    let project = Project::new(&[
        SHOP,
        (
            "test/dies.mjs",
            "import test from 'node:test';\ntest('first', () => {});\ntest('dies', () => process.kill(process.pid, 9));",
        ),
        ("test/exits.js", "require('node:test')('exits', () => process.exit(0));"),
        ("test/empty.js", ""),
        (
            "test/lacks.mjs",
            "import test from 'node:test';\nimport shop from '../shop.js';\ntest('x', () => shop.tax());",
        ),
        ("test/broken.js", "require('../tax.js');"),
    ]);
    let expected = [
        "test/dies.mjs > first Passed",
        "test/dies.mjs > dies Crashed",
        "test/exits.js > exits Crashed",
        "test/lacks.mjs > x MissingName",
        "test/broken.js NotLoaded",
    ];
    project.run("node --test").expect("node:test", &expected).says("broken.js", "Cannot find module");
    project.run("node --test test/empty.js").expect("node:test", &[]);
    project.run("node test/empty.js").expect("", &[]);
}

#[test]
fn nodes_own_tap_is_read_when_the_hook_is_lost() {
    let project = Project::new(&[SHOP, ("test/a.js", TESTS)]);
    let ran = project.run(r#"NODE_OPTIONS= "$(node -p process.execPath)" --test --test-reporter=tap"#);
    assert_eq!(ran.reading.runner.as_deref(), Some("TAP"));
    let found: Vec<_> = ran.reading.results.iter().map(|r| format!("{} {:?}", r.name, r.outcome)).collect();
    for expected in [
        "cart > passes Passed",
        "cart > asserts Failed",
        "cart > skipped Skipped",
        "side by side > b > same Failed",
        "parent > child MissingName",
        "parent MissingName",
        "todo Skipped",
    ] {
        assert!(found.iter().any(|one| one == expected), "{expected} in {found:#?}");
    }
}
