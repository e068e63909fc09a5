// A range for each objective, by sliders or by typed figures.

import { button, fixed, html } from "./dom.js";

const sliderSteps = 200;

/** @param {import("./data.js").Session} session */
export function filtersOf(session) {
  const count = html("span", { role: "status" });
  const clear = button("Clear filters", () => {
    session.filters = session.filters.map(() => [-Infinity, Infinity]);
    session.filter();
  });
  session.listeners.push(() => {
    const passing = session.points.filter((point) => session.passes(point)).length;
    count.textContent = `${fixed(passing, 0)} of ${fixed(session.points.length, 0)} points pass`;
    clear.disabled = !session.filters.flat().some(Number.isFinite);
  });
  return html("div", { class: "filters" }, [
    ...session.filters.flatMap((_, m) => filterOf(session, m)),
    html("div", { class: "tools" }, [count, clear]),
  ]);
}

/**
 * @param {import("./data.js").Session} session
 * @param {number} m
 */
function filterOf(session, m) {
  const { label, range, digits } = session.measures[m];
  const [low, width] = [range[0], range[1] - range[0]];
  const ends = ["at least", "at most"].map((words, end) => {
    // An end that is left alone is open, so that rounding never drops a front's last point.
    const open = end ? Infinity : -Infinity;
    /** @param {number} value */
    const set = (value) => {
      session.filters[m][end] = Number.isNaN(value) ? open : value;
      session.filter();
    };
    const typed = html("input", {
      type: "number",
      step: "any",
      placeholder: range[end].toFixed(digits),
      "aria-label": `${label} ${words}`,
      change: () => set(typed.valueAsNumber),
    });
    const slider = html("input", {
      type: "range",
      max: sliderSteps,
      disabled: width === 0,
      "aria-label": `Slider: ${label} ${words}`,
      input: () => {
        const share = slider.valueAsNumber / sliderSteps;
        set(share === end ? open : Number((low + share * width).toFixed(digits)));
      },
    });
    session.listeners.push(() => {
      const value = session.filters[m][end];
      typed.value = Number.isFinite(value) ? String(value) : "";
      slider.valueAsNumber = Math.round(sliderSteps * Math.min(Math.max((value - low) / (width || 1), 0), 1));
      slider.ariaValueText = Number.isFinite(value) ? String(value) : "open";
      slider.parentElement?.style.setProperty(`--end${end}`, `${(100 * slider.valueAsNumber) / sliderSteps}%`);
    });
    return { typed, slider };
  });
  const sliders = html("div", { class: "sliders" }, [ends[0].slider, ends[1].slider]);
  return [html("span", {}, [label]), ends[0].typed, sliders, ends[1].typed];
}
