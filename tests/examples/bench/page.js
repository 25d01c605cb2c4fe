// Measures inside the page. Each time ends when the frame that shows the result has been drawn.
const find = (id) => document.querySelector(`[data-testid=${id}]`);
const pause = (millis) => new Promise((done) => setTimeout(done, millis));
const drawn = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));

async function timeUntil(act, holds) {
  const start = performance.now();
  await new Promise((done) => {
    const observer = new MutationObserver(() => holds() && done(observer.disconnect()));
    observer.observe(document.body, { characterData: true, childList: true, subtree: true });
    act();
  });
  await drawn();
  return performance.now() - start;
}

function timeKeys() {
  const times = (window.keyTimes = []);
  document.body.onkeydown = ({ timeStamp }) => void drawn().then(() => times.push(performance.now() - timeStamp));
}

// Each text has another count of matches than the one before.
async function timeSearches() {
  const setValue = Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set;
  const times = [];
  for (const text of [1, 2, 3, 4].flatMap((n) => [`case ${n}`, `case ${n}7`, `label:bug ${n}`, `items add ${n}1`])) {
    await pause(400);
    const [field, before] = [find("issue-search"), find("issue-count").textContent];
    const type = () => {
      setValue.call(field, text);
      field.dispatchEvent(new Event("input", { bubbles: true }));
    };
    times.push(await timeUntil(type, () => find("issue-count").textContent !== before));
  }
  return times;
}

// As a wheel that is spun quickly, from three places in the diff.
async function timeFrames() {
  const [scroller, times] = [find("diff").closest(".scroll"), []];
  for (const part of [0, 0.5, 0.9]) {
    scroller.scrollTop = part * scroller.scrollHeight;
    await pause(1000);
    const from = scroller.scrollTop;
    for (let frame = 0, last = performance.now(); frame < 100; frame++) {
      scroller.scrollTop += 120;
      await new Promise(requestAnimationFrame);
      times.push(-last + (last = performance.now()));
    }
    if (scroller.scrollTop === from && scroller.scrollHeight > 20_000) throw new Error("The diff did not scroll.");
  }
  return times;
}
