// Where the palette finds each setting.

import { FIELDS } from "./generated";
import type { Field } from "./values";

const within = (section: string, ...labels: (string | Field)[]) =>
  labels.map((one) => ({ section, label: typeof one === "string" ? one : one.label }));

/** What the palette finds, and in which section. */
export const SETTING_PLACES = [
  ...within("This machine", "Check this machine"),
  ...within("GitHub", "Sign in to GitHub, or out", "Add an Enterprise host"),
  ...within("Agents", "API keys and sign-ins", "Add or change an agent", ...FIELDS.Agents),
  ...within("Repositories", "Remove a repository", ...FIELDS.Repositories),
  ...within("Runs", ...FIELDS.Runs),
  ...within("Budgets", "Spending today", ...FIELDS.Budgets),
  ...within("Disk", "What takes the disk", "Free disk now", ...FIELDS.Disk),
  ...within("Other machines", "Add another machine"),
  ...within("Notifications", "Add Slack, Discord, ntfy or a webhook"),
  ...within("Commits", ...FIELDS.Commits),
  ...within("Sandbox", ...FIELDS.Sandbox),
  ...within("Skills", ...FIELDS.Skills),
  ...within("Window", "Theme", "Zoom", "Open darn:// links"),
  ...within("Files", "Open config.toml"),
];
