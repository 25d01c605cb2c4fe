// The diff, with what the run and the user have to say about it.

import { FlaskConical, History, Wrench } from "lucide-react";
import { useMemo, useRef, useState } from "react";
import { Diff, type DiffHandle } from "../diff/Diff";
import { Excerpt } from "../diff/Excerpt";
import { hasSurroundings } from "../diff/Lines";
import type { Extras, Note, Sides } from "../diff/view";
import type { Changes, Finding, RunView } from "../host";
import { Button } from "../kit/Button";
import { Fold } from "../kit/Fold";
import { useKeys } from "../kit/keys";
import { MenuItem } from "../kit/Menu";
import { allows } from "../run/facts";
import { count } from "../text/format";
import { send, stands } from "./actions";
import { CommentCard } from "./CommentCard";
import type { Placed } from "./comments";
import { FindingCard, FindingList } from "./Findings";
import type { useChanges } from "./useChanges";
import type { Comments } from "./useComments";
import type { useDrop } from "./useDrop";
import { usePlaces } from "./usePlaces";

interface Props {
  run: RunView;
  sides: Sides;
  list: Changes;
  changes: ReturnType<typeof useChanges>;
  comments: Comments;
  takesComments: boolean;
  onDrop: ReturnType<typeof useDrop>["drop"];
  onReport: () => void;
  scroller: HTMLElement;
}

export function Change({ run, sides, list, changes, comments, takesComments, onDrop, onReport, scroller }: Props) {
  const { proof, review, findings } = run;
  const { since } = changes;
  const diff = useRef<DiffHandle>(null);
  const [focused, setFocused] = useState<string>();
  const lastFinding = useRef(0);
  const withLines = useMemo(
    () => new Set(list.files.filter((file) => !file.binary && file.status !== "deleted").map(({ path }) => path)),
    [list.files],
  );

  const places = usePlaces(
    run.id,
    sides.tree,
    findings.map(({ file, line }) => ({ tree: review?.tree ?? "", path: file, first: line, last: line })),
  );
  const findingNotes = findings.flatMap((finding, index): Note[] => {
    const place = places[index];
    if (!place || !withLines.has(place.path)) return [];
    return [{ ...place, key: `finding-${finding.id}`, old: false, node: <FindingCard run={run} finding={finding} /> }];
  });
  const noteOf = (finding: Finding) => findingNotes.find(({ key }) => key === `finding-${finding.id}`);
  const unplaced = findings.filter((finding, at) => stands(finding) && places[at] !== undefined && !noteOf(finding));
  const showFinding = (finding: Finding) => {
    lastFinding.current = finding.id;
    const note = noteOf(finding);
    if (note) diff.current?.show({ path: note.path, line: note.last }, note.key);
    else onReport();
  };
  const nextFinding = () => {
    const placed = findings.filter(noteOf);
    const next = placed.find(({ id }) => id > lastFinding.current) ?? placed[0] ?? findings[0];
    if (next) showFinding(next);
  };
  useKeys({ f: nextFinding });

  const card = ({ comment, place }: Placed) => (
    <CommentCard
      key={comment.id}
      comment={comment}
      place={place}
      comments={comments}
      onFocused={focused === comment.id ? () => setFocused(undefined) : undefined}
    />
  );
  // The old side of "since I last looked" is not the base, which the agent and the other comments count from.
  const takesComment = (old: boolean) => takesComments && !(old && since);
  const commentNotes = comments.all.flatMap(({ comment, place }): Note[] => {
    if (!place || !takesComment(comment.old)) return [];
    return [{ ...place, key: comment.id, old: comment.old, node: card({ comment, place }) }];
  });
  const adrift = takesComments && !comments.placing ? comments.written.filter(({ place }) => !place) : [];

  const proved = proof?.split.green_tree === sides.tree;
  const testFiles = useMemo(() => new Set(proved ? proof.split.test_files : []), [proved, proof]);
  // Hunks are counted in the whole change.
  const spare = proved && !since ? run.hunks.filter(({ needed }) => !needed) : [];
  const canDrop = allows(run, "drop") && run.proposal?.tree === sides.tree && !since;
  const extras: Extras = {
    notes: [...findingNotes, ...commentNotes],
    takesComment,
    onComment: (selection) => setFocused(comments.add(selection)),
    onDrop: canDrop ? (file, hunk) => onDrop(sides.tree, file, hasSurroundings(file) ? hunk : undefined) : undefined,
    tags: ({ path }) => {
      const own = spare.filter((mark) => mark.path === path).length;
      return (
        <>
          {testFiles.has(path) && (
            <span className="tag" title="Darn also ran this file's tests without the fix">
              Test side
            </span>
          )}
          {own > 0 && (
            <span className="tag spare" data-tone="amber">
              {count(own, "untested hunk")}
            </span>
          )}
        </>
      );
    },
    hunkTag: ({ path }, hunk) =>
      spare.some((mark) => mark.path === path && mark.hunk === hunk) && (
        <span className="tag spare" data-tone="amber" data-testid="spare-hunk">
          No test needs this
        </span>
      ),
    menu: ({ path }) =>
      proved &&
      allows(run, "split") && (
        <MenuItem
          icon={testFiles.has(path) ? <Wrench /> : <FlaskConical />}
          label={`Count as ${testFiles.has(path) ? "part of the fix" : "a test"}, and prove again`}
          testId="correct-split"
          onSelect={() => send("runs.split", { run: run.id, path, test: !testFiles.has(path) })}
        />
      ),
  };

  return (
    <>
      <div className="off-diff">
        {review && unplaced.length > 0 && (
          <Fold label={`${count(unplaced.length, "finding")} on lines that are not in this diff`} testId="unplaced">
            {unplaced.map((finding) => (
              <FindingCard key={finding.id} run={run} finding={finding}>
                <Excerpt run={run.id} tree={review.tree} path={finding.file} line={finding.line} />
              </FindingCard>
            ))}
          </Fold>
        )}
        {adrift.map(card)}
      </div>
      <Diff
        ref={diff}
        sides={sides}
        files={list.files}
        generated={list.generated}
        extras={extras}
        scroller={scroller}
        aside={<FindingList findings={findings} onPick={showFinding} />}
        tools={
          changes.canCompare && (
            <Button
              look={since ? "plain" : "ghost"}
              icon={<History />}
              title="Show only the changes since I last looked (L)"
              aria-pressed={since}
              data-testid="since"
              onClick={changes.toggleSince}
            >
              Since I last looked
            </Button>
          )
        }
      />
    </>
  );
}
