import { call } from "../host";
import { quit } from "../host/frame";
import { Button } from "../kit/Button";
import { Dialog } from "../kit/Dialog";
import { ProblemNotice } from "../kit/States";
import { isBusy } from "../run/facts";
import { useLive } from "../state/live";
import { closeOverlay } from "../state/nav";
import { useAction } from "../state/queries";
import { count } from "../text/format";

export function Quit({ closing }: { closing: boolean }) {
  const busy = useLive((live) => live.runs).filter((run) => isBusy(run) && run.machine === null);
  const hasOthers = useLive(({ machines }) => machines.length > 0);
  const leave = useAction(async (stop: boolean) => {
    if (stop) {
      // The queued ones go first, so that none takes a slot that is set free.
      for (const { id } of busy.toSorted((a, b) => Number(b.state === "queued") - Number(a.state === "queued"))) {
        if (await call("runs.show", { run: id }).then(isBusy))
          await call("runs.cancel", { run: id, reason: "You quit Darn" });
      }
      await call("shutdown", {});
    }
    await quit();
  });
  const runs = count(busy.length, "run");
  return (
    <Dialog
      title={closing ? "Runs go on with the window closed" : "Quit Darn"}
      testId="quit-dialog"
      onClose={closeOverlay}
    >
      <p className="soft">
        {busy.length > 0 && `${runs} ${busy.length === 1 ? "is" : "are"} under way. `}
        With the window closed, Darn keeps working and following your pull requests, and a notification calls you back.
      </p>
      <p className="small muted">
        Stopping keeps each run's work, so that it can go on later.
        {hasOthers && " Runs on other machines go on either way."}
        {closing && " Darn says this once. From now on, Ctrl Q offers the choice."}
      </p>
      <ProblemNotice problem={leave.error} />
      <div className="row wrap actions">
        <Button look="large" data-testid="quit-stop" disabled={leave.isPending} onClick={() => leave.mutate(true)}>
          {busy.length > 0 ? `Stop ${runs} and quit` : "Stop everything and quit"}
        </Button>
        <Button look="primary" autoFocus data-testid="quit-close" onClick={() => leave.mutate(false)}>
          Close the window
        </Button>
      </div>
    </Dialog>
  );
}
