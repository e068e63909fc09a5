// The data that the Go package writes into the page, and what the reader has chosen of it.

import { enterPeriod } from "./day.js";
import { decimals, extent } from "./dom.js";

/**
 * @typedef {{name: string, unit: string, column: string}} Quantity
 * @typedef {{colour: string, corners: number, turn: number}} Look
 * @typedef {{name: string, live: boolean, key: string}} Part The key finds the same part in another run.
 * @typedef {Part & {number: number, vmin: number | null, vmax: number | null, load: number, x: number, y: number}} Bus
 * @typedef {Part & {bus: number} & Record<"pmin" | "pmax" | "qmin" | "qmax", number | null>} Unit Its bus is a row.
 * @typedef {Part & {from: number, to: number, rating: number | null}} Branch Its ends are rows.
 * @typedef {{element: string, kind: string, row: number, quantity: string, unit: string, bound: number, upper: boolean}} Limit
 * @typedef {{name: string, branches: number[], generators: number[]}} Outage
 * @typedef {{outage: number, loading: number | null, branch: number, vmin: number, vmax: number, reactive: number, binds: boolean}} Screened
 * @typedef {{total: number, overloads: number, diverged: number[], splits: number[], worst: Screened[]}} Screening
 * @typedef {"vm" | "va" | "pg" | "qg" | "pf" | "flow" | "dc" | "price" | "reactivePrice"} SeriesName
 * @typedef {{facts: string[][], settings: string, file: string, replay: string, obstacle: string, holds: string, arrow: string | null}} Provenance
 *
 * @typedef {object} Point
 * @property {Run} run
 * @property {number} index
 * @property {(number | null)[]} objectives
 * @property {number[]} controls
 * @property {number | null} violation
 * @property {(number | null)[]} rates Of each objective but the first, and then of each cap.
 * @property {string[]} notes
 * @property {number | null} bound
 * @property {string} unpriced
 * @property {[number, number, number | null, number][]} binding
 *   A limit's place, its price, its value if it is broken, and its period from 1, or 0. They are the run's period's.
 * @property {Point["binding"]} everBinding Those of all periods.
 * @property {import("./day.js").Course} course
 * @property {Screening | null} screening
 * @property {Record<"buses" | "generators" | "branches", number[]> & {sites: {bus: number, words: string}[]}} design
 *   The rows of its run that a plan's point lacks, and what it builds.
 * @property {Partial<Record<SeriesName, Float64Array>>} state That of the run's period.
 * @property {Point["state"][]} states One for each period that is shown.
 *
 * @typedef {object} Run
 * @property {string} name
 * @property {string} origin
 * @property {Look} look
 * @property {string[]} remarks
 * @property {Provenance} provenance
 * @property {boolean} hasCaveats What is proven holds for the model, and may not for the case.
 * @property {string[]} controls
 * @property {Quantity[]} caps
 * @property {Point[]} points
 * @property {number} compromise
 * @property {Bus[]} buses
 * @property {Unit[]} generators
 * @property {Branch[]} branches
 * @property {{from: number, to: number, live: boolean}[]} dcLines
 * @property {(Quantity & {values: (number | null)[]})[]} terms Those of a weighted sum, by point.
 * @property {Limit[]} limits
 * @property {Outage[]} outages
 * @property {{weights: number[], least: number | null}[]} proofs
 * @property {{name: string, units: string[], columns: string[]} | null} prices
 * @property {import("./day.js").Day} day
 * @property {number} period The one that is shown, from 0.
 * @property {number} powerDigits
 * @property {[number, number]} voltageSpan
 * @property {Record<SeriesName, {step: number, rows: (number[] | null)[]}>} series
 *
 * @typedef {object} Data
 * @property {string} title
 * @property {string[]} colours
 * @property {number} aspect
 * @property {Quantity[]} objectives
 * @property {{name: string, objectives: number[]}[]} marks
 * @property {Run[]} runs
 *
 * @typedef {{label: string, of: (point: Point) => number, range: [number, number], digits: number}} Measure
 * @typedef {{label: string, run: Run, points: Set<Point>, buses: number[], branches: number[]}} Spotlight
 */

