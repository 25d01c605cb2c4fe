// Generated from crates/config by scripts/bindings. Do not edit.

import type { Entries, Field } from "./values";

/** The keys of config.toml, by the title of their section. */
// prettier-ignore
export const FIELDS = {
  "Agents": [
    {
      "key": "default_agent",
      "kind": "choice",
      "label": "Default agent",
      "about": "For a run that names none.",
      "unset": "Chosen by Darn"
    },
    {
      "key": "review_agent",
      "kind": "choice",
      "label": "Reviewer",
      "about": "It reads each change before you do.",
      "unset": "The change's author"
    }
  ],
  "Budgets": [
    {
      "key": "budget.run_cost",
      "kind": "amount",
      "label": "Cost of one run",
      "about": "In US dollars. “none” lifts a limit.",
      "unset": "10"
    },
    {
      "key": "budget.run_tokens",
      "kind": "amount",
      "label": "Tokens of one run",
      "about": "As in 500k or 2M.",
      "unset": "none"
    },
    {
      "key": "budget.run_time",
      "kind": "duration",
      "label": "Time of one run",
      "about": "Waiting does not count.",
      "unset": "2h"
    },
    {
      "key": "budget.day_cost",
      "kind": "amount",
      "label": "Cost of a day",
      "about": "All runs together.",
      "unset": "none"
    },
    {
      "key": "budget.day_tokens",
      "kind": "amount",
      "label": "Tokens of a day",
      "unset": "none"
    },
    {
      "key": "budget.day_time",
      "kind": "duration",
      "label": "Time of a day",
      "unset": "none"
    },
    {
      "key": "budget.reserve",
      "kind": "text",
      "label": "Subscription reserve",
      "about": "The part of a usage window to leave unused, as in 20%.",
      "unset": "none"
    }
  ],
  "Commits": [
    {
      "key": "commit.branch",
      "kind": "text",
      "label": "Branch name",
      "about": "With {number} and {slug}.",
      "unset": "fix/issue-{number}"
    },
    {
      "key": "commit.subject",
      "kind": "text",
      "label": "Commit subject",
      "about": "With {type}, {title} and {number}.",
      "unset": "{type}: {title} (#{number})"
    },
    {
      "key": "commit.trailer",
      "kind": "choice",
      "label": "Trailer that names the agent",
      "unset": "None",
      "choices": [
        {
          "value": "Assisted-by",
          "label": "Assisted-by"
        },
        {
          "value": "Generated-by",
          "label": "Generated-by"
        },
        {
          "value": "Co-Authored-By",
          "label": "Co-Authored-By"
        }
      ]
    },
    {
      "key": "commit.sign_off",
      "kind": "flag",
      "label": "Sign off",
      "about": "Adds a Signed-off-by line.",
      "unset": "false"
    }
  ],
  "Disk": [
    {
      "key": "disk.keep_worktrees",
      "kind": "duration",
      "label": "Time that a finished run keeps its worktree",
      "about": "Whatever needs it later brings it back.",
      "unset": "1h"
    }
  ],
  "Repositories": [
    {
      "key": "clone_dir",
      "kind": "text",
      "label": "Folder for new clones",
      "unset": "Chosen by Darn"
    }
  ],
  "Runs": [
    {
      "key": "max_parallel",
      "kind": "amount",
      "label": "Runs at once",
      "about": "The rest wait in the queue.",
      "unset": "4"
    },
    {
      "key": "limits.setup",
      "kind": "duration",
      "label": "Time limit for a set-up",
      "about": "As in 90s, 20m or 2h.",
      "unset": "30m"
    },
    {
      "key": "limits.test",
      "kind": "duration",
      "label": "Time limit for a test or lint command",
      "unset": "15m"
    },
    {
      "key": "limits.stall",
      "kind": "duration",
      "label": "Silence before an agent counts as stalled",
      "unset": "10m"
    },
    {
      "key": "limits.processes",
      "kind": "amount",
      "label": "Processes and threads in one sandbox",
      "unset": "8192"
    },
    {
      "key": "limits.memory",
      "kind": "text",
      "label": "Memory of all sandboxes",
      "about": "As in 8 GB.",
      "unset": "¾ of this machine's"
    },
    {
      "key": "limits.commands",
      "kind": "amount",
      "label": "Test commands side by side",
      "unset": "One for each core"
    }
  ],
  "Sandbox": [
    {
      "key": "sandbox.allow_hosts",
      "kind": "words",
      "label": "Hosts that every agent may reach",
      "about": "It can send data there as well as read.",
      "unset": "None"
    },
    {
      "key": "sandbox.allow_local",
      "kind": "words",
      "label": "Local addresses that sandboxes may reach",
      "about": "Such as a package mirror at localhost:4873.",
      "unset": "None"
    },
    {
      "key": "sandbox.layers",
      "kind": "flag",
      "label": "Share dependencies as layers, in place of copies",
      "unset": "true"
    }
  ],
  "Skills": [
    {
      "key": "skills.allow",
      "kind": "words",
      "label": "Allowed skills",
      "about": "Their names, or “none”.",
      "unset": "All",
      "none": "none"
    },
    {
      "key": "skills.allow_bundled",
      "kind": "words",
      "label": "Allowed bundled skills",
      "unset": "All",
      "none": "none"
    },
    {
      "key": "skills.registry",
      "kind": "text",
      "label": "Skill registry",
      "unset": "https://clawhub.ai"
    },
    {
      "key": "skills.load.extra_dirs",
      "kind": "lines",
      "label": "More folders of skills",
      "about": "One a line.",
      "unset": "None"
    },
    {
      "key": "skills.load.plugins",
      "kind": "lines",
      "label": "Plugins' folders",
      "about": "One a line.",
      "unset": "None"
    },
    {
      "key": "skills.install.node_manager",
      "kind": "choice",
      "label": "Package manager for skills' tools",
      "unset": "npm",
      "choices": [
        {
          "value": "npm",
          "label": "npm"
        },
        {
          "value": "pnpm",
          "label": "pnpm"
        },
        {
          "value": "yarn",
          "label": "yarn"
        },
        {
          "value": "bun",
          "label": "bun"
        }
      ]
    },
    {
      "key": "skills.load.watch",
      "kind": "flag",
      "label": "Notice changes to skills on disk",
      "unset": "true"
    }
  ]
} satisfies Record<string, Field[]>;

