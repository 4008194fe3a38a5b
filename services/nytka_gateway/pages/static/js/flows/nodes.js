// This module is the second and third steps of a flow plan: correcting node matrices and marking renumbering stations.

import { h, refill } from "../common/dom.js";
import { checkbox, form, inputValue, selectField } from "../common/forms.js";
import { t } from "../common/i18n.js";
import { emptyState, hint, link, navigate, table } from "../common/layout.js";
import { problemView, showToast } from "../common/toasts.js";

/** @import { VariantEditor } from "./variant-editor.js" */

/**
 * Map each node to its neighbouring nodes. Nodes are junctions, ends of lines and sections, and stations that the plan
 * names.
 * @param {VariantEditor} work
 */
function findNodes({ networkIndex, plan, result }) {
  /** @type {Map<string, string[]>} */
  const neighboursOf = new Map(networkIndex.network.stations.map(({ id }) => [id, []]));
  for (const { from, to } of networkIndex.network.segments) {
    neighboursOf.get(from)?.push(to);
    neighboursOf.get(to)?.push(from);
  }
  const namedNodes = new Set([
    ...networkIndex.sections.flatMap(({ stations }) => [stations[0], stations.at(-1)]),
    ...(result?.matrix ?? plan.matrix ?? []).flatMap(({ from, via, to }) => [from, via, to]),
    ...(plan.nodes ?? []).filter((node) => node.renumbering).map((node) => node.station),
  ]);
  /** @param {string} id */
  const isNode = (id) => namedNodes.has(id) || neighboursOf.get(id)?.length !== 2;
  /** @param {string} previous @param {string} current @returns {string} */
  const nextNode = (previous, current) =>
    isNode(current) ? current : nextNode(current, neighboursOf.get(current)?.find((id) => id !== previous) ?? previous);
  return new Map(
    [...neighboursOf]
      .filter(([id]) => isNode(id))
      .map(([id, neighbours]) => [id, [...new Set(neighbours.map((neighbour) => nextNode(id, neighbour)))]]),
  );
}

/**
 * Return the key that identifies a matrix element.
 * @param {MatrixElement} element
 */
const keyOf = ({ from, via, to, kind }) => JSON.stringify([from, via, to, kind]);

/**
 * Index matrix elements by their keys.
 * @param {MatrixElement[]} elements
 */
const byKey = (elements) => new Map(elements.map((element) => [keyOf(element), element]));

/**
 * Build the form for one node's matrix. A changed figure is stored as a correction to what the wagon flows give.
 * @param {VariantEditor} editor
 * @param {string} via
 * @param {string[]} neighbours
 * @param {() => void} onSaved
 */
function matrixForm(editor, via, neighbours, onSaved) {
  const { stationName } = editor.networkIndex;
  const currentElements = byKey(editor.result?.matrix ?? editor.plan.matrix ?? []);
  const corrections = byKey(editor.plan.matrix ?? []);
  /** @type {MatrixElement[]} */
  const cells = [];
  /**
   * Build the input of one matrix element. Without `from` the trains start at this node, and without `to` they end here.
   * @param {MatrixElement["from"]} from
   * @param {MatrixElement["to"]} to
   * @param {MatrixElement["kind"]} kind
   * @param {string} label
   */
  function cell(from, to, kind, label) {
    const element = { from, via, to, kind, trains: 0 };
    element.trains = Number((currentElements.get(keyOf(element))?.trains ?? 0).toFixed(2));
    const fieldName = `${cells.length}`;
    cells.push(element);
    const input = h("input", {
      type: "number",
      min: 0,
      step: "any",
      name: fieldName,
      value: element.trains,
      "aria-label": label,
    });
    return [input, corrections.has(keyOf(element)) && h("span", { title: t("Corrected") }, " ✎")];
  }
  const rows = neighbours.map((from) => [
    stationName(from),
    ...neighbours.map((to) =>
      from === to ? "" : cell(from, to, "through", `${stationName(from)} → ${stationName(to)}`),
    ),
    cell(from, undefined, "section", `${stationName(from)} → ${t("End here")}`),
  ]);
  rows.push([
    t("Made up here"),
    ...neighbours.map((to) => cell(undefined, to, "section", `${t("Made up here")} → ${stationName(to)}`)),
    "",
  ]);
  // A plan may also give section trains by both neighbours at once.
  const betweenNeighbours = [...currentElements.values()].filter(
    (element) => element.via === via && element.kind === "section" && element.from && element.to,
  );
  const extraRows = betweenNeighbours.map(({ from, to }) => [
    `${stationName(from)} → ${stationName(to)}`,
    cell(from, to, "section", `${t("Section trains")}: ${stationName(from)} → ${stationName(to)}`),
  ]);
  const tables = [
    table([t("From \\ to"), ...neighbours.map(stationName), t("End here")], rows),
    table([t("Section trains"), t("Trains")], extraRows),
  ];
  return form(tables, t("Save the corrections"), async (values) => {
    cells.forEach((element, index) => {
      if (Number(values[index]) !== element.trains)
        corrections.set(keyOf(element), { ...element, trains: Number(values[index]) });
    });
    await editor.edit({ matrix: [...corrections.values()] });
    await editor.calculate();
    showToast(t("The corrections are saved."));
    onSaved();
  });
}

