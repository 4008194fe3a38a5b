// The distance axis: a chain of stations, and how far down each stands.

/** @import { Railway } from "../common/railway.js" */

export class Line {
  /** By kilometre, or by running time where a station has none. @param {Railway} railway @param {string[]} ids */
  constructor(railway, ids) {
    this.railway = railway;
    this.ids = ids;
    /** @type {Map<string, number>} */
    this.rows = new Map(ids.map((id, row) => [id, row]));
    /** @type {(Segment | undefined)[]} The one below each station. */
    this.segments = [];
    for (const segment of railway.network.segments) {
      const row = this.rowBetween(segment.from, segment.to);
      if (row !== undefined) this.segments[row] = segment;
    }
    const posts = ids.map((id) => railway.stations.get(id)?.km ?? Number.NaN);
    const lengths = ids.slice(1).map((_, row) => {
      if (!posts.some(Number.isNaN)) return Math.abs(posts[row + 1] - posts[row]);
      const runs = Object.values(this.segments[row]?.run ?? {})[0];
      return (runs?.forward ?? runs?.backward ?? [600])[0];
    });
    // Posts start again at a junction, and a block post may stand very near a station.
    const usual = [...lengths].sort((a, b) => a - b)[lengths.length >> 1] || 1;
    const marks = [0];
    for (const length of lengths)
      marks.push(marks[marks.length - 1] + Math.min(5 * usual, Math.max(usual / 3, length)));
    this.depths = marks.map((mark) => mark / (marks[marks.length - 1] || 1));
    this.technical = new Set([
      ids[0],
      ids.at(-1),
      ...railway.sections.flatMap(({ stations }) => [stations[0], stations.at(-1)]),
    ]);
  }

  /** The upper row of two stations, if they are neighbours here. @param {string} one @param {string} other */
  rowBetween(one, other) {
    const [a, b] = [this.rows.get(one), this.rows.get(other)];
    return a !== undefined && b !== undefined && Math.abs(a - b) === 1 ? Math.min(a, b) : undefined;
  }

  /** @param {string} id */
  depthOf = (id) => this.depths[this.rows.get(id) ?? -1];

  /** The row above the segment at that depth. @param {number} depth */
  segmentAt(depth) {
    const below = this.depths.findIndex((own) => own > depth);
    return below < 0 ? this.ids.length - 2 : Math.max(0, below - 1);
  }

  /** @param {number} depth */
  stationNear(depth) {
    const row = this.segmentAt(depth);
    return this.ids[row + Number(this.depths[row + 1] - depth < depth - this.depths[row])];
  }
}
