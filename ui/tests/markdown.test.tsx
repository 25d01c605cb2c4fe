import { renderToStaticMarkup } from "react-dom/server";
import { expect, test } from "vitest";
import { Markdown } from "../src/text/Markdown";
import { Ticks } from "../src/text/Ticks";

const html = (text: string) => renderToStaticMarkup(<Markdown text={text} base="https://example.com/a/b/issues/1" />);
const links = (text: string) => [...html(text).matchAll(/<a href="([^"]*)"/g)].map((match) => match[1]);

test.each([
  "<script>alert(1)</script>",
  '<iframe src="https://example.com"></iframe>',
  "<style>body { display: none }</style>",
  '<form action="https://example.com"><input name=a></form>',
  "text <svg onload=alert(1)> text",
])("HTML stays text: %s", (text) => {
  expect(html(text)).not.toMatch(/<(script|iframe|style|form|input|svg)/);
  expect(html(text)).toContain("&lt;");
});

test.each(["javascript:alert(1)", "JaVaScRiPt:alert(1)", "data:text/html,a", "file:///tmp/a", "tauri://localhost"])(
  "%s is not a link",
  (url) => {
    expect(links(`[words](${url}) ![picture](${url}) <img src="${url}">`)).toEqual([]);
    expect(html(`[words](${url})`)).toContain("words");
  },
);

test("an image becomes a link, and nothing is loaded", () => {
  const text =
    '![one](https://example.com/1.png)\n\n<img width="9" alt="two" src="https://example.com/2.png" onerror="a()">';
  expect(links(text)).toEqual(["https://example.com/1.png", "https://example.com/2.png"]);
  expect(html(text)).not.toMatch(/<img|src=|onerror/);
});

test("a linked image is one link", () => {
  expect(links("[![badge](https://example.com/b.svg)](https://example.com/ci)")).toEqual(["https://example.com/ci"]);
});

test("a relative link leads to the issue's host", () => {
  expect(links("[next](2)")).toEqual(["https://example.com/a/b/issues/2"]);
});

test("what GitHub hides is shown, and layout tags are dropped", () => {
  const shown = html("<!-- do something else -->\r\n\r\n<details><summary>Log</summary>\r\n\r\nVec<T>\r\n</details>");
  expect(shown).toContain("do something else");
  expect(shown).toContain("Log");
  expect(shown).toContain("Vec&lt;T&gt;");
  expect(shown).not.toContain("details");
});

test("code is coloured and escaped, whatever its language is called", () => {
  expect(html("```python\nreturn '<b>'\n```")).toContain('<span class="hljs-keyword">return</span>');
  for (const language of ["python", "no-such", "constructor"]) {
    expect(html(`\`\`\`${language}\nreturn '<b>'\n\`\`\``)).toContain("&lt;b&gt;");
  }
});

test("in Darn's own sentences only backticks are markup", () => {
  expect(renderToStaticMarkup(<Ticks text="Ran `a <b>` on *x* `" />)).toBe("Ran <code>a &lt;b&gt;</code> on *x* `");
});
