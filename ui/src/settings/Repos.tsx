import { BookMarked, Download, FolderOpen } from "lucide-react";
import { useState } from "react";
import { call, pickFolder, type RepoView } from "../host";
import { Button } from "../kit/Button";
import { Dialog } from "../kit/Dialog";
import { Form, Input } from "../kit/Form";
import { Meter } from "../kit/Meter";
import { ProblemNotice } from "../kit/States";
import { CancelJob } from "../shell/Jobs";
import { useLive } from "../state/live";
import { closeOverlay, go, show } from "../state/nav";
import { useAction } from "../state/queries";
import { toast, toastProblem } from "../state/toasts";
import { Fields } from "./Fields";
import { FIELDS } from "./generated";
import { Section } from "./parts";

const ABOUT = "Darn works in worktrees of its own, and leaves your checkout as it is.";

export function Repos({ brief }: { brief: boolean }) {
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
          <Button
            look="ghost"
            data-testid="repo-preferences"
            onClick={() => show({ kind: "preferences", repo: repo.id })}
          >
            Preferences
          </Button>
          <Button look="ghost" data-testid="remove-repo" onClick={() => remove(repo)}>
            Remove
          </Button>
        </div>
      ))}
      <div className="stack">
        <AddRepo />
        <CloneRepo />
      </div>
      {!brief && <Fields fields={FIELDS.Repositories} />}
    </Section>
  );
}

function remove({ id, name, path }: RepoView): void {
  // Syncing adds a repository that has no clone.
  const undo = () => void (path ? call("repos.add", { path }) : call("issues.sync", { repo: id })).catch(toastProblem);
  call("repos.remove", { repo: id }).then(
    () => toast({ message: `Removed ${name}. Its clone and runs stay.`, undo }),
    toastProblem,
  );
}

function showAdded(repo: RepoView): void {
  // The event that lists it may come after the reply.
  useLive.setState(({ repos }) => ({ repos: repos.some(({ id }) => id === repo.id) ? repos : [...repos, repo] }));
  go({ kind: "issues", repo: repo.id });
}

/** The form may be gone by the time that a long clone ends, so toasts tell how it went. */
export async function cloneRepo(source: string, path?: string): Promise<RepoView> {
  useLive.setState({ clones: {} });
  const repo = await call("repos.clone", { source, path }).catch((thrown) => {
    toastProblem(thrown);
    throw thrown;
  });
  toast({
    message: `Cloned ${repo.name} into \`${repo.path}\`.`,
    action: { label: "Open", run: () => showAdded(repo) },
  });
  return repo;
}

function CloneRepo() {
  const [source, setSource] = useState("");
  const [path, setPath] = useState("");
  const clones = Object.entries(useLive((live) => live.clones));
  const clone = useAction(() => cloneRepo(source.trim(), path.trim() || undefined));
  const submit = () => clone.mutate(undefined, { onSuccess: showAdded });
  return (
    <Form onSubmit={submit}>
      <div className="row">
        <Input
          aria-label="A repository to clone"
          placeholder="Or clone one: owner/name, or its link"
          testId="clone-source"
          value={source}
          onChange={setSource}
        />
        <Button
          type="submit"
          icon={<Download />}
          data-testid="clone"
          busy={clone.isPending}
          disabled={source.trim() === ""}
        >
          Clone
        </Button>
        {clone.isPending && <CancelJob kind="clone" />}
      </div>
      {source.trim() !== "" && !clone.isPending && (
        <Input
          aria-label="The folder to clone into"
          placeholder="The new folder's path. Leave it empty, and Darn chooses."
          testId="clone-path"
          value={path}
          onChange={setPath}
        />
      )}
      {clone.isPending &&
        clones.map(([folder, { repo, percent }]) => (
          <Meter key={folder} label={`Cloning ${repo}`} testId="cloning" tone="blue" part={percent / 100}>
            {percent}%, into <code>{folder}</code>
          </Meter>
        ))}
    </Form>
  );
}

function AddRepo() {
  const [path, setPath] = useState("");
  const add = useAction(async (folder: string) => showAdded(await call("repos.add", { path: folder })));
  const pick = useAction(async () => {
    const folder = await pickFolder();
    if (folder === null) return;
    setPath(folder);
    add.mutate(folder);
  });
  return (
    <Form onSubmit={() => add.mutate(path.trim())}>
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
    </Form>
  );
}

export function AddRepoDialog() {
  return (
    <Dialog title="Add a repository" testId="add-repo-dialog" onClose={closeOverlay}>
      <p className="soft">Choose the folder of a git clone. {ABOUT}</p>
      <AddRepo />
      <CloneRepo />
    </Dialog>
  );
}
