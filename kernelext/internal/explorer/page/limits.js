// What binds at the chosen point, and how it stands after outages. A click shows where else on the front.

import { labelOf } from "./data.js";
import { brief, button, fill, fixed, html, note } from "./dom.js";
import { Table } from "./table.js";

/**
 * A button that lights up some points of the front, and some elements of the network.
 * @param {import("./data.js").Session} session
 * @param {string} text
 * @param {string} label
 * @param {() => Omit<import("./data.js").Spotlight, "label" | "run">} find
 */
function spotlightButton(session, text, label, find) {
  const { run } = session.chosen;
  const lit = session.spotlight?.label === label && session.spotlight.run === run;
  const toggle = () => session.update({ spotlight: lit ? null : { label, run, ...find() } });
  return button(text, toggle, { class: "link", "aria-pressed": String(lit) });
}

/** @param {import("./data.js").Limit} limit */
function limitName({ element, quantity, upper }) {
  return `${element}, ${upper ? "upper" : "lower"} ${quantity}`;
}

export class LimitsTab {
  name = "Limits";
  #about = html("div");
  /** @type {Map<import("./data.js").Limit, Set<import("./data.js").Point>>} */
  #where = new Map();

  /** @param {import("./data.js").Session} session */
  constructor(session) {
    this.session = session;
    this.table = new Table("binding limits", session);
    this.node = html("div", {}, [this.#about, this.table.node]);
    for (const point of session.points) {
      for (const [place] of point.everBinding) {
        const limit = point.run.limits[place];
        this.#where.set(limit, (this.#where.get(limit) ?? new Set()).add(point));
      }
    }
  }

  show() {
    const { chosen, other, data } = this.session;
    const { run, binding, unpriced } = chosen;
    const limit = (/** @type {number} */ row) => run.limits[binding[row][0]];
    const where = (/** @type {number} */ row) => this.#where.get(limit(row)) ?? new Set();
    /** @param {number} row */
    const element = (row) => {
      const { kind, row: place, element: name } = limit(row);
      const buses = kind === "bus" ? [place] : kind === "generator" ? [run.generators[place].bus] : [];
      const find = () => ({ points: where(row), buses, branches: kind === "branch" ? [place] : [] });
      return spotlightButton(this.session, name, `binds: ${limitName(limit(row))}`, find);
    };
    /** @param {number} row */
    const bound = (row) => {
      const [{ upper, bound, unit }, broken] = [limit(row), binding[row][2]];
      const text = `${upper ? "≤" : "≥"} ${bound} ${unit}`;
      return broken === null ? text : html("span", { class: "beyond" }, [`${text}, but is ${broken}`]);
    };
    /** @type {import("./table.js").Column[]} */
    const columns = [
      { label: "element", key: "element", value: (row) => limit(row).element, cell: element },
      { label: "quantity", key: "quantity", value: (row) => limit(row).quantity },
      { label: "limit", key: "bound", digits: 4, value: (row) => limit(row).bound, cell: bound },
    ];
    if (!unpriced) {
      const value = (/** @type {number} */ row) => binding[row][1];
      /** @param {number} row */
      const cell = (row) => (value(row) < 1e-6 ? "0" : `${brief(value(row))} per ${limit(row).unit || "unit"}`);
      columns.push({ label: labelOf("price", data.objectives[0].unit), key: "price", digits: 4, value, cell });
    }
    columns.push({ label: "points", key: "points", digits: 0, value: (row) => where(row).size });
    const theirs = new Set(other?.binding.map(([place]) => limitName(other.run.limits[place])));
    if (other) {
      const value = (/** @type {number} */ row) => (theirs.has(limitName(limit(row))) ? "binds" : "free");
      columns.push({ label: "pinned", key: "pinned", value });
    }
    const ours = new Set(binding.map(([place]) => limitName(run.limits[place])));
    const released = [...theirs].filter((name) => !ours.has(name));
    const order = unpriced || "A price is what more room would save, and the costliest per 0.01 p.u. come first.";
    const some = `${released.slice(0, 4).join("; ")}${released.length > 4 ? "; …" : "."}`;
    fill(this.#about, [
      note(`Limits that bind or are broken: ${binding.length}. ${order} Click one to see where on the front it binds.`),
      released.length > 0 && note(`Binding only at the pinned point: ${released.length}. ${some}`),
    ]);
    this.table.show(columns, [...binding.keys()]);
  }
}

export class OutagesTab {
  name = "Outages";
  #about = html("div");

  /** @param {import("./data.js").Session} session */
  constructor(session) {
    this.session = session;
    this.table = new Table("worst outages", session);
    this.node = html("div", {}, [this.#about, this.table.node]);
  }

  show() {
    const { run, screening, index } = this.session.chosen;
    this.table.node.hidden = !screening;
    if (!screening) {
      const command = run.provenance.replay.replace("replay", "outages");
      fill(this.#about, [
        note("This point has not been screened here. This command screens it:"),
        html("pre", {}, [
          `${command} --point ${index}${run.day.labels.length > 1 ? ` --period ${run.period + 1}` : ""}`,
        ]),
      ]);
      return;
    }
    const { total, overloads, diverged, splits, worst } = screening;
    /**
     * @param {number[]} places
     * @param {string} words
     */
    const listed = (places, words) =>
      places.length > 0 &&
      html("details", {}, [
        html("summary", {}, [`${words}: ${places.length}`]),
        note(places.map((place) => run.outages[place].name).join("; ")),
      ]);
    fill(this.#about, [
      note(
        `Of ${fixed(total, 0)} outages, ${fixed(overloads, 0)} overload a branch. These are the worst. Click one to see where on the front it is the worst or binds.`,
      ),
      listed(diverged, "Outages without a solution"),
      listed(splits, "Outages that split the grid"),
    ]);
    this.table.show(this.#columns(worst), [...worst.keys()]);
  }

  /**
   * @param {import("./data.js").Screened[]} worst
   * @returns {import("./table.js").Column[]}
   */
  #columns(worst) {
    const { run } = this.session.chosen;
    const most = Math.max(100, ...worst.map(({ loading }) => loading ?? 0));
    /** @param {number} row */
    const outage = (row) => {
      const [{ outage: place, branch }, { name, branches, generators }] = [worst[row], run.outages[worst[row].outage]];
      const binds = run.points.filter((point) => point.screening?.worst.some((o) => o.outage === place && o.binds));
      const find = () => ({
        points: new Set(binds),
        buses: generators.map((unit) => run.generators[unit].bus),
        branches: [...branches, branch],
      });
      return spotlightButton(this.session, name, `worst or binding: without ${name}`, find);
    };
    /** @param {number} row */
    const bar = (row) => {
      const loading = worst[row].loading ?? NaN;
      const style = `--share: ${(100 * loading) / most || 0}%`;
      return html("span", { class: loading > 100.01 ? "meter overloaded" : "meter", style }, [fixed(loading, 1)]);
    };
    return [
      { label: "without", key: "outage", value: (row) => run.outages[worst[row].outage].name, cell: outage },
      { label: "loading (%)", key: "loading_pct", digits: 1, value: (row) => worst[row].loading, cell: bar },
      { label: "on", key: "worst_branch", value: (row) => run.branches[worst[row].branch]?.key ?? "" },
      { label: "lowest (p.u.)", key: "vm_min_pu", digits: 3, value: (row) => worst[row].vmin },
      { label: "highest (p.u.)", key: "vm_max_pu", digits: 3, value: (row) => worst[row].vmax },
      { label: "MVAr over", key: "reactive_excess_mvar", digits: 1, value: (row) => worst[row].reactive },
    ];
  }
}
