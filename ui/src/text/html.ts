// HTML inside Markdown is never rendered. This makes the kinds that GitHub's editor writes readable as text.

import type { Nodes, PhrasingContent, Root } from "mdast";

const PIECES = /(<!--[^]*?(?:-->|$)|<\/?[a-z][^<>]*>)/i;
const LAYOUT_TAG = /^<\/?(?:details|summary|p|div|span|center|b|i|em|strong|sub|sup|kbd|code)(?:\s[^<>]*)?>$/i;
const BLOCK_PARENTS = new Set(["root", "blockquote", "listItem", "footnoteDefinition"]);

function attribute(tag: string, name: string): string | undefined {
  return new RegExp(`\\s${name}\\s*=\\s*(["'])(.*?)\\1`, "i").exec(tag)?.[2];
}

function readable(piece: string): PhrasingContent[] {
  if (piece.startsWith("<!--")) {
    // GitHub hides a comment, but an agent could read it, so the user sees it too.
    const data = { hName: "span", hProperties: { className: ["md-comment"], title: "Hidden on GitHub" } };
    return [{ type: "emphasis", data, children: [{ type: "text", value: piece }] }];
  }
  const url = /^<img\s/i.test(piece) ? attribute(piece, "src") : undefined;
  if (url) return [{ type: "image", url, alt: attribute(piece, "alt") }];
  if (/^<br\s*\/?>$/i.test(piece)) return [{ type: "break" }];
  return piece === "" || LAYOUT_TAG.test(piece) ? [] : [{ type: "text", value: piece }];
}

function rewrite(parent: Nodes): void {
  if (!("children" in parent)) return;
  const children = (parent.children as Nodes[]).flatMap((node): Nodes[] => {
    rewrite(node);
    if (node.type !== "html") return [node];
    const pieces = node.value.split(PIECES).flatMap(readable);
    if (!BLOCK_PARENTS.has(parent.type)) return pieces;
    const first = pieces.findIndex((piece) => piece.type !== "text" || piece.value.trim() !== "");
    return first < 0 ? [] : [{ type: "paragraph", children: pieces.slice(first) }];
  });
  Object.assign(parent, { children });
}

export const remarkHtmlAsText = () => (tree: Root) => rewrite(tree);
