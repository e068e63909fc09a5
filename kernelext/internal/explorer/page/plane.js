// A picture that can be zoomed, moved and pointed at, by mouse, touch or keys.

import { button, decimals, fill, fixed, html, svg } from "./dom.js";
import { savePicture } from "./picture.js";

/**
 * @typedef {{label: string, range: [number, number], names?: string[]}} Axis With names, they stand at 0, 1, 2 …
 * @typedef {{x: number, y: number, tip: () => string[], choose?: (event: MouseEvent) => void}} Target
 *
 * @typedef {object} Sheet What a painter draws on, in pixels.
 * @property {(x: number) => number} x
 * @property {(y: number) => number} y
 * @property {(pixels: number) => number} xAt
 * @property {number} width
 * @property {number} height
 * @property {Target[]} targets The painter adds what can be pointed at.
 *
 * @typedef {{x: Axis, y: Axis, paint: (sheet: Sheet) => SVGElement[]}} Picture
 */

const letterWidth = 6.6;

/** The buttons have a strip of their own above the picture, so that none covers a point. */
const buttonStrip = 24;

/**
 * Leaves room around a range, and gives a flat one some extent.
 * @param {[number, number]} range
 * @returns {[number, number]}
 */
export function widened([low, high], share = 0.06) {
  const room = Math.max(share * (high - low), 1e-5 * Math.abs(high), 1e-9);
  return [low - room, high + room];
}

/**
 * As many round ticks as have room for their labels.
 * @param {Axis} axis
 * @param {number[]} window
 * @param {number} length
 * @param {(label: string) => number} room
 */
function ticksOf({ names }, [low, high], length, room) {
  const least = Math.max(10 ** Math.floor(Math.log10((high - low) / 60)), names ? 1 : 0);
  for (let k = 0; ; k++) {
    const step = least * 10 ** Math.floor(k / 3) * [1, 2, 5][k % 3];
    const ticks = [];
    for (let i = Math.ceil(low / step); i * step <= high && ticks.length < 999; i++) {
      const label = names ? names[i * step] : fixed(i * step, decimals(step * 1.01, 1));
      if (label !== undefined) ticks.push({ value: i * step, label });
    }
    if (ticks.every(({ label }) => room(label) <= (length * step) / (high - low))) return ticks;
  }
}

