// The picture of the fronts, with its axes, colours and legend.

import { colourBar, colourOn, entry, marker, Paths, shapes } from "./colour.js";
import { brief, button, choice, extent, fill, fixed, html, svg } from "./dom.js";
import { Plane, widened } from "./plane.js";

export class FrontView {
  #legend = html("div", { class: "legend" });

  /** @param {import("./data.js").Session} session */
  constructor(session) {
    const { data, measures } = session;
    this.session = session;
    // The axes and the colour are places in the measures. A colour of -1 goes by result.
    this.axes = [0, 1];
    this.colour = data.objectives.length > 2 && data.runs.length === 1 ? 2 : -1;
    /** @param {string} extension */
    const fileName = (extension) => session.fileName("front", extension);
    this.plane = new Plane("The front. Arrow keys choose a point.", fileName, false, (event) => this.#key(event));
    const labels = measures.map((measure) => measure.label);
    const axes = ["X axis", "Y axis"].map((label, k) =>
      choice(label, labels, k, (index) => {
        this.axes[k] = index;
        this.plane.reset();
        this.show();
      }),
    );
    const colour = choice("Colour", ["by result", ...labels], this.colour + 1, (index) => {
      this.colour = index - 1;
      this.show();
    });
    const runs = data.runs.map((run) => this.#switchFor(run));
    this.nodes = [
      html("div", { class: "choices" }, [...axes, colour]),
      this.plane.node,
      html("div", { class: "legend" }, [...runs, this.#legend]),
    ];
    session.listeners.push(() => this.show());
  }

  /** @param {import("./data.js").Run} run */
  #switchFor(run) {
    const { session } = this;
    const name = run.points.some((point) => point.violation === 0) ? run.name : `${run.name} (infeasible)`;
    const icon = entry(name, { d: marker(run.look, 0, 0, 4.5), style: `fill: ${run.look.colour}` });
    const change = () => {
      if (!session.hidden.delete(run)) session.hidden.add(run);
      session.filter();
    };
    const box = html("input", { type: "checkbox", checked: true, change });
    return session.data.runs.length > 1 ? html("label", { class: "entry" }, [box, icon]) : icon;
  }

  /** @param {import("./data.js").Point} point */
  #placeOf(point) {
    return this.axes.map((m) => this.session.measures[m].of(point));
  }

  /** @param {import("./data.js").Point} point */
  #hasPlace(point) {
    return this.#placeOf(point).every(Number.isFinite);
  }

  /**
   * Moves along the x axis, among the points that pass the filters. An infinite step goes to the end.
   * @param {number} step
   */
  step(step) {
    const { session } = this;
    const row = session.points.filter((point) => session.passes(point) && this.#hasPlace(point));
    const own = row.filter((point) => point.run === session.chosen.run);
    const line = (own.length ? own : row).sort((a, b) => this.#placeOf(a)[0] - this.#placeOf(b)[0]);
    this.#go(line[Math.min(Math.max(line.indexOf(session.chosen) + step, 0), line.length - 1)]);
  }

  /** Moves to the nearest point of the next or the last result. @param {number} step */
  #stepRun(step) {
    const { session } = this;
    const row = session.points.filter((point) => session.passes(point) && this.#hasPlace(point));
    const runs = [...new Set(row.map((point) => point.run))];
    const run = runs.at((runs.indexOf(session.chosen.run) + step) % runs.length);
    /** @param {import("./data.js").Point} point */
    const distance = (point) => Math.abs(this.#placeOf(point)[0] - this.#placeOf(session.chosen)[0]);
    this.#go(row.filter((point) => point.run === run).sort((a, b) => distance(a) - distance(b))[0]);
  }

  /** @param {import("./data.js").Point | undefined} chosen */
  #go(chosen) {
    if (!chosen) return;
    this.session.update({ chosen });
    this.plane.reveal(this.#placeOf(chosen));
  }

  /** @param {KeyboardEvent} event */
  #key({ key, shiftKey, ctrlKey, metaKey, altKey }) {
    const step = { ArrowLeft: -1, ArrowRight: 1, PageUp: -10, PageDown: 10, Home: -Infinity, End: Infinity }[key];
    const runStep = { ArrowUp: -1, ArrowDown: 1 }[key];
    if (shiftKey || ctrlKey || metaKey || altKey) return false;
    if (step) this.step(step);
    else if (runStep) this.#stepRun(runStep);
    else if (key === "c") this.session.togglePin();
    else if (key === "Escape") this.session.update({ pinned: null, spotlight: null });
    return Boolean(step || runStep || key === "c" || key === "Escape");
  }

  get #onObjectives() {
    return this.axes.every((m) => m < this.session.data.objectives.length) && this.axes[0] !== this.axes[1];
  }

  get #provenRuns() {
    const { data, hidden } = this.session;
    return this.#onObjectives ? data.runs.filter((run) => run.proofs.length && !hidden.has(run)) : [];
  }

  get #scale() {
    const measure = this.session.measures[this.colour];
    return measure && { label: measure.label, range: measure.range, colours: this.session.data.colours };
  }

