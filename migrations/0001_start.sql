-- A run is one JSON document, which holds the effect that it waits for. The other columns are copies to search by.
CREATE TABLE runs (
    id TEXT PRIMARY KEY,
    state TEXT NOT NULL,
    has_effect INTEGER NOT NULL,
    -- What has been added to `spending` for this run.
    cost_usd REAL NOT NULL,
    tokens INTEGER NOT NULL,
    time_ms INTEGER NOT NULL,
    document TEXT NOT NULL
) STRICT;
CREATE INDEX runs_by_state ON runs (state);
CREATE INDEX runs_with_effects ON runs (has_effect) WHERE has_effect;

-- Everything that was ever approved, whatever became of its run.
CREATE TABLE approvals (
    run TEXT NOT NULL REFERENCES runs (id),
    digest TEXT NOT NULL,
    approved_at INTEGER NOT NULL,
    document TEXT NOT NULL,
    PRIMARY KEY (run, digest)
) STRICT;

-- Notifications that have not been delivered yet.
CREATE TABLE outbox (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    run TEXT NOT NULL REFERENCES runs (id),
    document TEXT NOT NULL
) STRICT;

-- By the local date.
CREATE TABLE spending (
    day TEXT PRIMARY KEY,
    cost_usd REAL NOT NULL,
    tokens INTEGER NOT NULL,
    time_ms INTEGER NOT NULL
) STRICT;

-- By the repository's id. They outlast its removal from the list.
CREATE TABLE preferences (
    repo TEXT PRIMARY KEY,
    document TEXT NOT NULL
) STRICT;

CREATE TABLE repos (
    id TEXT PRIMARY KEY,
    project TEXT NOT NULL,
    synced_at INTEGER
) STRICT;

-- The pages of GitHub's list of open issues, as they last came.
CREATE TABLE issue_pages (
    repo TEXT NOT NULL REFERENCES repos (id) ON DELETE CASCADE,
    page INTEGER NOT NULL,
    etag TEXT NOT NULL,
    numbers TEXT NOT NULL,
    PRIMARY KEY (repo, page)
) STRICT;

CREATE TABLE issues (
    repo TEXT NOT NULL REFERENCES repos (id) ON DELETE CASCADE,
    number INTEGER NOT NULL,
    open INTEGER NOT NULL,
    document TEXT NOT NULL,
    -- The title, body, author and labels in lower case.
    search TEXT NOT NULL,
    -- NULL until they have been fetched.
    comments TEXT,
    PRIMARY KEY (repo, number)
) STRICT;
