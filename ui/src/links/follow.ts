// What a pasted link, or one that the desktop hands over, leads to. At most it is an offer.

import { openNamedRun } from "../state/connection";
import { readDraft, writeDraft } from "../state/drafts";
import { useLive } from "../state/live";
import { go, show } from "../state/nav";
import { toast } from "../state/toasts";
import { findLinks, linkedRun, parseLink } from "./parse";

const LONGEST_PASTE = 100_000;

export const knownHosts = () => useLive.getState().repos.flatMap(({ host }) => host ?? []);

export function followLink(text: string): void {
  const [run, link] = [linkedRun(text), parseLink(text, knownHosts())];
  if (run) return openNamedRun(run);
  if (link) return show({ kind: "offer", link, fromOutside: true });
  if (/^darn:(\/\/)?(inbox\/?)?$/i.test(text)) return go({ kind: "inbox" });
  toast({
    message: "Darn does not know that link.",
    hint: "It takes `darn://run/ID`, and the address of an issue or pull request with `darn` in place of `https`.",
  });
}

/** A field keeps what is pasted into it, unless it is marked `data-takes-links`. */
export function listenForPastes(): void {
  addEventListener("paste", (event) => {
    const focused = document.activeElement;
    const isBusy = focused?.closest("input:not([type=checkbox]), textarea, [data-own-keys], [role=dialog]");
    if (!useLive.getState().ready || (isBusy && !focused?.matches("[data-takes-links]"))) return;
    const text = (event.clipboardData?.getData("text/plain") ?? "").slice(0, LONGEST_PASTE);
    const links = findLinks(text, knownHosts());
    const work = links.filter(({ kind }) => kind !== "repo");
    const link = work[0] ?? links[0];
    if (!link) return;
    event.preventDefault();
    if (work.length < 2) return show({ kind: "offer", link, fromOutside: false });
    writeDraft("references", [readDraft("references") ?? [], work.map(({ url }) => url)].flat().join("\n"));
    show({ kind: "task", mode: "references" });
  });
}
