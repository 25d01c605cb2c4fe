import { Fragment, memo } from "react";
import { highlight } from "./highlight";

export const CodeBlock = memo(function CodeBlock({ text, language }: { text: string; language: string }) {
  return (
    <pre className="code-block">
      {highlight(text.split("\n"), language).map((tokens, line) => (
        <Fragment key={line}>
          {line > 0 && "\n"}
          {tokens.map((token, index) =>
            token.className ? (
              <span key={index} className={token.className}>
                {token.text}
              </span>
            ) : (
              token.text
            ),
          )}
        </Fragment>
      ))}
    </pre>
  );
});
