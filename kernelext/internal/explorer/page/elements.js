// Dispatch, voltages, loading and prices: a chart of each element against its limits, and a table.

import { entry, marker, Paths, shapes } from "./colour.js";
import { isLive, loadingOf } from "./data.js";
import { choice, decimals, extent, fill, fixed, html, note } from "./dom.js";
import { Plane, widened } from "./plane.js";
import { Table } from "./table.js";

/**
 * @typedef {import("./data.js").Point} Point
 * @typedef {import("./data.js").Run} Run
 *
 * @typedef {object} Gauge One quantity of one kind of element.
 * @property {string} label
 * @property {string} key
 * @property {number} digits
 * @property {(point: Point, row: number) => number | undefined} value
 * @property {(row: number) => (number | null)[]} [bounds]
 *
 * @typedef {object} Topic
 * @property {string} name
 * @property {"generators" | "buses" | "branches"} parts
 * @property {(point: Point) => Gauge[]} gauges None if the point has no prices.
 * @property {boolean} [greatestFirst]
 * @property {(data: import("./data.js").Data) => string} [about]
 */

/** @type {Topic[]} */
export const topics = [
  {
    name: "Dispatch",
    parts: "generators",
    gauges: ({ run: { generators, powerDigits: digits } }) => [
      {
        ...{ label: "active power (MW)", key: "pg_mw", digits },
        value: (point, row) => point.state.pg?.[row],
        bounds: (row) => [generators[row].pmin, generators[row].pmax],
      },
      {
        ...{ label: "reactive power (MVAr)", key: "qg_mvar", digits },
        value: (point, row) => point.state.qg?.[row],
        bounds: (row) => [generators[row].qmin, generators[row].qmax],
      },
    ],
  },
  {
    name: "Voltages",
    parts: "buses",
    gauges: ({ run: { buses } }) => [
      {
        ...{ label: "voltage (p.u.)", key: "vm_pu", digits: 4 },
        value: (point, row) => point.state.vm?.[row],
        bounds: (row) => [buses[row].vmin, buses[row].vmax],
      },
      { label: "angle (degrees)", key: "va_deg", digits: 2, value: (point, row) => point.state.va?.[row] },
    ],
  },
  {
    name: "Loading",
    parts: "branches",
    greatestFirst: true,
    gauges: ({ run: { branches, powerDigits: digits } }) => {
      /** @type {Gauge[]} */
      const gauges = [
        { label: "loading (%)", key: "loading_pct", digits: 1, value: loadingOf, bounds: () => [null, 100] },
        { label: "flow (MVA)", key: "flow_mva", digits, value: (point, row) => point.state.flow?.[row] },
        { label: "sent (MW)", key: "pf_mw", digits, value: (point, row) => point.state.pf?.[row] },
      ];
      return gauges.slice(branches.some((branch) => branch.live && branch.rating) ? 0 : 1);
    },
  },
  {
    name: "Prices",
    parts: "buses",
    greatestFirst: true,
    about: ({ objectives: [first, ...others] }) =>
      `What one more MW or MVAr of load at a bus adds to ${first.name}` +
      (others.length ? `, with no more ${others.map((o) => o.name).join(" or ")} than here.` : "."),
    gauges: ({ run: { prices }, state }) => {
      if (!prices || !state.price) return [];
      const digits = Math.min(decimals(Math.max(...extent(state.price).map(Math.abs)), 5), 7);
      return /** @type {const} */ (["price", "reactivePrice"]).map((series, k) => ({
        ...{ label: `${k ? "reactive" : prices.name} (${prices.units[k]})`, key: prices.columns[k], digits },
        value: (point, row) => point.state[series]?.[row],
      }));
    },
  },
];

const partNames = {
  generators: { one: "generator", place: "at bus", key: "bus" },
  buses: { one: "bus", place: "bus", key: "bus" },
  branches: { one: "branch", place: "buses", key: "buses" },
};

const standings = {
  within: { shape: shapes.circle, name: "within limits" },
  at: { shape: shapes.diamond, name: "at a limit" },
  beyond: { shape: shapes.triangle, name: "beyond a limit" },
};

/**
 * @param {Gauge} gauge
 * @param {number} value
 * @param {number} row
 */
