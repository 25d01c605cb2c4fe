//! Adds to the grammar what doc comments do not hold: groups of commands, long descriptions and examples.

use clap::Command;

/// A `## darn COMMAND` section continues that command's long help, and may end in examples.
const DETAILS: &str = include_str!("help.md");
const EXAMPLES: &str = "Examples:\n";

/// The headings of `darn --help`, each with the names of its commands.
pub const GROUPS: [(&str, &str); 11] = [
    ("Everyday", "fix list show wait log diff reply answer approve open"),
    ("Start other work", "task review verify"),
    ("Steer a run", "interrupt cancel retry handoff allow commands rewind refresh dismiss discard restore"),
    ("Shape a proposal", "edit drop split hunks finding report hand-back"),
    ("Judge a race", "race pick record"),
    ("Follow a pull request", "pulls round ready update history lesson sync"),
    ("Work in a run's sandbox", "shell send terminal preview try output"),
    ("Repositories and issues", "repo issues issue"),
    ("Set up", "demo doctor auth agent skills settings notify machine service"),
    ("The supervisor", "status budget jobs disk clean serve shutdown recover"),
    ("Help", "manual completions"),
];

pub fn add(darn: Command) -> Command {
    let header = *darn.get_styles().get_header();
    let literal = *darn.get_styles().get_literal();
    let mut template = "{about-with-newline}\n{usage-heading} {usage}\n".to_owned();
    for (heading, names) in GROUPS {
        template += &format!("\n{header}{heading}:{header:#}\n");
        for command in names.split(' ').filter_map(|name| darn.find_subcommand(name)) {
            let about = command.get_about().unwrap_or_default();
            template += &format!("  {literal}{:12}{literal:#} {about}\n", command.get_name());
        }
    }
    template += &format!("\n{header}Options:{header:#}\n{{options}}{{after-help}}");
    let sections: Vec<_> = DETAILS.split("\n## ").filter_map(|section| section.split_once('\n')).collect();
    add_details(darn.help_template(template), "darn", &sections)
}

fn add_details(mut command: Command, path: &str, sections: &[(&str, &str)]) -> Command {
    if let Some((_, section)) = sections.iter().find(|(heading, _)| *heading == path) {
        let (details, examples) = section.split_at(section.find(EXAMPLES).unwrap_or(section.len()));
        if !details.trim().is_empty() {
            let long_about = format!("{}.\n\n{}", command.get_about().unwrap_or_default(), details.trim());
            command = command.long_about(long_about);
        }
        if !examples.is_empty() {
            command = command.after_help(examples.trim_end().to_owned());
        }
    }
    command.mut_subcommands(|inner| {
        let path = format!("{path} {}", inner.get_name());
        add_details(inner, &path, sections)
    })
}
