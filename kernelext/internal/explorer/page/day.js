// A point over its periods: the slider that chooses one, and the charts of its whole day.

import { entry, Paths } from "./colour.js";
import { brief, choice, extent, fill, html, note, svg } from "./dom.js";
import { Plane, widened } from "./plane.js";

/**
 * @typedef {{name: string, values: number[]}} Track
 * @typedef {(number | null)[][]} Band The least, the mean and the greatest value in each period.
 *
 * @typedef {object} Course
 * @property {Track[]} stack
 * @property {number[]} load
 * @property {Track[]} levels They start before the first period.
 * @property {Band} voltage
 * @property {Band} loading
 * @property {Band} price
 * @property {number[][]} off The rows of the generators that are off, by period.
 *
 * @typedef {object} Day Without a profile it has one period.
 * @property {string[]} labels
 * @property {number[]} hours
 * @property {number[]} shown The periods whose networks the page has.
 * @property {number[]} committed The rows of the generators that may be off.
 * @property {{load: number[], pmin: (number | null)[], pmax: (number | null)[]}[]} inputs By period shown.
 *
 * @typedef {object} DayChart
 * @property {import("./plane.js").Axis} y
 * @property {(sheet: import("./plane.js").Sheet, edges: number[]) => SVGElement[]} paint Edges are in pixels.
 * @property {(period: number) => string[]} tip
 * @property {HTMLElement[]} legend
 * @property {string} [about]
 */

const layerColours = ["#0072B2", "#E69F00", "#009E73", "#AA3377", "#56B4E9", "#D55E00", "#808080"];
const block = "M-7 -5h14v10h-14Z";

/**
 * Moves a run and its points to the last period, up to the given one, whose network the page has.
 * @param {import("./data.js").Run} run
 * @param {number} period From 0.
 */
export function enterPeriod(run, period) {
  const { shown, inputs } = run.day;
  const place = Math.max(shown.filter((t) => t <= period).length - 1, 0);
  run.period = shown[place];
  for (const [row, load] of inputs[place]?.load.entries() ?? []) run.buses[row].load = load;
  for (const [row, pmin] of inputs[place]?.pmin.entries() ?? []) {
    Object.assign(run.generators[row], { pmin, pmax: inputs[place].pmax[row] });
  }
  for (const point of run.points) {
    point.state = point.states[place];
    point.binding = point.everBinding.filter(([, , , when]) => !when || when === run.period + 1);
  }
}

/** @param {import("./data.js").Session} session */
export function periodSlider(session) {
  const slider = html("input", { type: "range", min: 0, step: 1, "aria-label": "Period" });
  const label = html("output");
  const node = html("label", { class: "period" }, [html("span", {}, ["Period"]), slider, label]);
  slider.addEventListener("input", () => session.choosePeriod(session.chosen.run.day.shown[slider.valueAsNumber]));
  session.listeners.push(() => {
    const { day, period } = session.chosen.run;
    node.hidden = day.labels.length < 2;
    slider.max = String(day.shown.length - 1);
    slider.valueAsNumber = day.shown.indexOf(period);
    label.textContent = slider.ariaValueText = periodName(day, period);
  });
  return node;
}

/**
 * @param {Day} day
 * @param {number} period
 */
function periodName({ labels }, period) {
  const counted = `${period + 1} of ${labels.length}`;
  return labels[period] === `${period + 1}` ? counted : `${counted}: ${labels[period]}`;
}

/**
 * A line that holds each value through its period.
 * @param {number[]} edges
 * @param {number[]} heights
 */
function stairs(edges, heights) {
  return heights.map((y, t) => `${t ? "V" : `M${edges[0]} `}${y.toFixed(1)}H${edges[t + 1]}`).join("");
}

/**
 * @param {import("./data.js").Point} point
 * @param {import("./data.js").Point | null} other
 * @returns {DayChart}
 */
function stackChart({ course: { stack, load } }, other) {
  const [above, below] = [load.map(() => 0), load.map(() => 0)];
  const spans = stack.map(({ values }) =>
    values.map((mw, t) => {
      const sums = mw < 0 ? below : above;
      sums[t] += mw;
      return [sums[t] - mw, sums[t]];
    }),
  );
  /** @param {number} k */
  const colour = (k) => (stack[k].name === "storage" ? layerColours[6] : layerColours[k]);
  /**
   * @param {Track} track
   * @param {number} t
   */
  const line = ({ name, values }, t) => {
    const theirs = other?.course.stack.find((track) => track.name === name)?.values[t];
    return `${name}: ${brief(values[t])} MW${theirs === undefined ? "" : ` (pinned: ${brief(theirs)})`}`;
  };
  return {
    y: { label: "power (MW)", range: widened(extent([0, ...above, ...below, ...load]), 0.03) },
    paint: (sheet, edges) => {
      const areas = new Paths();
      for (const [k, layer] of spans.entries()) {
        for (const [t, [from, to]] of layer.entries()) {
          areas.add("area", `M${edges[t]} ${sheet.y(from)}H${edges[t + 1]}V${sheet.y(to)}H${edges[t]}Z`, colour(k));
        }
      }
      return [...areas.nodes(), svg("path", { class: "track", d: stairs(edges, load.map(sheet.y)) })];
    },
    tip: (t) => [...stack.map((track) => line(track, t)), `load: ${brief(load[t])} MW`],
    legend: [
      ...stack.map(({ name }, k) => entry(name, { d: block, style: `fill: ${colour(k)}` })),
      entry("load", { class: "track", d: "M-8 0H8" }),
    ],
  };
}

