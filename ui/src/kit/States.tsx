// Empty, loading and error states.

import type { UseQueryResult } from "@tanstack/react-query";
import { CircleAlert, TriangleAlert } from "lucide-react";
import { Component, type ReactNode } from "react";
import { asProblem, type Problem } from "../host";
import { remedyOf } from "../state/remedies";
import { Ticks } from "../text/Ticks";
import { Button, Spinner } from "./Button";

export type Tone = "amber" | "blue" | "violet" | "green" | "red" | "grey";

interface NoticeProps {
  tone: Tone;
  icon?: ReactNode;
  actions?: ReactNode;
  testId?: string;
  children: ReactNode;
}

export function Notice({ tone, icon, actions, testId, children }: NoticeProps) {
  return (
    <div className="notice" data-tone={tone} data-testid={testId} role={tone === "red" ? "alert" : "status"}>
      {icon ?? (tone === "red" ? <CircleAlert /> : <TriangleAlert />)}
      <div className="grow">
        {children}
        {actions && <div className="row wrap notice-actions">{actions}</div>}
      </div>
    </div>
  );
}

interface ProblemProps extends Partial<Pick<NoticeProps, "tone" | "actions" | "testId">> {
  problem: Problem | null | undefined;
}

export function ProblemNotice({ problem, tone = "red", actions, testId = "problem" }: ProblemProps) {
  // The user cancelled it, and needs no telling.
  if (!problem || problem.code === "cancelled") return null;
  const remedy = remedyOf(problem);
  const buttons = remedy ? (
    <>
      <Button data-testid="remedy" onClick={remedy.run}>
        {remedy.label}
      </Button>
      {actions}
    </>
  ) : (
    actions
  );
  return (
    <Notice tone={tone} actions={buttons} testId={testId}>
      <p className="medium">
        <Ticks text={problem.message} />
      </p>
      <p className="small soft">
        <Ticks text={problem.hint} />
      </p>
    </Notice>
  );
}

interface EmptyProps {
  icon: ReactNode;
  title: string;
  actions?: ReactNode;
  children?: ReactNode;
}

export function Empty({ icon, title, actions, children }: EmptyProps) {
  return (
    <div className="empty" data-testid="empty">
      {icon}
      <h2>{title}</h2>
      {children && <p>{children}</p>}
      {actions && <div className="row wrap">{actions}</div>}
    </div>
  );
}

export function Loading({ children }: { children: ReactNode }) {
  return (
    <div className="row loading" role="status">
      <Spinner />
      {children}
    </div>
  );
}

interface LoadedProps<T> {
  query: UseQueryResult<T, Problem>;
  /** Shown while there is no answer. */
  waiting: string;
  /** For the loading and error states. */
  className?: string;
  children: (data: T) => ReactNode;
}

export function Loaded<T>({ query, waiting, className, children }: LoadedProps<T>) {
  // What was loaded stays on screen while the supervisor restarts, or a machine is away.
  const isAway = query.error?.code === "disconnected" || query.error?.code === "machine_offline";
  if (query.data !== undefined && (!query.error || isAway)) return children(query.data);
  const retry = (
    <Button busy={query.isFetching} onClick={() => void query.refetch()}>
      Try again
    </Button>
  );
  return (
    <div className={className}>
      {query.error ? <ProblemNotice problem={query.error} actions={retry} /> : <Loading>{waiting}</Loading>}
      {query.error?.code === "cancelled" && retry}
    </div>
  );
}

/** Keeps a fault in drawing one pane from blanking the window. */
export class Boundary extends Component<{ children: ReactNode }, { problem: Problem | null }> {
  state: { problem: Problem | null } = { problem: null };

  static getDerivedStateFromError(thrown: unknown) {
    return { problem: asProblem(thrown) };
  }

  render() {
    if (!this.state.problem) return this.props.children;
    const retry = <Button onClick={() => this.setState({ problem: null })}>Try again</Button>;
    return (
      <div className="grow padded">
        <ProblemNotice problem={this.state.problem} actions={retry} />
      </div>
    );
  }
}
