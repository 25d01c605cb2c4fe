-- An issue's id is a number on a forge, and a key such as SHOP-123 in other trackers.
CREATE TABLE new_issues (
    repo TEXT NOT NULL REFERENCES repos (id) ON DELETE CASCADE,
    id ANY NOT NULL,
    open INTEGER NOT NULL,
    document TEXT NOT NULL,
    -- The title, body, author and labels in lower case.
    search TEXT NOT NULL,
    -- NULL until they have been fetched.
    comments TEXT,
    PRIMARY KEY (repo, id)
) STRICT;
INSERT INTO new_issues SELECT * FROM issues;
DROP TABLE issues;
ALTER TABLE new_issues RENAME TO issues;

-- Every list of repositories counts their open issues, and must not read them all for it.
CREATE INDEX open_issues ON issues (repo, id, open) WHERE open;
