// Waiting for a study.

import { get, Problem, pause } from "../common/api.js";
import { term } from "../common/terms.js";

/** @param {Study} study */
export const isOpen = (study) => study.state === "queued" || study.state === "running";

/** The study when it is done, or nothing if the user has left the page. @param {Study} study @param {AbortSignal} signal */
export async function finished(study, signal) {
  let now = study;
  for (let wait = 100; isOpen(now) && !signal.aborted; wait = Math.min(1000, 1.5 * wait)) {
    await pause(wait);
    now = await get(`studies/${study.id}`);
  }
  if (signal.aborted) return undefined;
  if (now.state !== "done") throw new Problem(now.detail ?? term(now.state));
  return now;
}