/**
 * Build the step that shows and corrects the node matrices.
 * @param {VariantEditor} editor The variant that is being worked on.
 */
export async function matricesStep(editor) {
  // Matrices are derived from wagon flows only by a calculation.
  const calculationError = editor.result ? null : await editor.calculate().then(() => null, problemView);
  const container = h("div", { class: "stack" });
  /** @param {string} [requestedNode] */
  function draw(requestedNode) {
    const nodes = findNodes(editor);
    const byMostNeighbours = [...nodes].sort(([, a], [, b]) => b.length - a.length).map(([id]) => id);
    const via = requestedNode ?? byMostNeighbours[0];
    const mismatches = (editor.result?.table.gaps ?? []).map(({ node, message }) => [
      editor.networkIndex.stationName(node),
      message,
    ]);
    refill(
      container,
      h(
        "div",
        { class: "actions" },
        selectField(t("Node"), "node", editor.networkIndex.stationOptions([...nodes.keys()]), via, {
          onchange: (event) => draw(inputValue(event)),
        }),
      ),
      hint(t("Trains a day, from each neighbouring node to each other. ✎ marks a correction.")),
      matrixForm(editor, via, nodes.get(via) ?? [], () => draw(via)),
      h("h3", {}, t("Do the matrices agree?")),
      editor.result
        ? table([t("Node"), t("What is wrong")], mismatches, t("Each node's matrix agrees with its neighbours'."))
        : calculationError,
    );
  }
  draw();
  return [
    container,
    link(`${t("Renumbering stations")} →`, "flows", { variant: editor.variant.id, step: "renumbering" }),
  ];
}

/**
 * Build the step that marks the stations where trains get new numbers.
 * @param {VariantEditor} editor The variant that is being worked on.
 */
export async function renumberingStep(editor) {
  const nodesByStation = new Map((editor.plan.nodes ?? []).map((node) => [node.station, node]));
  const ids = [...findNodes(editor)]
    .filter(([id, neighbours]) => neighbours.length > 1 || nodesByStation.get(id)?.renumbering)
    .map(([id]) => id);
  const checkboxes = ids.map((id) =>
    checkbox(editor.networkIndex.stationName(id), "station", nodesByStation.get(id)?.renumbering, { value: id }),
  );
  const stationForm = form(
    h(
      "div",
      { class: "checkbox-list" },
      checkboxes.length ? checkboxes : emptyState(t("No node lies between two others.")),
    ),
    t("Save, and go on"),
    async (_, data) => {
      const marked = data.getAll("station");
      const changed = ids.filter((id) => marked.includes(id) !== Boolean(nodesByStation.get(id)?.renumbering));
      for (const id of changed)
        nodesByStation.set(id, { ...nodesByStation.get(id), station: id, renumbering: marked.includes(id) });
      if (changed.length) await editor.edit({ nodes: [...nodesByStation.values()] });
      navigate("flows", { variant: editor.variant.id, step: "review" });
    },
  );
  return [h("p", {}, t("At these stations all trains get new numbers, so assignments end there.")), stationForm];
}
