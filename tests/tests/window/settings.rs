//! The settings, remedies and the preview.

use darn_tests::{Agent, Port, World, block_on, http, read, until, write};

use crate::{command, open};

const ENTER: &str = "\u{e007}";

#[test]
fn settings_change_in_place_and_a_failure_leads_to_its_remedy() {
    let world = World::new();
    let desktop = world.desktop();
    world.agent("mine", Agent::fixer());
    let repo = world.sample();
    let run = repo.settle(&["fix", "1"]).offers("proven");
    repo.settle(&["fix", "https://git.example.invalid/acme/shop/issues/1"]).failed("unknown_host");
    let file = world.path("darn/config.toml");
    let first = format!("# Mine\nmax_parallel = 2 # two cores\n{}", read(&file));
    write(&file, &first);
    let holds = |text: &str| until(&format!("the file holds {text:?}"), || read(&file).contains(text));
    let window = open(&world, &desktop);

    window.click("run-error [data-testid=remedy]");
    window.find("section[data-title=GitHub][aria-current=page]");
    window.fill("setting-max_parallel", &format!("0{ENTER}"));
    window.see("problem", "whole number from 1");
    assert_eq!(read(&file), first);
    window.fill("setting-max_parallel", &format!("6{ENTER}"));
    holds("# Mine\nmax_parallel = 6 # two cores\n");
    window.click("toast-action");
    window.find("setting-max_parallel[value='2']");
    assert_eq!(read(&file), first);

    command(&window, "cost of a day", "Cost of a day");
    window.find("section[data-title=Budgets][aria-current=page]");
    window.fill("setting-budget.day_cost", &format!("40{ENTER}"));
    window.see("spending-today", "of $40.00");

    window.click("add-agents");
    window.fill("entry-name", "other");
    window.click("entry-save");
    window.see("entry-dialog [data-testid=problem]", "has no protocol");
    window.click("setting-protocol");
    window.click("setting-protocol-command");
    window.fill("setting-command", &format!("sh{ENTER}/opt/my agent.sh"));
    window.click("entry-save");
    holds("command = [\"sh\", \"/opt/my agent.sh\"]");
    window.click("setting-default_agent");
    window.click("setting-default_agent-other");
    window.see("agent-other", "Default");
    window.click("change-other");
    window.click("entry-remove");
    window.gone("agent-other");
    assert!(!read(&file).contains("other"));

    let hook = Port::reserve();
    window.click("add-routes");
    window.fill("entry-name", "team");
    window.click("setting-kind");
    window.click("setting-kind-json");
    window.fill("setting-url", &format!("http://{}/hook", hook.address()));
    window.click("entry-save");
    window.click("route-default-team:checked");
    holds("default = [\"desktop\"]");
    window.click("take-links");
    window.see("toast", "links now open");
    assert!(read(world.path("home/.config/mimeapps.list")).contains("x-scheme-handler/darn=darn-links.desktop"));

    assert!(world.desktop_program().arg(format!("darn://run/{}", run.id())).status().unwrap().success());
    window.find(&format!("review[data-run='{}']", run.id()));
    command(&window, "show preview", "Show: Preview");
    window.fill("preview-command", &format!("python3 -m http.server{ENTER}"));
    let url = window.attribute("preview-link", "href");
    let page = block_on(async { http().get(format!("{url}stats.py")).send().await?.text().await }).unwrap();
    assert!(page.contains("sum(numbers) / len"), "{page}");
    window.see("preview-output", "GET /stats.py");
    window.click("job[data-kind=preview] button");
    window.find("preview[data-state=stopped]");
}
