//! Skills in a race.

use darn_tests::{World, sample, write};
use serde_json::json;

use crate::field::*;

#[test]
fn each_attempt_gets_its_own_agents_skills_and_one_that_is_invoked_midway() {
    let world = World::new();
    let show = "echo \"[$(cd /darn/skills/skills; echo *)]\"; hold start";
    let scripts =
        [("right", right()), ("narrow", narrow())].map(|(name, it)| world.agent(name, it.before("analyse", show)));
    world.configure(json!({"skills": {"allow_bundled": []}, "agents": {"narrow": {"skills": ["tidy"]}}}));
    let skill = |name| format!("---\nname: {name}\ndescription: About {name}.\n---\nThe steps of {name}.\n");
    write(world.path("darn/skills/tidy/SKILL.md"), &skill("tidy"));
    let repo = world.local_repo("stats", &[sample::FILES, &[("skills/ours/SKILL.md", &skill("ours"))]].concat());
    let run = repo.start(&["fix", "--text", sample::TITLE, "--agent", "right", "--agent", "narrow", "--no-review"]);
    let attempts = [1, 2].map(|number| world.hear(&attempt(&world, &run, number), "Holding at start."));
    for (attempt, skills) in attempts.iter().zip(["[ours tidy]", "[tidy]"]) {
        assert!(world.said(attempt).contains(skills), "{}", world.said(attempt));
    }

    world.darn(&["reply", run.id(), "/tidy the imports"]).run();
    scripts.iter().for_each(|scripts| scripts.release("start"));
    let run = world.wait(&run).offers("proven");
    for attempt in &attempts {
        let prompt = world.prompts(attempt, "fix").remove(0);
        assert!(prompt.contains("The steps of tidy."), "{prompt}");
    }
    world.settle(&["reply", run.id(), "/ours"]).offers("proven");
    assert!(world.prompts(&run, "repair").pop().unwrap().contains("The steps of ours."));
}
