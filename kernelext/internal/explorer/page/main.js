// Builds the page from its data.

import { Session, unpack } from "./data.js";
import { button, html, note } from "./dom.js";
import { filtersOf } from "./filters.js";
import { FrontView } from "./front.js";
import { followLinks } from "./link.js";
import { pointPanel } from "./point.js";

const help = [
  ["Click", "choose a point"],
  ["Shift-click, or C", "compare two points"],
  ["← → Home End", "move along the front"],
  ["↑ ↓", "move to another result"],
  ["Drag a box, wheel, + −", "zoom"],
  ["Shift-drag, Shift + arrows", "move the view"],
  ["Double-click, or 0", "show all"],
  ["Esc", "stop comparing and highlighting"],
];

/** Follows the system's or the notebook's theme, until the reader chooses. */
function themeButton() {
  const dark = matchMedia("(prefers-color-scheme: dark)");
  const root = document.documentElement.dataset;
  const node = button("", () => set(root.theme === "light"));
  /** @param {boolean} isDark */
  function set(isDark) {
    root.theme = isDark ? "dark" : "light";
    node.textContent = isDark ? "Light theme" : "Dark theme";
  }
  dark.addEventListener("change", () => set(dark.matches));
  set(dark.matches);
  return node;
}

/** @param {import("./data.js").Data} data */
function headerOf({ title, runs }) {
  const terms = help.flatMap(([action, effect]) => [html("dt", {}, [action]), html("dd", {}, [effect])]);
  const fullScreen = () => (document.fullscreenElement ? document.exitFullscreen() : document.body.requestFullscreen());
  const origins = [...new Set(runs.map((run) => run.origin))].join(" · ");
  return html("header", {}, [
    html("h1", { title }, [title]),
    html("span", { class: "origin", title: origins }, [origins]),
    html("div", { class: "actions" }, [
      html("button", { type: "button", popovertarget: "help" }, ["Help"]),
      window.parent !== window && document.fullscreenEnabled && button("Full screen", fullScreen),
      themeButton(),
    ]),
    html("div", { id: "help", popover: true }, [html("dl", {}, terms)]),
  ]);
}

/** @param {string} line */
function remarkOf(line) {
  const close = button("×", () => node.remove(), { "aria-label": "Close the warning" });
  const node = html("div", { class: "remark" }, [note(line), close]);
  return node;
}

/** @param {import("./data.js").Data} data */
function remarksOf({ runs }) {
  const lines = runs.flatMap((run) => run.remarks.map((line) => (runs.length > 1 ? `${run.name}: ${line}` : line)));
  return html("div", { class: "remarks", tabindex: 0 }, lines.map(remarkOf));
}

async function start() {
  const session = new Session(await unpack(document.getElementById("data")?.textContent ?? ""));
  const front = new FrontView(session);
  const point = pointPanel(session, (step) => front.step(step));
  const remarks = remarksOf(session.data);
  document.body.append(
    headerOf(session.data),
    remarks,
    html("main", {}, [
      html("section", { class: "front", "aria-label": "The front" }, [...front.nodes, filtersOf(session)]),
      html("section", { class: "point", "aria-label": "The chosen point" }, point),
    ]),
  );
  followLinks(session, (line) => remarks.prepend(remarkOf(line)));
  session.update();
}

start().catch((error) => {
  document.documentElement.dataset.theme ??= "light";
  document.body.append(note(`The explorer cannot start: ${error}. It needs a browser of 2024 or later.`));
  throw error;
});
