-- The run as it stood when the notice was made, which shows whether the notice is still true.
ALTER TABLE outbox ADD COLUMN told TEXT;
UPDATE outbox SET told = (SELECT document FROM runs WHERE id = outbox.run);
CREATE TRIGGER outbox_keeps_its_run AFTER INSERT ON outbox BEGIN
    UPDATE outbox SET told = (SELECT document FROM runs WHERE id = NEW.run) WHERE id = NEW.id;
END;

-- A row lasts while its route has yet to take the notice, or still shows it. A notice goes with its last row.
CREATE TABLE deliveries (
    notice INTEGER NOT NULL REFERENCES outbox (id) ON DELETE CASCADE,
    route TEXT NOT NULL,
    failures INTEGER NOT NULL DEFAULT 0,
    due_at INTEGER NOT NULL DEFAULT 0,
    -- What withdraws it from the screen. NULL until it is shown.
    receipt TEXT,
    PRIMARY KEY (notice, route)
) STRICT;

-- The routes whose last message failed.
CREATE TABLE route_errors (
    route TEXT PRIMARY KEY,
    -- A digest of the route's settings. The error says nothing about other settings.
    setup TEXT NOT NULL,
    document TEXT NOT NULL
) STRICT;
