//! The scripted agent. It follows the `command` protocol, and knows the sample project's issues and nothing else.

use std::{
    env,
    io::{self, Read, Write},
    path::{Path, PathBuf},
    process::ExitCode,
};

use darn_model::{Code, Error, IoContext, Result};
use serde_json::{Value, json};

use super::{
    pace,
    scene::Scene,
    stories::{STORIES, Story, lost_cent, no_findings},
};

const KEEP: &str = "Keep the change as it is";
const LAST_CHANGE: &str = "last-change.json";

/// Runs one turn in the current folder, as `darn demo-agent`.
pub fn agent_main() -> ExitCode {
    match main() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

fn main() -> Result<()> {
    let (Ok(stage), Some(home)) = (env::var("DARN_STAGE"), env::var_os("HOME").map(PathBuf::from)) else {
        let message = "The scripted agent needs DARN_STAGE and HOME, which Darn sets for each turn.";
        return Err(Error::new(Code::Usage, message, "Start the demo with `darn demo`."));
    };
    let mut prompt = Vec::new();
    io::stdin().read_to_end(&mut prompt).or_io("read", "standard input")?;
    agent_turn(&stage, &String::from_utf8_lossy(&prompt), Path::new("."), &home, pace(), &mut io::stdout())
}

/// One turn in the checkout `repo`, printed to `out`. `pace` multiplies the pauses between words.
pub fn agent_turn(stage: &str, prompt: &str, repo: &Path, home: &Path, pace: f32, out: &mut dyn Write) -> Result<()> {
    let mut scene = Scene { prompt, repo, home, pace, out };
    // A comment may mention another issue, but the issue's own title comes first.
    let story = STORIES.iter().filter_map(|story| Some((prompt.find(story.title)?, story))).min_by_key(|found| found.0);
    let report = match story.map(|(_, story)| play(story, stage, &mut scene)) {
        Some(Ok(report)) => report,
        Some(Err(error)) if error.is(Code::OffScript) => question(&mut scene, &error.to_string(), &[])?,
        Some(Err(error)) => return Err(error),
        None if stage == "review" => {
            scene.say("I am the demo's scripted agent, and this code is not in my script, so I have not read it.")?;
            no_findings("The demo's agent is scripted, and has not read this code. Use a real agent for a real review.")
        }
        None => {
            let text = "I am the demo's scripted agent, and I cannot improvise: I only know the issues that came with \
                        the sample project. Discard this run and pick one of those, or leave the demo to use a real \
                        agent.";
            question(&mut scene, text, &[])?
        }
    };
    if report["title"].is_string() {
        scene.remember(LAST_CHANGE, &report.to_string())?;
    }
    scene.show("json", &format!("{report:#}"))
}

fn play(story: &Story, stage: &str, scene: &mut Scene) -> Result<Value> {
    match stage {
        "analyse" => (story.analyse)(scene),
        "reproduce" => (story.reproduce)(scene),
        "fix" => (story.fix)(scene),
        "review" => (story.review)(scene),
        "triage" if story.title == lost_cent::STORY.title => lost_cent::triage(scene),
        "repair" => match story.repair.map(|repair| repair(scene)).transpose()?.flatten() {
            Some(report) => Ok(report),
            None => decline(scene),
        },
        _ => {
            let message = format!("My script has nothing for the `{stage}` stage, and I cannot improvise.");
            Err(Error::new(Code::OffScript, message, "Leave the demo to use a real agent."))
        }
    }
}

/// Says that it cannot make a change that the script lacks, and lets the user go back to the one it made.
fn decline(scene: &mut Scene) -> Result<Value> {
    // The user's latest words are the prompt's last fenced block.
    let agreed = scene.prompt.rsplit("```").nth(1).is_some_and(|words| words.contains(KEEP));
    let last = scene.recall(LAST_CHANGE).and_then(|text| serde_json::from_str::<Value>(&text).ok());
    match last {
        Some(report) if agreed => {
            scene.say("I have left the change as it was.")?;
            Ok(report)
        }
        last => {
            let text = "I am the demo's scripted agent, and I cannot improvise, so I have changed nothing. A real \
                        agent would now rework the change, and Darn would prove it again.";
            question(scene, text, if last.is_some() { &[KEEP] } else { &[] })
        }
    }
}

fn question(scene: &mut Scene, text: &str, options: &[&str]) -> Result<Value> {
    scene.say("This is not in my script.")?;
    Ok(json!({"question": text, "options": options}))
}