/**
 * @param {import("./data.js").Point} point
 * @param {import("./data.js").Point | null} other
 * @returns {DayChart}
 */
function levelChart({ course: { levels } }, other) {
  /** @param {number} k */
  const style = (k) => `stroke: ${layerColours[k % layerColours.length]}`;
  return {
    y: { label: "state of charge (%)", range: widened([0, 100], 0.03) },
    paint: (sheet, edges) =>
      [levels, other?.course.levels ?? []].flatMap((tracks, pinned) =>
        tracks.map(({ values }, k) => {
          const corners = values.slice(0, edges.length).map((level, t) => `${edges[t]} ${sheet.y(level)}`);
          return svg("path", { class: pinned ? "track dashed" : "track", style: style(k), d: `M${corners.join("L")}` });
        }),
      ),
    tip: (t) => levels.slice(0, 8).map(({ name, values }) => `${name}: ${brief(values[t + 1])}% at its end`),
    legend: [
      ...levels.slice(0, 12).map(({ name }, k) => entry(name, { class: "track", style: style(k), d: "M-8 0H8" })),
      ...(other ? [entry("pinned", { class: "track dashed", d: "M-8 0H8" })] : []),
    ],
  };
}

/**
 * @param {string} label
 * @param {Band} band
 * @param {Band | undefined} pinned
 * @returns {DayChart}
 */
function bandChart(label, band, pinned) {
  const [ours, theirs] = [band, pinned ?? []].map((rows) => rows.map((row) => row.map((x) => x ?? NaN)));
  const [least, mean, greatest] = ours;
  const compared = theirs.filter((row) => row.length === mean.length && row.every(Number.isFinite));
  return {
    y: { label, range: widened(extent([...ours, ...compared].flat())) },
    paint: (sheet, edges) => {
      const spans = least.map(
        (low, t) => `M${edges[t]} ${sheet.y(low)}H${edges[t + 1]}V${sheet.y(greatest[t])}H${edges[t]}Z`,
      );
      return [
        svg("path", { class: "area band", d: spans.join("") }),
        ...compared.map((row) => svg("path", { class: "track dashed", d: stairs(edges, row.map(sheet.y)) })),
        svg("path", { class: "track", d: stairs(edges, mean.map(sheet.y)) }),
      ];
    },
    tip: (t) => [label, `from ${brief(least[t])} to ${brief(greatest[t])}, mean ${brief(mean[t])}`],
    legend: [
      entry("least to greatest", { class: "area band", d: block }),
      entry("mean", { class: "track", d: "M-8 0H8" }),
      ...(compared.length ? [entry("pinned", { class: "track dashed", d: "M-8 0H8" })] : []),
    ],
  };
}

/** @type {Record<string, string>} The styles of a generator's periods, with their names. */
const runnings = { runs: "on", gained: "on, but off at the pinned point", lost: "off, but on at the pinned point" };

/**
 * @param {import("./data.js").Point} point
 * @param {import("./data.js").Point | null} other
 * @returns {DayChart}
 */
function commitmentChart({ run, course }, other) {
  const rows = run.day.committed.toReversed();
  const theirRows = new Map(other?.run.generators.map(({ key }, row) => [key, row]));
  /** @param {number} row */
  const nameOf = (row) => run.generators[row].name || `${row + 1} (bus ${run.buses[run.generators[row].bus].key})`;
  const styles = rows.map((row) =>
    course.off.map((off, t) => {
      const [on, theirs] = [!off.includes(row), theirRows.get(run.generators[row].key)];
      const was = theirs === undefined || !other?.course.off[t] ? on : !other.course.off[t].includes(theirs);
      return on ? (was ? "runs" : "gained") : was ? "lost" : "";
    }),
  );
  /** @param {string} style */
  const differs = (style) => style === "gained" || style === "lost";
  const changed = rows.filter((_, k) => styles[k].some(differs)).toReversed();
  const named = `${changed.slice(0, 12).map(nameOf).join("; ")}${changed.length > 12 ? "; …" : "."}`;
  const comparison = changed.length
    ? `These generators change (${changed.length}): ${named}`
    : "The same generators run.";
  return {
    y: { label: "generator", range: [-0.6, rows.length - 0.4], names: rows.map((row) => `${row + 1}`) },
    paint: (sheet, edges) => {
      const cells = new Paths();
      for (const [k, periods] of styles.entries()) {
        for (const [t, style] of periods.entries()) {
          const box = `M${edges[t]} ${sheet.y(k - 0.4)}H${edges[t + 1]}V${sheet.y(k + 0.4)}H${edges[t]}Z`;
          if (style) cells.add(`area ${style}`, box);
          const tip = () => [nameOf(rows[k]), periodName(run.day, t), runnings[style] ?? "off"];
          sheet.targets.push({ x: (edges[t] + edges[t + 1]) / 2, y: sheet.y(k), tip });
        }
      }
      return cells.nodes();
    },
    tip: () => [],
    legend: Object.entries(runnings)
      .slice(0, other ? 3 : 1)
      .map(([style, name]) => entry(name, { class: `area ${style}`, d: block })),
    about: other ? comparison : "Pin a point to see which generators change.",
  };
}

