import type { RunSkill } from "../host";

const MOST = 8;

/** The skills that a message of just `/start` may mean: those that begin so, then those that contain it. */
export function completions(text: string, skills: RunSkill[]): RunSkill[] {
  const typed = /^\/([^\s/]*)$/.exec(text)?.[1]?.toLowerCase();
  if (typed === undefined) return [];
  const rank = ({ command }: RunSkill) => (command === typed ? 0 : command?.startsWith(typed) ? 1 : 2);
  return skills
    .filter(({ command }) => command?.includes(typed))
    .sort((one, other) => rank(one) - rank(other) || (one.command ?? "").localeCompare(other.command ?? ""))
    .slice(0, MOST);
}

/** Whether the message invokes a skill that takes no model turn. */
export function goesToTool(text: string, skills: RunSkill[]): boolean {
  const name = /^\/(\S+)/.exec(text.trim())?.[1]?.toLowerCase();
  return skills.some(({ command, tool }) => tool !== null && command === name);
}
