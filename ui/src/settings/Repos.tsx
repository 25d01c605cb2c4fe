import { BookMarked, FolderOpen } from "lucide-react";
import { useState } from "react";
import { call, pickFolder, type RepoView } from "../host";
import { Button } from "../kit/Button";
import { Dialog } from "../kit/Dialog";
import { ProblemNotice } from "../kit/States";
import { useLive } from "../state/live";
import { closeOverlay, go } from "../state/nav";
import { useAction } from "../state/queries";
import { toast, toastProblem } from "../state/toasts";
import { Section } from "./parts";

const ABOUT = "Darn works in worktrees of its own, and leaves your checkout as it is.";

export function Repos() {
  const repos = useLive((live) => live.repos);
  return (
    <Section title="Repositories" about={ABOUT}>
      {repos.map((repo) => (
        <div key={repo.id} className="row">
          <BookMarked className="muted" />
          <span className="medium fixed">{repo.name}</span>
          <span className="grow clip small muted" title={repo.path ?? undefined}>
            {repo.path}
          </span>
          <Button look="ghost" data-testid="remove-repo" onClick={() => remove(repo)}>
            Remove
          </Button>
        </div>
      ))}
      <AddRepo />
    </Section>
  );
}

function remove({ id, name, path }: RepoView): void {
  const action = path ? { label: "Undo", run: () => void call("repos.add", { path }).catch(toastProblem) } : undefined;
  call("repos.remove", { repo: id }).then(
    () => toast({ message: `Removed ${name}. Its clone and runs stay.`, action }),
    toastProblem,
  );
}

function AddRepo() {
  const [path, setPath] = useState("");
  const add = useAction(async (folder: string) => {
    const repo = await call("repos.add", { path: folder });
    // The event that lists it may come after this reply.
    useLive.setState(({ repos }) => ({ repos: repos.some(({ id }) => id === repo.id) ? repos : [...repos, repo] }));
    go({ kind: "issues", repo: repo.id });
  });
  const pick = useAction(async () => {
    const folder = await pickFolder();
    if (folder === null) return;
    setPath(folder);
    add.mutate(folder);
  });
  return (
    <form
      className="stack"
      onSubmit={(event) => {
        event.preventDefault();
        add.mutate(path.trim());
      }}
    >
      <div className="row">
        <input
          className="field"
          aria-label="The path of a clone"
          placeholder="The path of a clone"
          spellCheck={false}
          data-testid="repo-path"
          value={path}
          onChange={(event) => setPath(event.target.value)}
        />
        <Button icon={<FolderOpen />} data-testid="repo-browse" disabled={pick.isPending} onClick={() => pick.mutate()}>
          Browse
        </Button>
        <Button type="submit" data-testid="repo-add" busy={add.isPending} disabled={path.trim() === ""}>
          Add
        </Button>
      </div>
      <ProblemNotice problem={add.error ?? pick.error} />
    </form>
  );
}

export function AddRepoDialog() {
  return (
    <Dialog title="Add a repository" testId="add-repo-dialog" onClose={closeOverlay}>
      <p className="soft">Choose the folder of a git clone. {ABOUT}</p>
      <AddRepo />
    </Dialog>
  );
}
