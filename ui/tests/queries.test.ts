import { QueryObserver } from "@tanstack/react-query";
import { expect, test, vi } from "vitest";
import { queries, refresh } from "../src/state/queries";

test("news that comes while the first answer is on its way asks again", async () => {
  const first = Promise.resolve("old");
  const queryFn = vi.fn<() => Promise<string>>().mockReturnValueOnce(first).mockResolvedValue("new");
  const observer = new QueryObserver(queries, { queryKey: ["issues.list", { repo: "ledger" }], queryFn });
  const leave = observer.subscribe(() => undefined);
  refresh("issues.list", { repo: "ledger" });
  await expect.poll(() => observer.getCurrentResult().data, { timeout: 4000 }).toBe("new");
  leave();
});
