use darn_model::Verdict;

use crate::world::{plan, prove};

fn verdict(claim: &str, name: &str) -> Verdict {
    let (red, green) = (format!("{name}=failed"), format!("{name}=passed"));
    prove(&plan(&[claim]), &[&red, &green, &green, ""]).0.verdict
}

#[test]
fn a_claim_may_be_spelled_in_many_ways() {
    let pytest = "tests/test_a.py::Case::test_x[a.b-1]";
    let unittest = "test_a.Case.test_x";
    let cargo = "shop/src/lib.rs::cart::tests::adds";
    let node = "test/a.test.js > the cart > adds 1.5 [kg]";
    #[rustfmt::skip]
    let rows: [(&str, &[&str]); 7] = [
        ("shop.io/cart::TestRows > one_row", &["TestRows", "TestRows/one_row", "TestRows/one row", "cart.TestRows"]),
        ("shop.CartTest::total()", &["total", "CartTest#total", "shop.CartTest.total", "CartTest"]),
        (pytest, &[pytest, "test_x", " test_x ", "test_x[a.b-1]", "Case.test_x", "tests.test_a.Case.test_x", "tests/test_a.py::test_x", "./pkg/tests/test_a.py::Case::test_x", "Case", "tests/test_a.py"]),
        (unittest, &["test_x", "test_x (test_a.Case)", "test_x (test_a.Case.test_x)", "tests.test_a.Case.test_x", "tests/test_a.py::Case::test_x"]),
        (cargo, &["adds", "tests::adds", "shop::cart::tests::adds", "adds()"]),
        (node, &["adds 1.5 [kg]", "the cart > adds 1.5 [kg]", "the cart adds 1.5 [kg]", "the cart"]),
        ("shop::src/lib.rs - add", &["src/lib.rs - add (line 5)"]),
    ];
    for (name, claims) in rows {
        for claim in claims {
            assert_eq!(verdict(claim, name), Verdict::Proven, "{claim} should mean {name}");
        }
    }
}

#[test]
fn a_claim_does_not_mean_a_test_that_only_resembles_it() {
    for claim in ["test", "x", "test_x_more", "test_x[2]", "Other::test_x", "tests/test_b.py::test_x", "", "::", "["] {
        assert_eq!(verdict(claim, "tests/test_a.py::Case::test_x[1]"), Verdict::Failed, "{claim}");
    }
}

#[test]
fn a_test_is_preferred_to_a_module_of_the_same_name() {
    let runs = ["a::parse=passed, parse::other=failed", "a::parse=passed, parse::other=passed"];
    assert_eq!(prove(&plan(&["parse"]), &runs).0.verdict, Verdict::Failed);
}
