// This module places a chain of stations on the graph's vertical axis.

/** @import { NetworkIndex } from "../common/network-index.js" */

const FALLBACK_RUNNING_TIME_S = 600;

/** This is the graph's vertical axis. Each station has a row, and a position from 0 at the top to 1 at the bottom. */
export class DistanceAxis {
  /**
   * Space the stations by kilometre, or by running time if any station has no kilometre.
   * @param {NetworkIndex} networkIndex The network of the timetable.
   * @param {string[]} ids The stations, from top to bottom.
   */
  constructor(networkIndex, ids) {
    this.networkIndex = networkIndex;
    this.ids = ids;
    /** @type {Map<string, number>} */
    this.rows = new Map(ids.map((id, row) => [id, row]));
    /** This holds the segment below each station. @type {(Segment | undefined)[]} */
    this.segments = [];
    for (const segment of networkIndex.network.segments) {
      const row = this.rowBetween(segment.from, segment.to);
      if (row !== undefined) this.segments[row] = segment;
    }
    const kilometres = ids.map((id) => networkIndex.stations.get(id)?.km ?? Number.NaN);
    const lengths = ids.slice(1).map((_, row) => {
      if (!kilometres.some(Number.isNaN)) return Math.abs(kilometres[row + 1] - kilometres[row]);
      const runTimes = Object.values(this.segments[row]?.run ?? {})[0];
      const [runningTime] = runTimes?.forward ?? runTimes?.backward ?? [FALLBACK_RUNNING_TIME_S];
      return runningTime;
    });
    // Lengths are clamped, because kilometres restart at a junction and a block post may be next to a station.
    const medianLength = [...lengths].sort((a, b) => a - b)[Math.floor(lengths.length / 2)] || 1;
    const distances = [0];
    for (const length of lengths)
      distances.push(distances[distances.length - 1] + Math.min(5 * medianLength, Math.max(medianLength / 3, length)));
    this.positions = distances.map((distance) => distance / (distances[distances.length - 1] || 1));
    /** Technical stations are those at the ends of the axis and of sections. */
    this.technicalStations = new Set([
      ids[0],
      ids.at(-1),
      ...networkIndex.sections.flatMap(({ stations }) => [stations[0], stations.at(-1)]),
    ]);
  }

  /**
   * Return the upper row of two stations, or undefined if they are not neighbours on this axis.
   * @param {string} one One station's id.
   * @param {string} other The other station's id.
   */
  rowBetween(one, other) {
    const oneRow = this.rows.get(one);
    const otherRow = this.rows.get(other);
    if (oneRow === undefined || otherRow === undefined) return undefined;
    return Math.abs(oneRow - otherRow) === 1 ? Math.min(oneRow, otherRow) : undefined;
  }

  /**
   * Return a station's position.
   * @param {string} id The station's id.
   */
  positionOf = (id) => this.positions[this.rows.get(id) ?? -1];

  /**
   * Return the row of the station above the segment at a position.
   * @param {number} position A position on the vertical axis, from 0 at the top to 1.
   */
  segmentAt(position) {
    const below = this.positions.findIndex((stationPosition) => stationPosition > position);
    return below < 0 ? this.ids.length - 2 : Math.max(0, below - 1);
  }

  /**
   * Return the id of the station nearest to a position.
   * @param {number} position A position on the vertical axis, from 0 at the top to 1.
   */
  stationNear(position) {
    const row = this.segmentAt(position);
    const lowerIsNearer = this.positions[row + 1] - position < position - this.positions[row];
    return this.ids[lowerIsNearer ? row + 1 : row];
  }
}
