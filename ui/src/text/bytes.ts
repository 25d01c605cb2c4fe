export function fromBase64(base64: string): Uint8Array<ArrayBuffer> {
  const binary = atob(base64);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < binary.length; at++) bytes[at] = binary.charCodeAt(at);
  return bytes;
}

/** A byte order mark stays, as it does in a patch. */
export const asText = (bytes: Uint8Array) => new TextDecoder("utf-8", { ignoreBOM: true }).decode(bytes);

/** A file's lines, numbered as git numbers them. */
export function linesOf(base64: string): string[] {
  const lines = asText(fromBase64(base64)).split("\n");
  return lines.at(-1) === "" ? lines.slice(0, -1) : lines;
}
