// Fields as images of one colour, whose opacity is the field.

import { html } from "./dom.js";
import { bracketEvenly, bytesOf, mix } from "./series.js";

/** @param {HTMLCanvasElement} canvas */
export function brushOf(canvas) {
  const brush = canvas.getContext("2d");
  if (!brush) throw new Error("this browser cannot draw on a canvas");
  return brush;
}

/**
 * Its rows run from the south, so it is drawn upside down.
 * @param {Xy} size
 * @param {string} color
 * @param {(cell: number) => number} opacity From 0 to 1.
 */
export function tinted([width, height], color, opacity) {
  const canvas = html("canvas", { width, height });
  const brush = brushOf(canvas);
  const image = brush.createImageData(width, height);
  for (let cell = 0; cell < width * height; cell++) image.data[4 * cell + 3] = 255 * opacity(cell);
  brush.putImageData(image, 0, 0);
  brush.globalCompositeOperation = "source-in";
  brush.fillStyle = color;
  brush.fillRect(0, 0, width, height);
  return canvas;
}

/**
 * @param {Sea} sea
 * @param {string} color
 */
export function landImage(sea, color) {
  if (sea.land.length < 2) return null;
  const mask = new Uint8Array(sea.land_size[0] * sea.land_size[1]);
  let cell = 0;
  for (const [index, length] of sea.land.entries()) {
    mask.fill(index % 2, cell, cell + length);
    cell += length;
  }
  return tinted(sea.land_size, color, (index) => mask[index]);
}

/**
 * @param {Sensing} sensing
 * @param {number} level A share of the third axis.
 * @param {string} color
 */
export function sensingImage(sensing, level, color) {
  const MOST_OPAQUE = 0.72;
  const [shade, cells] = [bytesOf(sensing.shade), sensing.size[0] * sensing.size[1]];
  const [upper, lower, lowness] = bracketEvenly(sensing.levels, level);
  const opacity = (/** @type {number} */ cell) =>
    mix(shade[upper * cells + cell], shade[lower * cells + cell], lowness);
  return tinted(sensing.size, color, (cell) => (MOST_OPAQUE * opacity(cell)) / 255);
}

/**
 * `make`, which runs again only when its arguments change.
 * @template {unknown[]} Arguments
 * @template Made
 * @param {(...given: Arguments) => Made} make
 * @returns {(...given: Arguments) => Made}
 */
export function remembering(make) {
  /** @type {{given: Arguments, made: Made} | undefined} */
  let last;
  return (...given) => {
    if (!last?.given.every((value, index) => value === given[index])) last = { given, made: make(...given) };
    return last.made;
  };
}