/** The tables whose entries the user names, by their dotted key. */
// prettier-ignore
export const ENTRIES = {
  "agents": {
    "path": [
      "agents"
    ],
    "noun": "an agent",
    "nameLabel": "Name, as commands will take it",
    "fields": [
      {
        "key": "label",
        "kind": "text",
        "label": "Label",
        "unset": "Its name"
      },
      {
        "key": "model",
        "kind": "text",
        "label": "Model",
        "unset": "The agent's own"
      },
      {
        "key": "protocol",
        "kind": "choice",
        "label": "Protocol",
        "unset": "The built-in agent's",
        "choices": [
          {
            "value": "claude",
            "label": "Claude Code"
          },
          {
            "value": "codex",
            "label": "Codex"
          },
          {
            "value": "pi",
            "label": "Pi"
          },
          {
            "value": "acp",
            "label": "Agent Client Protocol"
          },
          {
            "value": "command",
            "label": "Any program"
          }
        ]
      },
      {
        "key": "preset",
        "kind": "choice",
        "label": "Preset, for the Agent Client Protocol",
        "unset": "From the command",
        "choices": [
          {
            "value": "opencode",
            "label": "OpenCode"
          },
          {
            "value": "gemini",
            "label": "Gemini CLI"
          }
        ],
        "onlyWith": [
          [
            "protocol",
            "acp"
          ]
        ]
      },
      {
        "key": "command",
        "kind": "lines",
        "label": "The program, then each argument on a line of its own",
        "unset": "The protocol's usual program"
      },
      {
        "key": "provider",
        "kind": "choice",
        "label": "Provider",
        "unset": "The agent's own",
        "choices": [
          {
            "value": "anthropic",
            "label": "anthropic"
          },
          {
            "value": "openai",
            "label": "openai"
          },
          {
            "value": "google",
            "label": "google"
          },
          {
            "value": "openrouter",
            "label": "openrouter"
          },
          {
            "value": "compatible",
            "label": "compatible"
          }
        ]
      },
      {
        "key": "base_url",
        "kind": "text",
        "label": "Model endpoint",
        "unset": "The agent's own"
      },
      {
        "key": "api_key_env",
        "kind": "text",
        "label": "Variable that holds the key",
        "unset": "None: the keyring has it"
      },
      {
        "key": "skills",
        "kind": "words",
        "label": "Its skills, or “none”",
        "unset": "The allowed skills",
        "none": "none"
      },
      {
        "key": "read",
        "kind": "lines",
        "label": "More paths that its sandbox may read, one a line"
      },
      {
        "key": "env",
        "kind": "variables",
        "label": "Variables, one NAME=value a line. The agent can read them, so keep keys out"
      },
      {
        "key": "repo_config",
        "kind": "flag",
        "label": "Load a repository's own hooks, plugins and MCP servers",
        "unset": "false"
      },
      {
        "key": "enabled",
        "kind": "flag",
        "label": "Enabled",
        "unset": "true"
      }
    ]
  },
  "hosts": {
    "path": [
      "hosts"
    ],
    "noun": "an Enterprise host",
    "nameLabel": "Host, as in git.example.com",
    "fields": [
      {
        "key": "api_url",
        "kind": "text",
        "label": "Its REST API",
        "unset": "The usual address"
      },
      {
        "key": "token_env",
        "kind": "text",
        "label": "Variable that holds its token",
        "unset": "The one that gh reads"
      },
      {
        "key": "client_id",
        "kind": "text",
        "label": "OAuth client id, to sign in through the browser",
        "unset": "None"
      }
    ]
  },
  "notify.routes": {
    "path": [
      "notify",
      "routes"
    ],
    "noun": "a route",
    "nameLabel": "Name",
    "fields": [
      {
        "key": "kind",
        "kind": "choice",
        "label": "Kind",
        "unset": "Choose one",
        "choices": [
          {
            "value": "slack",
            "label": "Slack"
          },
          {
            "value": "discord",
            "label": "Discord"
          },
          {
            "value": "ntfy",
            "label": "ntfy"
          },
          {
            "value": "json",
            "label": "Webhook, plain JSON"
          },
          {
            "value": "command",
            "label": "A command of yours"
          }
        ]
      },
      {
        "key": "url_env",
        "kind": "text",
        "label": "Variable that holds the URL",
        "unset": "None",
        "notWith": [
          [
            "kind",
            "command"
          ]
        ]
      },
      {
        "key": "url",
        "kind": "hidden",
        "label": "Or the URL itself, which is saved in the file",
        "onlyWith": [
          [
            "url_env",
            ""
          ]
        ],
        "notWith": [
          [
            "kind",
            "command"
          ]
        ]
      },
      {
        "key": "token_env",
        "kind": "text",
        "label": "Variable that holds a bearer token",
        "unset": "None",
        "notWith": [
          [
            "kind",
            "command"
          ]
        ]
      },
      {
        "key": "command",
        "kind": "lines",
        "label": "The program, then each argument on a line of its own",
        "onlyWith": [
          [
            "kind",
            "command"
          ]
        ]
      }
    ]
  },
  "skills.entries": {
    "path": [
      "skills",
      "entries"
    ],
    "noun": "a skill's values",
    "nameLabel": "The skill's name",
    "fields": [
      {
        "key": "env",
        "kind": "variables",
        "label": "Variables, one a line: NAME=value, or NAME={\"env\": \"ONE_OF_DARNS\"}"
      },
      {
        "key": "config",
        "kind": "json",
        "label": "Its configuration, as JSON"
      },
      {
        "key": "enabled",
        "kind": "flag",
        "label": "Enabled",
        "unset": "true"
      }
    ]
  }
} satisfies Record<string, Entries>;
