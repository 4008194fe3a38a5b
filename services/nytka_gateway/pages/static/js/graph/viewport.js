// This module tracks which hours and which part of the line are in view, and maps them to canvas pixels.

import { DAY } from "../common/time.js";

const MIN_SPAN_S = 300;
const PADDING = 14;

/**
 * Limit a value to a range.
 * @param {number} value
 * @param {number} minimum
 * @param {number} maximum
 */
const clamp = (value, minimum, maximum) => Math.max(minimum, Math.min(maximum, value));

/** This is the window onto the graph. It starts at the time `since` and the position `top`. */
export class Viewport {
  since = 0;
  span = DAY;
  top = 0;
  visibleFraction = 1;
  /** The view cannot be moved outside these times. */
  limits = [-DAY / 2, 2 * DAY];
  width = 0;
  height = 0;
  /** The left margin holds the stations' names, and the header holds the hours. */
  marginLeft = 160;
  headerHeight = 24;

  /** This is the time at the right edge. */
  get until() {
    return this.since + this.span;
  }

  /** This is the horizontal scale. */
  get pixelsPerSecond() {
    return (this.width - this.marginLeft) / this.span;
  }

  /** This is the vertical scale: the height that the whole line would take. */
  get pixelsPerPosition() {
    return (this.height - this.headerHeight - 2 * PADDING) / this.visibleFraction;
  }

  /**
   * Convert a time to pixels from the left of the canvas.
   * @param {number} time Seconds from midnight.
   */
  x = (time) => this.marginLeft + (time - this.since) * this.pixelsPerSecond;

  /**
   * Convert a position to pixels from the top of the canvas.
   * @param {number} position A position on the vertical axis, from 0 at the top to 1.
   */
  y = (position) => this.headerHeight + PADDING + (position - this.top) * this.pixelsPerPosition;

  /**
   * Return the time at a horizontal coordinate.
   * @param {number} x Pixels from the left of the canvas.
   */
  timeAt = (x) => this.since + (x - this.marginLeft) / this.pixelsPerSecond;

  /**
   * Return the position at a vertical coordinate.
   * @param {number} y Pixels from the top of the canvas.
   */
  positionAt = (y) => this.top + (y - this.headerHeight - PADDING) / this.pixelsPerPosition;

  /**
   * Show a range of times and positions, as far as the limits allow.
   * @param {number} since The time at the left edge.
   * @param {number} until The time at the right edge.
   * @param {number} [top] The position at the top edge.
   * @param {number} [bottom] The position at the bottom edge.
   */
  frame(since, until, top = 0, bottom = 1) {
    const [earliest, latest] = this.limits;
    this.span = clamp(until - since, MIN_SPAN_S, latest - earliest);
    this.since = clamp(since, earliest, latest - this.span);
    this.visibleFraction = clamp(bottom - top, 0.002, 1);
    this.top = clamp(top, 0, 1 - this.visibleFraction);
  }

  /**
   * Move the view.
   * @param {number} dx Pixels to the right.
   * @param {number} dy Pixels down.
   */
  pan(dx, dy) {
    const since = this.since + dx / this.pixelsPerSecond;
    const top = this.top + dy / this.pixelsPerPosition;
    this.frame(since, since + this.span, top, top + this.visibleFraction);
  }

  /**
   * Zoom about a point, which stays where it is. A factor above 1 zooms in.
   * @param {number} timeFactor The horizontal factor.
   * @param {number} positionFactor The vertical factor.
   * @param {number} [x] Pixels from the left of the canvas.
   * @param {number} [y] Pixels from the top of the canvas.
   */
  zoom(timeFactor, positionFactor, x = (this.marginLeft + this.width) / 2, y = (this.headerHeight + this.height) / 2) {
    const time = this.timeAt(x);
    const position = this.positionAt(y);
    this.frame(0, this.span / timeFactor, 0, this.visibleFraction / positionFactor);
    this.pan(this.x(time) - x, this.y(position) - y);
  }
}
