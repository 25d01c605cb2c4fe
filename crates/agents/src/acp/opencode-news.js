// Over ACP, OpenCode tells the tokens of a turn's last reply only, and nothing while it waits to try its model again.
const tell = (params) => process.stdout.write(`${JSON.stringify({ jsonrpc: "2.0", method: "_darn/news", params })}\n`);

export default async () => ({
  event: async ({ event: { type, properties } }) => {
    if (type === "message.part.updated" && properties.part.type === "step-finish") tell(properties.part);
    if (type === "session.status" && properties.status.type === "retry") {
      tell({ ...properties.status, wait: Math.max(0, properties.status.next - Date.now()) });
    }
  },
});
