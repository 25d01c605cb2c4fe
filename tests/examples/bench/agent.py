"""An ACP agent that sends COUNT events of about 500 bytes, RATE a second. With a rate of 0, as fast as it can."""

import json
import os
import sys
import time

count, rate = map(int, sys.argv[1:3])
WORDS = "The totals are added up from the items of each basket. " * 6


def text(words):
    return {"type": "text", "text": words}


def line(**message):
    return json.dumps({"jsonrpc": "2.0", **message}) + "\n"


def update(kind, /, **fields):
    return line(method="session/update", params={"sessionId": "s", "update": {"sessionUpdate": kind, **fields}})


def say(words):
    sys.stdout.write(update("agent_message_chunk", content=text(words)))
    sys.stdout.flush()


# No two in a row can be joined into one entry. NUMBER becomes the number of the round.
ROUND = [
    update("agent_thought_chunk", content=text(f"NUMBER {WORDS}\n")),
    update("agent_message_chunk", content=text(f"NUMBER {WORDS}\n")),
    update("tool_call", toolCallId="cNUMBER", title=f"NUMBER {WORDS}", kind="execute", status="in_progress"),
    update("tool_call_update", toolCallId="cNUMBER", status="completed", content=[{"type": "content", "content": text(WORDS)}]),
]


def work():
    say("Ready.\n")
    while not os.path.exists(os.path.dirname(__file__) + "/go"):
        time.sleep(0.01)
    start = time.time()
    for number in range(count):
        sys.stdout.write(ROUND[number % 4].replace("NUMBER", str(number // 4)))
        if rate:
            sys.stdout.flush()
            time.sleep(max(0, start + (number + 1) / rate - time.time()))
    with open("work.txt", "w") as file:
        file.write("done\n")
    say('That was the last one.\n\n```json\n{"title": "Write the file", "summary": "As asked."}\n```\n')
    return {"stopReason": "end_turn"}


for request in map(json.loads, sys.stdin):
    results = {"initialize": lambda: {"protocolVersion": 1}, "session/new": lambda: {"sessionId": "s"}, "session/prompt": work}
    if "id" in request:
        print(line(id=request["id"], result=results[request["method"]]()), end="", flush=True)
