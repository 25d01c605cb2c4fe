-- A run's document names its batch. These tables are filled from it, so a rescued run brings its batch back.
CREATE TABLE batches (
    id TEXT PRIMARY KEY,
    -- The totals at which the batch pauses.
    allowance TEXT NOT NULL
) STRICT;

CREATE TABLE batch_runs (
    batch TEXT NOT NULL REFERENCES batches (id),
    run TEXT NOT NULL REFERENCES runs (id) ON DELETE CASCADE,
    PRIMARY KEY (batch, run)
) STRICT, WITHOUT ROWID;

CREATE TRIGGER run_joins_its_batch AFTER INSERT ON runs
WHEN CASE WHEN json_valid(NEW.document) THEN NEW.document ->> '$.run.request.batch.id' IS NOT NULL END
BEGIN
    INSERT INTO batches (id, allowance)
        SELECT NEW.document ->> '$.run.request.batch.id', NEW.document -> '$.run.request.batch.budget'
        WHERE NOT EXISTS (SELECT 1 FROM batches WHERE id = NEW.document ->> '$.run.request.batch.id');
    INSERT INTO batch_runs (batch, run) VALUES (NEW.document ->> '$.run.request.batch.id', NEW.id);
END;
