// The second and third steps: what is corrected and marked at the nodes.

import { h, refill } from "../common/dom.js";
import { choice, entered, form, tick } from "../common/forms.js";
import { empty, go, hint, link, table } from "../common/layout.js";
import { said } from "../common/messages.js";
import { note, problemView } from "../common/notes.js";
import { t } from "../common/words.js";

/** @import { Worksheet } from "./worksheet.js" */

/** Junctions, ends of lines and of sections, and stations that the plan makes nodes of; each with the next ones.
 * @param {Worksheet} work */
function nodesOf({ railway, plan, result }) {
  /** @type {Map<string, string[]>} */
  const near = new Map(railway.network.stations.map(({ id }) => [id, []]));
  for (const { from, to } of railway.network.segments) {
    near.get(from)?.push(to);
    near.get(to)?.push(from);
  }
  const named = new Set([
    ...railway.sections.flatMap(({ stations }) => [stations[0], stations.at(-1)]),
    ...(result?.matrix ?? plan.matrix ?? []).flatMap(({ from, via, to }) => [from, via, to]),
    ...(plan.nodes ?? []).filter((node) => node.renumbering).map((node) => node.station),
  ]);
  /** @param {string} id */
  const isNode = (id) => named.has(id) || near.get(id)?.length !== 2;
  /** @param {string} last @param {string} here @returns {string} */
  const onward = (last, here) =>
    isNode(here) ? here : onward(here, near.get(here)?.find((id) => id !== last) ?? last);
  return new Map(
    [...near].filter(([id]) => isNode(id)).map(([id, next]) => [id, [...new Set(next.map((own) => onward(id, own)))]]),
  );
}

/** @param {FlowElement} element */
const keyOf = ({ from, via, to, kind }) => JSON.stringify([from, via, to, kind]);

/** One node's matrix. A changed figure is stored as a correction, over what the wagon flows give.
 * @param {Worksheet} work @param {string} via @param {string[]} neighbours @param {() => void} saved */
function matrix(work, via, neighbours, saved) {
  const { name } = work.railway;
  const [present, corrections] = [work.result?.matrix ?? work.plan.matrix ?? [], work.plan.matrix ?? []].map(
    (own) => new Map(own.map((one) => [keyOf(one), one])),
  );
  /** @type {FlowElement[]} */
  const cells = [];
  /** @param {string | undefined} from @param {string | undefined} to @param {string} kind @param {string} label */
  function cell(from, to, kind, label) {
    const element = { from, via, to, kind, trains: 0 };
    element.trains = Number((present.get(keyOf(element))?.trains ?? 0).toFixed(2));
    const input = h("input", {
      type: "number",
      min: 0,
      step: "any",
      name: `${cells.push(element) - 1}`,
      value: element.trains,
      "aria-label": label,
    });
    return [input, corrections.has(keyOf(element)) && h("span", { title: t("Corrected") }, " ✎")];
  }
  const rows = neighbours.map((from) => [
    name(from),
    ...neighbours.map((to) => (from === to ? "" : cell(from, to, "through", `${name(from)} → ${name(to)}`))),
    cell(from, undefined, "section", `${name(from)} → ${t("End here")}`),
  ]);
  rows.push([
    t("Made up here"),
    ...neighbours.map((to) => cell(undefined, to, "section", `${t("Made up here")} → ${name(to)}`)),
    "",
  ]);
  // A plan may also give section trains by both neighbours at once.
  const both = [...present.values()].filter((own) => own.via === via && own.kind === "section" && own.from && own.to);
  const more = both.map(({ from, to }) => [
    `${name(from)} → ${name(to)}`,
    cell(from, to, "section", `${t("Section trains")}: ${name(from)} → ${name(to)}`),
  ]);
  const tables = [
    table([t("From \\ to"), ...neighbours.map(name), t("End here")], rows),
    table([t("Section trains"), t("Trains")], more),
  ];
  return form(tables, t("Save the corrections"), async (values) => {
    cells.forEach((element, index) => {
      if (Number(values[index]) !== element.trains)
        corrections.set(keyOf(element), { ...element, trains: Number(values[index]) });
    });
    await work.edit({ matrix: [...corrections.values()] });
    await work.calculate();
    note(t("The corrections are saved."));
    saved();
  });
}

/** @param {Worksheet} work */
export async function matrices(work) {
  // Wagon flows give their matrices only in a calculation.
  const trouble = work.result ? null : await work.calculate().then(() => null, problemView);
  const part = h("div", { class: "stack" });
  /** @param {string} [wanted] */
  function draw(wanted) {
    const nodes = nodesOf(work);
    const via = wanted ?? [...nodes].sort((a, b) => b[1].length - a[1].length)[0]?.[0];
    const gaps = (work.result?.table.gaps ?? []).map(({ node, message }) => [work.railway.name(node), said(message)]);
    refill(
      part,
      h(
        "div",
        { class: "actions" },
        choice(t("Node"), "node", work.railway.stationChoices([...nodes.keys()]), via, {
          onchange: (event) => draw(entered(event)),
        }),
      ),
      hint(t("Trains a day, from each neighbouring node to each other. ✎ marks a correction.")),
      matrix(work, via, nodes.get(via) ?? [], () => draw(via)),
      h("h3", {}, t("Do the matrices agree?")),
      work.result
        ? table([t("Node"), t("What is wrong")], gaps, t("Each node's matrix agrees with its neighbours'."))
        : trouble,
    );
  }
  draw();
  return [part, link(`${t("Renumbering stations")} →`, "flows", { variant: work.variant.id, step: "renumbering" })];
}

/** @param {Worksheet} work */
export async function renumbering(work) {
  const known = new Map((work.plan.nodes ?? []).map((node) => [node.station, node]));
  const ids = [...nodesOf(work)]
    .filter(([id, next]) => next.length > 1 || known.get(id)?.renumbering)
    .map(([id]) => id);
  const ticks = ids.map((id) => tick(work.railway.name(id), "station", known.get(id)?.renumbering, { value: id }));
  const marking = form(
    h("div", { class: "ticks" }, ticks.length ? ticks : empty(t("No node lies between two others."))),
    t("Save, and go on"),
    async (_, data) => {
      const marked = data.getAll("station");
      const changed = ids.filter((id) => marked.includes(id) !== Boolean(known.get(id)?.renumbering));
      for (const id of changed) known.set(id, { ...known.get(id), station: id, renumbering: marked.includes(id) });
      if (changed.length) await work.edit({ nodes: [...known.values()] });
      go("flows", { variant: work.variant.id, step: "review" });
    },
  );
  return [h("p", {}, t("At these stations all trains get new numbers, so assignments end there.")), marking];
}
