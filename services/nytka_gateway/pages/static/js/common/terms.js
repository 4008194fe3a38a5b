// The API's keywords, as a user reads them.

import { t } from "./words.js";

const TERMS = new Map(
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

// A class may be called anything. These are the names that the bundled scenarios and the importers use.
const CLASSES = new Map(
  Object.entries({
    freight: t("freight"),
    passenger: t("passenger"),
    suburban: t("suburban"),
  }),
);

/** @param {string} keyword */
export const term = (keyword) => TERMS.get(keyword) ?? keyword;

/** @param {string} name */
export const className = (name) => CLASSES.get(name) ?? name;

/** @param {string[]} keywords @returns {Choice[]} */
export const termChoices = (...keywords) => keywords.map((keyword) => [keyword, term(keyword)]);
