// This module holds the variant of a flow plan that the steps work on.

import { call, get, nullOnStatus, post, withQuery } from "../common/api.js";
import { showToast } from "../common/toasts.js";

/** @import { NetworkIndex } from "../common/network-index.js" */

/** This holds a variant of a flow plan with its plan and its result, and saves changes to it. */
export class VariantEditor {
  /** @type {FlowPlan} */
  plan = {};
  /** @type {Calculation | null} */
  result = null;

  /**
   * Create an editor, which is empty until `load` is called.
   * @param {PageContext} context The user, timetable and query that the page was opened with.
   * @param {NetworkIndex} networkIndex The network of the timetable.
   * @param {FlowVariant} variant The variant, as the API lists it.
   */
  constructor(context, networkIndex, variant) {
    this.context = context;
    this.networkIndex = networkIndex;
    this.variant = variant;
    this.url = `flow-variants/${variant.id}`;
  }

  /** Fetch the variant's plan and, if it has been calculated, its result. */
  async load() {
    this.plan = await get(`${this.url}/plan`);
    this.result = this.variant.network === null ? null : await get(`${this.url}/result`).catch(nullOnStatus(409));
    return this;
  }

  /**
   * Save a change to the plan. The API refuses it if another planner has changed the variant meanwhile.
   * @param {FlowPlan} changes The parts of the plan to replace.
   */
  async edit(changes) {
    this.variant = await call("PATCH", withQuery(this.url, { base: this.variant.version }), changes);
    await this.load();
  }

  /** Calculate the variant, and load its result. */
  async calculate() {
    const calculated = await post(`${this.url}/calculation`);
    if (calculated.notices.length) showToast(calculated.notices.join(" "));
    this.variant = calculated;
    await this.load();
  }
}
