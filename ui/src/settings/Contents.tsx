import { useEffect, useState } from "react";
import { openSettings } from "../state/nav";

const sectionsOf = (page: HTMLElement) => [...page.querySelectorAll<HTMLElement>("[data-section]")];

/** The page's sections, with the one in view marked. */
export function Contents({ page }: { page: HTMLElement }) {
  const [titles, setTitles] = useState<string[]>([]);
  const [current, setCurrent] = useState<string>();
  useEffect(() => {
    const look = () => {
      const sections = sectionsOf(page);
      setTitles(sections.map(({ dataset }) => dataset.section ?? ""));
      setCurrent(
        (sections.findLast(({ offsetTop }) => offsetTop <= page.scrollTop + 120) ?? sections[0])?.dataset.section,
      );
    };
    const frame = requestAnimationFrame(look);
    page.addEventListener("scroll", look, { passive: true });
    return () => {
      cancelAnimationFrame(frame);
      page.removeEventListener("scroll", look);
    };
  }, [page]);
  return (
    <nav className="contents" aria-label="Sections of the settings">
      {titles.map((title) => (
        <button
          key={title}
          type="button"
          className="nav-item"
          aria-current={title === current && "page"}
          data-testid="section"
          data-title={title}
          onClick={() => openSettings(title)}
        >
          {title}
        </button>
      ))}
    </nav>
  );
}

/** Holds a section at the top while those above it load and grow, until the user moves. Gives the way to stop. */
export function showSection(page: HTMLElement, title: string): () => void {
  const scroll = () =>
    sectionsOf(page)
      .find(({ dataset }) => dataset.section === title)
      ?.scrollIntoView();
  const sizes = new ResizeObserver(scroll);
  const moved = new AbortController();
  moved.signal.addEventListener("abort", () => sizes.disconnect());
  for (const event of ["wheel", "keydown", "pointerdown"]) {
    addEventListener(event, () => moved.abort(), { capture: true, signal: moved.signal });
  }
  for (const child of page.children) sizes.observe(child);
  return () => moved.abort();
}