/** @param {string} base64 */
export function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** @param {string} base64 */
export async function unpack(base64) {
  const stream = new Blob([bytesOf(base64)]).stream().pipeThrough(new DecompressionStream("gzip"));
  const data = /** @type {Data} */ (await new Response(stream).json());
  for (const run of data.runs) {
    for (const [index, point] of run.points.entries()) {
      Object.assign(point, { run, index, states: run.day.shown.map(() => ({})), everBinding: point.binding });
    }
    for (const name of /** @type {SeriesName[]} */ (Object.keys(run.series))) unfold(run, name);
    enterPeriod(run, 0);
    addKeys(run.buses, (bus) => `${bus.number}`);
    addKeys(run.generators, (unit) => run.buses[unit.bus].key);
    addKeys(run.branches, (branch) => `${run.buses[branch.from].key}-${run.buses[branch.to].key}`);
  }
  return data;
}

/**
 * @param {Run} run
 * @param {SeriesName} name
 */
function unfold(run, name) {
  const { step, rows } = run.series[name];
  /** @type {number[]} */
  const sums = [];
  for (const [index, changes] of rows.splice(0).entries()) {
    if (!changes) continue;
    const values = new Float64Array(changes.length);
    for (let row = 0; row < values.length; row++) {
      sums[row] = (sums[row] ?? 0) + changes[row];
      values[row] = sums[row] * step;
    }
    run.points[index % run.points.length].states[Math.floor(index / run.points.length)][name] = values;
  }
}

/**
 * Parts go by their buses, not their rows, which a scenario may have shifted.
 * @template {Part} P
 * @param {P[]} parts
 * @param {(part: P) => string} place
 */
function addKeys(parts, place) {
  const earlier = new Map();
  for (const part of parts) {
    const count = (earlier.get(place(part)) ?? 0) + 1;
    earlier.set(place(part), count);
    part.key = count > 1 ? `${place(part)} (${count})` : place(part);
  }
}

/**
 * @param {string} words
 * @param {string} unit
 */
export function labelOf(words, unit) {
  return unit ? `${words} (${unit})` : words;
}

/**
 * The unit of one quantity for each unit of another. Either may have no unit.
 * @param {Quantity} quantity
 * @param {Quantity} per
 */
export function rateUnit(quantity, per) {
  return `${quantity.unit} per ${per.unit || "unit"}`.trim();
}

/**
 * @param {Point} point
 * @param {"buses" | "generators" | "branches"} parts
 * @param {number} row
 */
export function isLive(point, parts, row) {
  const isOff = parts === "generators" && point.course.off[point.run.period].includes(row);
  return point.run[parts][row].live && !isOff && !point.design[parts].includes(row);
}

/**
 * A branch's loading in percent, or NaN if it has no rating.
 * @param {Point} point
 * @param {number} row
 */
export function loadingOf(point, row) {
  const { live, rating } = point.run.branches[row];
  return live && rating ? (100 * (point.state.flow?.[row] ?? NaN)) / rating : NaN;
}

/**
 * The mean over the buses and the periods, by the energy that their loads take.
 * @param {Point} point
 */
function meanPrice({ run, course }) {
  const energies = course.load.map((mw, t) => mw * run.day.hours[t]);
  const paid = energies.reduce((sum, mwh, t) => sum + mwh * (course.price[1][t] ?? NaN), 0);
  return paid / energies.reduce((sum, mwh) => sum + mwh, 0);
}

/**
 * What can go on an axis: the objectives, and then each further figure that some point has.
 * @param {Data} data
 * @param {Point[]} points
 * @returns {Measure[]}
 */
