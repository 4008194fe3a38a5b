// Paths, closures and faults as what is drawn of them on one line and one day.

import { addDays, DAY, startsOn, timeOfDay } from "../common/time.js";

/** @import { Line } from "./line.js" */

export class Plot {
  /** With no date, the trains of all days are drawn together.
   * @param {Line} line @param {string} date @param {number[]} limits */
  constructor(line, date, limits) {
    this.line = line;
    this.date = date;
    this.limits = limits;
  }

  /** What to add to a thing's times for each of its runs in sight. @param {Dated} thing @param {number} first @param {number} last */
  offsets(thing, first, last) {
    const { daily, network } = this.line.railway;
    if (!daily) return [0];
    const found = [];
    for (let lap = Math.ceil((this.limits[0] - last) / DAY); first + lap * DAY <= this.limits[1]; lap++) {
      if (!this.date || startsOn(thing, addDays(this.date, lap), network.period)) found.push(lap * DAY);
    }
    return found;
  }

  /** @param {Dated & {id: string}} train @param {Call[]} calls @param {Pen} pen */
  threads(train, calls, pen, label = train.id) {
    return this.run(
      train.id,
      calls,
      pen,
      this.offsets(train, calls[0].arrival, calls[calls.length - 1].departure),
      label,
    );
  }

  /** A thread for each stretch of the path that is on this line.
   * @param {string} train @param {Call[]} path @param {Pen} pen @param {number[]} offsets @returns {Thread[]} */
  run(train, path, pen, offsets, label = train) {
    /** @type {Call[][]} */
    const stretches = [];
    path.forEach((call, index) => {
      if (index && this.line.rowBetween(path[index - 1].station, call.station) !== undefined)
        stretches.at(-1)?.push(call);
      else stretches.push([call]);
    });
    return stretches
      .filter((calls) => calls.length > 1)
      .flatMap((calls) => {
        const [times, depths] = [new Float64Array(2 * calls.length), new Float64Array(2 * calls.length)];
        calls.forEach((call, index) => {
          times[2 * index] = call.arrival;
          times[2 * index + 1] = call.departure;
          depths[2 * index] = depths[2 * index + 1] = this.line.depthOf(call.station);
        });
        return offsets.map((offset) => ({ train, label, pen, calls, offset, times, depths }));
      });
  }

  /** @param {Dated} days @param {string[]} place @param {number} since @param {number} until @param {string} label @returns {Patch[]} */
  patches(days, place, since, until, label) {
    const depths = place.map(this.line.depthOf);
    if (!place.length || !place.every((id) => this.line.rows.has(id))) return [];
    const [top, bottom] = [Math.min(...depths), Math.max(...depths)];
    return this.offsets(days, since, until).map((offset) => ({
      since: since + offset,
      until: until + offset,
      top,
      bottom,
      label,
    }));
  }

  /** @param {Closure} closure */
  closure(closure) {
    return this.patches(
      closure,
      closure.segment,
      closure.from,
      closure.to,
      `${timeOfDay(closure.from)}–${timeOfDay(closure.to)}`,
    );
  }

  /** @param {Fault} fault @param {Dated} days */
  conflict = (fault, days) => (fault.time === null ? [] : this.patches(days, fault.place, fault.time, fault.time, "!"));
}
