// Keeps the page and the window around it in step: its size, its close button, and later starts of the program.

import { type FrameNews, holdClose, keepSize, listenToFrame, setZoom } from "../host/frame";
import { followLink } from "../links/follow";
import { isBusy } from "../run/facts";
import { openNamedRun, showDemo } from "./connection";
import { useLive } from "./live";
import { show } from "./nav";
import { useTheme } from "./theme";
import { toastProblem } from "./toasts";

const TOLD = "told that runs go on";
const RESIZE_MS = 200;

export function joinFrame(): void {
  listenToFrame((news) => void hear(news).catch(toastProblem)).catch(toastProblem);

  let holding = false;
  useLive.subscribe(({ runs }) => {
    const hold = localStorage.getItem(TOLD) === null && runs.some((run) => isBusy(run) && run.machine === null);
    if (hold !== holding) holdClose((holding = hold)).catch(toastProblem);
  });

  let timer: number | undefined;
  addEventListener("resize", () => {
    clearTimeout(timer);
    timer = setTimeout(() => {
      const { zoom } = useTheme.getState();
      // At worst the next window has the size before this one.
      keepSize(Math.round(innerWidth * zoom), Math.round(innerHeight * zoom)).catch(() => undefined);
    }, RESIZE_MS);
  });
  const zoom = () => void setZoom(useTheme.getState().zoom).catch(toastProblem);
  useTheme.subscribe(zoom);
  if (useTheme.getState().zoom !== 1) zoom();
}

export function ready(): Promise<void> {
  return new Promise((done) => {
    if (useLive.getState().ready) return done();
    const stop = useLive.subscribe((live) => {
      if (!live.ready) return;
      stop();
      done();
    });
  });
}

async function hear(news: FrameNews): Promise<void> {
  if (news.kind === "closing") {
    localStorage.setItem(TOLD, "yes");
    return show({ kind: "quit", closing: true });
  }
  await ready();
  const { status, canLeaveDemo } = useLive.getState();
  // A notification names one of the user's own runs, whatever the window shows.
  if (news.demo ? !status?.demo : canLeaveDemo && news.run !== null) {
    await showDemo(news.demo);
    await ready();
  }
  if (news.run !== null) openNamedRun(news.run);
  if (news.link !== null) followLink(news.link);
}
