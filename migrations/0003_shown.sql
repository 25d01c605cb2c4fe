-- Runs as the API shows them, so that a list need not work each out again. Any row may be dropped at any time.
CREATE TABLE shown (
    run TEXT NOT NULL,
    form TEXT NOT NULL,
    text TEXT NOT NULL,
    PRIMARY KEY (run, form)
) STRICT;
CREATE TRIGGER shown_follows_its_run AFTER UPDATE ON runs BEGIN
    DELETE FROM shown WHERE run = NEW.id;
END;
