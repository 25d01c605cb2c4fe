//! What agents print, in each protocol. The agent is `cat`, with a turn that has been tampered with.

use std::{path::PathBuf, process::Command};

use darn_agents::{Auth, TurnRequest};
use darn_model::{
    AgentProtocol, AgentSpec, TurnKind,
    launch::{Launch, Launcher},
};
use darn_tests::block_on;
use tokio::sync::mpsc;

use super::{mutate, mutate_json, rounds};

const CLAUDE: &str = r#"{"type": "stream_event", "event": {"type": "message_start", "message": {"usage": {"input_tokens": 5, "cache_read_input_tokens": 5}}}}
{"type": "stream_event", "event": {"type": "content_block_delta", "delta": {"type": "text_delta", "text": "Looking."}}}
{"type": "assistant", "message": {"content": [{"type": "tool_use", "id": "1", "name": "Bash", "input": {"command": "ls"}}]}}
{"type": "control_request", "request_id": "r", "request": {"subtype": "can_use_tool", "tool_name": "Bash", "input": {"command": "ls"}}}
{"type": "user", "message": {"content": [{"type": "tool_result", "tool_use_id": "1", "content": [{"type": "text", "text": "a.py"}]}]}}
{"type": "system", "subtype": "api_retry", "error_status": 500, "retry_delay_ms": 10, "error": "server"}
{"type": "rate_limit_event", "rate_limit_info": {"rateLimitType": "five_hour", "utilization": 0.5, "resetsAt": 1900000000}}
{"type": "result", "subtype": "success", "result": "Done.", "total_cost_usd": 0.1, "usage": {"input_tokens": 5, "output_tokens": 7}}"#;
const CODEX: &str = r#"{"id": "initialize 1", "result": {}}
{"id": "thread/start 2", "result": {"thread": {"id": "t"}}}
{"method": "turn/started", "params": {"threadId": "t", "turn": {"id": "u"}}}
{"method": "item/started", "params": {"threadId": "t", "item": {"id": "1", "type": "commandExecution", "command": "bash -lc ls", "commandActions": [{"type": "read", "path": "a"}]}}}
{"id": 4, "method": "item/commandExecution/requestApproval", "params": {"threadId": "t", "command": "ls"}}
{"method": "item/completed", "params": {"threadId": "t", "item": {"id": "2", "type": "fileChange", "status": "completed", "changes": [{"path": "a", "diff": "+a"}]}}}
{"method": "account/rateLimits/updated", "params": {"rateLimits": {"primary": {"usedPercent": 5, "windowDurationMins": 300, "resetsAt": 1900000000}}}}
{"method": "thread/tokenUsage/updated", "params": {"threadId": "t", "tokenUsage": {"total": {"inputTokens": 5, "outputTokens": 7}, "last": {"inputTokens": 5, "outputTokens": 7}}}}
{"method": "item/completed", "params": {"threadId": "t", "item": {"id": "3", "type": "agentMessage", "text": "Done."}}}
{"method": "turn/completed", "params": {"threadId": "t", "turn": {"id": "u", "status": "completed"}}}"#;
const PI: &str = r#"{"type": "response", "command": "get_state", "success": true, "data": {"messageCount": 0}}
{"type": "agent_start"}
{"type": "message_update", "assistantMessageEvent": {"type": "text_delta", "delta": "Looking."}}
{"type": "tool_execution_start", "toolCallId": "1", "toolName": "bash", "args": {"command": "ls"}}
{"type": "extension_ui_request", "id": "p", "title": "darn:permission", "placeholder": "ls"}
{"type": "tool_execution_end", "toolCallId": "1", "isError": false, "result": {"content": [{"type": "text", "text": "a.py"}]}}
{"type": "auto_retry_start", "errorMessage": "500 failed", "delayMs": 10}
{"type": "message_end", "message": {"role": "assistant", "stopReason": "stop", "content": [{"type": "text", "text": "Done."}], "usage": {"input": 5, "cacheRead": 5, "output": 7, "cost": {"total": 0.1}}}}
{"type": "agent_settled"}"#;
const ACP: &str = r#"{"id": 1, "result": {"protocolVersion": 1, "agentCapabilities": {"loadSession": true}}}
{"id": 2, "result": {"sessionId": "s"}}
{"method": "session/update", "params": {"sessionId": "s", "update": {"sessionUpdate": "tool_call", "toolCallId": "1", "title": "ls", "kind": "execute", "rawInput": {"command": "ls"}}}}
{"id": 9, "method": "session/request_permission", "params": {"sessionId": "s", "toolCall": {"toolCallId": "1"}, "options": [{"optionId": "a", "name": "Allow", "kind": "allow_once"}]}}
{"method": "session/update", "params": {"sessionId": "s", "update": {"sessionUpdate": "tool_call_update", "toolCallId": "1", "status": "completed", "content": [{"type": "content", "content": {"type": "text", "text": "a.py"}}]}}}
{"method": "session/update", "params": {"sessionId": "s", "update": {"sessionUpdate": "usage_update", "used": 5, "size": 9, "cost": {"amount": 0.1, "currency": "USD"}}}}
{"method": "session/update", "params": {"sessionId": "s", "update": {"sessionUpdate": "agent_message_chunk", "content": {"type": "text", "text": "Done."}}}}
{"id": 3, "result": {"stopReason": "end_turn", "usage": {"totalTokens": 12, "inputTokens": 5, "outputTokens": 7}}}"#;

