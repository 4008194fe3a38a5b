// Which hours and which part of the line are in sight, and where that puts them on the canvas.

import { DAY } from "../common/time.js";

const SHORTEST_S = 300;
const PADDING = 14;

/** @param {number} value @param {number} least @param {number} most */
const clamp = (value, least, most) => Math.max(least, Math.min(most, value));

export class View {
  since = 0;
  span = DAY;
  top = 0;
  reach = 1;
  /** The hours to which it can be moved. */
  limits = [-DAY / 2, 2 * DAY];
  width = 0;
  height = 0;
  /** The margins for the stations' names and for the hours. */
  left = 160;
  head = 24;

  get until() {
    return this.since + this.span;
  }

  get perSecond() {
    return (this.width - this.left) / this.span;
  }

  get perDepth() {
    return (this.height - this.head - 2 * PADDING) / this.reach;
  }

  /** @param {number} time */
  x = (time) => this.left + (time - this.since) * this.perSecond;

  /** @param {number} depth */
  y = (depth) => this.head + PADDING + (depth - this.top) * this.perDepth;

  /** @param {number} x */
  timeAt = (x) => this.since + (x - this.left) / this.perSecond;

  /** @param {number} y */
  depthAt = (y) => this.top + (y - this.head - PADDING) / this.perDepth;

  /** @param {number} since @param {number} until */
  frame(since, until, top = 0, bottom = 1) {
    this.span = clamp(until - since, SHORTEST_S, this.limits[1] - this.limits[0]);
    this.since = clamp(since, this.limits[0], this.limits[1] - this.span);
    this.reach = clamp(bottom - top, 0.002, 1);
    this.top = clamp(top, 0, 1 - this.reach);
  }

  /** By pixels. @param {number} dx @param {number} dy */
  pan(dx, dy) {
    const [since, top] = [this.since + dx / this.perSecond, this.top + dy / this.perDepth];
    this.frame(since, since + this.span, top, top + this.reach);
  }

  /** A factor above 1 goes closer. What is at the point stays there. @param {number} inTime @param {number} inDepth */
  zoom(inTime, inDepth, x = (this.left + this.width) / 2, y = (this.head + this.height) / 2) {
    const [time, depth] = [this.timeAt(x), this.depthAt(y)];
    this.frame(0, this.span / inTime, 0, this.reach / inDepth);
    this.pan(this.x(time) - x, this.y(depth) - y);
  }
}
