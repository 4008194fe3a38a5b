// This module defines the time-distance graph element, which draws a scene and reports what the user points at.

import { fill, h } from "../common/dom.js";
import { button } from "../common/forms.js";
import { t } from "../common/i18n.js";
import { DAY, formatTime } from "../common/time.js";
import { attachGestures } from "./gestures.js";
import { findHit } from "./hit.js";
import { paintClosure, paintConflict, paintGrid, paintMargins } from "./paint-grid.js";
import { isInView, paintMinutes, paintNumbers, paintThreads } from "./paint-threads.js";
import { Viewport } from "./viewport.js";

/** @import { DistanceAxis } from "./distance-axis.js" */

/** With more threads in view than this, train numbers are left out. */
const MAX_LABELLED_THREADS = 90;
/** With more threads in view than this, they are drawn as hairlines. */
const MAX_FULL_WIDTH_THREADS = 250;

/** This is the `nytka-graph` element, a canvas with time across and stations down. */
export class Graph extends HTMLElement {
  viewport = new Viewport();
  /** @type {DistanceAxis | undefined} */
  axis;
  /** @type {Scene} */
  scene = { threads: [], foreground: [], background: [], closures: [], conflicts: [], dimmed: false };
  /** This is the time range that the view returns to when it is reset. */
  homeRange = [0, DAY];
  canvas = h("canvas", {
    tabindex: 0,
    role: "img",
    "aria-label": t(
      "Time-distance graph. Arrows move it; plus and minus zoom the time, Page Up and Page Down the line.",
    ),
  });
  tooltip = h("div", { class: "tooltip", role: "tooltip", hidden: true });
  /**
   * The page sets this to hear of a click on the graph, with the path under the pointer.
   * @type {(hit?: Hit) => void}
   */
  onPick = () => {};
  /**
   * The page sets this to hear of a click on a station's name.
   * @type {(station: string) => void}
   */
  onStation = () => {};
  /**
   * The page sets this to take over a drag. If it returns nothing, the drag pans the graph.
   * @type {(time: number, position: number, hit?: Hit) => Drag | undefined}
   */
  onGrab = () => undefined;
  #redrawPending = false;
  #resizeObserver = new ResizeObserver(() => this.#paint());

  /** Build the element's content on first use, and repaint whenever it is resized. */
  connectedCallback() {
    if (!this.canvas.parentNode) {
      attachGestures(this);
      fill(this, this.canvas, this.tooltip);
    }
    this.#resizeObserver.observe(this);
  }

  /** Stop watching the element's size. */
  disconnectedCallback() {
    this.#resizeObserver.disconnect();
  }

  /** Build the buttons that zoom this graph. */
  zoomButtons() {
    /** @param {string} sign @param {string} name @param {() => void} change */
    const zoomButton = (sign, name, change) => {
      const onClick = () => {
        change();
        this.redraw();
      };
      return button(sign, onClick, { title: name, "aria-label": name });
    };
    return h(
      "div",
      { class: "button-group" },
      zoomButton("↔ +", t("Zoom in on time"), () => this.viewport.zoom(1.6, 1)),
      zoomButton("↔ −", t("Zoom out of time"), () => this.viewport.zoom(1 / 1.6, 1)),
      zoomButton("↕ +", t("Zoom in on the line"), () => this.viewport.zoom(1, 1.6)),
      zoomButton("↕ −", t("Zoom out of the line"), () => this.viewport.zoom(1, 1 / 1.6)),
      zoomButton(t("Whole"), t("Whole sheet"), () => this.resetView()),
    );
  }

  /** Bring the whole line and the home time range into view. */
  resetView() {
    const [since, until] = this.homeRange;
    this.viewport.frame(since, until);
  }

  /**
   * Bring the whole of a thread into view.
   * @param {Thread} thread The thread to show.
   */
  reveal({ times, positions, offset }) {
    const [first, last] = [times[0] + offset, times[times.length - 1] + offset];
    const [top, bottom] = [positions[0], positions[positions.length - 1]].sort((a, b) => a - b);
    const timeMargin = Math.max(1800, (last - first) / 4);
    const positionMargin = (bottom - top) / 8;
    this.viewport.frame(first - timeMargin, last + timeMargin, top - positionMargin, bottom + positionMargin);
    this.redraw();
  }

  /**
   * Update the scene and redraw.
   * @param {DistanceAxis} axis The stations on the vertical axis.
   * @param {Partial<Scene>} scene The parts of the scene that have changed.
   */
  show(axis, scene) {
    this.axis = axis;
    Object.assign(this.scene, scene);
    this.redraw();
  }

