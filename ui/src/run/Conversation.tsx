import { ArrowDown } from "lucide-react";
import { Fragment, useEffect, useRef, useState } from "react";
import type { RunView } from "../host";
import { Button } from "../kit/Button";
import { keepTop, keptTop, returnTo } from "../kit/scroll";
import { Loaded } from "../kit/States";
import { Handback } from "../review/Handback";
import { BlockView } from "./Blocks";
import { isBusy, stageLabel } from "./facts";
import { Running } from "./Running";
import type { Block } from "./transcript";
import { type Log, useLog } from "./useLog";

const PAGE = 100;
/** This close to the end counts as reading along. */
const NEAR_PX = 40;

const SPEAKERS: Partial<Record<Block["type"], string>> = {
  user: "You",
  text: "Agent",
  thought: "Agent",
  tools: "Agent",
};
const speaker = (block: Block) => SPEAKERS[block.type] ?? "Darn";

export function Conversation({ run }: { run: RunView }) {
  const log = useLog(run.id);
  const { scroller, content, following, toEnd, onScroll, pause } = useFollow(`${run.id}/conversation`);
  return (
    <div className="conversation-frame">
      <div
        ref={scroller}
        className="scroll"
        tabIndex={0}
        role="log"
        aria-label="Conversation"
        onScroll={onScroll}
        onClick={pause}
      >
        <div ref={content} className="conversation" data-testid="conversation">
          {run.text && (run.kind === "fix" || run.kind === "task") && (
            <>
              <span className="speaker">You</span>
              <p className="said">{run.text}</p>
            </>
          )}
          <Loaded query={log} waiting="Reading the conversation" className="across">
            {(read) => <Transcript run={run} log={read} />}
          </Loaded>
          {run.handback && (
            <div className="across finish">
              <Handback run={run} />
            </div>
          )}
          {isBusy(run) && !run.stalled && run.resumes_at === null && <Running run={run} />}
        </div>
      </div>
      {!following && isBusy(run) && (
        <Button className="to-end" icon={<ArrowDown />} onClick={toEnd}>
          Follow along
        </Button>
      )}
    </div>
  );
}

function Transcript({ run, log }: { run: RunView; log: Log }) {
  const [most, setMost] = useState(PAGE);
  // The present error is shown below the conversation, with what can be done about it.
  const all = run.error && log.blocks.at(-1)?.type === "problem" ? log.blocks.slice(0, -1) : log.blocks;
  const blocks = all.slice(-most);
  return (
    <>
      {(log.skipped || (all[0]?.key ?? 0) > 0) && (
        <p className="across small muted">
          This log is long, so part of it is left out. <code>darn log {run.id}</code> prints it all.
        </p>
      )}
      {all.length > most && (
        <Button className="across" onClick={() => setMost(most + PAGE)}>
          Show earlier messages
        </Button>
      )}
      {all.length === 0 && !isBusy(run) && !run.error && !run.text && !run.ask && (
        <p className="across muted">Nothing was said in this run.</p>
      )}
      {blocks.map((block, index) => {
        const before = blocks[index - 1];
        const starts = before?.stage !== block.stage;
        return (
          <Fragment key={block.key}>
            {starts && <h3 className="stage-rule across">{stageLabel(block.stage)}</h3>}
            <span className="speaker">{(starts || speaker(before) !== speaker(block)) && speaker(block)}</span>
            <div>
              <BlockView run={run.id} block={block} />
            </div>
          </Fragment>
        );
      })}
    </>
  );
}

/** Keeps the end in view as the content grows, until the user scrolls up or opens something. */
function useFollow(place: string) {
  const scroller = useRef<HTMLDivElement>(null);
  const content = useRef<HTMLDivElement>(null);
  const lastTop = useRef(0);
  const [following, setFollowing] = useState(() => keptTop(place) === 0);
  useEffect(() => {
    const top = keptTop(place);
    return scroller.current && top > 0 ? returnTo(scroller.current, top) : undefined;
  }, [place]);
  useEffect(() => {
    const pane = scroller.current;
    if (!following || !pane || !content.current) return undefined;
    const observer = new ResizeObserver(() => pane.scrollTo({ top: pane.scrollHeight }));
    observer.observe(pane);
    observer.observe(content.current);
    return () => observer.disconnect();
  }, [following]);
  const onScroll = ({ currentTarget: pane }: { currentTarget: HTMLElement }) => {
    const nearEnd = pane.scrollHeight - pane.scrollTop - pane.clientHeight < NEAR_PX;
    if (nearEnd || pane.scrollTop < lastTop.current) setFollowing(nearEnd);
    // A reader who is at the end comes back to the end, however much is said meanwhile.
    if (nearEnd || !following) keepTop(place, nearEnd ? undefined : Math.max(1, pane.scrollTop));
    lastTop.current = pane.scrollTop;
  };
  const pause = ({ target }: { target: EventTarget }) => {
    if (target instanceof Element && target.closest("[aria-expanded]")) setFollowing(false);
  };
  return { scroller, content, following, onScroll, pause, toEnd: () => setFollowing(true) };
}
