// Moving about the graph by mouse, touch and keyboard.

/** @import { Graph } from "./graph.js" */

const CLICK_PX = 4;

/** @param {Graph} graph */
export function attachGestures(graph) {
  const { canvas, view } = graph;
  /** @type {Map<number, Point>} */
  const pointers = new Map();
  /** @type {{at: Point, moved: boolean, drag?: Drag} | undefined} */
  let press;

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    press = { at: [event.offsetX, event.offsetY], moved: pointers.size > 1 };
  });

  canvas.addEventListener("pointermove", ({ offsetX: x, offsetY: y, pointerId }) => {
    const last = pointers.get(pointerId);
    if (!press || !last) return graph.hover(x, y);
    if (!press.moved) {
      if (Math.hypot(x - press.at[0], y - press.at[1]) < CLICK_PX) return;
      press.moved = true;
      press.drag = graph.onGrab(view.timeAt(press.at[0]), view.depthAt(press.at[1]), graph.hit(...press.at));
      graph.tip.hidden = true;
    }
    pointers.set(pointerId, [x, y]);
    const other = [...pointers].find(([id]) => id !== pointerId)?.[1];
    if (other) {
      const factor = Math.hypot(x - other[0], y - other[1]) / (Math.hypot(last[0] - other[0], last[1] - other[1]) || 1);
      view.zoom(factor, factor, ...other);
    } else if (press.drag) press.drag.move(view.timeAt(x), view.depthAt(y));
    else view.pan(last[0] - x, last[1] - y);
    graph.redraw();
  });

  /** @param {PointerEvent} event */
  function release(event) {
    pointers.delete(event.pointerId);
    if (pointers.size || !press) return;
    if (!press.moved && event.type === "pointerup") graph.pick(...press.at);
    press.drag?.end();
    press = undefined;
  }
  canvas.addEventListener("pointerup", release);
  canvas.addEventListener("pointercancel", release);
  canvas.addEventListener("pointerleave", () => {
    graph.tip.hidden = true;
  });

  canvas.addEventListener(
    "wheel",
    (event) => {
      // Inside a page that scrolls, the plain wheel is the page's.
      if (graph.classList.contains("inset") && !event.ctrlKey) return;
      event.preventDefault();
      const factor = Math.exp(-(event.deltaY || event.deltaX) * (event.deltaMode ? 0.05 : 0.002));
      const alongLine = event.shiftKey || event.offsetX < view.left;
      view.zoom(alongLine ? 1 : factor, alongLine || event.ctrlKey ? factor : 1, event.offsetX, event.offsetY);
      graph.redraw();
    },
    { passive: false },
  );

  /** @type {Record<string, () => void>} */
  const keys = {
    ArrowLeft: () => view.pan(-80, 0),
    ArrowRight: () => view.pan(80, 0),
    ArrowUp: () => view.pan(0, -80),
    ArrowDown: () => view.pan(0, 80),
    "+": () => view.zoom(1.5, 1),
    "=": () => view.zoom(1.5, 1),
    "-": () => view.zoom(1 / 1.5, 1),
    PageUp: () => view.zoom(1, 1.5),
    PageDown: () => view.zoom(1, 1 / 1.5),
    Home: () => graph.home(),
  };
  canvas.addEventListener("keydown", (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
    graph.redraw();
  });
}
