-- Every list of repositories counts their open issues, and must not read them all for it.
CREATE INDEX open_issues ON issues (repo, number, open) WHERE open;
