// This module gives the label that a user reads for each of the API's keywords.

import { t } from "./i18n.js";

const KEYWORD_LABELS = new Map(
  Object.entries({
    received: t("Awaiting an answer"),
    offered: t("Offered"),
    booked: t("Booked"),
    refused: t("Refused"),
    expired: t("Expired"),
    withdrawn: t("Given back"),
    moved: t("Moved"),
    lost: t("Path lost"),
    individual: t("Individual"),
    annual: t("Annual"),
    catalogue: t("Catalogue"),
    "flow-plan": t("Flow plan"),
    queued: t("Queued"),
    running: t("Running"),
    draft: t("Draft"),
    publishing: t("Being published"),
    published: t("Published"),
    cancelled: t("Cancelled"),
    failed: t("Failed"),
    done: t("Done"),
    delays: t("Delays"),
    capacity: t("Capacity"),
    score: t("Revision's score"),
    admin: t("Admin"),
    planner: t("Planner"),
    carrier: t("Carrier"),
    crossing: t("Crossing interval"),
    following: t("Following interval"),
    "non-simultaneous arrival": t("Non-simultaneous arrival"),
    "station track": t("Station track taken"),
    closure: t("Closure"),
    "running time": t("Running time"),
    dwell: t("Dwell"),
    anchor: t("Limits of the request"),
    window: t("Time window"),
    "max wait": t("Longest wait"),
    track: t("Track"),
    "track fit": t("Unsuitable track"),
    pinned: t("Pinned"),
    line: t("Wrong line"),
    fixed: t("Fixed times"),
    resolution: t("Time step"),
    connection: t("Connection"),
    throat: t("Station throat"),
    primary: t("Primary delay"),
    dispatching: t("Dispatching"),
    wait: t("Waiting"),
    stop: t("Extra stops"),
    late: t("Lateness"),
    shift: t("Shift from the wish"),
    through: t("Through trains"),
    section: t("Section trains"),
    heavy: t("Heavy trains"),
    shared: t("Shared path"),
    group: t("Group trains"),
    automatic: t("Automatic block"),
    "semi-automatic": t("Semi-automatic block"),
    forward: t("Odd direction"),
    backward: t("Even direction"),
    departure: t("Departure"),
    arrival: t("Arrival"),
    "keep-order": t("Keep the order of trains"),
    redispatch: t("Dispatch anew"),
    train: t("Train"),
    light: t("Light engine"),
    service: t("Servicing"),
  }),
);

// A train class may have any name. The bundled scenarios and the importers use these.
const CLASS_LABELS = new Map(
  Object.entries({
    freight: t("freight"),
    passenger: t("passenger"),
    suburban: t("suburban"),
  }),
);

/**
 * Return the label of one of the API's keywords, or the keyword itself if it has none.
 * @param {string} keyword A state, mode, rule, role or similar value.
 */
export const keywordLabel = (keyword) => KEYWORD_LABELS.get(keyword) ?? keyword;

/**
 * Return the label of a train class, or its name if it has none.
 * @param {string} name The class's name.
 */
export const classLabel = (name) => CLASS_LABELS.get(name) ?? name;

/**
 * Return select options for some of the API's keywords.
 * @param {string[]} keywords The keywords, in the order to show them.
 * @returns {SelectOption[]}
 */
export const keywordOptions = (...keywords) => keywords.map((keyword) => [keyword, keywordLabel(keyword)]);
