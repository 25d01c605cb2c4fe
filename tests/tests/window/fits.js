// The body of a function, run in the page. It names each control that is cut off, and that no scrolling would show.
const isCut = (control) => {
  const box = control.getBoundingClientRect();
  for (let outer = control.parentElement; outer; outer = outer.parentElement) {
    const [frame, style] = [outer.getBoundingClientRect(), getComputedStyle(outer)];
    const over = {
      overflowX: box.left < frame.left - 1 || box.right > frame.right + 1,
      overflowY: box.top < frame.top - 1 || box.bottom > frame.bottom + 1,
    };
    const axes = Object.keys(over).filter((axis) => over[axis]);
    if (axes.some((axis) => style[axis] === "hidden")) return true;
    if (axes.some((axis) => style[axis] !== "visible")) return outer === document.body;
    if (style.position === "fixed") return box.right > innerWidth || box.bottom > innerHeight;
  }
  return false;
};
const cutOff = () => [...document.querySelectorAll("button, a.button, input, textarea:not(.xterm *)")]
  .filter((control) => control.offsetWidth > 0 && isCut(control))
  .map((control) => `cut off: ${control.ariaLabel ?? control.dataset.testid ?? control.textContent}`);
// A page takes some frames to settle after its window has changed size.
return (async () => {
  for (let frame = 0; frame < 100 && cutOff().length > 0; frame++) await new Promise(requestAnimationFrame);
  return cutOff();
})();
