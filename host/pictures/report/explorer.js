// The report's explorer: a heatmap over any two axes, with sliders for the rest.
"use strict";
(() => {
  /** @typedef {{name: string, label: string, unit: string, factor: number}} Reading */
  /** @typedef {Reading & {steps: (number|string)[], stride: number, step: number}} Axis */
  /** @typedef {Reading & {values: Float32Array}} Output */

  const cube = JSON.parse(document.getElementById("cube").textContent);
  /** @type {Axis[]} */
  const axes = cube.axes.map((axis) => ({ ...axis, steps: axis.steps.map((step) => (typeof step === "string" ? step : step * axis.factor)) }));

  /** @param {{changes: string, values: string, factor: number}} output @returns {Float32Array} a value for every point */
  function unpack(output) {
    const [changes, bytes] = [output.changes, output.values].map((text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)));
    const distinct = new Float32Array(bytes.buffer);
    let last = -1;
    const points = axes.reduce((count, axis) => count * axis.steps.length, 1);
    return new Float32Array(points).map((_, point) => distinct[(last += (changes[point >> 3] >> (point & 7)) & 1)] * output.factor);
  }

  /** @type {Output[]} */
  const outputs = cube.outputs.map((output) => ({ ...output, values: unpack(output) }));
  const status = outputs.pop().values;
  const canvas = document.getElementById("map");
  const pen = canvas.getContext("2d");
  const SIZE = { width: 700, height: 480 };
  const MAP = { left: 110, top: 28, width: 470, height: 400 };

  axes.reduceRight((stride, axis) => {
    axis.stride = stride;
    axis.step = typeof axis.steps[0] === "string" ? 0 : axis.steps.length >> 1;
    return stride * axis.steps.length;
  }, 1);
  const varying = axes.filter((axis) => axis.steps.length > 1);
  const numbersFirst = [...varying].sort((a, b) => (typeof a.steps[0] === "string") - (typeof b.steps[0] === "string"));
  const view = {
    output: outputs.find((output) => output.name === cube.headline),
    x: numbersFirst[0],
    y: numbersFirst[1],
    wholeRange: true,
  };

  /** @param {number|string} value @param {number} digits @returns {string} */
  function text(value, digits) {
    if (typeof value === "string") return value;
    if (Number.isNaN(value)) return "undefined";
    const tiny = value !== 0 && Math.abs(value) < 1e-4;
    return tiny ? value.toExponential(digits - 1) : value.toLocaleString("en", { maximumSignificantDigits: digits });
  }

  /** @param {Reading} reading @returns {string} */
  function labelOf(reading) {
    return reading.unit ? `${reading.label} (${reading.unit})` : reading.label;
  }

  /** @param {number} column @param {number} row @returns {number} the point's place in the cube */
  function pointAt(column, row) {
    const stepOf = (axis) => (axis === view.x ? column : axis === view.y ? row : axis.step);
    return axes.reduce((point, axis) => point + stepOf(axis) * axis.stride, 0);
  }

  /** @param {number} share @returns {string} */
  function colour(share) {
    const at = share * (cube.colours.length - 1);
    const below = Math.min(Math.floor(at), cube.colours.length - 2);
    const mixed = cube.colours[below].map((part, k) => part + (cube.colours[below + 1][k] - part) * (at - below));
    return `rgb(${mixed.join()})`;
  }

  /** @param {ArrayLike<number> & Iterable<number>} values @returns {number[]} */
  function rangeOf(values) {
    let least = Infinity;
    let most = -Infinity;
    for (const value of values) {
      if (value < least) least = value;
      if (value > most) most = value;
    }
    return least <= most ? [least, most] : [NaN, NaN];
  }

  /** @param {string} label @param {number} x @param {number} y @param {CanvasTextAlign} align @param {number} room */
  function write(label, x, y, align, room) {
    while (label.length > 2 && pen.measureText(label).width > room) label = label.slice(0, -2) + "…";
    pen.fillStyle = "#1f1f1f";
    pen.textAlign = align;
    pen.fillText(label, x, y);
  }

  /** @param {Axis} axis @param {(label: string, share: number, count: number) => void} mark */
  function eachTick(axis, mark) {
    const count = axis.steps.length;
    const every = Math.ceil((count - 1) / 5);
    for (let step = 0; step < count; step += every) mark(text(axis.steps[step], 3), (step + 0.5) / count, Math.min(count, 6));
  }

  /** @param {number} least @param {number} most */
  function drawScales(least, most) {
    const bottom = MAP.top + MAP.height;
    const bar = MAP.left + MAP.width + 14;
    eachTick(view.x, (label, share, count) => write(label, MAP.left + share * MAP.width, bottom + 12, "center", MAP.width / count - 6));
    eachTick(view.y, (label, share) => write(label, MAP.left - 6, bottom - share * MAP.height, "right", MAP.left - 28));
    write(labelOf(view.x), MAP.left + MAP.width / 2, bottom + 36, "center", MAP.width);
    write(labelOf(view.output), MAP.left, 12, "left", SIZE.width - MAP.left);
    for (let y = 0; y < MAP.height; y++) {
      pen.fillStyle = colour(1 - y / MAP.height);
      pen.fillRect(bar, MAP.top + y, 14, 1.5);
    }
    for (let k = 0; k <= 4; k++) write(text(least + ((most - least) * k) / 4, 3), bar + 20, bottom - (MAP.height * k) / 4, "left", 86);
    pen.rotate(-Math.PI / 2);
    write(labelOf(view.y), -MAP.top - MAP.height / 2, 10, "center", MAP.height);
  }

  function draw() {
    const columns = view.x.steps.length;
    const rows = view.y.steps.length;
    const shown = Array.from({ length: columns * rows }, (_, k) => view.output.values[pointAt(k % columns, Math.floor(k / columns))]);
    const [least, most] = rangeOf(view.wholeRange ? view.output.values : shown);
    canvas.width = 2 * SIZE.width;
    canvas.height = 2 * SIZE.height;
    pen.scale(2, 2);
    pen.font = "13px system-ui, sans-serif";
    pen.textBaseline = "middle";
    shown.forEach((value, k) => {
      const top = MAP.top + MAP.height * (1 - (Math.floor(k / columns) + 1) / rows);
      pen.fillStyle = Number.isNaN(value) ? "#d9d9d9" : colour(most > least ? (value - least) / (most - least) : 0);
      pen.fillRect(MAP.left + (MAP.width * (k % columns)) / columns, top, MAP.width / columns + 0.5, MAP.height / rows + 0.5);
    });
    if (shown.some(Number.isNaN)) write("grey: undefined", SIZE.width - 4, MAP.top + MAP.height + 36, "right", 120);
    drawScales(least, most);
  }

  /** @param {string} caption @param {HTMLElement} input @returns {Text} the caption, to be changed later */
  function addControl(caption, input) {
    const label = document.createElement("label");
    const words = document.createTextNode(caption);
    label.append(words, input);
    document.getElementById("controls").append(label);
    return words;
  }

  /** @param {"output"|"x"|"y"} role @param {string} caption @param {(Axis|Output)[]} choices */
  function addChoice(role, caption, choices) {
    const select = Object.assign(document.createElement("select"), { id: `choose-${role}` });
    select.append(...choices.map((choice) => new Option(labelOf(choice), choice.name, false, choice === view[role])));
    select.addEventListener("change", () => {
      const chosen = choices[select.selectedIndex];
      for (const other of ["x", "y"]) if (view[other] === chosen) view[other] = view[role];
      view[role] = chosen;
      rebuild();
      document.getElementById(select.id).focus();
    });
    addControl(caption, select);
  }

  /** @param {Axis} axis */
  function addSlider(axis) {
    const slider = Object.assign(document.createElement("input"), { type: "range", min: 0, max: axis.steps.length - 1, value: axis.step });
    const caption = () => `${labelOf(axis)}: ${text(axis.steps[axis.step], 6)}`;
    const words = addControl(caption(), slider);
    slider.addEventListener("input", () => {
      axis.step = Number(slider.value);
      words.data = caption();
      draw();
    });
  }

  function rebuild() {
    const whole = Object.assign(document.createElement("input"), { type: "checkbox", checked: view.wholeRange });
    document.getElementById("controls").replaceChildren();
    addChoice("output", "Show", outputs);
    addChoice("x", "Across", varying);
    addChoice("y", "Up", varying);
    varying.filter((axis) => axis !== view.x && axis !== view.y).forEach(addSlider);
    whole.addEventListener("change", () => {
      view.wholeRange = whole.checked;
      draw();
    });
    if (varying.length > 2) addControl("One colour scale for all slices ", whole);
    draw();
  }

  canvas.addEventListener("mousemove", (event) => {
    const box = canvas.getBoundingClientRect();
    const across = (((event.clientX - box.left) * SIZE.width) / box.width - MAP.left) / MAP.width;
    const up = 1 - (((event.clientY - box.top) * SIZE.height) / box.height - MAP.top) / MAP.height;
    if (across < 0 || across >= 1 || up < 0 || up >= 1) return;
    const column = Math.floor(across * view.x.steps.length);
    const row = Math.floor(up * view.y.steps.length);
    const point = pointAt(column, row);
    const where = `${labelOf(view.x)}: ${text(view.x.steps[column], 6)}. ${labelOf(view.y)}: ${text(view.y.steps[row], 6)}`;
    const warning = ["", " (not converged)", " (invalid)"][status[point]];
    document.getElementById("readout").textContent = `${labelOf(view.output)}: ${text(view.output.values[point], 6)}${warning}. ${where}.`;
  });

  rebuild();
})();