struct Replay(PathBuf);

impl Launcher for Replay {
    fn command(&self, launch: Launch) -> darn_model::Result<Command> {
        let mut command = Command::new("cat");
        // An adapter may first run a script of its own, which must find nothing.
        command.arg(if launch.argv[0] == "/agent" { self.0.clone() } else { "/dev/null".into() });
        Ok(command)
    }
}

fn replay(protocol: AgentProtocol, stream: &[u8], safe: bool) -> darn_model::Result<String> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, stream).unwrap();
    let request = TurnRequest {
        spec: AgentSpec {
            model: (protocol == AgentProtocol::Pi).then(|| "model".into()),
            ..AgentSpec::new("agent", protocol, &["/agent"])
        },
        program: "/agent".into(),
        stage: TurnKind::Fix,
        prompt: "Go.".into(),
        continuation: "Go.".into(),
        session: None,
        auth: Auth::None,
        safe,
        skills: false,
        masker: Default::default(),
    };
    let ((events, _heard), (_controls, commands)) = (mpsc::channel(10_000), mpsc::channel(1));
    let outcome = block_on(darn_agents::run_turn(&Replay(file.path().into()), request, events, commands));
    assert!(outcome.usage.cost_usd.is_none_or(|cost| cost.is_finite() && cost >= 0.0), "{:?}", outcome.usage);
    outcome.message
}

#[test]
fn agent_streams() {
    for (protocol, turn) in [
        (AgentProtocol::Claude, CLAUDE),
        (AgentProtocol::Codex, CODEX),
        (AgentProtocol::Pi, PI),
        (AgentProtocol::Acp, ACP),
    ] {
        assert_eq!(replay(protocol, format!("{turn}\n").as_bytes(), false).as_deref(), Ok("Done."), "{protocol:?}");
        for mut rng in rounds(120) {
            let mut stream = Vec::new();
            for line in turn.lines() {
                // Tampered copies come beside the line, so that the turn mostly gets to its end.
                for _ in 0..rng.choice([0, 0, 1, 3]).unwrap() {
                    let mut value = serde_json::from_str(line).unwrap();
                    mutate_json(&mut rng, &mut value);
                    stream.extend(if rng.u8(..5) == 0 {
                        mutate(&mut rng, &[line])
                    } else {
                        value.to_string().into_bytes()
                    });
                    stream.push(b'\n');
                }
                stream.extend([line, "\n"].concat().into_bytes());
            }
            if let Err(error) = replay(protocol, &stream, rng.bool()) {
                assert!(error.code.to_string() != "internal" && !error.hint.is_empty(), "{protocol:?}: {error}");
            }
        }
    }
}
