// This module holds the parts that the workstation's panels share.

import { h } from "../common/dom.js";
import { button } from "../common/forms.js";
import { t } from "../common/i18n.js";
import { keywordLabel } from "../common/keywords.js";
import { formatDuration, formatTime } from "../common/time.js";

/** @import { WorkstationState } from "./state.js" */

const MAX_FAULTS_LISTED = 8;

/**
 * Build a panel's heading, with a button that closes the panel.
 * @param {WorkstationState} state The workstation's state.
 * @param {string} title The heading.
 */
export const panelHeading = (state, title) =>
  h(
    "div",
    { class: "heading" },
    h("h2", {}, title),
    button(t("Close"), () => state.select("")),
  );

/**
 * Build a button that selects a train and brings it into view.
 * @param {WorkstationState} state The workstation's state.
 * @param {string} train The train's id.
 */
export const trainButton = (state, train) => button(train, () => state.revealTrain(train), { class: "link train" });

/**
 * Count the faults and list the first few, or return false if there are none.
 * @param {WorkstationState} state The workstation's state.
 * @param {Fault[]} faults The faults.
 */
export function faultList(state, faults) {
  const items = faults.slice(0, MAX_FAULTS_LISTED).map(({ rule, trains, place, time, missing_s }) => {
    const others = trains.filter((id) => id !== state.selectedTrain);
    const details = [
      others.length && t("train {0}", others.join(", ")),
      state.networkIndex.routeName(place),
      time !== null && formatTime(time),
      missing_s && t("{0} missing", formatDuration(missing_s)),
    ];
    return h("li", {}, h("strong", {}, keywordLabel(rule)), ": ", details.filter(Boolean).join(" · "));
  });
  return (
    faults.length > 0 &&
    h("div", { class: "conflicts" }, h("strong", {}, t("Conflicts: {0}", faults.length)), h("ul", {}, items))
  );
}
