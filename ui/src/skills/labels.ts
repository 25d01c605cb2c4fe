import type { SkillCost, SkillOrigin, SkillProposal, SkillSource, SkillView } from "../host";
import type { Tone } from "../kit/States";
import { count } from "../text/format";

export const SOURCES: Record<SkillSource, string> = {
  repository: "Repository",
  repository_agents: "Repository's .agents",
  personal: "Personal",
  managed: "Managed",
  workshop: "Workshop",
  bundled: "Bundled",
  extra: "Extra folder",
  plugin: "Plugin",
};

export interface Standing {
  label: string;
  tone: Tone;
}

export function standing(skill: SkillView): Standing {
  if (!skill.loaded) return { label: "Cannot be loaded", tone: "red" };
  if (!skill.enabled) return { label: "Off", tone: "grey" };
  return skill.eligible ? { label: "Ready", tone: "green" } : { label: "Not eligible", tone: "amber" };
}

export function proposalStanding({ state }: SkillProposal): Standing {
  if (state === "quarantined") return { label: "Quarantined", tone: "red" };
  return state === "pending" ? { label: "Needs you", tone: "amber" } : { label: "In effect", tone: "green" };
}

export const costLabel = ({ characters, tokens }: SkillCost) =>
  `${count(characters, "character")}, about ${count(tokens, "token")}`;

const totalCost = (skills: { cost: SkillCost }[]): SkillCost => ({
  characters: skills.reduce((sum, { cost }) => sum + cost.characters, 0),
  tokens: skills.reduce((sum, { cost }) => sum + cost.tokens, 0),
});

/** As `LONGEST_CATALOGUE` in the supervisor. */
const LONGEST_CATALOGUE = 30_000;

export function totalCostLabel(skills: { cost: SkillCost }[]): string {
  const total = totalCost(skills);
  const cut = total.characters > LONGEST_CATALOGUE;
  return costLabel(total) + (cut ? `. A prompt lists only the first ${count(LONGEST_CATALOGUE, "character")}` : "");
}

export function originLabel(origin: SkillOrigin): string {
  if (origin.kind === "folder") return origin.path;
  if (origin.kind === "git") return origin.commit ? `${origin.url} at ${origin.commit.slice(0, 7)}` : origin.url;
  const name = origin.owner ? `@${origin.owner}/${origin.slug}` : origin.slug;
  return [name, origin.version, "at", origin.url].filter(Boolean).join(" ");
}
