// What the message box says that a message will do.

import type { RunView, Topic } from "../host";
import { isBusy, isFollowed, isProposing, roundOf } from "./facts";

/** A message also answers the open question, so the box says what that answer is. */
const INVITATIONS: Partial<Record<Topic, string>> = {
  permission: "Deny it, and tell the agent why",
  plan: "Ask for changes",
  test: "Ask for changes",
  fix: "Ask for changes",
  interrupted: "Tell the agent what to do instead",
  concerns: "Start anyway, with a message to the agent",
  security: "Leave a message for the agent, then choose above",
  branch_exists: "Take a new name, with a message to the agent",
  many_files: "Audit them all, with a message to the agent",
  budget: "Spend more, with a message to the agent",
  feedback: "Make the change, with a message to the agent",
};

export function invitation(run: RunView, steering: boolean): string {
  const inRound = roundOf(run) !== undefined;
  if (isBusy(run)) {
    if (inRound && !run.in_turn) return "Tell the agent what else to change in this round";
    return steering ? "Steer the agent" : "Steer the agent. It reads this at its next turn.";
  }
  const ofTopic = run.ask && INVITATIONS[run.ask.topic];
  if (ofTopic) return ofTopic;
  if (run.ask?.kind === "not_reproduced" || run.ask?.kind === "stuck") return "Give the agent a hint";
  if (isProposing(run)) return inRound ? "Tell the agent what to change in this round" : "Ask for changes";
  if (run.ask) return "Answer in words";
  return isFollowed(run) ? "Ask the agent for a change, in a new round" : "Go on with a message to the agent";
}
