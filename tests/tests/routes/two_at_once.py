"""An ACP agent that asks to run two commands at once, and never ends its turn."""

import json
import sys


def send(**fields: object) -> None:
    print(json.dumps({"jsonrpc": "2.0", **fields}), flush=True)


for line in sys.stdin:
    call = json.loads(line)
    if call.get("method") == "initialize":
        send(id=call["id"], result={"protocolVersion": 1})
    elif call.get("method") == "session/new":
        send(id=call["id"], result={"sessionId": "one"})
    elif call.get("method") == "session/prompt":
        options = [{"optionId": kind, "name": kind, "kind": kind} for kind in ("allow_once", "reject_once")]
        for name in ("first", "second"):
            command = f"touch {name}"
            tool = {"toolCallId": name, "title": command, "kind": "execute", "rawInput": {"command": command}}
            params = {"sessionId": "one", "toolCall": tool, "options": options}
            send(id=name, method="session/request_permission", params=params)
        update = {"sessionUpdate": "agent_message_chunk", "content": {"type": "text", "text": "Asked.\n"}}
        send(method="session/update", params={"sessionId": "one", "update": update})
