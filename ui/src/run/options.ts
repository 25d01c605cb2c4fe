// What each of Darn's own options is called, and what it does.

import type { Ask, Choice, Topic } from "../host";

type Description = readonly [label: string, about: string];

const DEFAULTS: Record<Choice, Description> = {
  continue: ["Go ahead", "The run goes on from here."],
  try_again: ["Try again", "The agent has another go."],
  discard: ["Discard the run", "Its worktree is put away, and can be restored."],
  discard_round: ["Discard the round", "Nothing is sent. Its items are set aside, and can be taken up again."],
  make_change: ["Make the change", "The agent does what was asked, and the decision log says so."],
  leave_it: ["Leave it", "Nothing is changed, and Darn does not answer."],
  local_branch: ["Keep it in a local branch", "The fix ends as a branch in your clone, and nothing is pushed."],
  update_pr: ["Update my pull request", "The work goes on top of its branch."],
  reuse: ["Build on it", "The work goes on top of the branch's commits."],
  recreate: ["Start it afresh", "The branch begins again from the base. Its old tip is kept."],
  new_name: ["Take a new name", "The branch that exists stays as it is."],
  fix_anyway: ["Fix it without a test", "The change will be marked as unproven."],
  ask_reporter: ["Ask the reporter", "You approve the comment first. The run goes on when they answer."],
  test_only: ["Propose only the test", "A draft pull request lets CI try it on other platforms."],
  close_as_fixed: ["Close it as fixed", "You approve the comment first."],
  back: ["Go back", "Nothing is posted, and you choose again."],
  allow_once: ["Allow once", "It asks again the next time."],
  allow_for_run: ["Allow for this run", "This exact command no longer asks."],
  deny: ["Deny", "To give the agent a reason, write it below instead."],
  undo: ["Undo the rewind", "The files return to how they were, and the run goes on."],
  switch_back: ["Switch back", "The worktree returns to the run's branch, and keeps its files."],
  update_base: ["Update to the new base", "The change moves onto it, and is proved again."],
  skip_review: ["Skip the review", "The change comes to you unreviewed."],
  skip_hooks: ["Skip the hooks", "The commit is proposed although they refuse it."],
  tests_changed_on_purpose: [
    "The old tests changed on purpose",
    "They no longer weaken the proof. The receipt lists them.",
  ],
  not_a_secret: ["It is not a secret", "It may then be published as it is."],
};

const UNSTARTED: Description = ["Discard the run", "No work has been done yet."];

const BY_TOPIC: Partial<Record<Topic, Partial<Record<Choice, Description>>>> = {
  concerns: { continue: ["Start anyway", "The agent starts on a new fix."], discard: UNSTARTED },
  security: {
    continue: ["Go on to a pull request", "You still approve it before anything is pushed."],
    discard: UNSTARTED,
  },
  branch_exists: { discard: UNSTARTED },
  many_files: { continue: ["Audit them all", "The riskiest files are read first."] },
  doubt: { continue: ["Change it anyway", "The agent goes on with its own plan."] },
  plan: { continue: ["Accept the plan", "To have it revised, write below instead."] },
  test: { continue: ["Accept the test", "The agent starts on the fix."] },
  fix: { continue: ["Accept the change", "Darn proves it next."] },
  interrupted: { continue: ["Let it go on", "The agent picks up where it stopped."] },
  budget: { continue: ["Spend more", "The agent picks up where it paused."] },
  rewound: { continue: ["Go on from here", "The next step starts from these files."] },
  not_reproduced: { try_again: ["Try again", "A hint, written below, gives it a better chance."] },
  proof_fails: { try_again: ["Try again", "Darn proves it afresh, and the agent repairs what fails."] },
  crashed: { try_again: ["Start the agent again", "It picks up where it stopped."] },
  hooks: { try_again: ["Have the agent mend it", "It gets what the hooks printed."] },
  secret: { try_again: ["Have the agent remove it", "The change is then proved again."] },
  filter: { try_again: ["Try the filter again", "Set it up in your clone first, or drop the file."] },
  conflict: { try_again: ["Have the agent resolve them", "The change is then proved again."] },
};

export function describeChoice(topic: Topic, choice: Choice): { label: string; about: string } {
  const [label, about] = BY_TOPIC[topic]?.[choice] ?? DEFAULTS[choice];
  return { label, about };
}

export interface AskOption {
  /** What `runs.answer` takes. */
  value: string;
  /** Absent for an answer that the agent suggested. */
  choice?: Choice;
  label: string;
  about?: string;
}

/** Darn's own options with their descriptions, or else the agent's, in its words. */
export function optionsOf({ topic, choices, options }: Pick<Ask, "topic" | "choices" | "options">): AskOption[] {
  if (choices.length === 0) return options.map((value) => ({ value, label: value }));
  return choices.map((choice) => ({ value: choice, choice, ...describeChoice(topic, choice) }));
}

/** Spells out the characters that could make a command read as another. */
export function revealed(command: string): string {
  const spell = (char: string) => `⟨U+${(char.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0")}⟩`;
  return command.replace(/(?![\n\t ])[\p{C}\p{Z}\p{Default_Ignorable_Code_Point}]/gu, spell);
}