/**
 * The charts that a point has, by name.
 * @param {import("./data.js").Point} point
 * @param {import("./data.js").Point | null} other
 */
function chartsOf(point, other) {
  const { course, run } = point;
  /** @type {Map<string, () => DayChart>} */
  const charts = new Map();
  /**
   * @param {"price" | "voltage" | "loading"} name
   * @param {string} label
   */
  const addBand = (name, label) =>
    course[name][1].every(Number.isFinite) &&
    charts.set(name, () => bandChart(label, course[name], other?.course[name]));
  if (run.day.labels.length > 1) {
    charts.set("dispatch", () => stackChart(point, other));
    if (course.levels.length) charts.set("state of charge", () => levelChart(point, other));
    addBand("price", `${run.prices?.name} (${run.prices?.units[0]})`);
    addBand("voltage", "voltage (p.u.)");
    addBand("loading", "loading (%)");
  }
  if (run.day.committed.length) charts.set("on and off", () => commitmentChart(point, other));
  return charts;
}

export class DayTab {
  name = "Day";
  #plane = new Plane("The point over its periods.", (extension) => this.session.fileName("day", extension));
  #tools = html("div", { class: "tools" });
  #legend = html("div", { class: "legend" });
  #about = note("");
  #shown = "";
  #offered = "";

  /** @param {import("./data.js").Session} session */
  constructor(session) {
    this.session = session;
    if (session.data.runs.every((run) => run.day.labels.length < 2)) this.name = "On and off";
    this.node = html("div", { class: "network day" }, [this.#tools, this.#about, this.#plane.node, this.#legend]);
  }

  /** Whether any result has periods, or generators that may be off. */
  get isNeeded() {
    return this.session.data.runs.some(({ day }) => day.labels.length > 1 || day.committed.length);
  }

  show() {
    const { chosen, other } = this.session;
    const charts = chartsOf(chosen, other);
    this.#offer([...charts.keys()]);
    const chart = charts.get(this.#shown)?.();
    this.#plane.node.hidden = !chart;
    this.#about.textContent = chart ? (chart.about ?? "") : "This result has one period, and all its generators run.";
    fill(this.#legend, chart?.legend ?? []);
    if (!chart) return;
    const { day, period } = chosen.run;
    const starts = [0];
    for (const hours of day.hours) starts.push(starts[starts.length - 1] + hours);
    /** @param {import("./plane.js").Sheet} sheet */
    const paint = (sheet) => {
      const edges = starts.map((hours) => Number(sheet.x(hours).toFixed(1)));
      const shapes = chart.paint(sheet, edges);
      // A period can be pointed at over its whole height.
      for (let y = 10; y < sheet.height && chart.tip(0).length; y += 20) {
        for (const t of day.hours.keys()) {
          const tip = () => [`Period ${periodName(day, t)}`, ...chart.tip(t)];
          sheet.targets.push({ x: (edges[t] + edges[t + 1]) / 2, y, tip, choose: () => this.session.choosePeriod(t) });
        }
      }
      const d = `M${edges[period]} 0V${sheet.height}M${edges[period + 1]} 0V${sheet.height}`;
      return day.hours.length > 1 ? [...shapes, svg("path", { class: "pinned", d })] : shapes;
    };
    this.#plane.show({ x: { label: "time (h)", range: [0, starts[starts.length - 1]] }, y: chart.y, paint });
  }

  /** @param {string[]} names */
  #offer(names) {
    if (!names.includes(this.#shown)) this.#shown = names[0];
    if (names.join() === this.#offered) return;
    this.#offered = names.join();
    const show = choice("Show", names, names.indexOf(this.#shown), (index) => {
      this.#shown = names[index];
      this.show();
    });
    fill(this.#tools, [names.length > 1 && show]);
  }
}
