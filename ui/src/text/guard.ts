// Keeps outside text from reordering the page, whichever screen shows it. Fields keep theirs, since that is sent.

import { reveal } from "./reveal";

// oxlint-disable-next-line no-control-regex
const ACTIVE = /[\u001b\u009b\u202a-\u202e\u2066-\u2069]/gu;

function disarm(node: Node): void {
  if ((node.textContent ?? "").search(ACTIVE) < 0 || node instanceof HTMLTextAreaElement) return;
  if (!(node instanceof Text)) node.childNodes.forEach(disarm);
  else if (!(node.parentNode instanceof HTMLTextAreaElement)) node.data = node.data.replace(ACTIVE, reveal);
}

/** Its changes come before the frame is drawn. */
export function guardText(): void {
  new MutationObserver((changes) => {
    for (const { type, target, addedNodes } of changes) {
      if (type === "characterData") disarm(target);
      else addedNodes.forEach(disarm);
    }
  }).observe(document.body, { characterData: true, childList: true, subtree: true });
}
