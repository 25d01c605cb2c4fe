// The body of a function, run in the page. Each text has another count of matches than the one before.
const field = document.querySelector("[data-testid=issue-search]");
const count = document.querySelector("[data-testid=issue-count]");
const setValue = Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set;
const texts = [1, 2, 3, 4].flatMap((n) => [`case ${n}`, `case ${n}7`, `label:bug ${n}`, `no:label ${n}`, `items add ${n}1`]);

return (async () => {
  const times = { field: [], list: [] };
  for (const text of texts) {
    await new Promise((done) => setTimeout(done, 250));
    const listed = new Promise((done) => {
      new MutationObserver(done).observe(count, { characterData: true, childList: true, subtree: true });
    });
    const start = performance.now();
    setValue.call(field, text);
    field.dispatchEvent(new Event("input", { bubbles: true }));
    await Promise.resolve();
    times.field.push(performance.now() - start);
    await listed;
    times.list.push(performance.now() - start);
  }
  const summary = (all) => `median ${all.sort((a, b) => a - b)[all.length / 2]} ms, most ${all.at(-1)} ms`;
  return `field: ${summary(times.field)}\nlist: ${summary(times.list)}`;
})();
