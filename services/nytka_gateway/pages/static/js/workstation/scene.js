// This module turns the workstation's state into the scene that the graph draws.

import { DAY, formatSignedDuration, HOUR } from "../common/time.js";
import { DistanceAxis } from "../graph/distance-axis.js";
import { classStyle, LINE_STYLES, MOVED_HALO_COLOUR } from "../graph/line-styles.js";
import { Plot } from "../graph/plot.js";

/** @import { WorkstationState } from "./state.js" */

/** With more changed paths than this, a halo on each would hide the graph. */
const MAX_HALOS = 40;

/**
 * Return the times to show: one day, or the hours in use if the timetable does not repeat daily.
 * @param {WorkstationState} state The workstation's state.
 */
export function timeRangeOf(state) {
  const paths = state.graphData.entries.flatMap((entry) => (entry.path ? [entry.path.calls] : []));
  if (state.networkIndex.repeatsDaily || !paths.length) return [0, DAY];
  const first = paths.reduce((earliest, calls) => Math.min(earliest, calls[0].arrival), Number.POSITIVE_INFINITY);
  return [
    first - HOUR / 2,
    paths.reduce((latest, calls) => Math.max(latest, calls[calls.length - 1].departure), first) + HOUR / 2,
  ];
}

/**
 * Create the plot of the line and date that are selected.
 * @param {WorkstationState} state The workstation's state.
 */
export function plotOf(state) {
  const [since, until] = timeRangeOf(state);
  return new Plot(new DistanceAxis(state.networkIndex, state.stations), state.date, [since - DAY / 2, until + DAY]);
}

/**
 * Return the line style of a train.
 * @param {WorkstationState} state
 * @param {Entry} entry
 * @returns {LineStyle}
 */
function entryStyle(state, entry) {
  if (state.offeredRequests.has(entry.request ?? "")) return LINE_STYLES.offer;
  const style = entry.catalogue ? LINE_STYLES.catalogue : classStyle(state.networkIndex.classes, entry.train.class);
  const moved = state.previousPaths?.calls.has(entry.train.id) && state.previousPaths.calls.size <= MAX_HALOS;
  return moved ? { ...style, halo: MOVED_HALO_COLOUR } : style;
}

/**
 * Return the timetable's threads, which change only with the revision and the filters.
 * @param {WorkstationState} state The workstation's state.
 * @param {Plot} plot The line and day that are shown.
 */
export function threadsOf(state, plot) {
  const threads = state.graphData.entries
    .filter((entry) => !state.hiddenClasses.has(entry.train.class))
    .flatMap((entry) => (entry.path ? plot.threads(entry.train, entry.path.calls, entryStyle(state, entry)) : []));
  // Threads with a halo come last, so that they are painted on top.
  return [...threads.filter((thread) => !thread.style.halo), ...threads.filter((thread) => thread.style.halo)];
}

/**
 * Return what is drawn with the threads: the selection, drafts, previous paths, closures and conflicts.
 * @param {WorkstationState} state The workstation's state.
 * @param {Plot} plot The line and day that are shown.
 * @returns {Omit<Scene, "threads">}
 */
export function overlaysOf(state, plot) {
  const { entries, draftPath, closureDraft, playback, graphData } = state;
  /** @param {string} id @returns {OperatingDays & {id: string}} */
  const trainOf = (id) => entries.get(id)?.train ?? { id };
  /** @param {string} id @param {Call[] | undefined} calls @param {LineStyle} style */
  const threadsFor = (id, calls, style) => (calls ? plot.threads(trainOf(id), calls, style) : []);
  /** @param {string} id */
  const plannedCalls = (id) => entries.get(id)?.path?.calls;
  const faults = [...graphData.faults, ...(draftPath?.pathCheck?.faults ?? [])];
  /** @type {Thread[]} */
  let selected = [];
  if (draftPath) selected = threadsFor(draftPath.train, draftPath.calls, LINE_STYLES.draft);
  else if (!playback)
    selected = threadsFor(state.selectedTrain, plannedCalls(state.selectedTrain), LINE_STYLES.selected);
  const overlays = {
    foreground: selected,
    background: [...(state.previousPaths?.calls ?? [])].flatMap(([id, calls]) =>
      threadsFor(id, calls, LINE_STYLES.previous),
    ),
    closures: [...(graphData.network.closures ?? []), ...(closureDraft ? [closureDraft.closure] : [])].flatMap(
      (closure) => plot.closure(closure),
    ),
    conflicts: faults.flatMap((fault) => plot.conflict(fault, trainOf(fault.trains[0]))),
    hiddenTrain: draftPath?.train,
    dimmed: Boolean(playback || closureDraft?.effects?.length),
  };
  if (overlays.dimmed) overlays.background = [];
  if (draftPath)
    overlays.background.push(...threadsFor(draftPath.train, plannedCalls(draftPath.train), LINE_STYLES.previous));
  for (const { train, path } of closureDraft?.effects ?? []) {
    overlays.background.push(...threadsFor(train, plannedCalls(train), LINE_STYLES.previous));
    overlays.foreground.push(...threadsFor(train, path?.calls, LINE_STYLES.late));
  }
  // These times count from the midnight of the day shown, whichever day the train started on.
  for (const { planned: plan, actual } of playback?.result.late_runs ?? []) {
    const delay = actual.calls[actual.calls.length - 1].arrival - plan.calls[plan.calls.length - 1].arrival;
    const label = delay > 0 ? `${actual.train} ${formatSignedDuration(delay)}` : actual.train;
    overlays.background.push(...plot.threadsAt(plan.train, plan.calls, LINE_STYLES.previous, [0]));
    overlays.foreground.push(
      ...plot
        .threadsAt(actual.train, actual.calls, LINE_STYLES.late, [0], label)
        .map((thread) => ({ ...thread, until: playback?.now })),
    );
  }
  return overlays;
}
