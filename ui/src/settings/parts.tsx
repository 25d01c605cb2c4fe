import { type ReactNode, useState } from "react";
import { Button } from "../kit/Button";
import { ProblemNotice } from "../kit/States";
import { recheck, useAction } from "../state/queries";

export function Section({ title, about, children }: { title: string; about: ReactNode; children: ReactNode }) {
  return (
    <section className="setting" data-section={title}>
      <div>
        <h2>{title}</h2>
        <div className="small muted">{about}</div>
      </div>
      <div className="card">{children}</div>
    </section>
  );
}

interface SecretProps {
  label: string;
  button: string;
  /** The field's test id. Its button's is this and `-save`. */
  testId: string;
  save: (secret: string) => Promise<unknown>;
}

/** A secret is never kept as a draft. */
export function SecretForm({ label, button, testId, save }: SecretProps) {
  const [secret, setSecret] = useState("");
  const saving = useAction(async () => {
    await save(secret.trim());
    setSecret("");
    recheck();
  });
  return (
    <>
      <form
        className="row"
        onSubmit={(event) => {
          event.preventDefault();
          saving.mutate();
        }}
      >
        <input
          className="field"
          type="password"
          autoComplete="off"
          aria-label={label}
          placeholder={label}
          data-testid={testId}
          value={secret}
          onChange={(event) => setSecret(event.target.value)}
        />
        <Button type="submit" data-testid={`${testId}-save`} busy={saving.isPending} disabled={secret.trim() === ""}>
          {button}
        </Button>
      </form>
      <ProblemNotice problem={saving.error} />
    </>
  );
}
