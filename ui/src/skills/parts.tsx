import { Check, CircleAlert, CircleOff, TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import type { SkillFinding } from "../host";
import { Notice } from "../kit/States";
import { reveal } from "../text/reveal";
import type { Standing } from "./labels";

export function Status({ label, tone }: Standing) {
  const icons = { green: <Check />, red: <CircleAlert />, grey: <CircleOff /> };
  return (
    <span className="run-status fixed small toned" data-tone={tone} data-testid="skill-status">
      {tone in icons ? icons[tone as keyof typeof icons] : <TriangleAlert />}
      {label}
    </span>
  );
}

export function Part({ title, children }: { title: string; children: ReactNode }) {
  return (
    <section className="stack skill-part">
      <h2>{title}</h2>
      {children}
    </section>
  );
}

export const isUnsafe = (findings: SkillFinding[]) => findings.some(({ critical }) => critical);

export function Findings({ findings }: { findings: SkillFinding[] }) {
  if (findings.length === 0) return null;
  return (
    <Notice tone={isUnsafe(findings) ? "red" : "amber"} testId="skill-findings">
      <ul className="skill-findings">
        {findings.map(({ critical, message, file, line, excerpt }, index) => (
          <li key={index}>
            <span className="medium">{critical ? "Critical: " : "Warning: "}</span>
            {message} <code className="soft">{line > 0 ? `${file}:${line}` : file}</code>
            {excerpt && <code className="skill-excerpt">{reveal(excerpt)}</code>}
          </li>
        ))}
      </ul>
    </Notice>
  );
}
