//! Jest, Vitest and Mocha.

use crate::project::Project;

const SHOP: (&str, &str) = ("shop.cjs", "exports.total = () => 1;\nexports.typo = () => exports.totl();\n");

const TESTS: &str = "
let tries = 0;
describe('cart', () => {
  it('passes', () => {});
  it('asserts', () => assert.equal(shop.total(), 2));
  it.skip('skipped', () => {});
});
it('product typo', () => shop.typo());
it('no function', () => { shop.tax(); });
it('no function to throw', () => assert.throws(() => shop.tax(), RangeError));
it('flaky', () => assert(tries++ > 0));
describe('prepared', () => {
  beforeEach(() => shop.typo());
  it('by a hook', () => {});
});
";
const COMMON: [&str; 8] = [
    "test/a.test.js > cart > passes Passed",
    "test/a.test.js > cart > asserts Failed",
    "test/a.test.js > cart > skipped Skipped",
    "test/a.test.js > product typo Failed",
    "test/a.test.js > no function MissingName",
    "test/a.test.js > no function to throw MissingName",
    "test/a.test.js > flaky Failed",
    "test/a.test.js > prepared > by a hook Failed",
];
const REQUIRES: &str = "const assert = require('assert'), shop = require('../shop.cjs');";

fn package(script: &str) -> String {
    format!(r#"{{"scripts": {{"test": "{script}"}}}}"#)
}

#[test]
fn jest_is_read_in_its_own_process_and_in_workers() {
    let marked = "it.failing('known', () => { throw 1 });\nit.failing('mended', () => {});\nit.todo('later');\n\
                  it.each([1])('row %i', () => expect(1).toBe(2));";
    let project = Project::with_node_modules(&[
        SHOP,
        ("package.json", &package("jest --no-watchman --cacheDirectory=cache")),
        ("test/a.test.js", &format!("{REQUIRES} jest.retryTimes(1); {TESTS}")),
        ("test/b.test.js", marked),
        ("test/c.test.js", "require('../tax.js');"),
        ("dies/d.test.js", "it('first', () => {});\nit('dies', () => process.exit(0));\nit('last', () => {});"),
    ]);
    let own = [
        "test/b.test.js > known Skipped",
        "test/b.test.js > mended Failed",
        "test/b.test.js > later Skipped",
        "test/b.test.js > row 1 Failed",
        "test/c.test.js NotLoaded",
    ];
    for command in ["npm test -- test/ --maxWorkers=2", "npm test -- test/ --runInBand"] {
        let ran = project.run(command);
        ran.expect("Jest", &[&COMMON[..], &own].concat()).says("row 1", "Expected: 2").says("c.test.js", "tax.js");
    }
    let died = ["dies/d.test.js > first Passed", "dies/d.test.js > dies Crashed", "dies/d.test.js > last NotRun"];
    project.run("npm test -- dies/").expect("Jest", &died);
}

#[test]
fn vitest_is_read_beside_its_own_reporter() {
    let imports = "import assert from 'assert'; import shop from '../shop.cjs';";
    let marked = "it.fails('known', () => { throw 1 });\nit.fails('mended', () => {});\nit.todo('later');";
    let project = Project::with_node_modules(&[
        SHOP,
        ("package.json", &package("vitest --globals --retry=1 --no-cache")),
        ("test/a.test.js", &format!("{imports}{TESTS}")),
        ("test/b.test.ts", marked),
        ("test/c.test.js", "import '../tax.js';"),
        ("test/d.test.js", "it('dies', () => process.kill(process.pid, 9));"),
    ]);
    let own = [
        "test/b.test.ts > known Skipped",
        "test/b.test.ts > mended Failed",
        "test/b.test.ts > later Skipped",
        "test/c.test.js NotLoaded",
        "test/d.test.js > dies NotRun",
    ];
    let ran = project.run("npm test");
    ran.expect("Vitest", &[&COMMON[..], &own].concat()).says("asserts", "1 == 2").says("c.test.js", "tax.js");
    assert!(ran.output.contains("Test Files"), "{}", ran.output);
    project.run("npx vitest run --globals --no-cache --reporter=dot b.test").expect("Vitest", &own[..3]);
}

#[test]
fn mocha_is_read_alone_and_in_parallel() {
    let hooked = "describe('group', () => { before(() => { throw new Error('no luck') }); it('never', () => {}); });";
    let project = Project::with_node_modules(&[
        SHOP,
        ("package.json", &package("mocha --retries 1 --timeout 0")),
        ("test/a.test.js", &format!("{REQUIRES}{TESTS}")),
        ("test/b.test.js", hooked),
        ("dies.js", "it('dies', () => process.exit(0));\nit('last', () => {});"),
    ]);
    let own = ["test/b.test.js > group NotLoaded", "test/b.test.js > group > never NotRun"];
    for command in ["npm test", "npm test -- --parallel --jobs 2 --reporter dot"] {
        project.run(command).expect("Mocha", &[&COMMON[..], &own].concat()).says("group", "no luck");
    }
    project.run("npx mocha --no-warnings --timeout 0 --grep passes").expect("Mocha", &COMMON[..1]);
    project.run("npx mocha dies.js").expect("Mocha", &["dies.js > dies Crashed", "dies.js > last NotRun"]);
}
