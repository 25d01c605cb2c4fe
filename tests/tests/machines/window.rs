//! Another machine, in the real window.

use darn_tests::{Agent, World, until};

use crate::host::{Host, own_id};

#[test]
fn a_machine_is_added_and_chosen_and_the_window_catches_up_after_a_cut() {
    let laptop = World::new();
    let desktop = laptop.desktop();
    let host = Host::new(&laptop);
    laptop.agent("mine", Agent::new());
    let agent = Agent::fixer().before("fix", "hold fix; echo 'Said while nobody listened.'; hold end");
    let scripts = host.world.agent("theirs", agent);
    let repo = laptop.sample();
    repo.issue("Add a median", "It would go well with the mean.");
    repo.darn(&["repo", "add"]).json();
    laptop.darn(&["open"]).json();
    let window = desktop.window();

    window.click("nav-settings");
    // This table is above the machines, and moves them when it comes.
    window.find("disk-rows");
    host.cut();
    window.fill("machine-new-target", "box");
    window.click("machine-add");
    window.see("problem", "Could not reach box");
    host.mend();
    window.click("machine-add");
    window.click("machine-box[data-state=online] [data-testid=machine-checks]");
    window.see("machine-box [data-testid=check-agents]", "theirs");

    window.click("nav-repo");
    window.click("issue-1");
    window.see("fix", "Fix #1");
    window.see("agent-picker", "mine");
    window.click("machine-picker");
    window.click("machine-option-box");
    window.see("agent-picker", "theirs");
    window.see("preflight", "theirs is ready");
    window.click("machine-picker");
    window.shot("machine-picker");
    window.click("machine-always");
    until("the repository is the machine's", || crate::host::machine(&laptop)["repos"][0].is_string());
    window.click("fix");
    let run = laptop.darn(&["show", &window.attribute("run", "data-run")]).run();
    window.see("conversation", "Holding at fix.");
    window.see("run-row [data-testid=machine-tag]", "box");
    window.click("tab-terminal");
    window.find("terminal[data-state=live]");

    host.cut();
    window.see("machine-offline", "box is offline");
    host.world.darn(&["send", own_id(&run), "echo $((6 * 7)) apples"]).json();
    host.mend();
    window.see("terminal", "42 apples");
    window.click("tab-run");
    window.see("conversation", "Holding at fix.");

    host.cut();
    window.see("machine-offline", "Could not reach box");
    window.find("run-row[data-stale=true]");
    scripts.release("fix");
    host.world.hear(&host.world.darn(&["show", own_id(&run)]).run(), "Holding at end.");
    assert!(!window.texts("conversation")[0].contains("nobody listened"));
    window.passes_axe("machine-offline");
    window.click("nav-repo");
    window.click("issue-2");
    window.find("machine-picker[data-machine=box]");
    window.see("preflight", "Could not reach box");
    assert_eq!(window.texts("agent-picker")[0].trim(), "Agent");
    window.shot("machine-offers-none");
    window.click("nav-settings");
    window.find("agent-mine");
    window.click("machine-box[data-state=offline] [data-testid=machine-retry]");
    window.click("machine-new-target");
    window.passes_axe("machine-settings");
    window.click("nav-inbox");
    window.see("conversation", "Holding at fix.");

    host.mend();
    window.see("conversation", "Holding at end.");
    let said = window.texts("conversation").remove(0);
    assert_eq!(["Holding at fix.", "nobody listened"].map(|words| said.matches(words).count()), [1, 1], "{said}");
    assert_eq!((window.texts("machine-offline").len(), window.texts("run-row").len()), (0, 1));
    scripts.release("end");
    window.click("open-review");
    assert_eq!(window.attribute("verdict", "data-verdict"), "proven");
    window.see("diff", "sum(numbers) / len(numbers)");
    window.shot("machine-review");
    let proven = laptop.show(&run);
    window.click("approve");
    assert_eq!(window.attribute("pr-link", "href"), repo.assert_published(&proven).url);
}
