// The chosen point: its figures, beside the pinned point's, and the tabs that look into it.

import { rateUnit } from "./data.js";
import { DayTab, periodSlider } from "./day.js";
import { brief, button, csv, decimals, download, fill, fixed, html, note, signed } from "./dom.js";
import { ElementsTab, topics } from "./elements.js";
import { LimitsTab, OutagesTab } from "./limits.js";
import { linkButton } from "./link.js";
import { NetworkTab } from "./network.js";
import { ProvenanceTab } from "./provenance.js";

/**
 * @param {import("./data.js").Session} session
 * @param {(step: number) => void} step Moves along the front.
 */
export function pointPanel(session, step) {
  const [title, figures] = [html("h2"), html("div", { "aria-live": "polite" })];
  const pin = button("", () => session.togglePin(), { title: "Or shift-click a second point" });
  session.listeners.push(() => {
    const { chosen, pinned } = session;
    const notes = chosen.violation === 0 ? chosen.notes : [`infeasible by ${brief(chosen.violation)} p.u.`];
    const badges = notes.map((text) => html("span", { class: chosen.violation === 0 ? "badge" : "badge bad" }, [text]));
    fill(title, [session.nameOf(chosen), " ", ...badges]);
    fill(figures, [html("div", { class: "cards" }, cardsOf(session)), comparisonOf(session)]);
    pin.textContent = pinned ? "Stop comparing" : "Compare";
    pin.classList.toggle("on", Boolean(pinned));
  });
  const actions = html("div", { class: "actions" }, [
    button("‹", () => step(-1), { "aria-label": "Previous point" }),
    button("›", () => step(1), { "aria-label": "Next point" }),
    pin,
    linkButton(session),
    button("Download CSV", () => savePoint(session), { title: "The objectives and every set point" }),
  ]);
  return [html("div", { class: "heading" }, [title, actions]), figures, periodSlider(session), ...tabsOf(session)];
}

/**
 * One row with the columns of the front's table, in full precision, as `gridfront evaluate` reads it.
 * @param {import("./data.js").Session} session
 */
function savePoint(session) {
  const { run, index, objectives, violation, controls } = session.chosen;
  const header = ["point", ...session.data.objectives.map((o) => o.column), "violation", ...run.controls];
  download(session.fileName(), csv([header, [index, ...objectives, violation, ...controls]]));
}

/** @param {import("./data.js").Session} session */
function cardsOf({ data, measures, chosen, other }) {
  const [first] = data.objectives;
  /**
   * @param {import("./data.js").Quantity} quantity
   * @param {number | null} rate
   */
  const rateOf = (quantity, rate) => (rate === null ? "" : `trade-off: ${brief(rate)} ${rateUnit(first, quantity)}`);
  /**
   * @param {string} name
   * @param {import("./dom.js").Child[]} figure
   * @param {string} remark
   */
  const card = (name, figure, remark) =>
    html("div", { class: "card" }, [html("small", {}, [name]), html("div", {}, figure), html("small", {}, [remark])]);
  const proven = chosen.run.hasCaveats ? "as modelled," : "proven";
  const cards = data.objectives.map((objective, m) => {
    const { of, digits } = measures[m];
    let remark = m > 0 ? rateOf(objective, chosen.rates[m - 1]) : "";
    if (m === 0 && chosen.bound !== null) remark = `${proven} at least ${fixed(floored(chosen.bound, digits), digits)}`;
    if (other) remark = `${signed(of(chosen) - of(other), digits)} from ${fixed(of(other), digits)}`;
    return card(objective.name, [html("b", {}, [fixed(of(chosen), digits)]), ` ${objective.unit}`], remark);
  });
  for (const term of chosen.run.terms) {
    const value = term.values[chosen.index];
    cards.push(
      card(term.name, [html("b", {}, [fixed(value, decimals(value ?? 0, 6))]), ` ${term.unit}`], "in the sum"),
    );
  }
  for (const [k, cap] of chosen.run.caps.entries()) {
    const rate = chosen.rates[data.objectives.length - 1 + k];
    if (rate) cards.push(card(`cap on ${cap.name}`, ["binds"], rateOf(cap, rate)));
  }
  return cards;
}

/**
 * A bound that is rounded up would claim more than is proven.
 * @param {number} x
 * @param {number} digits
 */
function floored(x, digits) {
  return Math.floor(x * 10 ** digits) / 10 ** digits;
}

/** @param {import("./data.js").Session} session */
function comparisonOf(session) {
  const { chosen, pinned, other, measures, data } = session;
  if (!pinned) return null;
  if (!other) return note("This point is pinned. Choose another to compare with it.");
  const [first, second] = data.objectives;
  const [dear, gain] = measures.slice(0, 2).map(({ of }) => of(chosen) - of(other));
  const tradeOff =
    data.objectives.length === 2 && dear * gain < 0 && chosen.run === other.run
      ? ` Between them, the trade-off is ${brief(-dear / gain)} ${rateUnit(first, second)}.`
      : "";
  return note(`Pinned: ${session.nameOf(other)}.${tradeOff}`);
}

/** @param {import("./data.js").Session} session */
function tabsOf(session) {
  const day = new DayTab(session);
  const tabs = [
    ...(day.name === "Day" ? [day] : []),
    new NetworkTab(session),
    ...topics.map((topic) => new ElementsTab(session, topic)),
    ...(day.name !== "Day" && day.isNeeded ? [day] : []),
    new LimitsTab(session),
    new OutagesTab(session),
    new ProvenanceTab(session),
  ];
  let open = 0;
  const panel = html("div", { class: "panel", role: "tabpanel", id: "panel" });
  const buttons = tabs.map((tab, k) => button(tab.name, () => choose(k), { role: "tab", "aria-controls": "panel" }));
  /** @param {number} index */
  function choose(index) {
    open = (index + tabs.length) % tabs.length;
    for (const [k, node] of buttons.entries()) {
      node.ariaSelected = String(k === open);
      node.tabIndex = k === open ? 0 : -1;
    }
    panel.ariaLabel = tabs[open].name;
    fill(panel, [tabs[open].node]).scrollTop = 0;
    tabs[open].show();
  }
  /** @param {KeyboardEvent} event */
  function keydown(event) {
    const next = { ArrowLeft: open - 1, ArrowRight: open + 1, Home: 0, End: -1 }[event.key];
    if (next === undefined) return;
    event.preventDefault();
    choose(next);
    buttons[open].focus();
  }
  choose(0);
  session.listeners.push(() => tabs[open].show());
  return [html("div", { role: "tablist", "aria-label": "The point", keydown }, buttons), panel];
}
