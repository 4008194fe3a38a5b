// This module turns paths, closures and faults into the shapes that are drawn for one line and one day.

import { addDays, DAY, startsOn, timeOfDay } from "../common/time.js";

/** @import { DistanceAxis } from "./distance-axis.js" */

/** This converts the API's paths, closures and faults into the threads and marked areas of a scene. */
export class Plot {
  /**
   * Create a plot of one line and one day.
   * @param {DistanceAxis} axis The stations on the vertical axis.
   * @param {string} date The date shown. If it is empty, the trains of all days are drawn together.
   * @param {number[]} limits The earliest and latest times to draw, in seconds.
   */
  constructor(axis, date, limits) {
    this.axis = axis;
    this.date = date;
    this.limits = limits;
  }

  /**
   * Return the seconds to add to the times of a train or a closure, for each day on which it falls within the limits.
   * @param {OperatingDays} schedule Its operating days.
   * @param {number} first Its first time, in seconds.
   * @param {number} last Its last time, in seconds.
   */
  offsets(schedule, first, last) {
    const { repeatsDaily, network } = this.axis.networkIndex;
    if (!repeatsDaily) return [0];
    const [earliest, latest] = this.limits;
    const firstDay = Math.ceil((earliest - last) / DAY);
    const offsets = [];
    for (let day = firstDay; first + day * DAY <= latest; day++) {
      if (!this.date || startsOn(schedule, addDays(this.date, day), network.period)) offsets.push(day * DAY);
    }
    return offsets;
  }

  /**
   * Return the threads of a train, for each day on which it falls within the limits.
   * @param {OperatingDays & {id: string}} train The train's id and operating days.
   * @param {Call[]} calls The train's path.
   * @param {LineStyle} style The line style.
   * @param {string} [label] The text that the user sees.
   */
  threads(train, calls, style, label = train.id) {
    const offsets = this.offsets(train, calls[0].arrival, calls[calls.length - 1].departure);
    return this.threadsAt(train.id, calls, style, offsets, label);
  }

  /**
   * Return a thread for each offset and each stretch of a path that lies on this line.
   * @param {string} train The train's id.
   * @param {Call[]} path The path's calls.
   * @param {LineStyle} style The line style.
   * @param {number[]} offsets The seconds to add to the path's times, for each copy.
   * @param {string} [label] The text that the user sees.
   * @returns {Thread[]}
   */
  threadsAt(train, path, style, offsets, label = train) {
    /** @type {Call[][]} */
    const stretches = [];
    path.forEach((call, index) => {
      const continuesStretch = index > 0 && this.axis.rowBetween(path[index - 1].station, call.station) !== undefined;
      if (continuesStretch) stretches.at(-1)?.push(call);
      else stretches.push([call]);
    });
    return stretches
      .filter((calls) => calls.length > 1)
      .flatMap((calls) => {
        const times = new Float64Array(2 * calls.length);
        const positions = new Float64Array(2 * calls.length);
        calls.forEach((call, index) => {
          times[2 * index] = call.arrival;
          times[2 * index + 1] = call.departure;
          positions[2 * index] = positions[2 * index + 1] = this.axis.positionOf(call.station);
        });
        return offsets.map((offset) => ({ train, label, style, calls, offset, times, positions }));
      });
  }

  /**
   * Return the marked areas of a place and a time span, or none if the place is not on this line.
   * @param {OperatingDays} days The days on which the span applies.
   * @param {string[]} place A station, or the two ends of a segment.
   * @param {number} since The start, in seconds.
   * @param {number} until The end, in seconds.
   * @param {string} label The text that the user sees.
   * @returns {MarkedArea[]}
   */
  areas(days, place, since, until, label) {
    const positions = place.map(this.axis.positionOf);
    if (!place.length || !place.every((id) => this.axis.rows.has(id))) return [];
    const [top, bottom] = [Math.min(...positions), Math.max(...positions)];
    return this.offsets(days, since, until).map((offset) => ({
      since: since + offset,
      until: until + offset,
      top,
      bottom,
      label,
    }));
  }

  /**
   * Return the areas that a closure covers.
   * @param {Closure} closure The closure.
   */
  closure(closure) {
    const label = `${timeOfDay(closure.from)}–${timeOfDay(closure.to)}`;
    return this.areas(closure, closure.segment, closure.from, closure.to, label);
  }

  /**
   * Return the areas that mark a fault, or none if it has no time.
   * @param {Fault} fault The fault.
   * @param {OperatingDays} days The operating days of the train at fault.
   */
  conflict = (fault, days) => (fault.time === null ? [] : this.areas(days, fault.place, fault.time, fault.time, "!"));
}
