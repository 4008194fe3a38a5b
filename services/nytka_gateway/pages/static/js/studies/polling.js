// This module polls a study until it ends.

import { get, ProblemError, sleep } from "../common/api.js";
import { keywordLabel } from "../common/keywords.js";

/**
 * Return whether a study is queued or running.
 * @param {Study} study The study.
 */
export const isUnfinished = (study) => study.state === "queued" || study.state === "running";

/**
 * Poll a study and return it once it is done. One that fails or is cancelled throws a `ProblemError`.
 * @param {Study} study The study, as the API returned it on starting.
 * @param {AbortSignal} signal Ends the wait with undefined when the user leaves the page.
 */
export async function waitForStudy(study, signal) {
  let latest = study;
  for (let delayMs = 100; isUnfinished(latest) && !signal.aborted; delayMs = Math.min(1000, 1.5 * delayMs)) {
    await sleep(delayMs);
    latest = await get(`studies/${study.id}`);
  }
  if (signal.aborted) return undefined;
  if (latest.state !== "done") throw new ProblemError(latest.detail ?? keywordLabel(latest.state));
  return latest;
}
