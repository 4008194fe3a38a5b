// A network's stations and sections by name.

import { get } from "./api.js";
import { className } from "./terms.js";

export class Railway {
  /** @param {Network} network */
  constructor(network) {
    this.network = network;
    this.stations = new Map(network.stations.map((station) => [station.id, station]));
    this.sections = network.sections ?? [];
    this.daily = network.repeats_daily !== false;
    this.step = network.resolution ?? 60;
    /** The most important first. */
    this.classes = Object.keys(network.classes).sort(
      (a, b) => (network.classes[a].priority ?? 1) - (network.classes[b].priority ?? 1),
    );
  }

  /** @param {string | null | undefined} id */
  name = (id) => this.stations.get(id ?? "")?.name ?? id ?? "";

  /** @param {string[]} ids */
  chain = (ids) => ids.map(this.name).join(" – ");

  /** @param {string[]} ids */
  ends = (ids) => this.chain([ids[0], ids[ids.length - 1]]);

  /** @param {string} id */
  sectionName(id) {
    const section = this.sections.find((own) => own.id === id);
    return section ? (section.name ?? this.ends(section.stations)) : id;
  }

  /** @param {string} id */
  tracks(id) {
    const tracks = this.stations.get(id)?.tracks ?? [];
    return typeof tracks === "number"
      ? Array.from({ length: tracks }, (_, index) => `${index + 1}`)
      : tracks.map((own) => own.id);
  }

  /** @param {string[]} ids @returns {Choice[]} */
  stationChoices = (ids = [...this.stations.keys()]) => ids.map((id) => [id, this.name(id)]);

  /** @returns {Choice[]} */
  sectionChoices = () => this.sections.map(({ id }) => [id, this.sectionName(id)]);

  /** @param {string[]} names @returns {Choice[]} */
  classChoices = (names = this.classes) => names.map((name) => [name, className(name)]);
}

/** @param {Visit} visit */
export const railwayOf = async (visit) => new Railway(await get(`${visit.base}/network`));

/** @param {Call[]} calls */
export const routeOf = (calls) => calls.map((call) => call.station);
