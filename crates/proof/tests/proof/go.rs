use crate::{detect::detect, narrow::narrow, project::Project};
use darn_model::Narrow;

const TESTS: &str = r#"package shop
import ("fmt"; "testing")
func TestPasses(t *testing.T) { fmt.Print("no newline") }
func TestAsserts(t *testing.T) { t.Errorf("got %q, want <2>", "1") }
func TestSkipped(t *testing.T) { t.Skip() }
func TestRows(t *testing.T) {
    t.Run("one row", func(t *testing.T) { t.Parallel() })
    t.Run("two", func(t *testing.T) { t.Parallel(); t.Fail() })
}
"#;

#[test]
fn go_outcomes_are_told_apart_and_the_output_stays_readable() {
    let source = |body: &str| format!("package p\nimport (\"os\"; \"testing\")\nvar _ = os.Args\n{body}");
    let files = [
        ("go.mod", "module shop\ngo 1.19\n"),
        ("Makefile", "test:\n\tgo test .\n"),
        ("shop_test.go", TESTS),
        ("panics/a_test.go", &source("func TestA(t *testing.T) { panic(1) }\nfunc TestB(t *testing.T) {}")),
        ("exits/a_test.go", &source("func TestA(t *testing.T) { os.Exit(3) }")),
        ("broken/a_test.go", &source("func TestA(t *testing.T) { Tax() }")),
        ("empty/a.go", "package p"),
    ];
    let project = Project::new(&files);
    let own = [
        "shop::TestPasses Passed",
        "shop::TestAsserts Failed",
        "shop::TestSkipped Skipped",
        "shop::TestRows Failed",
        "shop::TestRows > one_row Passed",
        "shop::TestRows > two Failed",
    ];
    let others = [
        "shop/panics::TestA Failed",
        "the remaining tests of shop/panics NotRun",
        "shop/exits::TestA Crashed",
        "the remaining tests of shop/exits NotRun",
        "shop/broken NotLoaded",
    ];
    let ran = project.run(&detect(&files).test.unwrap());
    ran.expect("go test", &[&own[..], &others].concat())
        .says("TestAsserts", "want <2>")
        .says("broken", "undefined: Tax");
    assert!(
        !ran.success && ran.output.contains(r#"got "1", want <2>"#) && !ran.output.contains("Action"),
        "{}",
        ran.output
    );

    project.run("make test").expect("go test", &own);
    project.run(&narrow(&files, &["shop.go"], Narrow::Module).unwrap()).expect("go test", &own);
    let json = project.run("go test -json -run Passes");
    assert!(json.expect("go test", &own[..1]).success && json.output.contains(r#""Action":"pass""#));
}

#[test]
fn a_go_workspace_runs_the_modules_that_import_the_change() {
    let test = |imports: &str| format!("package p\nimport (\"testing\"; {imports})\nfunc TestA(t *testing.T) {{}}");
    let files = [
        ("go.work", "go 1.19\nuse (\n./app\n./core\n./other\n)\n"),
        ("app/go.mod", "module shop.test/app\ngo 1.19\n"),
        ("app/a_test.go", &test("_ \"shop.test/core\"")),
        ("core/go.mod", "module shop.test/core\ngo 1.19\n"),
        ("core/a.go", "package p"),
        ("core/a_test.go", &test("")),
        ("other/go.mod", "module shop.test/other\ngo 1.19\n"),
        ("other/a_test.go", &test("")),
    ];
    let ran = Project::new(&files).run(&narrow(&files, &["core/a.go"], Narrow::Package).unwrap());
    assert!(ran.expect("go test", &["shop.test/app::TestA Passed", "shop.test/core::TestA Passed"]).success);
}
