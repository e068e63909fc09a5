// The diagram of the network at the chosen point.

import { colourBar, colourOn, diverging, entry, marker, Paths, shapes } from "./colour.js";
import { isLive, loadingOf } from "./data.js";
import { brief, choice, extent, fill, fixed, html, svg } from "./dom.js";
import { Plane } from "./plane.js";

/** @type {[string, string, number][]} A class of branches: its style, its name, and the loading it ends at. */
const branchClasses = [
  ["off", "out of service", NaN],
  ["unrated", "no rating", NaN],
  ["light", "under 50%", 50],
  ["busy", "50 to 90%", 90],
  ["near", "over 90%", 99.9],
  ["full", "at its rating", 100.01],
  ["over", "over its rating", Infinity],
];

/** @type {[string, "vm" | "price" | "reactivePrice" | "va"][]} */
const busColourings = [
  ["voltage", "vm"],
  ["price", "price"],
  ["reactive price", "reactivePrice"],
  ["angle", "va"],
];

export class NetworkTab {
  name = "Network";
  #plane = new Plane(
    "The network. Arrow keys move it, and plus and minus zoom.",
    (extension) => this.session.fileName("network", extension),
    true,
  );
  #legend = html("div", { class: "legend" });
  #colouring = 0;
  #found = NaN;

  /** @param {import("./data.js").Session} session */
  constructor(session) {
    this.session = session;
    const names = busColourings.map(([name]) => name);
    const colouring = choice("Buses by", names, 0, (index) => {
      this.#colouring = index;
      this.show();
    });
    const find = html("input", { type: "search", placeholder: "Find a bus", "aria-label": "Find a bus" });
    find.addEventListener("input", () => this.#find(find.value.trim().toLowerCase()));
    const tools = html("div", { class: "tools" }, [colouring, find]);
    this.node = html("div", { class: "network" }, [tools, this.#plane.node, this.#legend]);
  }

  /** @param {string} words */
  #find(words) {
    const { buses } = this.session.chosen.run;
    const bus =
      words && (buses.find((b) => b.key === words) ?? buses.find((b) => b.name.toLowerCase().includes(words)));
    this.#found = bus ? bus.number : NaN;
    this.show();
    if (bus) this.#plane.reveal([bus.x, bus.y], Math.sqrt(40 / buses.length));
    else this.#plane.reset();
  }

  /** The buses' values and their scale. Beside a pinned point, they are the changes. */
  #colours() {
    const { chosen, other, data } = this.session;
    const [[name, series], { buses, prices }] = [busColourings[this.#colouring], chosen.run];
    const unit = { vm: "p.u.", va: "degrees", price: prices?.units[0], reactivePrice: prices?.units[1] }[series];
    const label = `${name.replace("price", prices?.name ?? "price")} (${unit})`;
    const before = new Map(other?.run.buses.map((b, row) => [b.key, b.live ? other.state[series]?.[row] : NaN]));
    const values = buses.map((bus, row) => {
      const value = bus.live ? (chosen.state[series]?.[row] ?? NaN) : NaN;
      return other ? value - (before.get(bus.key) ?? NaN) : value;
    });
    // On a large grid, a few buses behind a congested branch would take the whole scale.
    const sorted = values.filter(Number.isFinite).sort((a, b) => a - b);
    const outliers = Math.floor(sorted.length / 200);
    const [low, high] = extent(sorted.slice(outliers, sorted.length - outliers));
    const most = Math.max(-low, high);
    /** @type {import("./colour.js").Scale} */
    const scale = other
      ? { label: `change in ${label}`, range: [-most, most], colours: diverging }
      : { label, range: series === "vm" ? chosen.run.voltageSpan : [low, high], colours: data.colours };
    return { values, scale, lacking: !sorted.length && (chosen.unpriced || `Pinned: ${other?.unpriced}`) };
  }

  show() {
    const { chosen, data } = this.session;
    const { values, scale, lacking } = this.#colours();
    const classes = chosen.run.branches.map((_, row) => {
      const loading = loadingOf(chosen, row);
      if (!isLive(chosen, "branches", row)) return "off";
      return branchClasses.find(([, , end]) => loading < end)?.[0] ?? "unrated";
    });
    const fills = values.map((value) => colourOn(scale, value));
    this.#plane.show({
      x: { label: "", range: [-0.06, data.aspect + 0.06] },
      y: { label: "", range: [-0.05, 1.05] },
      paint: (sheet) => this.#paint(sheet, classes, fills),
    });
    const present = branchClasses.filter(([style]) => classes.includes(style));
    fill(this.#legend, [
      lacking ? html("span", { class: "note" }, [lacking]) : colourBar(scale),
      ...present.map(([style, name]) => entry(name, { class: `branch ${style}`, d: "M-8 0H8" })),
      chosen.run.dcLines.some((line) => line.live) && entry("DC line", { class: "branch dc", d: "M-8 0H8" }),
      entry("generator", { class: "bus", d: marker(shapes.square, 0, 0, 4.5) }),
      entry("voltage limit", { class: "ring", d: marker(shapes.circle, 0, 0, 5.5) }),
    ]);
  }

  /**
   * @param {import("./plane.js").Sheet} sheet
   * @param {string[]} classes
   * @param {string[]} fills
   */
  #paint(sheet, classes, fills) {
    const { chosen, spotlight } = this.session;
    const { buses, branches, generators, limits } = chosen.run;
    const at = buses.map((bus) => ({ x: sheet.x(bus.x), y: sheet.y(bus.y) }));
    const seen = at.map(({ x, y }) => x >= 0 && x <= sheet.width && y >= 0 && y <= sheet.height);
    const count = seen.filter(Boolean).length;
    const radius = Number(Math.min(Math.max(0.1 * Math.sqrt((sheet.width * sheet.height) / count), 1.4), 7).toFixed(1));
    const [under, lines, dots, over] = [new Paths(), new Paths(), new Paths(), new Paths()];
    const labels = new Labels(sheet);
    const lit = spotlight?.run === chosen.run ? spotlight : null;

    const earlier = new Map();
    const middles = branches.map(({ from, to }, row) => {
      const pair = Math.min(from, to) * buses.length + Math.max(from, to);
      const lane = earlier.get(pair) ?? 0;
      earlier.set(pair, lane + 1);
      const flow = chosen.state.pf?.[row] ?? 0;
      const [a, b] = flow < 0 ? [at[to], at[from]] : [at[from], at[to]];
      const heavy = ["near", "full", "over"].includes(classes[row]);
      const shape = branchShape(a, b, (flow < 0 === from < to ? -1 : 1) * lane * 0.8 * radius, heavy ? 5 : 3.2);
      if (!seen[from] && !seen[to] && count > 200) return shape.middle;
      const paths = heavy ? over : lines;
      paths.add(`branch ${classes[row]}${radius < 3 && !heavy ? " thin" : ""}`, shape.line);
      if (flow !== 0 && shape.length > (heavy ? 14 : 24)) paths.add(`arrow ${classes[row]}`, shape.arrow);
      if (lit?.branches.includes(row)) under.add("glow", shape.line);
      sheet.targets.push({ ...shape.middle, tip: () => branchTip(chosen, row) });
      return shape.middle;
    });

    for (const [row, { from, to, live }] of chosen.run.dcLines.entries()) {
      if (!live) continue;
      const mw = chosen.state.dc?.[row] ?? 0;
      const [sending, receiving] = mw < 0 ? [to, from] : [from, to];
      const { line, arrow, middle } = branchShape(at[sending], at[receiving], 0, 4);
      lines.add("branch dc", line);
      if (mw !== 0) lines.add("arrow dc", arrow);
      sheet.targets.push({
        ...middle,
        tip: () => [`DC line ${row + 1}`, `${brief(Math.abs(mw))} MW out of bus ${buses[sending].key}`],
      });
    }

    const binding = chosen.binding.map(([place]) => limits[place]);
    const generating = new Set(generators.filter((_, k) => isLive(chosen, "generators", k)).map((unit) => unit.bus));
    const limited = new Set(binding.filter((limit) => limit.quantity === "voltage").map((limit) => limit.row));
    for (const [row, { x, y }] of at.entries()) {
      if (!seen[row]) continue;
      const shape = generating.has(row) ? shapes.square : shapes.circle;
      dots.add(
        radius < 3 ? "bus thin" : "bus",
        marker(shape, x, y, generating.has(row) ? 1.15 * radius : radius),
        fills[row],
      );
      if (limited.has(row)) dots.add(radius < 3 ? "ring thin" : "ring", marker(shape, x, y, 1.35 * radius + 1));
      if (lit?.buses.includes(row)) under.add("glow", marker(shape, x, y, radius + 2));
      if (count <= 250) labels.avoid(x, y, radius);
      sheet.targets.push({ x, y, tip: () => busTip(chosen, row) });
    }

    const found = buses.findIndex((bus, row) => bus.number === this.#found && seen[row]);
    const sight = found < 0 ? [] : sightOn(at[found], radius + 7);
    if (found >= 0) labels.add(foundName(buses[found]), at[found], radius + 16, "name found");

    for (const { bus, words } of chosen.design.sites) {
      if (seen[bus]) labels.add(`${buses[bus].key}: ${words}`, at[bus], radius + 4, "name binding");
    }

    // Where the buses are too many to number, the costliest ratings and voltage limits are named.
    for (const { kind, row } of count > 250 ? binding : []) {
      const full = kind === "branch" && ["full", "over"].includes(classes[row]);
      if (full && labels.nodes.length < 8) labels.add(branches[row].key, middles[row], 6, "name binding");
    }
    for (const row of count > 250 ? limited : []) {
      if (labels.nodes.length < 12) labels.add(`bus ${buses[row].key}`, at[row], 5, "name binding");
    }
    for (const [row, bus] of buses.entries()) {
      if (row === found) continue;
      const named = count <= 40 && bus.name && labels.add(`${bus.key} ${bus.name.slice(0, 24)}`, at[row], radius + 2);
      if (!named && count <= 250) labels.add(bus.key, at[row], radius + 2);
    }
    const [below, above] = radius < 3 ? [dots, over] : [over, dots];
    return [...[under, lines, below, above].flatMap((paths) => paths.nodes()), ...sight, ...labels.nodes];
  }
}

