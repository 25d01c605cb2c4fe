import { expect, test } from "vitest";
import { findLinks, linkedRun, parseLink } from "../src/links/parse";

test.each([
  [" https://www.GitHub.com/Acme/Shop/issues/12#issuecomment-3 ", "issue https://github.com/Acme/Shop/issues/12"],
  ["https://github.com/acme/shop/pull/3/files?w=1", "pull https://github.com/acme/shop/pull/3"],
  ["darn://git.example.com:8443/acme/shop.js/issues/1", "issue https://git.example.com:8443/acme/shop.js/issues/1"],
  ["https://github.com/acme/shop.git", "repo https://github.com/acme/shop"],
  ["https://git.example.com/acme/shop/", "repo https://git.example.com/acme/shop"],
  ["https://news.example.com/2024/story", undefined],
  ["https://github.com@other.example.com/acme/shop/issues/1", undefined],
  ["https://github.com/acme/shop/issues/0", undefined],
  ["https://github.com/acme/shop/blob/main/a.py", undefined],
  ["file:///acme/shop/issues/1", undefined],
])("%s is read", (text, read) => {
  const link = parseLink(text, ["git.example.com"]);
  expect(link && `${link.kind} ${link.url}`).toBe(read);
});

test("links are picked out of other words, each once", () => {
  const text =
    "See [one](https://github.com/a/b/issues/1), https://github.com/a/b/issues/1. And <https://github.com/a/b/pull/2>!";
  expect(findLinks(text).map(({ repo, number }) => `${repo} ${number}`)).toEqual([
    "github.com/a/b 1",
    "github.com/a/b 2",
  ]);
});

test("a link names a run, and no action", () => {
  expect(["darn://run/K3f9/", "darn://run/k3f9/approve", "darn://run/"].map(linkedRun)).toEqual([
    "k3f9",
    undefined,
    undefined,
  ]);
});