  show() {
    const { session } = this;
    const marks = this.#onObjectives ? session.data.marks : [];
    const [x, y] = this.axes.map((m) => {
      const { label, range } = session.measures[m];
      return { label, range: widened(extent([...range, ...marks.map((mark) => mark.objectives[m])])) };
    });
    this.plane.focus = this.#hasPlace(session.chosen) ? this.#placeOf(session.chosen) : null;
    this.plane.show({ x, y, paint: (sheet) => this.#paint(sheet, marks) });
    const lit = session.spotlight;
    const clear = button("×", () => session.update({ spotlight: null }), { "aria-label": "Clear the highlight" });
    const litEntry = lit && entry(lit.label, { class: "lit", d: marker(shapes.circle, 0, 0, 7) });
    litEntry?.append(clear);
    fill(this.#legend, [
      entry("best compromise", { class: "star", d: marker(shapes.star, 0, 0, 7) }),
      marks.length > 0 && entry("marked", { class: "mark", d: marker(shapes.diamond, 0, 0, 4.5) }),
      ...this.#provenRuns.map((run) => entry(this.#provenLabel(run), { ...this.#shade(run), d: "M-8 -6h16v12h-16Z" })),
      this.#scale ? colourBar(this.#scale) : null,
      litEntry,
    ]);
  }

  /**
   * What the objectives off the axes are held to: the filter's upper end, or else the front's worst.
   * @param {import("./data.js").Run} run
   */
  #ceilings(run) {
    return this.session.filters.map(([, high], m) =>
      Number.isFinite(high) ? high : extent(run.points.map((point) => point.objectives[m] ?? NaN))[1],
    );
  }

  /** @param {import("./data.js").Run} run */
  #provenLabel(run) {
    const { objectives, runs } = this.session.data;
    const held = this.#ceilings(run).flatMap((most, m) =>
      this.axes.includes(m) ? [] : [`${objectives[m].name} ≤ ${brief(most)}`],
    );
    const whose = runs.length > 1 ? ` (${run.name})` : "";
    const scope = run.hasCaveats ? " as modelled" : "";
    return `proven out of reach${scope}${held.length ? ` with ${held.join(", ")}` : ""}${whose}`;
  }

  /** @param {import("./data.js").Run} run */
  #shade(run) {
    return { class: "proven", style: this.session.data.runs.length > 1 ? `fill: ${run.look.colour}` : "" };
  }

  /**
   * In each column of pixels, the shade reaches up to the most that any proof demands.
   * @param {import("./plane.js").Sheet} sheet
   * @param {import("./data.js").Run} run
   */
  #outOfReach(sheet, run) {
    const [[x, y], held] = [this.axes, this.#ceilings(run)];
    const edge = [];
    for (let pixel = 0; pixel <= sheet.width + 1; pixel++) {
      [held[x], held[y]] = [sheet.xAt(pixel), 0];
      let top = sheet.height;
      for (const { weights, least } of run.proofs) {
        const lack = weights.reduce((rest, weight, m) => rest - weight * held[m], least ?? -Infinity);
        if (lack > 0 || weights[y] > 0) top = Math.min(top, sheet.y(lack / weights[y]));
      }
      edge.push(`${pixel} ${Math.max(top, 0).toFixed(1)}`);
    }
    return svg("path", { ...this.#shade(run), d: `M0 ${sheet.height}L${edge.join("L")}V${sheet.height}Z` });
  }

  /**
   * @param {import("./plane.js").Sheet} sheet
   * @param {import("./data.js").Data["marks"]} marks
   */
  #paint(sheet, marks) {
    const [{ session }, scale, under, over] = [this, this.#scale, new Paths(), new Paths()];
    const dots = [];
    for (const point of session.points) {
      if (session.hidden.has(point.run) || !this.#hasPlace(point)) continue;
      const [x, y] = [sheet.x(this.#placeOf(point)[0]), sheet.y(this.#placeOf(point)[1])];
      if (!session.passes(point)) {
        under.add("filtered", marker(point.run.look, x, y, 2.5));
        continue;
      }
      const colour = scale ? colourOn(scale, session.measures[this.colour].of(point)) : point.run.look.colour;
      const style = point.violation === 0 ? `fill: ${colour}` : `fill: none; stroke: ${colour}; stroke-width: 1.5`;
      dots.push(svg("path", { class: "dot", style, "data-point": point.index, d: marker(point.run.look, x, y, 4) }));
      if (point.notes.includes("best compromise")) over.add("star", marker(shapes.star, x, y, 9), colour);
      if (session.spotlight?.points.has(point)) under.add("lit", marker(shapes.circle, x, y, 9));
      if (point === session.pinned) over.add("pinned", marker(shapes.square, x, y, 13));
      if (point === session.chosen) over.add("chosen", marker(shapes.circle, x, y, 11));
      /** @param {MouseEvent} event */
      const choose = (event) =>
        session.update({ chosen: point, pinned: event.shiftKey ? (session.pinned ?? session.chosen) : session.pinned });
      sheet.targets.push({ x, y, choose, tip: () => this.#tip(point) });
    }
    for (const { name, objectives } of marks) {
      const [x, y] = [sheet.x(objectives[this.axes[0]]), sheet.y(objectives[this.axes[1]])];
      over.add("mark", marker(shapes.diamond, x, y, 4.5));
      sheet.targets.push({ x, y, tip: () => [name, objectives.join(", ")] });
    }
    return [...this.#provenRuns.map((run) => this.#outOfReach(sheet, run)), ...under.nodes(), ...dots, ...over.nodes()];
  }

  /** @param {import("./data.js").Point} point */
  #tip(point) {
    const { session } = this;
    const shown = session.measures.filter(
      (_, m) => m < session.data.objectives.length || this.axes.includes(m) || m === this.colour,
    );
    const figures = shown.map(({ label, of, digits }) => `${label}: ${fixed(of(point), digits)}`);
    return [session.nameOf(point), ...figures, ...(point.violation === 0 ? point.notes : ["infeasible"])];
  }
}