export class Plane {
  /** The part in view, as shares of the whole: left, bottom, width and height. */
  #view = [0, 0, 1, 1];
  /** @type {Picture | null} */
  #picture = null;
  /** @type {Target[]} */
  #targets = [];
  #area = { left: 0, top: 0, width: 1, height: 1 };
  /** @type {{x: number, y: number, view: number[], moved: boolean} | null} */
  #drag = null;
  #tip = html("div", { class: "tip", hidden: true });
  #box = html("div", { class: "box", hidden: true });
  #reset = button(
    "Reset",
    () => {
      this.reset();
      this.canvas.focus(); // the button is gone now
    },
    { "aria-label": "Reset the zoom" },
  );

  /**
   * @param {string} label
   * @param {(extension: string) => string} fileName What a saved picture is called.
   * @param {boolean} isMap A map has no axes, keeps its proportions, and moves when dragged.
   * @param {(event: KeyboardEvent) => boolean} ownKeys Says whether it has dealt with a key.
   */
  constructor(label, fileName, isMap = false, ownKeys = () => false) {
    this.isMap = isMap;
    this.canvas = svg("svg", {
      tabindex: 0,
      role: "application",
      "aria-label": label,
      keydown: (event) => (ownKeys(event) || this.#key(event)) && event.preventDefault(),
      pointerdown: (event) => this.#press(event),
      pointermove: (event) => this.#move(event),
      pointerup: (event) => this.#release(event),
      pointercancel: () => this.#endDrag(),
      pointerleave: () => this.#hover(undefined),
      dblclick: () => this.reset(),
      wheel: (event) => this.#wheel(event),
    });
    const saves = ["png", "svg"].map((extension) => {
      const legend = () => this.node.parentElement?.querySelector(".legend") ?? null;
      const save = () => savePicture(fileName(extension), this.canvas, legend(), buttonStrip);
      return button(`Save ${extension.toUpperCase()}`, save);
    });
    const zoom = html("div", { class: "zoom" }, [
      this.#reset,
      button("+", () => this.#zoom(0.5), { "aria-label": "Zoom in" }),
      button("−", () => this.#zoom(2), { "aria-label": "Zoom out" }),
      ...saves,
    ]);
    this.node = html("div", { class: "plane" }, [this.canvas, zoom, this.#box, this.#tip]);
    /** Where the buttons and keys zoom to, in the picture's own units. @type {number[] | null} */
    this.focus = null;
    new ResizeObserver(() => this.#draw()).observe(this.node);
  }

  /** @param {Picture} picture */
  show(picture) {
    this.#picture = picture;
    this.#draw();
  }

  reset() {
    this.#look([0, 0, 1, 1]);
  }

  /**
   * Brings a place into view, and zooms in to at least a share of the whole.
   * @param {number[]} place
   */
  reveal(place, share = 1) {
    const [x, y] = this.#shares(place);
    const [left, bottom, ...size] = this.#view;
    const [width, height] = size.map((side) => Math.min(side, share));
    const seen = x >= left && x <= left + width && y >= bottom && y <= bottom + height;
    if (!seen || share < 1) this.#look([x - width / 2, y - height / 2, width, height]);
  }

  /** The whole picture's ranges. A map's are widened to the shape of its frame. */
  #whole() {
    const ranges = [this.#picture?.x.range ?? [0, 1], this.#picture?.y.range ?? [0, 1]];
    const sides = [this.#area.width, this.#area.height];
    const unit = Math.max(...ranges.map(([low, high], k) => (high - low) / sides[k]));
    const fitted = ranges.map(([low, high], k) => [-1, 1].map((side) => (low + high + side * unit * sides[k]) / 2));
    return this.isMap ? fitted : ranges;
  }

  /** @param {number[]} place */
  #shares(place) {
    return this.#whole().map(([low, high], k) => (place[k] - low) / (high - low));
  }

  /** @param {number[]} view */
  #look([left, bottom, ...size]) {
    const [width, height] = size.map((side) => Math.min(Math.max(side, 1e-4), 1));
    const inside = (/** @type {number} */ start, /** @type {number} */ side) => Math.min(Math.max(start, 0), 1 - side);
    this.#view = [inside(left, width), inside(bottom, height), width, height];
    this.#draw();
  }

  /**
   * @param {number} factor
   * @param {number[]} [centre] In shares of the whole.
   */
  #zoom(factor, centre) {
    const [left, bottom, width, height] = this.#view;
    const [x, y] = centre ?? (this.focus ? this.#shares(this.focus) : [left + width / 2, bottom + height / 2]);
    // Along a row of elements, only the row is stretched.
    const up = this.#picture?.x.names ? 1 : factor;
    this.#look([x + (left - x) * factor, y + (bottom - y) * up, width * factor, height * up]);
  }

  #draw() {
    const { clientWidth, clientHeight } = this.node;
    if (!this.#picture || clientWidth < 120 || clientHeight < 80) return;
    const { x, y, paint } = this.#picture;
    const [top, under] = this.isMap ? [buttonStrip, 0] : [buttonStrip + 4, x.label ? 40 : 24];
    const height = clientHeight - top - under;
    this.#area = { left: 0, top, width: clientWidth, height };
    const [across, up] = this.#whole().map(([low, high], k) =>
      [this.#view[k], this.#view[k] + this.#view[k + 2]].map((share) => low + share * (high - low)),
    );
    const yTicks = this.isMap ? [] : ticksOf(y, up, height, () => 30);
    const left = this.isMap ? 0 : 30 + letterWidth * Math.max(4, ...yTicks.map(({ label }) => label.length));
    const width = clientWidth - left - (this.isMap ? 0 : 8);
    this.#area = { left, top, width, height };
    this.#targets = [];
    /** @type {Sheet} */
    const sheet = {
      x: (value) => (width * (value - across[0])) / (across[1] - across[0]),
      y: (value) => (height * (up[1] - value)) / (up[1] - up[0]),
      xAt: (pixels) => across[0] + (pixels / width) * (across[1] - across[0]),
      width,
      height,
      targets: this.#targets,
    };
    const xTicks = this.isMap ? [] : ticksOf(x, across, width, (label) => letterWidth * label.length + 22);
    const whole = xTicks.filter((t) => sheet.x(t.value) + (letterWidth * t.label.length) / 2 < width + 8);
    const grid = [...xTicks.map((t) => `M${sheet.x(t.value)} 0V${height}`)];
    grid.push(...yTicks.map((t) => `M0 ${sheet.y(t.value)}H${width}`));
    fill(this.canvas, [
      svg("g", { transform: `translate(${left} ${top})` }, [
        svg("path", { class: "grid", d: grid.join("") }),
        !this.isMap && svg("path", { class: "axis", d: `M0 0V${height}H${width}` }),
        ...whole.map((t) => svg("text", { class: "tick x", x: sheet.x(t.value), y: height + 16 }, [t.label])),
        ...yTicks.map((t) => svg("text", { class: "tick y", x: -6, y: sheet.y(t.value) + 4 }, [t.label])),
        svg("text", { class: "label", x: width / 2, y: height + 35 }, [x.label]),
        svg("text", { class: "label", transform: `translate(${14 - left} ${height / 2}) rotate(-90)` }, [y.label]),
        svg("svg", { width, height }, paint(sheet)),
      ]),
    ]);
    this.#reset.hidden = this.#view[2] === 1 && this.#view[3] === 1;
    this.#hover(undefined);
  }

  /** Where an event is in the drawing area, in pixels. @param {MouseEvent} event */
  #pixels(event) {
    const frame = this.node.getBoundingClientRect();
    return { x: event.clientX - frame.left - this.#area.left, y: event.clientY - frame.top - this.#area.top };
  }

  /** The same in shares of the whole. @param {{x: number, y: number}} pixels */
  #sharesAt({ x, y }) {
    const [left, bottom, width, height] = this.#view;
    return [left + (width * x) / this.#area.width, bottom + height * (1 - y / this.#area.height)];
  }

  /** @param {MouseEvent} event */
  #nearest(event) {
    const { x, y } = this.#pixels(event);
    let [nearest, reach] = [/** @type {Target | undefined} */ (undefined), 20];
    for (const target of this.#targets) {
      const distance = Math.hypot(target.x - x, target.y - y);
      const seen = target.x >= 0 && target.x <= this.#area.width && target.y >= 0 && target.y <= this.#area.height;
      if (distance < reach && seen) [nearest, reach] = [target, distance];
    }
    return nearest;
  }

  /** @param {Target | undefined} target */
  #hover(target) {
    this.#tip.hidden = !target;
    this.canvas.classList.toggle("pointing", Boolean(target?.choose));
    if (!target) return;
    const lines = target.tip().map((line) => html("div", {}, [line]));
    fill(this.#tip, lines);
    const [x, y] = [target.x + this.#area.left, target.y + this.#area.top];
    const { offsetWidth, offsetHeight } = this.#tip;
    const left = x + 12 + offsetWidth < this.node.clientWidth ? x + 12 : Math.max(x - 12 - offsetWidth, 0);
    this.#tip.style.translate = `${left}px ${y > offsetHeight + 10 ? y - offsetHeight - 10 : y + 10}px`;
  }

  /** @param {PointerEvent} event */
  #press(event) {
    if (event.button !== 0) return;
    this.#drag = { ...this.#pixels(event), view: this.#view, moved: false };
    this.canvas.setPointerCapture(event.pointerId);
  }

  /** @param {PointerEvent} event */
  #move(event) {
    const [drag, { x, y }] = [this.#drag, this.#pixels(event)];
    if (!drag) return this.#hover(this.#nearest(event));
    drag.moved ||= Math.hypot(x - drag.x, y - drag.y) > 5;
    if (drag.moved && (this.isMap || event.shiftKey)) {
      const [left, bottom, width, height] = drag.view;
      const [right, down] = [(x - drag.x) / this.#area.width, (y - drag.y) / this.#area.height];
      this.#look([left - right * width, bottom + down * height, width, height]);
    } else if (drag.moved) {
      this.#box.hidden = false;
      Object.assign(this.#box.style, {
        translate: `${Math.min(x, drag.x) + this.#area.left}px ${Math.min(y, drag.y) + this.#area.top}px`,
        width: `${Math.abs(x - drag.x)}px`,
        height: `${Math.abs(y - drag.y)}px`,
      });
    }
  }

  /** @param {PointerEvent} event */
  #release(event) {
    const [drag, end] = [this.#drag, this.#pixels(event)];
    if (drag && !drag.moved) this.#nearest(event)?.choose?.(event);
    else if (drag && !this.#box.hidden && Math.min(Math.abs(end.x - drag.x), Math.abs(end.y - drag.y)) > 5) {
      const [a, b] = [this.#sharesAt(drag), this.#sharesAt(end)];
      this.#look([Math.min(a[0], b[0]), Math.min(a[1], b[1]), Math.abs(a[0] - b[0]), Math.abs(a[1] - b[1])]);
    }
    this.#endDrag();
  }

  #endDrag() {
    this.#drag = null;
    this.#box.hidden = true;
  }

  /** The wheel scrolls a notebook, unless the picture has been clicked on. @param {WheelEvent} event */
  #wheel(event) {
    const active = document.hasFocus() && document.activeElement === this.canvas;
    if (!active && !event.ctrlKey && window.parent !== window) return;
    event.preventDefault();
    this.#zoom(Math.exp(Math.min(Math.max(event.deltaY / 300, -0.5), 0.5)), this.#sharesAt(this.#pixels(event)));
  }

  /** @param {KeyboardEvent} event */
  #key({ key, ctrlKey, metaKey, altKey }) {
    if (ctrlKey || metaKey || altKey) return false;
    const [left, bottom, width, height] = this.#view;
    const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] }[key];
    const factor = { "+": 0.5, "=": 0.5, "-": 2 }[key];
    if (step) this.#look([left + (step[0] * width) / 5, bottom + (step[1] * height) / 5, width, height]);
    else if (factor) this.#zoom(factor);
    else if (key === "0") this.reset();
    return Boolean(step || factor || key === "0");
  }
}
