// What the panels share.

import { h } from "../common/dom.js";
import { button } from "../common/forms.js";
import { term } from "../common/terms.js";
import { clock, duration } from "../common/time.js";
import { t } from "../common/words.js";

/** @import { Desk } from "./desk.js" */

const MOST_LISTED = 8;

/** @param {Desk} desk @param {string} title */
export const panelHeading = (desk, title) =>
  h(
    "div",
    { class: "heading" },
    h("h2", {}, title),
    button(t("Close"), () => desk.choose("")),
  );

/** @param {Desk} desk @param {string} train */
export const trainButton = (desk, train) => button(train, () => desk.find(train), { class: "link train" });

/** @param {Desk} desk @param {Fault[]} faults */
export function faultList(desk, faults) {
  const items = faults.slice(0, MOST_LISTED).map(({ rule, trains, place, time, missing_s }) => {
    const others = trains.filter((id) => id !== desk.chosen);
    const details = [
      others.length && t("train {0}", others.join(", ")),
      desk.railway.chain(place),
      time !== null && clock(time),
      missing_s && t("{0} missing", duration(missing_s)),
    ];
    return h("li", {}, h("strong", {}, term(rule)), ": ", details.filter(Boolean).join(" · "));
  });
  return (
    faults.length > 0 &&
    h("div", { class: "conflicts" }, h("strong", {}, t("Conflicts: {0}", faults.length)), h("ul", {}, items))
  );
}
