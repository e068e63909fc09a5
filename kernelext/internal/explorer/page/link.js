// The page's address names the chosen point, as in front.html#point=12&result=2.

import { button } from "./dom.js";

/** A notebook's frame has no address of its own. */
const hasAddress = location.protocol !== "about:";

/** @param {import("./data.js").Session} session */
function fragmentOf({ chosen, data }) {
  const result = data.runs.length > 1 ? `&result=${data.runs.indexOf(chosen.run) + 1}` : "";
  return `#point=${chosen.index}${result}`;
}

/**
 * Goes to the point that the address names, and from then on keeps the two in step.
 * @param {import("./data.js").Session} session
 * @param {(line: string) => void} warn
 */
export function followLinks(session, warn) {
  if (!hasAddress) return;
  function open() {
    const named = new URLSearchParams(location.hash.slice(1));
    const [point, result] = [named.get("point"), named.get("result") ?? "1"];
    if (point === null) return;
    const run = session.data.runs[Number(result) - 1];
    const chosen = session.points.find((p) => p.run === run && String(p.index) === point);
    if (!chosen) warn(`The link names a point that this page lacks: ${location.hash}`);
    else if (chosen !== session.chosen) session.update({ chosen });
  }
  open();
  addEventListener("hashchange", open);
  let linked = session.chosen;
  session.listeners.push(() => {
    if (session.chosen !== linked) location.replace(fragmentOf(session));
    linked = session.chosen;
  });
}

/** @param {import("./data.js").Session} session */
export function linkButton(session) {
  const label = "Copy link";
  const node = button(label, copy, { title: "A link that opens this page at this point" });
  async function copy() {
    location.replace(fragmentOf(session));
    try {
      await navigator.clipboard.writeText(location.href);
      node.textContent = "Copied";
    } catch {
      node.textContent = "See the address bar";
    }
  }
  session.listeners.push(() => {
    node.textContent = label;
  });
  return hasAddress && node;
}
