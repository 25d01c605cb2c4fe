// Syntax colouring as plain data, so that no HTML is ever parsed.

import type { RootContent } from "hast";
import { common, createLowlight } from "lowlight";

export interface Token {
  text: string;
  className: string;
}

let grammars: ReturnType<typeof createLowlight> | undefined;

/** Building the grammars takes a while, and the first screen has no code on it. */
function colourer() {
  if (!grammars) {
    grammars = createLowlight(common);
    grammars.registerAlias({ python: ["pyi", "pycon"], xml: ["vue", "svelte"], ini: ["cfg"], ruby: ["gemfile"] });
  }
  return grammars;
}

/** Colouring runs on the page's thread, so longer text stays plain. */
const LONGEST_TEXT = 60_000;
const LONGEST_LINE = 2000;

export function languageOf(path: string): string {
  return (path.split(/[/.]/).at(-1) ?? "").toLowerCase();
}

/** The tokens of each line. */
export function highlight(lines: string[], language: string): Token[][] {
  const [text, lowlight] = [lines.join("\n"), colourer()];
  if (!lowlight.registered(language) || text.length > LONGEST_TEXT || lines.some((l) => l.length > LONGEST_LINE)) {
    return lines.map((line) => [{ text: line, className: "" }]);
  }
  const result: Token[][] = [[]];
  const walk = (node: RootContent, className: string): void => {
    if (node.type === "element") {
      const own = Array.isArray(node.properties.className) ? node.properties.className.join(" ") : className;
      for (const child of node.children) walk(child, own);
    } else if (node.type === "text") {
      node.value.split("\n").forEach((piece, index) => {
        if (index > 0) result.push([]);
        if (piece) result.at(-1)?.push({ text: piece, className });
      });
    }
  };
  for (const node of lowlight.highlight(language, text).children) walk(node, "");
  return result;
}
