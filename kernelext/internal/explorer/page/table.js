// A table that can be sorted, searched and saved.

import { button, csv, download, fill, fixed, html, signed } from "./dom.js";

/**
 * @typedef {object} Column
 * @property {string} label
 * @property {string} key Its name in a CSV file.
 * @property {(row: number) => string | number | null} value
 * @property {number} [digits] The decimals of a column of numbers.
 * @property {boolean} [isChange] A change has a sign, and sorts by its size.
 * @property {(row: number) => import("./dom.js").Child} [cell] Shows more than the value.
 */

const firstRows = 40;

export class Table {
  /** @type {Column[]} */
  #columns = [];
  /** @type {number[]} */
  #rows = [];
  /** @type {{key: string, sign: number} | null} */
  #chosenOrder = null;
  #usualKey = "";
  #most = firstRows;
  #table = html("table");
  #search = html("input", { type: "search", placeholder: "Search", input: () => this.#draw() });
  #more = button("", () => {
    this.#most *= 10;
    this.#draw();
  });

  /**
   * @param {string} name
   * @param {import("./data.js").Session} session
   */
  constructor(name, session) {
    this.#table.ariaLabel = name;
    this.#search.ariaLabel = `Search the ${name}`;
    const save = button("Table as CSV", () => {
      const rows = this.#rows.map((row) => this.#columns.map((column) => withoutNoise(column.value(row))));
      download(session.fileName(name), csv([this.#columns.map((column) => column.key), ...rows]));
    });
    const tools = html("div", { class: "tools" }, [this.#search, save]);
    this.node = html("div", { class: "table" }, [tools, html("div", { class: "rows" }, [this.#table]), this.#more]);
  }

  /**
   * @param {Column[]} columns
   * @param {number[]} rows
   * @param {string} usualKey The column whose greatest come first, until the reader chooses another.
   */
  show(columns, rows, usualKey = "") {
    [this.#columns, this.#rows, this.#usualKey] = [columns, rows, usualKey];
    this.#draw();
  }

  #draw() {
    const [columns, words] = [this.#columns, this.#search.value.trim().toLowerCase()];
    const chosen = columns.some((c) => c.key === this.#chosenOrder?.key) && this.#chosenOrder;
    const { key, sign } = chosen || { key: this.#usualKey, sign: -1 };
    const texts = columns.filter((column) => column.digits === undefined);
    const rows = this.#rows.filter(
      (row) => !words || texts.some((c) => `${c.value(row)}`.toLowerCase().includes(words)),
    );
    const by = columns.find((column) => column.key === key);
    if (by) rows.sort(ordering(by, sign));
    const header = columns.map((column) => {
      const sort = () => {
        this.#chosenOrder = { key: column.key, sign: column === by ? -sign : column.digits === undefined ? 1 : -1 };
        this.#draw();
      };
      const order = column === by && (sign > 0 ? "ascending" : "descending");
      return html("th", { scope: "col", class: alignment(column), "aria-sort": order }, [button(column.label, sort)]);
    });
    const body = rows.slice(0, this.#most).map((row) => {
      const cells = columns.map((column) => html("td", { class: alignment(column) }, [cellOf(column, row)]));
      return html("tr", {}, cells);
    });
    // The keyboard keeps its place, though the buttons are new.
    const buttons = () => [...this.#table.querySelectorAll("button")];
    const focused = buttons().indexOf(/** @type {HTMLButtonElement} */ (document.activeElement));
    fill(this.#table, [html("thead", {}, [html("tr", {}, header)]), html("tbody", {}, body)]);
    buttons()[focused]?.focus({ preventScroll: true });
    this.#more.hidden = rows.length <= this.#most;
    this.#more.textContent = `Show more of the ${fixed(rows.length, 0)} rows`;
  }
}

/** @param {Column} column */
function alignment(column) {
  return column.digits === undefined ? false : "number";
}

/** @param {string | number | null} value */
function withoutNoise(value) {
  return typeof value === "number" ? Number(value.toPrecision(10)) : value;
}

/**
 * @param {Column} column
 * @param {number} row
 */
function cellOf({ cell, value, digits, isChange }, row) {
  if (cell) return cell(row);
  const x = value(row);
  if (typeof x === "string" || digits === undefined) return String(x ?? "");
  return isChange ? signed(x ?? NaN, digits) : fixed(x, digits);
}

const collator = new Intl.Collator("en", { numeric: true });

/**
 * Rows without a value come last either way.
 * @param {Column} column
 * @param {number} sign
 * @returns {(a: number, b: number) => number}
 */
function ordering({ value, digits, isChange }, sign) {
  if (digits === undefined) return (a, b) => sign * collator.compare(`${value(a)}`, `${value(b)}`);
  /** @param {number} row */
  const rank = (row) => {
    const x = Number(value(row) ?? NaN);
    return Number.isNaN(x) ? Number.MAX_VALUE : sign * (isChange ? Math.abs(x) : x);
  };
  return (a, b) => rank(a) - rank(b);
}
