import { FolderOpen } from "lucide-react";
import { useState } from "react";
import { call, pickFolder } from "../host";
import { Button, IconButton } from "../kit/Button";
import { Dialog } from "../kit/Dialog";
import { Form, Input } from "../kit/Form";
import { ProblemNotice } from "../kit/States";
import { useAction } from "../state/queries";
import { toastProblem } from "../state/toasts";
import { isSource } from "./source";

/** Finds a source. Nothing is sent to the registry until the user asks. */
export function InstallDialog({ onPick, onClose }: { onPick: (source: string) => void; onClose: () => void }) {
  const [typed, setTyped] = useState("");
  const search = useAction(() => call("skills.search", { query: typed }));
  const direct = isSource(typed);
  return (
    <Dialog title="Install a skill" testId="skill-install" onClose={onClose}>
      <Form onSubmit={() => (direct ? onPick(typed.trim()) : search.mutate())}>
        <div className="row">
          <Input
            aria-label="Words to search for, a git URL or a folder"
            placeholder="Search the registry, or paste a git URL or a folder's path"
            testId="skill-source"
            value={typed}
            onChange={setTyped}
          />
          <IconButton
            label="Choose a folder"
            look="plain"
            icon={<FolderOpen />}
            onClick={() => void pickFolder().then((folder) => folder && onPick(folder), toastProblem)}
          />
          <Button type="submit" data-testid="skill-find" busy={search.isPending} disabled={typed.trim() === ""}>
            {direct ? "Fetch" : "Search"}
          </Button>
        </div>
      </Form>
      <ProblemNotice problem={search.error} />
      {search.data?.length === 0 && <p className="soft">The registry has nothing for that.</p>}
      <ul className="skill-changes">
        {search.data?.map((hit) => (
          <li key={hit.source} className="row" data-testid="skill-hit">
            <div className="grow">
              <p className="clip">
                <span className="medium">{hit.title}</span>{" "}
                <span className="small muted">
                  {hit.source} {hit.version}
                </span>
              </p>
              <p className="clip small soft" title={hit.summary}>
                {hit.summary}
              </p>
            </div>
            {hit.installed && <span className="tag">Installed</span>}
            <Button onClick={() => onPick(hit.source)}>Review…</Button>
          </li>
        ))}
      </ul>
      <p className="small muted">Darn scans a skill and shows it to you before anything is installed.</p>
    </Dialog>
  );
}