/** @param {import("./data.js").Bus} bus */
function foundName({ key, name }) {
  return `${key} ${name.slice(0, 24)}`.trim();
}

/**
 * A ring with four ticks. It is ink on a rim of paper, so it shows on any colour.
 * @param {{x: number, y: number}} centre
 * @param {number} radius
 */
function sightOn({ x, y }, radius) {
  const ticks = [-1, 1].map((side) => `M${x + side * radius} ${y}h${7 * side}M${x} ${y + side * radius}v${7 * side}`);
  const d = marker(shapes.circle, x, y, radius) + ticks.join("");
  return ["sight rim", "sight"].map((style) => svg("path", { class: style, d }));
}

/**
 * A branch's line and arrow, shifted sideways if it is parallel to another.
 * @param {{x: number, y: number}} a
 * @param {{x: number, y: number}} b
 * @param {number} shift
 * @param {number} size
 */
function branchShape(a, b, shift, size) {
  const length = Math.hypot(b.x - a.x, b.y - a.y);
  const [dx, dy] = [(b.x - a.x) / (length || 1), (b.y - a.y) / (length || 1)];
  const middle = { x: (a.x + b.x) / 2 - shift * dy, y: (a.y + b.y) / 2 + shift * dx };
  const at = (/** @type {number} */ along, across = 0) =>
    `${(middle.x + along * dx - across * dy).toFixed(1)} ${(middle.y + along * dy + across * dx).toFixed(1)}`;
  const arrow = `M${at(1.2 * size)}L${at(-size, size)}L${at(-size, -size)}Z`;
  return { length, middle, arrow, line: `M${at(-length / 2)}L${at(length / 2)}` };
}

