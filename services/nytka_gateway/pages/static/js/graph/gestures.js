// This module pans and zooms the graph by mouse, touch and keyboard.

/** @import { Graph } from "./graph.js" */

const CLICK_TOLERANCE_PX = 4;

/**
 * Add the pointer, wheel and keyboard listeners to a graph.
 * @param {Graph} graph The graph element.
 */
export function attachGestures(graph) {
  const { canvas, viewport } = graph;
  /** @type {Map<number, Point>} */
  const pointers = new Map();
  /** @type {{start: Point, moved: boolean, drag?: Drag} | undefined} */
  let gesture;

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
    gesture = { start: [event.offsetX, event.offsetY], moved: pointers.size > 1 };
  });

  canvas.addEventListener("pointermove", ({ offsetX: x, offsetY: y, pointerId }) => {
    const previous = pointers.get(pointerId);
    if (!gesture || !previous) return graph.hover(x, y);
    if (!gesture.moved) {
      const [startX, startY] = gesture.start;
      if (Math.hypot(x - startX, y - startY) < CLICK_TOLERANCE_PX) return;
      gesture.moved = true;
      gesture.drag = graph.onGrab(viewport.timeAt(startX), viewport.positionAt(startY), graph.hit(startX, startY));
      graph.tooltip.hidden = true;
    }
    pointers.set(pointerId, [x, y]);
    const [previousX, previousY] = previous;
    const otherPointer = [...pointers].find(([id]) => id !== pointerId)?.[1];
    if (otherPointer) {
      // A pinch zooms about the other finger, by the change in the distance to it.
      const [otherX, otherY] = otherPointer;
      const factor = Math.hypot(x - otherX, y - otherY) / (Math.hypot(previousX - otherX, previousY - otherY) || 1);
      viewport.zoom(factor, factor, otherX, otherY);
    } else if (gesture.drag) {
      gesture.drag.move(viewport.timeAt(x), viewport.positionAt(y));
    } else {
      viewport.pan(previousX - x, previousY - y);
    }
    graph.redraw();
  });

  /** @param {PointerEvent} event */
  function release(event) {
    pointers.delete(event.pointerId);
    if (pointers.size || !gesture) return;
    if (!gesture.moved && event.type === "pointerup") graph.pick(...gesture.start);
    gesture.drag?.end();
    gesture = undefined;
  }
  canvas.addEventListener("pointerup", release);
  canvas.addEventListener("pointercancel", release);
  canvas.addEventListener("pointerleave", () => {
    graph.tooltip.hidden = true;
  });

  canvas.addEventListener(
    "wheel",
    (event) => {
      // When the graph is embedded in a page that scrolls, the plain wheel scrolls the page.
      if (graph.classList.contains("embedded") && !event.ctrlKey) return;
      event.preventDefault();
      const factor = Math.exp(-(event.deltaY || event.deltaX) * (event.deltaMode ? 0.05 : 0.002));
      const alongLine = event.shiftKey || event.offsetX < viewport.marginLeft;
      viewport.zoom(alongLine ? 1 : factor, alongLine || event.ctrlKey ? factor : 1, event.offsetX, event.offsetY);
      graph.redraw();
    },
    { passive: false },
  );

  /** @type {Record<string, () => void>} */
  const keyActions = {
    ArrowLeft: () => viewport.pan(-80, 0),
    ArrowRight: () => viewport.pan(80, 0),
    ArrowUp: () => viewport.pan(0, -80),
    ArrowDown: () => viewport.pan(0, 80),
    "+": () => viewport.zoom(1.5, 1),
    "=": () => viewport.zoom(1.5, 1),
    "-": () => viewport.zoom(1 / 1.5, 1),
    PageUp: () => viewport.zoom(1, 1.5),
    PageDown: () => viewport.zoom(1, 1 / 1.5),
    Home: () => graph.resetView(),
  };
  canvas.addEventListener("keydown", (event) => {
    if (!keyActions[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keyActions[event.key]();
    graph.redraw();
  });
}
