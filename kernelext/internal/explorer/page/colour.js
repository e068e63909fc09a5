// Markers, colour scales and legends.

import { decimals, fixed, html, svg } from "./dom.js";

/** @typedef {{label: string, range: [number, number], colours: string[]}} Scale */

/** Blue through white to red, for changes. */
export const diverging = ["#2166AC", "#92C5DE", "#F2F2F2", "#F4A582", "#B2182B"];

/**
 * @param {Scale} scale
 * @param {number} x
 */
export function colourOn({ range: [low, high], colours }, x) {
  if (!Number.isFinite(x)) return "var(--faint)";
  // Few levels, so that a large network is few paths.
  const share = Math.round(48 * Math.min(Math.max(high > low ? (x - low) / (high - low) : 0.5, 0), 1)) / 48;
  const place = share * (colours.length - 1);
  const k = Math.min(Math.floor(place), colours.length - 2);
  return `color-mix(in srgb, ${colours[k + 1]} ${(100 * (place - k)).toFixed(1)}%, ${colours[k]})`;
}

/** @param {Scale} scale */
export function colourBar({ label, range: [low, high], colours }) {
  const digits = decimals(high - low || high, 2);
  const style = `background: linear-gradient(to right, ${colours.join()})`;
  const bar = html("span", { class: "bar", style, "data-colours": colours.join() });
  return html("span", { class: "entry" }, [`${label}: ${fixed(low, digits)}`, bar, fixed(high, digits)]);
}

export const shapes = {
  circle: { corners: 16, turn: 0 },
  square: { corners: 4, turn: 45 },
  diamond: { corners: 4, turn: 0 },
  triangle: { corners: 3, turn: 0 },
  star: { corners: 10, turn: 0 },
};

/**
 * The path of a marker.
 * @param {{corners: number, turn: number}} shape
 * @param {number} x
 * @param {number} y
 * @param {number} size
 */
export function marker({ corners, turn }, x, y, size) {
  const at = (/** @type {number} */ x, /** @type {number} */ y) => `${x.toFixed(1)} ${y.toFixed(1)}`;
  if (corners === shapes.circle.corners) return `M${at(x, y - size)}a${size} ${size} 0 1 0 .01 0Z`;
  const path = Array.from({ length: corners }, (_, k) => {
    const radius = size * (1 + 3 / corners ** 2) * (corners === shapes.star.corners && k % 2 ? 0.45 : 1);
    const angle = 2 * Math.PI * (k / corners - turn / 360);
    return at(x - radius * Math.sin(angle), y - radius * Math.cos(angle));
  });
  return `M${path.join("L")}Z`;
}

/**
 * An entry of a legend.
 * @param {string} label
 * @param {Record<string, string>} path Its attributes, in a box around 0, 0.
 */
export function entry(label, path) {
  const icon = svg("svg", { viewBox: "-9 -8 18 16", width: 18, height: 16, "aria-hidden": "true" }, [
    svg("path", path),
  ]);
  return html("span", { class: "entry" }, [icon, label]);
}

/** Collects shapes by their style, and draws each style as one path. */
export class Paths {
  /** @type {Map<string, string[]>} */
  #byStyle = new Map();

  /**
   * @param {string} classes
   * @param {string} path
   */
  add(classes, path, colour = "") {
    const key = `${classes}|${colour}`;
    if (!this.#byStyle.get(key)?.push(path)) this.#byStyle.set(key, [path]);
  }

  nodes() {
    return [...this.#byStyle].map(([key, paths]) => {
      const [classes, colour] = key.split("|");
      return svg("path", { class: classes, style: colour ? `fill: ${colour}` : false, d: paths.join("") });
    });
  }
}
