// This module moves a path by hand. The moved path is a draft, which is checked at each move until it is saved.

import { call, post } from "../common/api.js";
import { t } from "../common/i18n.js";
import { coalesce } from "../common/live.js";
import { showError, showToast } from "../common/toasts.js";

/** @import { WorkstationState } from "./state.js" */

/**
 * Return whether the planner may move a train's path.
 * @param {WorkstationState} state The workstation's state.
 * @param {Entry | undefined} entry The train's entry in the timetable.
 */
export const isMovable = (state, entry) => !state.readOnly && Boolean(entry?.path) && !entry?.train.fixed;

/**
 * Return the selected train's draft path, starting one if there is none.
 * @param {WorkstationState} state
 */
function ensureDraftPath(state) {
  state.draftPath ??= {
    train: state.selectedTrain,
    base: state.graphData.revision,
    calls: state.entries.get(state.selectedTrain)?.path?.calls ?? [],
  };
  return state.draftPath;
}

/**
 * Have the API shift the draft path and check it for conflicts.
 * @param {WorkstationState} state The workstation's state.
 * @param {number} seconds The shift, which is negative for earlier.
 * @param {string} [station] The station whose departure and all later times are shifted. Without it, the whole path
 *   is.
 * @param {Call[]} [startCalls] The calls to shift; by default, those of the draft.
 */
export async function moveDraftPath(state, seconds, station, startCalls) {
  const draftPath = ensureDraftPath(state);
  /** @type {PathCheck} */
  const pathCheck = await post(`${state.context.base}/path-checks`, {
    train: draftPath.train,
    calls: startCalls ?? draftPath.calls,
    seconds,
    station,
  });
  if (state.draftPath !== draftPath) return;
  Object.assign(draftPath, { calls: pathCheck.calls, pathCheck });
  state.changed("panel");
}

/**
 * Start a drag that shifts the selected path, or lengthens one of its stops.
 * @param {WorkstationState} state The workstation's state.
 * @param {Hit} hit Where the path was grabbed.
 * @param {number} startTime The time at which the drag began.
 * @returns {Drag}
 */
export function dragPath(state, hit, startTime) {
  const draftPath = ensureDraftPath(state);
  const startCalls = draftPath.calls;
  const { timeStep } = state.networkIndex;
  const index = startCalls.findIndex((candidate) => candidate.station === hit.call.station);
  const isIntermediate = index > 0 && index < startCalls.length - 1;
  const station = hit.atStation && isIntermediate ? hit.call.station : undefined;
  let seconds = 0;
  const check = coalesce(() => moveDraftPath(state, seconds, station, startCalls));
  return {
    move(time) {
      const shift = Math.round((time - startTime) / timeStep) * timeStep;
      if (shift === seconds || state.draftPath !== draftPath) return;
      seconds = shift;
      // A whole path follows the pointer at once. A stop waits for the check, which adds starting and braking times.
      if (!station)
        draftPath.calls = startCalls.map((original) => ({
          ...original,
          arrival: original.arrival + seconds,
          departure: original.departure + seconds,
        }));
      state.changed("overlays");
      check().catch(showError);
    },
    end() {
      if (!seconds && state.draftPath === draftPath) check().catch(showError);
    },
  };
}

/**
 * Replace the draft path with a conflict-free path near it.
 * @param {WorkstationState} state The workstation's state.
 */
export async function threadNear(state) {
  const { train, calls } = ensureDraftPath(state);
  const path = await post(`${state.context.base}/path-proposals`, { train, calls });
  if (state.draftPath?.train === train) await moveDraftPath(state, 0, undefined, path.calls);
}

/**
 * Save a path and return the new revision. The API refuses if the train has changed since the revision `base`.
 * @param {WorkstationState} state
 * @param {string} train
 * @param {{calls?: Call[], pinned: boolean, base: number}} update
 * @returns {Promise<number>}
 */
const putPath = async (state, train, update) =>
  (await call("PUT", `${state.context.base}/paths/${encodeURIComponent(train)}`, update)).revision;

/**
 * Return a string that is equal for two paths with the same times.
 * @param {Call[]} calls
 */
const timesKey = (calls) => calls.map(({ arrival, departure }) => [arrival, departure]).join();

/**
 * Save the draft path or, if there is none, only pin or unpin the selected path.
 * @param {WorkstationState} state The workstation's state.
 * @param {boolean} pinned Whether the path is pinned against automatic changes.
 */
export async function savePath(state, pinned) {
  const train = state.selectedTrain;
  const entry = state.entries.get(state.selectedTrain);
  const { draftPath } = state;
  const base = await putPath(state, train, {
    calls: draftPath?.calls,
    pinned,
    base: draftPath?.base ?? state.graphData.revision,
  });
  if (entry?.path)
    state.undoStack.push({
      train,
      calls: entry.path.calls,
      pinned: Boolean(entry.pinned),
      base,
      savedTimes: timesKey(draftPath?.calls ?? entry.path.calls),
    });
  state.draftPath = undefined;
  await state.loadLatest();
  state.changed("panel");
  showToast(t("Saved as revision {0}.", base));
}

/**
 * Discard the draft path or, if there is none, revert this planner's last saved change.
 * @param {WorkstationState} state The workstation's state.
 */
export async function undo(state) {
  if (state.draftPath) return state.select(state.selectedTrain);
  const last = state.undoStack.pop();
  if (!last) return;
  try {
    const { train, calls, pinned, base } = last;
    const revision = await putPath(state, train, { calls, pinned, base });
    const earlier = state.undoStack.findLast((change) => change.train === train);
    // If nobody else changed the train between the two saves, the earlier one can be undone from this revision.
    if (earlier && earlier.savedTimes === timesKey(calls)) earlier.base = revision;
    await state.loadLatest();
    showToast(t("The change to train {0} is undone.", train));
  } finally {
    state.changed("panel");
  }
}
