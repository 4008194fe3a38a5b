// The time-distance graph, as an element. It draws a scene, and tells its page what the user points at.

import { fill, h } from "../common/dom.js";
import { button } from "../common/forms.js";
import { clock, DAY } from "../common/time.js";
import { t } from "../common/words.js";
import { attachGestures } from "./gestures.js";
import { hitAmong } from "./hit.js";
import { paintClosure, paintConflict, paintGrid, paintMargins } from "./paint-sheet.js";
import { inSight, paintMinutes, paintNumbers, paintThreads } from "./paint-threads.js";
import { View } from "./view.js";

/** @import { Line } from "./line.js" */

const [MOST_NUMBERED, MOST_BOLD] = [90, 250];

export class Graph extends HTMLElement {
  view = new View();
  /** @type {Line | undefined} */
  line;
  /** @type {Scene} */
  scene = { threads: [], over: [], under: [], closures: [], conflicts: [], dimmed: false };
  /** The hours that it goes back to. */
  hours = [0, DAY];
  canvas = h("canvas", {
    tabindex: 0,
    role: "img",
    "aria-label": t(
      "Time-distance graph. Arrows move it; plus and minus zoom the time, Page Up and Page Down the line.",
    ),
  });
  tip = h("div", { class: "tip", role: "tooltip", hidden: true });
  /** @type {(hit?: Hit) => void} */
  onPick = () => {};
  /** @type {(station: string) => void} */
  onStation = () => {};
  /** A drag that the page does not take moves the sheet. @type {(time: number, depth: number, hit?: Hit) => Drag | undefined} */
  onGrab = () => undefined;
  #due = false;
  #sizes = new ResizeObserver(() => this.#paint());

  connectedCallback() {
    if (!this.canvas.parentNode) {
      attachGestures(this);
      fill(this, this.canvas, this.tip);
    }
    this.#sizes.observe(this);
  }

  disconnectedCallback() {
    this.#sizes.disconnect();
  }

  zoomButtons() {
    /** @param {string} sign @param {string} name @param {() => void} change */
    const one = (sign, name, change) =>
      button(sign, () => [change(), this.redraw()], { title: name, "aria-label": name });
    return h(
      "div",
      { class: "joined" },
      one("↔ +", t("Zoom in on time"), () => this.view.zoom(1.6, 1)),
      one("↔ −", t("Zoom out of time"), () => this.view.zoom(1 / 1.6, 1)),
      one("↕ +", t("Zoom in on the line"), () => this.view.zoom(1, 1.6)),
      one("↕ −", t("Zoom out of the line"), () => this.view.zoom(1, 1 / 1.6)),
      one(t("Whole"), t("Whole sheet"), () => this.home()),
    );
  }

  home() {
    this.view.frame(this.hours[0], this.hours[1]);
  }

  /** Bring a thread into sight, whole. @param {Thread} thread */
  reveal({ times, depths, offset }) {
    const [first, last] = [times[0] + offset, times[times.length - 1] + offset];
    const [top, bottom] = [depths[0], depths[depths.length - 1]].sort((a, b) => a - b);
    const [time, depth] = [Math.max(1800, (last - first) / 4), (bottom - top) / 8];
    this.view.frame(first - time, last + time, top - depth, bottom + depth);
    this.redraw();
  }

  /** @param {Line} line @param {Partial<Scene>} scene What has changed. */
  show(line, scene) {
    this.line = line;
    Object.assign(this.scene, scene);
    this.redraw();
  }

  redraw() {
    if (this.#due) return;
    this.#due = true;
    requestAnimationFrame(() => {
      this.#due = false;
      this.#paint();
    });
  }

  /** @param {number} x @param {number} y */
  hit(x, y) {
    if (x < this.view.left || y < this.view.head) return undefined;
    return hitAmong(this.view, this.scene.over, x, y) ?? hitAmong(this.view, this.scene.threads, x, y);
  }

  /** @param {number} x @param {number} y */
  pick(x, y) {
    if (x >= this.view.left) this.onPick(this.hit(x, y));
    else if (this.line) this.onStation(this.line.stationNear(this.view.depthAt(y)));
  }

  /** @param {number} x @param {number} y */
  hover(x, y) {
    const [{ line, view, tip }, hit] = [this, this.hit(x, y)];
    tip.hidden = !hit && x >= view.left;
    this.canvas.dataset.over = tip.hidden ? "" : hit?.atStation ? "stop" : "thing";
    if (!line || tip.hidden) return;
    if (hit) {
      const { station, arrival, departure, track } = hit.call;
      const times = [...new Set([arrival, departure])].map(clock).join(" – ");
      const parts = [line.railway.name(station), times, track && t("track {0}", track)];
      fill(tip, h("strong", {}, hit.thread.train), parts.filter(Boolean).join(" · "));
    } else fill(tip, line.railway.name(line.stationNear(view.depthAt(y))));
    tip.style.left = `${Math.max(0, Math.min(x + 14, view.width - tip.offsetWidth))}px`;
    tip.style.top = `${y + 60 > view.height ? y - 50 : y + 16}px`;
  }

  #paint() {
    const { view, canvas, line, scene } = this;
    const ink = canvas.getContext("2d", { alpha: false });
    if (!line || !ink || !this.clientWidth) return;
    Object.assign(view, {
      width: this.clientWidth,
      height: this.clientHeight,
      left: this.clientWidth < 600 ? 112 : 172,
    });
    const [width, height] = [view.width, view.height].map((size) => Math.round(size * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    ink.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    const laid = scene.threads.filter((own) => own.train !== scene.lifted);
    const [under, threads, over] = [scene.under, laid, scene.over].map((own) =>
      own.filter((one) => inSight(view, one)),
    );
    const between = view.perDepth / line.ids.length;
    paintGrid(ink, view, line);
    for (const patch of scene.closures) paintClosure(ink, view, patch);
    paintThreads(ink, view, under, under.length > MOST_BOLD);
    ink.globalAlpha = scene.dimmed ? 0.35 : 1;
    paintThreads(ink, view, threads, threads.length > MOST_BOLD);
    ink.globalAlpha = 1;
    paintThreads(ink, view, over);
    const raised = new Set(over.map((own) => own.train));
    const rest = threads.length > MOST_NUMBERED ? [] : threads.filter((own) => own.label && !raised.has(own.train));
    const named = [...over, ...(scene.dimmed ? [] : rest)];
    paintNumbers(ink, view, named);
    if (view.perSecond * 60 >= 2 && between >= 26) paintMinutes(ink, view, named);
    for (const patch of scene.conflicts) paintConflict(ink, view, patch);
    paintMargins(ink, view, line);
    this.dataset.paths = `${threads.length}`;
  }
}

customElements.define("nytka-graph", Graph);
