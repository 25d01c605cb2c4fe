import type { Comment, IssueDetail, IssueId } from "../host";
import { useKeptScroll } from "../kit/scroll";
import { Loaded, Loading, ProblemNotice } from "../kit/States";
import { useNow, useSettled } from "../kit/time";
import { Warnings } from "../kit/Warnings";
import { GITHUB_STALE_MS, useCall } from "../state/queries";
import { ago, count, humanise } from "../text/format";
import { Markdown } from "../text/Markdown";
import { issueKey } from "./id";

const DELETED = "a deleted account";

export const useCachedIssue = (repo: string, number: IssueId) =>
  useCall("issues.show", { repo, number, refresh: false, cached: true });

/** The cached issue at once, then GitHub's present one. */
export function IssueText({ repo, number }: { repo: string; number: IssueId }) {
  const cached = useCachedIssue(repo, number);
  const settled = useSettled(300);
  const fresh = useCall(
    "issues.show",
    { repo, number, refresh: true },
    {
      enabled: settled && cached.isSuccess,
      staleTime: GITHUB_STALE_MS,
      version: cached.data?.updated_at,
    },
  );
  return (
    <div ref={useKeptScroll(issueKey(repo, number))} className="scroll" tabIndex={0}>
      <Loaded query={fresh.isSuccess ? fresh : cached} waiting="Reading the issue" className="padded">
        {(issue) => (
          <article className="issue stack" data-testid="issue-detail">
            <Heading issue={issue} />
            {issue.stale?.code === "network" ? (
              <p className="small muted" data-testid="cached-copy">
                This is the cached copy
                {issue.comments.length < issue.comment_count && ", which lacks some comments"}.
              </p>
            ) : (
              <ProblemNotice problem={issue.stale ?? fresh.error} tone="amber" />
            )}
            <Warnings warnings={issue.warnings} testId="issue-warnings" />
            {issue.body.trim() ? (
              <Markdown text={issue.body} base={issue.url} />
            ) : (
              <p className="muted">No description.</p>
            )}
            {issue.comments.length > 0 && (
              <ol className="comments">
                {issue.comments.map((comment) => (
                  <CommentView key={comment.id} comment={comment} issue={issue} />
                ))}
              </ol>
            )}
            {fresh.isPending && issue.comments.length < issue.comment_count && (
              <Loading>Fetching {count(issue.comment_count, "comment")}</Loading>
            )}
          </article>
        )}
      </Loaded>
    </div>
  );
}

function Heading({ issue }: { issue: IssueDetail }) {
  const now = useNow();
  const assigned = issue.assignees.length > 0 ? `assigned to ${issue.assignees.join(", ")}` : "unassigned";
  return (
    <header>
      <h1>{issue.title}</h1>
      <div className="row wrap small muted">
        <span>
          Opened by <span className="medium soft">{issue.author ?? DELETED}</span> {ago(issue.created_at, now)} ·{" "}
          {assigned}
        </span>
        {issue.milestone && <span>· {issue.milestone}</span>}
        {!issue.open && <span className="tag">Closed</span>}
        {issue.locked && <span className="tag">Locked</span>}
        {issue.labels.map((label) => (
          <span key={label} className="tag">
            {label}
          </span>
        ))}
      </div>
    </header>
  );
}

function CommentView({ comment, issue }: { comment: Comment; issue: IssueDetail }) {
  const now = useNow();
  return (
    <li data-testid="comment">
      <span className="avatar" aria-hidden>
        {comment.author?.charAt(0) ?? "?"}
      </span>
      <div className="grow">
        <div className="row small">
          <span className="medium">{comment.author ?? DELETED}</span>
          {comment.role !== "none" && <span className="tag">{humanise(comment.role)}</span>}
          {comment.author !== null && comment.author === issue.author && <span className="tag">Author</span>}
          <span className="muted">{ago(comment.created_at, now)}</span>
        </div>
        <Markdown text={comment.body} base={issue.url} />
      </div>
    </li>
  );
}