function standingOf({ bounds, digits }, value, row) {
  const [lower, upper] = bounds?.(row) ?? [];
  const excess = Math.max((lower ?? -Infinity) - value, value - (upper ?? Infinity)) * 10 ** digits;
  return excess > 0.5 ? "beyond" : excess > -1 ? "at" : "within";
}

export class ElementsTab {
  #tools = html("div", { class: "tools" });
  #legend = html("div", { class: "legend" });
  #shown = 0;
  #offered = "";

  /**
   * @param {import("./data.js").Session} session
   * @param {Topic} topic
   */
  constructor(session, topic) {
    this.session = session;
    this.topic = topic;
    this.name = topic.name;
    /** @param {string} extension */
    const fileName = (extension) => session.fileName(topic.name.toLowerCase(), extension);
    this.plane = new Plane(`${topic.name}, as a chart. The table below has the same figures.`, fileName);
    this.table = new Table(topic.name.toLowerCase(), session);
    this.content = html("div", {}, [this.#tools, this.plane.node, this.table.node]);
    this.about = note("");
    this.node = html("div", { class: "elements" }, [this.about, this.content]);
  }

  show() {
    const { chosen, other, data } = this.session;
    const [gauges, parts] = [this.topic.gauges(chosen), chosen.run[this.topic.parts]];
    this.content.hidden = !gauges.length;
    this.about.textContent = gauges.length ? (this.topic.about?.(data) ?? "") : chosen.unpriced;
    if (!gauges.length) return;
    this.#offer(gauges.map((gauge) => gauge.label));
    const gauge = gauges[this.#shown];
    const rows = [...parts.keys()].filter((row) => isLive(chosen, this.topic.parts, row));
    const theirRows = new Map(
      other?.run[this.topic.parts].map((part, row) => [part.key, isLive(other, this.topic.parts, row) ? row : -1]),
    );
    /** @param {number} row */
    const before = (row) => {
      const theirs = theirRows.get(parts[row].key) ?? -1;
      return other && theirs >= 0 ? (gauge.value(other, theirs) ?? NaN) : NaN;
    };
    this.#chart(gauge, rows, before);
    this.about.append(this.#onlyPinned(gauge, rows));
    const columns = this.#columns(other ? [gauge] : gauges, rows);
    const { digits, key } = gauge;
    if (other) {
      // A unit or a branch that is not in service carries nothing, but such a bus has no voltage or price.
      const absent = this.topic.parts === "buses" ? NaN : 0;
      /** @param {number} row */
      const change = (row) => (gauge.value(chosen, row) ?? NaN) - (Number.isNaN(before(row)) ? absent : before(row));
      columns.push(
        { label: "pinned", key: `pinned_${key}`, digits, value: before },
        { label: "change", key: "change", digits, value: change, isChange: true },
      );
    }
    this.table.show(columns, rows, other ? "change" : this.topic.greatestFirst ? key : "");
  }

  /**
   * Names the parts that have no row here, as a scenario has taken them out.
   * @param {Gauge} gauge
   * @param {number[]} rows
   */
  #onlyPinned(gauge, rows) {
    const [{ chosen, other }, { parts }, most] = [this.session, this.topic, 6];
    const ours = new Set(rows.map((row) => chosen.run[parts][row].key));
    const gone = (other?.run[parts] ?? []).flatMap(({ key }, row) =>
      other && isLive(other, parts, row) && !ours.has(key)
        ? [`${partNames[parts].place} ${key}: ${fixed(gauge.value(other, row), gauge.digits)}`]
        : [],
    );
    const more = gone.length > most ? `; and ${gone.length - most} more` : "";
    return gone.length ? ` In service only at the pinned point: ${gone.slice(0, most).join("; ")}${more}.` : "";
  }

  /** @param {string[]} labels */
  #offer(labels) {
    if (labels.join() === this.#offered) return;
    [this.#offered, this.#shown] = [labels.join(), 0];
    const quantity = choice("Show", labels, 0, (index) => {
      this.#shown = index;
      this.show();
    });
    fill(this.#tools, [quantity, this.#legend]);
  }

  /**
   * @param {Gauge[]} gauges
   * @param {number[]} rows
   */
  #columns(gauges, rows) {
    const { chosen } = this.session;
    const [parts, { one, place, key }] = [chosen.run[this.topic.parts], partNames[this.topic.parts]];
    /** @type {import("./table.js").Column[]} */
    const columns = [{ label: place, key, value: (row) => parts[row].key }];
    if (one !== "bus") columns.unshift({ label: one, key: one, value: (row) => row + 1 });
    if (rows.some((row) => parts[row].name)) columns.push({ label: "name", key: "name", value: (r) => parts[r].name });
    for (const gauge of gauges) {
      /** @param {number} row */
      const value = (row) => gauge.value(chosen, row) ?? NaN;
      /** @param {number} row */
      const cell = (row) => {
        const standing = standingOf(gauge, value(row), row);
        return html("span", { class: standing, title: standings[standing].name }, [fixed(value(row), gauge.digits)]);
      };
      columns.push({ label: gauge.label, key: gauge.key, digits: gauge.digits, value, cell });
    }
    return columns;
  }

  /**
   * @param {Gauge} gauge
   * @param {number[]} rows
   * @param {(row: number) => number} before
   */
  #chart(gauge, rows, before) {
    const { chosen, other } = this.session;
    const [parts, { one }] = [chosen.run[this.topic.parts], partNames[this.topic.parts]];
    const values = rows.map((row) => gauge.value(chosen, row) ?? NaN);
    const shown = extent([...values, ...rows.map(before)]);
    // A limit far beyond all values, such as 9999, would flatten them.
    const far = 5 * Math.max(-shown[0], shown[1]);
    const bounds = rows.flatMap((row) => gauge.bounds?.(row) ?? []).map((x) => (Math.abs(x ?? NaN) <= far ? x : NaN));
    const range = widened(extent([...shown, ...bounds.map(Number)]));
    /** @param {import("./plane.js").Sheet} sheet */
    const paint = (sheet) => {
      const [bars, links, dots, notable] = [new Paths(), new Paths(), new Paths(), new Paths()];
      const slot = sheet.x(1) - sheet.x(0);
      const [half, size] = [slot < 4 ? slot / 2 : Math.min(0.36 * slot, 16), Math.min(Math.max(slot / 2, 1.5), 4)];
      for (const [k, row] of rows.entries()) {
        const [x, y, earlier] = [sheet.x(k), sheet.y(values[k]), sheet.y(before(row))];
        if (x < -slot || x > sheet.width + slot || Number.isNaN(y)) continue;
        const [lower, upper] = gauge.bounds?.(row) ?? [];
        const [top, bottom] = [
          Math.max(sheet.y(upper ?? Infinity), 0),
          Math.min(sheet.y(lower ?? -Infinity), sheet.height),
        ];
        if (gauge.bounds) bars.add("allowed", `M${x - half} ${top}H${x + half}V${bottom}H${x - half}Z`);
        if (!Number.isNaN(earlier))
          links.add("before", `M${x} ${y}V${earlier}${marker(shapes.square, x, earlier, size)}`);
        const standing = standingOf(gauge, values[k], row);
        (standing === "within" ? dots : notable).add(standing, marker(standings[standing].shape, x, y, size));
        const tip = () => [
          `${one} ${one === "bus" ? "" : `${row + 1}: ${one === "branch" ? "" : "bus "}`}${parts[row].key} ${parts[row].name}`,
          `${gauge.label}: ${fixed(values[k], gauge.digits)}`,
          ...(other ? [`pinned: ${fixed(before(row), gauge.digits)}`] : []),
          ...(gauge.bounds ? [`limits: ${fixed(lower, gauge.digits)} to ${fixed(upper, gauge.digits)}`] : []),
        ];
        sheet.targets.push({ x, y, tip });
      }
      return [bars, links, dots, notable].flatMap((paths) => paths.nodes());
    };
    const names = rows.map((row) => (one === "bus" ? parts[row].key : `${row + 1}`));
    this.plane.show({
      x: { label: one, range: [-0.7, rows.length - 0.3], names },
      y: { label: gauge.label, range },
      paint,
    });
    const present = new Set(rows.map((row, k) => standingOf(gauge, values[k], row)));
    present.delete("within");
    fill(this.#legend, [
      gauge.bounds ? entry("allowed", { class: "allowed", d: "M-5 -7h10v14h-10Z" }) : null,
      ...[...present].map((s) => entry(standings[s].name, { class: s, d: marker(standings[s].shape, 0, 0, 4) })),
      other && entry("pinned", { class: "before", d: marker(shapes.square, 0, 0, 4) }),
    ]);
  }
}
