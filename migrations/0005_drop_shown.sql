-- Lists are rendered from the runs themselves.
DROP TRIGGER shown_follows_its_run;
DROP TABLE shown;
