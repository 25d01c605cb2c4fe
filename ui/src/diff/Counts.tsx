import type { FileChange } from "../host";

export function Counts({ file }: { file: Pick<FileChange, "additions" | "deletions"> }) {
  return (
    <span className="counts small figures">
      {file.additions > 0 && (
        <span className="toned" data-tone="green">
          +{file.additions}
        </span>
      )}
      {file.deletions > 0 && (
        <span className="toned" data-tone="red">
          −{file.deletions}
        </span>
      )}
    </span>
  );
}
