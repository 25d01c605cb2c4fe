// Reads a whole change's patch, if the page has room for it.

import { call, type Params } from "../host";
import { fromBase64 } from "../text/bytes";

/** Each is 1 MiB at most. */
const MOST_PAGES = 32;

/** The patch's pages, each of whole characters. Null if there are too many. */
export async function readPatch(sides: Omit<Params<"runs.patch_page">, "page">): Promise<Uint8Array[] | null> {
  const pages: Uint8Array[] = [];
  let page: string | undefined;
  while (pages.length < MOST_PAGES) {
    const { base64, next } = await call("runs.patch_page", { ...sides, page });
    pages.push(fromBase64(base64));
    if (next === null) return pages;
    page = next;
  }
  return null;
}
