// Pi has no approvals of its own. This asks Darn before each command, and any answer but "allow" is a refusal's reason.
export default (pi) => {
  pi.on("tool_call", async (call, context) => {
    if (call.toolName !== "bash") return undefined;
    const answer = await context.ui.input("darn:permission", call.input.command);
    return answer === "allow" ? undefined : { block: true, reason: answer ?? "The command was not approved." };
  });
};
