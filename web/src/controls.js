// The fields for the speed, the deadline, the departure and the learning rate.

import { fillPart, html } from "./dom.js";
import { titled } from "./format.js";

/** @import { Session } from "./session.js" */

/**
 * Maps a slider, which runs from −1 to 1, to the text in its field and back.
 * @typedef {{toText: (position: number) => string, toPosition: (text: string) => number}} Scale
 */

/**
 * @param {number} middle
 * @param {number} reach The factor at either end.
 * @returns {Scale}
 */
function scaleAround(middle, reach) {
  return {
    toText: (position) => String(Number((middle * reach ** position).toPrecision(3))),
    toPosition: (text) => Math.log(Number(text) / middle) / Math.log(reach),
  };
}

/** @type {Scale} From the fastest transit to twice that, and at the far end none. */
const DEADLINE_SCALE = {
  toText: (position) => (position === 1 ? "" : `${(1.5 + position / 2).toFixed(2)}x`),
  toPosition: (text) => (text.endsWith("x") ? 2 * Number.parseFloat(text) - 3 : text ? Number.NaN : 1),
};

class Field {
  /**
   * @param {Session} session
   * @param {Control} control
   * @param {{label: string, placeholder?: string, scale?: Scale}} look
   */
  constructor(session, control, { label, placeholder = "", scale }) {
    /** @returns {Edit} */
    const edit = () => ({ action: "set", control, text: this.input.value });
    this.scale = scale;
    this.input = html("input", {
      id: control,
      placeholder,
      autocomplete: "off",
      spellcheck: "false",
      "aria-describedby": `${control}-fault`,
    });
    this.slider = html("input", {
      type: "range",
      min: -1,
      max: 1,
      step: 0.02,
      value: 0,
      "aria-label": `${label}, by slider`,
    });
    this.fault = html("p", { id: `${control}-fault`, class: "fault", role: "alert" });
    const inputs = scale ? [this.slider, this.input] : [this.input];
    this.element = html("div", { class: "field" }, html("label", { for: control }, label), ...inputs, this.fault);
    /** Whether the field holds what the user has not yet finished, which no reply may overwrite. */
    this.isBeingEdited = false;
    this.slider.addEventListener("input", () => {
      this.input.value = scale?.toText(this.slider.valueAsNumber) ?? "";
      session.preview(edit());
    });
    this.element.addEventListener("input", () => {
      this.isBeingEdited = true;
    });
    this.element.addEventListener("change", () => {
      this.isBeingEdited = false;
      session.commit(edit());
    });
  }

  /** @param {string} text */
  show(text) {
    if (this.isBeingEdited) return;
    this.input.value = text;
    const position = this.scale?.toPosition(text) ?? Number.NaN;
    if (Number.isFinite(position)) this.slider.valueAsNumber = position;
  }
}

export class Controls {
  /**
   * @param {Session} session
   * @param {Places} places
   * @param {Reply["controls"]} texts
   */
  constructor(session, places, texts) {
    const around = (/** @type {Control} */ control, /** @type {number} */ reach) =>
      scaleAround(Number(new Map(texts).get(control)) || 1, reach);
    const looks = {
      speed: { label: titled("Speed", places.speed_unit), scale: around("speed", 3) },
      deadline: { label: titled("Deadline", places.time_unit), placeholder: "none", scale: DEADLINE_SCALE },
      departure: { label: "Departure", placeholder: places.geographic ? "2024-03-01T06:00Z" : "0" },
      rate: { label: "Learning rate", scale: around("rate", 30) },
    };
    this.fields = new Map(texts.map(([control]) => [control, new Field(session, control, looks[control])]));
    fillPart("controls", [html("h2", {}, "Scenario"), ...[...this.fields.values()].map(({ element }) => element)]);
  }

  /** @param {Reply["controls"]} texts */
  show(texts) {
    for (const [control, text] of texts) this.fields.get(control)?.show(text);
  }

  /**
   * @param {Fault | null} fault
   * @returns {boolean} Whether it belongs beside one of these fields.
   */
  showFault(fault) {
    const cause = fault?.cause && "control" in fault.cause ? fault.cause.control : null;
    for (const [control, field] of this.fields) {
      field.fault.textContent = control === cause ? (fault?.message ?? "") : "";
      field.input.setAttribute("aria-invalid", String(control === cause));
    }
    return cause !== null && this.fields.has(cause);
  }
}
