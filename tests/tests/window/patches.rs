//! A patch that comes in several pages is searched and handed over whole.

use darn_tests::{Agent, World, sample};

use crate::open;

#[test]
fn the_last_page_of_a_patch_is_searched_and_the_whole_can_be_copied() {
    let world = World::new();
    let desktop = world.desktop();
    let write = "seq -f %0199g 6000 >a.txt; echo needle >z.txt";
    world.agent("mine", Agent::new().on("fix", write, sample::change()));
    world.settle(&["task", "Write the files", "--scratch", "--no-review"]).asks("approval");
    let window = open(&world, &desktop);
    window.click("tab-review");
    window.fill("diff-search", "needle");
    window.see("search-count", "1 of 1");
    window.click("hand-back");
    window.find("copy-patch:enabled");
    window.find("save-patch:enabled");
}
