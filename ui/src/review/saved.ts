import { toast, toastProblem } from "../state/toasts";

/** Says how saving a file ended. */
export function saved(saving: Promise<string | null>): void {
  saving.then((path) => path !== null && toast({ message: `Saved as \`${path}\`.` }), toastProblem);
}