/** Places labels where they cover no other. */
class Labels {
  /** @type {SVGElement[]} */
  nodes = [];
  /** @type {number[][]} The centre and the half sides of each box. */
  #taken = [];

  /** @param {import("./plane.js").Sheet} sheet */
  constructor(sheet) {
    this.sheet = sheet;
  }

  /**
   * @param {number} x
   * @param {number} y
   * @param {number} radius
   */
  avoid(x, y, radius) {
    this.#taken.push([x, y, radius, radius]);
  }

  /**
   * Says whether there was room.
   * @param {string} text
   * @param {{x: number, y: number}} place
   * @param {number} gap
   */
  add(text, place, gap, style = "name") {
    const [width, height] = [3.1 * text.length + 0.5, 5.5];
    for (const eighths of [7, 0, 6, 1, 5, 4, 2, 3]) {
      const [right, down] = [Math.cos, Math.sin].map((part) => part((eighths * Math.PI) / 4));
      const x = place.x + gap * right + Math.round(right) * width;
      const y = place.y + gap * down + Math.round(down) * height;
      const inside = x > width && x < this.sheet.width - width && y > height && y < this.sheet.height - height;
      if (inside && !this.#taken.some(([u, v, w, h]) => Math.abs(x - u) < width + w && Math.abs(y - v) < height + h)) {
        this.#taken.push([x, y, width, height]);
        this.nodes.push(svg("text", { class: style, x, y: y + 3.5 }, [text]));
        return true;
      }
    }
    return false;
  }
}

/**
 * @param {import("./data.js").Point} point
 * @param {number} row
 */
function busTip(point, row) {
  const { run, state, design } = point;
  const { key, name, live, load } = run.buses[row];
  if (!live) return [`bus ${key} ${name}`, "has no supply"];
  const lines = [`bus ${key} ${name}`, `${fixed(state.vm?.[row], 4)} p.u. at ${fixed(state.va?.[row], 2)}°`];
  if (load) lines.push(`load ${fixed(load, run.powerDigits)} MW`);
  for (const [k, unit] of run.generators.entries()) {
    if (unit.bus !== row || !isLive(point, "generators", k)) continue;
    const [mw, mvar] = [state.pg, state.qg].map((values) => fixed(values?.[k], run.powerDigits));
    lines.push(`generator ${k + 1}: ${mw} MW, ${mvar} MVAr`);
  }
  for (const { bus, words } of design.sites) if (bus === row) lines.push(`new ${words}`);
  if (state.price) lines.push(`${run.prices?.name} ${brief(state.price[row])} ${run.prices?.units[0]}`);
  return lines;
}

/**
 * @param {import("./data.js").Point} point
 * @param {number} row
 */
function branchTip(point, row) {
  const { buses, branches, powerDigits } = point.run;
  const { key, name, from, rating } = branches[row];
  const title = `branch ${row + 1}: ${key} ${name}`;
  if (!isLive(point, "branches", row)) return [title, "out of service"];
  const mw = point.state.pf?.[row] ?? 0;
  const flow = `${fixed(Math.abs(mw), powerDigits)} MW ${mw < 0 ? "into" : "out of"} bus ${buses[from].key}`;
  return [title, flow, rating ? `${fixed(loadingOf(point, row), 1)}% of ${rating} MVA` : "no rating"];
}
