// Saves a picture of the page, with its legend, as a file that needs no style sheet.

import { download, svg } from "./dom.js";

const paintProperties = [
  "fill",
  "stroke",
  "stroke-width",
  "stroke-dasharray",
  "stroke-linecap",
  "stroke-linejoin",
  "opacity",
  "paint-order",
];
const textProperties = ["font-size", "font-weight", "text-anchor"];
const pictureMargin = 8;

/** A screen's 96 pixels to the inch become about 300, as print needs. */
const printScale = 3;

/**
 * A mixed colour comes as color(srgb …), which drawing programs do not read.
 * @param {string} value
 */
function plainColour(value) {
  const shares = /^color\(srgb (\S+) (\S+) (\S+)\)$/.exec(value)?.slice(1);
  return shares ? `rgb(${shares.map((share) => Math.round(255 * Number(share))).join()})` : value;
}

/**
 * Copies a drawing, with the style of each shape as its attributes.
 * @param {Element} original
 */
function styledCopy(original) {
  const copy = /** @type {Element} */ (original.cloneNode(true));
  const copies = copy.querySelectorAll("path, text");
  for (const [k, node] of original.querySelectorAll("path, text").entries()) {
    const style = getComputedStyle(node);
    copies[k].removeAttribute("style");
    for (const name of node.tagName === "text" ? [...paintProperties, ...textProperties] : paintProperties) {
      copies[k].setAttribute(name, plainColour(style.getPropertyValue(name)));
    }
  }
  return [...copy.children];
}

/**
 * Redraws an icon, a colour bar or some words of a legend where they stand in the legend's frame.
 * @param {Node} part
 * @param {DOMRect} frame
 * @returns {SVGElement[]}
 */
function legendPart(part, frame) {
  const range = document.createRange();
  range.selectNode(part);
  const box = part instanceof Element ? part.getBoundingClientRect() : range.getBoundingClientRect();
  const place = { x: box.left - frame.left, y: box.top - frame.top, width: box.width, height: box.height };
  if (part instanceof SVGElement) {
    return [svg("svg", { ...place, viewBox: part.getAttribute("viewBox") ?? "" }, styledCopy(part))];
  }
  if (part instanceof Text && part.parentElement) {
    const { color, fontSize } = getComputedStyle(part.parentElement);
    const baseline = place.y + 0.95 * Number.parseFloat(fontSize);
    const width = range.getClientRects().length === 1 && box.width;
    const fitted = { textLength: width, lengthAdjust: "spacingAndGlyphs" }; // another program has other fonts
    return [svg("text", { x: place.x, y: baseline, fill: color, "font-size": fontSize, ...fitted }, [part.data])];
  }
  const colours = part instanceof HTMLElement ? part.dataset.colours?.split(",") : undefined;
  if (!colours) return [];
  const stops = colours.map((colour, k) => svg("stop", { offset: k / (colours.length - 1), "stop-color": colour }));
  return [svg("linearGradient", { id: "scale" }, stops), svg("rect", { ...place, fill: "url(#scale)" })];
}

/**
 * @param {SVGSVGElement} canvas
 * @param {Element | null} legend
 * @param {number} top So many pixels of the canvas are left out.
 */
function standalone(canvas, legend, top) {
  const frame = canvas.getBoundingClientRect();
  const entries = [...(legend?.querySelectorAll("span.entry") ?? [])].filter(
    (entry) => !entry.parentElement?.querySelector(":scope > input:not(:checked)"),
  );
  const key = legend?.getBoundingClientRect() ?? new DOMRect();
  const parts = entries.flatMap((entry) => [...entry.childNodes].flatMap((part) => legendPart(part, key)));
  const width = Math.ceil(frame.width) + 2 * pictureMargin;
  const height = Math.ceil(frame.height + key.height) - top + 3 * pictureMargin;
  const paper = getComputedStyle(canvas).getPropertyValue("--paper");
  const picture = svg("svg", { width, height, "font-family": "Helvetica, Arial, sans-serif" }, [
    svg("rect", { width, height, fill: paper }),
    svg("g", { transform: `translate(${pictureMargin} ${pictureMargin - top})` }, [
      ...styledCopy(canvas),
      svg("g", { transform: `translate(0 ${frame.height + pictureMargin})` }, parts),
    ]),
  ]);
  // A name may hold control characters or half a letter, which XML forbids.
  const text = new XMLSerializer().serializeToString(picture).replace(/[\p{Cc}\p{Cs}]/gu, " ");
  return { width, height, text };
}

/**
 * @param {string} name It ends in .png or .svg.
 * @param {SVGSVGElement} canvas
 * @param {Element | null} legend
 * @param {number} top
 */
export async function savePicture(name, canvas, legend, top) {
  const { width, height, text } = standalone(canvas, legend, top);
  if (name.endsWith(".svg")) return download(name, text, "image/svg+xml");
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(text)}`;
  await image.decode();
  const pixels = new OffscreenCanvas(printScale * width, printScale * height);
  pixels.getContext("2d")?.drawImage(image, 0, 0, pixels.width, pixels.height);
  download(name, await pixels.convertToBlob(), "image/png");
}
