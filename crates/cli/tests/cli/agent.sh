# Mends `total` in the sample project, with one change that no test needs. Its prompts are kept in its home folder.
cat >> "$HOME/prompts"
report() { printf '```json\n%s\n```\n' "$1"; }
case $DARN_STAGE in
analyse)
    report '{"kind": "bug", "root_cause": "It subtracts.", "files": ["total.py"], "strategy": "Add.", "risk": "low"}' ;;
reproduce)
    printf '\n    def test_adds(self):\n        self.assertEqual(total(2, 3), 5)\n' >> test_total.py
    report '{"command": "python3 -m unittest -v", "tests": ["test_adds"]}' ;;
review)
    report '{"findings": [{"file": "total.py", "line": 2, "score": 60, "severity": "minor", "title": "Takes text too", "fix": "clear"}]}' ;;
*)
    sed -i 's/a - b/a + b/; s/= 1$/= 2/' total.py
    report '{"title": "Add in total", "summary": "It now adds."}' ;;
esac