  /** Repaint in the next animation frame, once however often this is called. */
  redraw() {
    if (this.#redrawPending) return;
    this.#redrawPending = true;
    requestAnimationFrame(() => {
      this.#redrawPending = false;
      this.#paint();
    });
  }

  /**
   * Return the path at a point, if there is one.
   * @param {number} x Pixels from the left of the canvas.
   * @param {number} y Pixels from the top of the canvas.
   */
  hit(x, y) {
    if (x < this.viewport.marginLeft || y < this.viewport.headerHeight) return undefined;
    return findHit(this.viewport, this.scene.foreground, x, y) ?? findHit(this.viewport, this.scene.threads, x, y);
  }

  /**
   * Report a click at a point to the page.
   * @param {number} x Pixels from the left of the canvas.
   * @param {number} y Pixels from the top of the canvas.
   */
  pick(x, y) {
    if (x >= this.viewport.marginLeft) this.onPick(this.hit(x, y));
    else if (this.axis) this.onStation(this.axis.stationNear(this.viewport.positionAt(y)));
  }

  /**
   * Show the tooltip for the path or station at a point.
   * @param {number} x Pixels from the left of the canvas.
   * @param {number} y Pixels from the top of the canvas.
   */
  hover(x, y) {
    const { axis, viewport, tooltip } = this;
    const hit = this.hit(x, y);
    tooltip.hidden = !hit && x >= viewport.marginLeft;
    if (tooltip.hidden) this.canvas.dataset.hover = "";
    else this.canvas.dataset.hover = hit?.atStation ? "stop" : "clickable";
    if (!axis || tooltip.hidden) return;
    if (hit) {
      const { station, arrival, departure, track } = hit.call;
      const times = [...new Set([arrival, departure])].map(formatTime).join(" – ");
      const parts = [axis.networkIndex.stationName(station), times, track && t("track {0}", track)];
      fill(tooltip, h("strong", {}, hit.thread.train), parts.filter(Boolean).join(" · "));
    } else fill(tooltip, axis.networkIndex.stationName(axis.stationNear(viewport.positionAt(y))));
    tooltip.style.left = `${Math.max(0, Math.min(x + 14, viewport.width - tooltip.offsetWidth))}px`;
    tooltip.style.top = `${y + 60 > viewport.height ? y - 50 : y + 16}px`;
  }

  /** Paint the scene from back to front. */
  #paint() {
    const { viewport, canvas, axis, scene } = this;
    const ctx = canvas.getContext("2d", { alpha: false });
    if (!axis || !ctx || !this.clientWidth) return;
    Object.assign(viewport, {
      width: this.clientWidth,
      height: this.clientHeight,
      marginLeft: this.clientWidth < 600 ? 112 : 172,
    });
    const [width, height] = [viewport.width, viewport.height].map((size) => Math.round(size * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    ctx.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    const planned = scene.threads.filter((thread) => thread.train !== scene.hiddenTrain);
    const [background, threads, foreground] = [scene.background, planned, scene.foreground].map((layer) =>
      layer.filter((thread) => isInView(viewport, thread)),
    );
    const stationSpacing = viewport.pixelsPerPosition / axis.ids.length;
    paintGrid(ctx, viewport, axis);
    for (const area of scene.closures) paintClosure(ctx, viewport, area);
    paintThreads(ctx, viewport, background, background.length > MAX_FULL_WIDTH_THREADS);
    ctx.globalAlpha = scene.dimmed ? 0.35 : 1;
    paintThreads(ctx, viewport, threads, threads.length > MAX_FULL_WIDTH_THREADS);
    ctx.globalAlpha = 1;
    paintThreads(ctx, viewport, foreground);
    const foregroundTrains = new Set(foreground.map((thread) => thread.train));
    const others =
      threads.length > MAX_LABELLED_THREADS
        ? []
        : threads.filter((thread) => thread.label && !foregroundTrains.has(thread.train));
    const labelled = [...foreground, ...(scene.dimmed ? [] : others)];
    paintNumbers(ctx, viewport, labelled);
    if (viewport.pixelsPerSecond * 60 >= 2 && stationSpacing >= 26) paintMinutes(ctx, viewport, labelled);
    for (const area of scene.conflicts) paintConflict(ctx, viewport, area);
    paintMargins(ctx, viewport, axis);
    this.dataset.paths = `${threads.length}`;
  }
}

customElements.define("nytka-graph", Graph);
