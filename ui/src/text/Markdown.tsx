import { ImageIcon } from "lucide-react";
import { createContext, memo, useContext } from "react";
import ReactMarkdown, { type Components } from "react-markdown";
import remarkBreaks from "remark-breaks";
import remarkGfm from "remark-gfm";
import { CodeBlock } from "./Code";
import { remarkHtmlAsText } from "./html";
import { Link, webUrl } from "./Link";

/** GitHub's own limit for a body. Parsing more would stall the page. */
const LONGEST = 65_536;

const InsideLink = createContext(false);

function ImageLink({ src, alt }: { src?: string; alt?: string }) {
  const label = (
    <span className="md-image">
      <ImageIcon />
      {alt || "Image"}
    </span>
  );
  return useContext(InsideLink) ? label : <Link href={src}>{label}</Link>;
}

const components: Components = {
  a: ({ href, children }) => (
    <Link href={href}>
      <InsideLink value={true}>{children}</InsideLink>
    </Link>
  ),
  img: ({ src, alt }) => <ImageLink src={src} alt={alt} />,
  pre: ({ node }) => {
    const code = node?.children[0];
    if (code?.type !== "element") return null;
    const text = code.children.map((child) => (child.type === "text" ? child.value : "")).join("");
    const language = /language-(\S+)/.exec(String(code.properties.className))?.[1] ?? "";
    return <CodeBlock text={text.replace(/\r?\n$/, "")} language={language.toLowerCase()} />;
  },
};

const plugins = [remarkGfm, remarkHtmlAsText, remarkBreaks];

/** Untrusted Markdown: no HTML, nothing loaded, web links only. `base` resolves relative links. */
export const Markdown = memo(function Markdown({ text, base }: { text: string; base?: string }) {
  if (text.length > LONGEST) return <pre className="code-block">{text}</pre>;
  return (
    <div className="md">
      <ReactMarkdown remarkPlugins={plugins} components={components} urlTransform={(url) => webUrl(url, base)}>
        {text}
      </ReactMarkdown>
    </div>
  );
});
