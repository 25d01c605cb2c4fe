import type { MouseEvent, ReactNode } from "react";
import { openLink } from "../host";
import { textOf, useScreenCommands } from "../kit/screenCommands";
import { toastProblem } from "../state/toasts";

export const browse = (url: string) => void openLink(url).catch(toastProblem);

/** The address, if it is one that a browser should get. */
export function webUrl(text: string | undefined, base?: string): string | undefined {
  if (!text) return undefined;
  try {
    const url = new URL(text, base);
    return url.protocol === "https:" || url.protocol === "http:" ? url.href : undefined;
  } catch {
    return undefined;
  }
}

interface Props {
  href: string | undefined;
  className?: string;
  testId?: string;
  children: ReactNode;
}

/** Opens in the user's browser. Anything but a web address is shown as text. */
export function Link({ href, className, testId, children }: Props) {
  const url = webUrl(href);
  if (!url) return <span>{children}</span>;
  const open = (event: MouseEvent) => {
    event.preventDefault();
    if (event.button < 2) browse(url);
  };
  return (
    <a href={url} title={url} className={className} data-testid={testId} onClick={open} onAuxClick={open}>
      {children}
    </a>
  );
}

/** A link that looks like a button, and is in the palette like one. */
export function LinkButton({
  look = "plain",
  ...link
}: Omit<Props, "className"> & { look?: "plain" | "ghost" | "primary" }) {
  const url = webUrl(link.href);
  useScreenCommands(() => (url ? [{ label: textOf(link.children), run: () => browse(url) }] : []));
  return <Link className={`button ${look}`} {...link} />;
}