function measuresOf({ objectives, runs }, points) {
  const [first, ...others] = objectives;
  const prices = runs.find((run) => run.prices)?.prices;
  /** @param {number[]} values */
  const most = (values) => (values.some(Number.isFinite) ? extent(values)[1] : NaN);
  /** @type {[string, (point: Point) => number | null | undefined][]} */
  const all = [];
  for (const [m, o] of objectives.entries()) all.push([labelOf(o.name, o.unit), (p) => p.objectives[m]]);
  for (const [m, o] of others.entries()) all.push([`rate of ${o.name} (${rateUnit(first, o)})`, (p) => p.rates[m]]);
  all.push(
    ["highest loading (%)", (p) => most(p.course.loading[2].map((x) => x ?? NaN))],
    ["lowest voltage (p.u.)", (p) => -most(p.course.voltage[0].map((x) => -(x ?? NaN)))],
    [`${prices?.name}, mean by load (${prices?.units[0]})`, meanPrice],
    ["binding limits", (p) => p.everBinding.length],
    ["worst loading after an outage (%)", (p) => most(p.screening?.worst.map((o) => o.loading ?? NaN) ?? [])],
    [labelOf("gap to the proven bound", first.unit), (p) => (p.objectives[0] ?? NaN) - (p.bound ?? NaN)],
  );
  return all.flatMap(([label, figure], k) => {
    const values = new Map(points.map((point) => [point, figure(point) ?? NaN]));
    const range = extent(values.values());
    const whole = [...values.values()].every(Number.isInteger) && k >= objectives.length;
    const digits = whole ? 0 : Math.min(decimals(range[1] - range[0] || range[1] / 100), decimals(range[1], 7));
    /** @param {Point} point */
    const of = (point) => values.get(point) ?? NaN;
    return k < objectives.length || [...values.values()].some(Number.isFinite) ? [{ label, of, range, digits }] : [];
  });
}

/** What the reader has chosen. Every part of the page follows it. */
export class Session {
  /** @param {Data} data */
  constructor(data) {
    this.data = data;
    this.points = data.runs.flatMap((run) => run.points).filter((point) => point.state.vm);
    this.measures = measuresOf(data, this.points);
    const bests = data.runs.map((run) => run.points[run.compromise]).filter((point) => point?.state.vm);
    this.chosen = bests.find((point) => point.violation === 0) ?? this.points[0];
    /** @type {Point | null} */
    this.pinned = null;
    /** @type {Spotlight | null} */
    this.spotlight = null;
    /** @type {Set<Run>} */
    this.hidden = new Set();
    this.filters = data.objectives.map(() => [-Infinity, Infinity]);
    /** @type {(() => void)[]} */
    this.listeners = [];
  }

  /** @param {Partial<Pick<Session, "chosen" | "pinned" | "spotlight">>} change */
  update(change = {}) {
    Object.assign(this, change);
    for (const listener of this.listeners) listener();
  }

  /** @param {Point} point */
  passes(point) {
    const within = this.filters.every(([low, high], m) => {
      const x = this.measures[m].of(point);
      return !(x < low || x > high);
    });
    return within && !this.hidden.has(point.run);
  }

  /** After a change of the filters, moves to the nearest point that passes them, if need be. */
  filter() {
    const objectives = this.measures.slice(0, this.filters.length);
    /** @param {Point} point */
    const distance = (point) =>
      Math.hypot(...objectives.map(({ of, range }) => (of(point) - of(this.chosen)) / (range[1] - range[0] || 1)));
    const passing = this.points.filter((point) => this.passes(point)).sort((a, b) => distance(a) - distance(b));
    this.update(this.passes(this.chosen) || !passing.length ? {} : { chosen: passing[0] });
  }

  /** @param {number} period From 0. */
  choosePeriod(period) {
    for (const run of this.data.runs) enterPeriod(run, period);
    this.update();
  }

  /** Pins the chosen point to compare others with, or lets the pinned one go. */
  togglePin() {
    this.update({ pinned: this.pinned ? null : this.chosen });
  }

  /** The point to compare the chosen one with, if any. */
  get other() {
    return this.pinned === this.chosen ? null : this.pinned;
  }

  /** @param {Point} point */
  nameOf(point) {
    return this.data.runs.length > 1 ? `${point.run.name}, point ${point.index}` : `Point ${point.index}`;
  }

  /** @param {string} part */
  fileName(part = "", extension = "csv") {
    const run = this.data.runs.length > 1 ? this.chosen.run.name : this.data.title;
    return `${`${run} point ${this.chosen.index} ${part}`.trim().replace(/[^\p{L}\p{N}]+/gu, "_")}.${extension}`;
  }
}
