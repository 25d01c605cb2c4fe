// What a button can do about a problem. The supervisor's hints are written for every client.

import { call, type Problem, recover, type Remedy } from "../host";
import { connect } from "./connection";
import { openSettings, show, useNav } from "./nav";
import { copy, toast, toastProblem } from "./toasts";

export interface Offer {
  label: string;
  run: () => void;
}

/** Each with the button's label, the section of the settings, and the codes that it mends. */
const IN_SETTINGS: [label: string, section: string, codes: Problem["code"][]][] = [
  ["Sign in to GitHub", "GitHub", ["not_signed_in", "bad_token", "sign_in_expired"]],
  ["Check the sign-in", "GitHub", ["forbidden", "push_denied"]],
  ["Set up the host", "GitHub", ["unknown_host", "no_client_id", "no_device_flow"]],
  ["Set up agents", "Agents", ["no_agent", "agent_auth", "no_key", "no_login", "login_failed", "model_error"]],
  ["Check this machine", "This machine", ["no_sandbox", "no_git", "no_git_lfs", "no_keyring", "no_notifications"]],
  ["Open the settings", "This machine", ["bad_settings"]],
  ["Set up notifications", "Notifications", ["no_route", "route_failed"]],
];

/** A command for the user to run in a terminal. Darn's own have a place in the window. */
export function commandRemedy(remedy: Remedy | undefined): Offer | undefined {
  return remedy?.kind === "shell" ? { label: "Copy the command", run: () => copy(remedy.command) } : undefined;
}

async function rebuild(): Promise<void> {
  const { rebuilt, from_copy: older } = await recover();
  const hint = older.length > 0 ? `These runs are as its last copy had them: ${older.join(", ")}.` : undefined;
  toast({ message: rebuilt ? "The database was rebuilt." : "The database is sound.", hint });
  connect();
}

export function remedyOf({ code, message, remedy, machine }: Problem): Offer | undefined {
  // Nothing that the window can do to this machine mends another.
  if (machine !== undefined) return undefined;
  const { kind } = useNav.getState().screen;
  const [label, section] = IN_SETTINGS.find(([, , codes]) => codes.includes(code)) ?? [];
  if (label && kind !== "settings" && kind !== "welcome") return { label, run: () => openSettings(section) };
  if (code === "no_clone") return { label: "Add a clone", run: () => show({ kind: "add-repo" }) };
  if (code === "version_mismatch" || code === "unknown_method") {
    return { label: "Restart the supervisor", run: () => void call("shutdown", {}).catch(toastProblem) };
  }
  if (remedy?.kind === "recover_database") {
    return { label: "Rebuild the database", run: () => void rebuild().catch(toastProblem) };
  }
  if (code === "internal") return { label: "Copy the details", run: () => copy(message) };
  return commandRemedy(remedy);
}
