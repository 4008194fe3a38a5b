// This module looks up a network's stations, sections and train classes.

import { get } from "./api.js";
import { classLabel } from "./keywords.js";

/** This wraps a network with look-ups of its stations, sections and train classes. */
export class NetworkIndex {
  /**
   * Index a network.
   * @param {Network} network The network, as the API returns it.
   */
  constructor(network) {
    this.network = network;
    this.stations = new Map(network.stations.map((station) => [station.id, station]));
    this.sections = network.sections ?? [];
    this.repeatsDaily = network.repeats_daily !== false;
    this.timeStep = network.resolution ?? 60;
    /** The classes are sorted from the highest priority to the lowest. */
    this.classes = Object.keys(network.classes).sort(
      (a, b) => (network.classes[a].priority ?? 1) - (network.classes[b].priority ?? 1),
    );
  }

  /**
   * Return a station's name, or its id if it has none.
   * @param {string | null | undefined} id The station's id.
   */
  stationName = (id) => this.stations.get(id ?? "")?.name ?? id ?? "";

  /**
   * Join the names of stations with dashes.
   * @param {string[]} ids The stations' ids.
   */
  routeName = (ids) => ids.map(this.stationName).join(" – ");

  /**
   * Name a route by its first and last stations.
   * @param {string[]} ids The route's stations.
   */
  endsName = (ids) => this.routeName([ids[0], ids[ids.length - 1]]);

  /**
   * Return a section's name, or the names of its ends if it has none.
   * @param {string} id The section's id.
   */
  sectionName(id) {
    const section = this.sections.find((candidate) => candidate.id === id);
    return section ? (section.name ?? this.endsName(section.stations)) : id;
  }

  /**
   * Return the ids of a station's tracks.
   * @param {string} id The station's id.
   */
  tracks(id) {
    const tracks = this.stations.get(id)?.tracks ?? [];
    return typeof tracks === "number"
      ? Array.from({ length: tracks }, (_, index) => `${index + 1}`)
      : tracks.map((track) => track.id);
  }

  /**
   * Return select options for stations.
   * @param {string[]} [ids] The stations to offer; by default, all.
   * @returns {SelectOption[]}
   */
  stationOptions = (ids = [...this.stations.keys()]) => ids.map((id) => [id, this.stationName(id)]);

  /**
   * Return select options for all sections.
   * @returns {SelectOption[]}
   */
  sectionOptions = () => this.sections.map(({ id }) => [id, this.sectionName(id)]);

  /**
   * Return select options for train classes.
   * @param {string[]} [names] The classes to offer; by default, all.
   * @returns {SelectOption[]}
   */
  classOptions = (names = this.classes) => names.map((name) => [name, classLabel(name)]);
}

/**
 * Fetch and index the network of the page's timetable.
 * @param {PageContext} context The user, timetable and query that the page was opened with.
 */
export const loadNetworkIndex = async (context) => new NetworkIndex(await get(`${context.base}/network`));

/**
 * Return the stations of a path, in order.
 * @param {Call[]} calls The path's calls.
 */
export const routeOf = (calls) => calls.map((call) => call.station);
