//! The Skills screen and the message box, in the real window.

use darn_tests::{files_holding, until};
use serde_json::json;

use crate::helpers::*;

const KEY: &str = "pdf-key-6e02b9d4";
const ENTER: &str = "\u{e007}";

#[test]
fn a_skill_is_installed_given_a_key_and_invoked_with_a_slash() {
    let (world, registry) = world();
    let desktop = world.desktop();
    world.agent("mine", worker("echo \"Key: ${PDF_KEY:-}\" | rev"));
    let mut pdf = release("pdf", "1.0.0", "");
    pdf.files[0].1 = gated("pdf", json!({"primaryEnv": "PDF_KEY", "requires": {"env": ["PDF_KEY"]}}));
    registry.publish(pdf);
    let run = world.settle(&["task", "Work", "--scratch", "--no-review"]).asks("approval");
    world.darn(&["open"]).json();
    let window = desktop.window();

    window.click("nav-skills");
    window.click("skills-install");
    window.fill("skill-source", &format!("pdf{ENTER}"));
    window.click("skill-hit button");
    window.see("skill-change", "@acme/pdf 1.0.0");
    assert!(!world.path("darn/skills/pdf").exists());
    window.click("plan-apply");
    window.see("skill[data-name=pdf] [data-testid=skill-reasons]", "PDF_KEY");
    window.fill("skill-key", KEY);
    window.click("skill-key-save");
    window.find("skill[data-name=pdf][data-eligible=true]");
    assert_eq!(desktop.secrets(), [KEY]);
    personal(&world, "by-hand", &skill("by-hand", "", ""));
    window.find("skill-row[data-name=by-hand]");

    window.click("nav-inbox");
    window.click("tab-run");
    window.fill("reply", "/pd");
    window.see("completion", "About pdf.");
    window.fill("reply", &format!("/pd{ENTER}page 2{ENTER}"));
    window.see("conversation", "/pdf page 2");
    until("the agent has the key", || world.said(&run).contains(&KEY.chars().rev().collect::<String>()));
    assert!(world.prompts(&run, "repair")[0].contains("The skill `pdf`, which the user invoked"));
    assert!(files_holding(&world.path("darn"), KEY).is_empty());
}
