// A variant of a flow plan, as its steps work on it.

import { absent, call, get, post, withQuery } from "../common/api.js";
import { said } from "../common/messages.js";
import { note } from "../common/notes.js";

/** @import { Railway } from "../common/railway.js" */

export class Worksheet {
  /** @type {FlowPlan} */
  plan = {};
  /** @type {Calculation | null} */
  result = null;

  /** @param {Visit} visit @param {Railway} railway @param {FlowVariant} variant */
  constructor(visit, railway, variant) {
    this.visit = visit;
    this.railway = railway;
    this.variant = variant;
    this.address = `flow-variants/${variant.id}`;
  }

  async load() {
    this.plan = await get(`${this.address}/plan`);
    this.result = this.variant.network === null ? null : await get(`${this.address}/result`).catch(absent(409));
    return this;
  }

  /** It is refused if another planner has changed the variant meanwhile. @param {FlowPlan} sheets */
  async edit(sheets) {
    this.variant = await call("PATCH", withQuery(this.address, { base: this.variant.version }), sheets);
    await this.load();
  }

  async calculate() {
    const calculated = await post(`${this.address}/calculation`);
    if (calculated.notices.length) note(calculated.notices.map(said).join(" "));
    this.variant = calculated;
    await this.load();
  }
}
