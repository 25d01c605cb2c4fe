// `/name` in the message box.

import { type KeyboardEvent, useId, useState } from "react";
import type { RunSkill, RunView } from "../host";
import { keyName } from "../kit/keys";
import { completions, goesToTool } from "./complete";
import { useRunSkills } from "./RunSkills";

/** `field` goes on the text area, and `list` in the box around it. */
export function useCompletions(run: RunView, text: string, setText: (text: string) => void) {
  const skills = useRunSkills(run).data?.skills ?? [];
  const id = useId();
  const [cursor, setCursor] = useState({ text, index: 0, closed: false });
  const { index, closed } = cursor.text === text ? cursor : { index: 0, closed: false };
  const matches = closed ? [] : completions(text, skills);
  const current = matches[index];
  const take = (skill: RunSkill) => setText(`/${skill.command} `);

  const onKeyDownCapture = (event: KeyboardEvent) => {
    if (!current || event.nativeEvent.isComposing) return;
    const key = keyName(event);
    if (key === "arrowdown" || key === "arrowup") {
      setCursor({ text, index: (index + (key === "arrowdown" ? 1 : matches.length - 1)) % matches.length, closed });
    } else if (key === "escape") setCursor({ text, index, closed: true });
    // A whole name is sent as it is.
    else if (key === "tab" || (key === "enter" && text !== `/${current.command}`)) take(current);
    else return;
    event.preventDefault();
    event.stopPropagation();
  };

  const list = current && (
    <ul id={id} className="menu completions" role="listbox" aria-label="Skills" data-testid="completions">
      {matches.map((skill, at) => (
        <li
          key={skill.command}
          id={`${id}-${at}`}
          className="menu-item"
          role="option"
          aria-selected={at === index}
          data-selected={at === index}
          data-testid="completion"
          onMouseDown={(event) => {
            // The field keeps the focus.
            event.preventDefault();
            take(skill);
          }}
        >
          <code className="fixed clip">/{skill.command}</code>
          <span className="grow clip small muted">{skill.description}</span>
          {skill.tool && <span className="tag">No model turn</span>}
        </li>
      ))}
    </ul>
  );
  const field = {
    onKeyDownCapture,
    "aria-controls": current && id,
    "aria-activedescendant": current && `${id}-${index}`,
  };
  return { list, field, goesToTool: goesToTool(text, skills) };
}
