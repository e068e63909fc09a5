// Elements, numbers and files. Text enters the page only as text nodes, so no name can become markup.

/** @typedef {Node | string | null | false} Child */
/** @typedef {Record<string, string | number | boolean | ((event: any) => void)>} Attributes */

/**
 * @template {Element} E
 * @param {E} node
 * @param {Attributes} attributes A function listens to the event of its name.
 * @param {Child[]} children
 */
function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== false) node.setAttribute(name, value === true ? "" : String(value));
  }
  return fill(node, children);
}

/**
 * Replaces a node's children.
 * @template {Element} E
 * @param {E} node
 * @param {Child[]} children
 */
export function fill(node, children) {
  node.replaceChildren();
  for (const child of children) if (child) node.append(child);
  return node;
}

/**
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function html(tag, attributes = {}, children = []) {
  return filled(document.createElement(tag), attributes, children);
}

/**
 * @template {keyof SVGElementTagNameMap} T
 * @param {T} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export function svg(tag, attributes = {}, children = []) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/**
 * @param {string} text
 * @param {(event: MouseEvent) => void} click
 * @param {Attributes} attributes
 */
export function button(text, click, attributes = {}) {
  return html("button", { type: "button", click, ...attributes }, [text]);
}

/** @param {string} text */
export function note(text) {
  return html("p", { class: "note" }, [text]);
}

/**
 * A labelled choice among some names.
 * @param {string} label
 * @param {string[]} names
 * @param {number} chosen
 * @param {(index: number) => void} choose
 */
export function choice(label, names, chosen, choose) {
  const options = names.map((name, i) => html("option", { selected: i === chosen }, [name]));
  const select = html("select", { "aria-label": label, change: () => choose(select.selectedIndex) }, options);
  return html("label", { class: "choice" }, [html("span", {}, [label]), select]);
}

/** @type {Intl.NumberFormat[]} */
const formats = [];

/**
 * A number with some decimals, or a dash if there is none.
 * @param {number | null | undefined} x
 * @param {number} digits
 */
export function fixed(x, digits) {
  if (typeof x !== "number" || !Number.isFinite(x)) return "–";
  formats[digits] ??= new Intl.NumberFormat("en-US", {
    minimumFractionDigits: digits,
    maximumFractionDigits: digits,
    signDisplay: "negative",
  });
  return formats[digits].format(x).replace("-", "−");
}

/**
 * The decimals that show a size to so many significant digits.
 * @param {number} size
 */
export function decimals(size, significant = 4) {
  const digits = significant - 1 - Math.floor(Math.log10(Math.abs(size)));
  return Number.isFinite(digits) ? Math.min(Math.max(digits, 0), 9) : 0;
}

/** @param {number | null} x */
export function brief(x) {
  return fixed(x, decimals(x ?? 0));
}

/**
 * @param {number} x
 * @param {number} digits
 */
export function signed(x, digits) {
  const text = fixed(x, digits);
  return x > 0 && /[1-9]/.test(text) ? `+${text}` : text;
}

/**
 * The least and the greatest of the finite values, or 0 and 1 if there are none.
 * @param {Iterable<number>} values
 * @returns {[number, number]}
 */
export function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const x of values) if (Number.isFinite(x)) [low, high] = [Math.min(low, x), Math.max(high, x)];
  return low <= high ? [low, high] : [0, 1];
}

/**
 * @param {string} name
 * @param {BlobPart} content
 */
export function download(name, content, type = "text/csv") {
  const href = URL.createObjectURL(new Blob([content], { type }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * Text that a spreadsheet would run as a formula gets a leading apostrophe. Text
 * beyond ASCII gets the mark by which Excel knows UTF-8.
 * @param {(string | number | null)[][]} rows
 */
export function csv(rows) {
  /** @param {string | number | null} value */
  const cell = (value) => {
    if (typeof value !== "string") return Number.isFinite(value) ? String(value) : "";
    const text = /^\s*[=+\-@]/.test(value) ? `'${value}` : value;
    return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const text = rows.map((row) => `${row.map(cell).join(",")}\r\n`).join("");
  return /\P{ASCII}/u.test(text) ? `\uFEFF${text}` : text;
}
