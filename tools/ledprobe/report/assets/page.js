"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const tip = document.getElementById("tip");

// The picture's geometry, in pixels. Frame numbers and marks go in the left margin.
const LEFT = 72, TOP = 18, MARK = 6, NUMBERS_END = 48;
const TALLEST = 420, WIDEST_CELL = 48, TALLEST_CELL = 24, ZOOMED_ROWS = 30;
// The trace of the current stands to the right of the colours, and is narrower on a phone.
const TRACE_GAP = 12, WIDEST_TRACE = 120, NARROWEST_TRACE = 56;

let gain = data.gain;

const css = (colour) => `rgb(${colour.join(",")})`;
const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
const ampsText = (amps) =>
  amps < 0.9995 ? `${Number((amps * 1e3).toPrecision(3))} mA` : `${Number(amps.toPrecision(3))} A`;
const roundStep = (least) => [1, 2, 5, 10, 20, 50].find((step) => step >= least);
/** In a serpentine matrix, every second line runs back. */
const along = (place, line) => (data.matrix?.serpentine && line % 2 ? data.matrix.width - 1 - place : place);

function pattern(pen, colourAt) {
  const tile = Object.assign(document.createElement("canvas"), { width: 8, height: 8 });
  const tilePen = tile.getContext("2d");
  for (let at = 0; at < 64; at++) {
    const x = at % 8, y = at >> 3, colour = colourAt(x, y);
    if (colour) {
      tilePen.fillStyle = css(colour);
      tilePen.fillRect(x, y, 1, 1);
    }
  }
  return pen.createPattern(tile, "repeat");
}
const hatching = (pen) => pattern(pen, (x, y) => data.hatch[(x + y) % 8]);
const chequers = (pen) => pattern(pen, (x, y) => data.absent[((x >> 2) + (y >> 2)) % 2]);

/** The components of 8 or 16 bits in a text of base64, each with its high byte first. */
function unpack(base64, depth) {
  const text = atob(base64), size = depth / 8, values = new Uint16Array(text.length / size);
  for (let at = 0; at < text.length; at++) {
    const place = Math.floor(at / size);
    values[place] = (values[place] << 8) | text.charCodeAt(at);
  }
  return values;
}

/** The frames of one strip, and the words for them. */
class StripHistory {
  constructor({ mix, names, depth, width, peak, rows, marks, pixels }) {
    Object.assign(this, { mix, names, depth, width, peak });
    const components = unpack(pixels, depth);
    let end = 0;
    this.rows = rows.map(([index, time, leds, amps, kind]) => {
      const kept = Math.min(leds, width), [incomplete, doubtful, faults] = marks[kind];
      const values = components.subarray(end, (end += kept * names.length));
      const uncertain = incomplete || doubtful;
      return { index, time, leds, amps, kept, values, incomplete, doubtful, uncertain, faults };
    });
  }

  mixed(row, led) {
    const first = led * this.names.length;
    return this.mix.map((weights) =>
      weights.reduce((sum, weight, at) => sum + weight * row.values[first + at], 0));
  }

  /** Too bright a colour keeps its hue. */
  colour(row, led) {
    const mixed = this.mixed(row, led), factor = Math.min(gain, 255 / Math.max(...mixed));
    return mixed.map((value) => Math.round(value * factor));
  }

  brightest() {
    let peak = 0;
    for (const row of this.rows) {
      for (let led = 0; led < row.kept; led++) peak = Math.max(peak, ...this.mixed(row, led));
    }
    return peak;
  }

  frameText(row) {
    return `Frame ${row.index} at ${(row.time * 1e3).toFixed(3)} ms`;
  }

  currentText(row) {
    return this.peak ? [`an estimated ${ampsText(row.amps)}`] : [];
  }

  caveats(row) {
    return [
      row.incomplete && "incomplete, so its words may belong to other LEDs",
      row.doubtful && "the sample rate leaves bits in doubt",
      row.faults.length && `findings: ${row.faults.join(", ")}`,
    ].filter(Boolean);
  }

  wordText(row, led) {
    const size = this.names.length, values = [...row.values.subarray(led * size, (led + 1) * size)];
    const hex = values.map((value) => value.toString(16).padStart(this.depth / 4, "0")).join("");
    // A frame that lacks its start does not begin with LED 0.
    const name = `${row.incomplete ? "Captured word" : "LED"} ${led}`;
    const lines = led < row.kept
      ? [`${name}: #${hex}`, values.map((value, at) => `${this.names[at]} ${value}`).join(", ")]
      : [`${name}: none in this frame`];
    return [this.frameText(row), ...lines, ...this.caveats(row)].join("\n");
  }
}

function showTip(event, text) {
  tip.hidden = !text;
  if (tip.hidden) return;
  tip.textContent = text;
  const { clientWidth, clientHeight } = document.documentElement;
  const below = event.clientY + 16 + tip.offsetHeight < clientHeight;
  tip.style.left = `${clamp(event.clientX + 14, 0, clientWidth - tip.offsetWidth)}px`;
  tip.style.top = `${event.clientY + (below ? 16 : -8 - tip.offsetHeight)}px`;
}

/** One strip's picture and player. Drawing and pointing share `shown`, so they cannot disagree. */
class Viewer {
  constructor(figure, history) {
    this.history = history;
    for (const name of ["picture", "view", "play", "speed", "position", "current", "leds"]) {
      this[name] = figure.querySelector(`.${name}`);
    }
    const rows = history.rows;
    this.zoom = figure.querySelector(".zoom input");
    this.zoom.parentElement.hidden = rows.length <= ZOOMED_ROWS;
    this.speed.value = rows.at(-1).time - rows[0].time >= 1 ? "0" : rows.length > 60 ? "30" : "2";
    this.play.parentElement.hidden = rows.length < 2;
    this.leds.hidden = rows.length < 2 && !data.matrix;
    this.selected = 0;
    this.animation = null;
    this.backdrop = document.createElement("canvas");

    this.zoom.onchange = () => this.draw();
    this.play.onclick = () => (this.animation === null ? this.start() : this.stop());
    this.speed.onchange = () => this.animation !== null && this.start();
    this.position.oninput = () => this.seek(Number(this.position.value));
    this.picture.onclick = (event) => {
      const cell = this.pictureCell(event);
      if (cell) this.seek(cell.row);
    };
    this.picture.onmousemove = (event) =>
      showTip(event, this.traceText(event) ?? this.cellText(this.pictureCell(event)));
    this.leds.onmousemove = (event) => showTip(event, this.cellText(this.ledsCell(event)));
    this.picture.onmouseleave = this.leds.onmouseleave = () => (tip.hidden = true);
  }

  /** The rows to draw. Where several must share a line, a marked one stands for them. */
  chooseRows() {
    const rows = this.history.rows, count = rows.length;
    const range = (first, end) => Array.from({ length: end - first }, (_, at) => first + at);
    if (this.zoom.checked) {
      const first = Math.min(this.selected - (this.selected % ZOOMED_ROWS), count - ZOOMED_ROWS);
      return range(first, first + ZOOMED_ROWS);
    }
    const lines = Math.min(count, TALLEST), bound = (line) => Math.floor((line * count) / lines);
    return range(0, lines).map((line) =>
      range(bound(line), bound(line + 1)).find((at) => rows[at].faults.length || rows[at].uncertain)
        ?? bound(line));
  }

  draw() {
    const history = this.history;
    this.shown = this.chooseRows();
    this.room = this.picture.parentElement.clientWidth;
    this.traceWidth = history.peak ? clamp(Math.floor(this.room / 7), NARROWEST_TRACE, WIDEST_TRACE) : 0;
    const right = 2 + (history.peak ? TRACE_GAP + this.traceWidth : 0);
    this.across = clamp(Math.floor((this.room - LEFT - right) / history.width), 1, WIDEST_CELL);
    this.down = clamp(Math.floor(TALLEST / this.shown.length), 1, TALLEST_CELL);
    const width = history.width * this.across, height = this.shown.length * this.down;
    for (const canvas of [this.backdrop, this.picture]) {
      Object.assign(canvas, { width: LEFT + width + right, height: TOP + height + 6 });
    }
    const pen = this.backdrop.getContext("2d");
    pen.fillStyle = "#9aa1ab";
    pen.fillRect(LEFT - 1, TOP - 1, width + 2, height + 2);
    pen.fillStyle = chequers(pen);
    pen.fillRect(LEFT, TOP, width, height);
    pen.imageSmoothingEnabled = false;
    pen.drawImage(this.cells(), LEFT, TOP, width, height);
    this.drawMarks(pen);
    this.drawNumbers(pen);
    if (history.peak) this.drawCurrent(pen, LEFT + width + TRACE_GAP, height);
    this.view.textContent = [
      !this.zoom.checked && this.shown.length < history.rows.length
        && `This overview has room for ${this.shown.length} of the ${history.rows.length} frames in `
          + "the page, marked ones first. Zoom in or play for the others.",
      this.picture.width > this.room && "Scroll sideways for more LEDs.",
    ].filter(Boolean).join(" ");
    this.drawSelection();
  }

  /** A canvas with one pixel for each word. */
  cells() {
    const history = this.history, image = new ImageData(history.width, this.shown.length);
    this.shown.forEach((at, line) => {
      const row = history.rows[at];
      for (let led = 0; led < row.kept; led++) {
        image.data.set([...history.colour(row, led), 255], 4 * (line * history.width + led));
      }
    });
    const canvas = document.createElement("canvas");
    Object.assign(canvas, { width: image.width, height: image.height });
    canvas.getContext("2d").putImageData(image, 0, 0);
    return canvas;
  }

  drawMarks(pen) {
    const hatch = hatching(pen);
    this.shown.forEach((at, line) => {
      const row = this.history.rows[at];
      const fill = (style, left, size, height = Math.max(3, this.down)) => {
        pen.fillStyle = style;
        pen.fillRect(left, TOP + line * this.down, size, height);
      };
      if (row.faults.length) fill(css(data.fault), LEFT - 2 - 2 * MARK, MARK);
      if (row.uncertain) {
        fill(css(data.uncertain), LEFT - 2 - MARK, MARK);
        fill(hatch, LEFT, row.kept * this.across, this.down);
      }
    });
  }

  drawNumbers(pen) {
    Object.assign(pen, { font: "11px system-ui, sans-serif", fillStyle: "#5b6470", textAlign: "center" });
    for (let led = 0; led < this.history.width; led += roundStep(32 / this.across)) {
      const x = LEFT + (led + 0.5) * this.across;
      if (x + pen.measureText(led).width / 2 < LEFT + this.history.width * this.across + 2) pen.fillText(led, x, TOP - 6);
    }
    pen.textAlign = "right";
    for (let line = 0; line < this.shown.length; line += roundStep(this.down < 14 ? 24 / this.down : 1)) {
      const y = TOP + (line + 0.5) * this.down + 4;
      pen.fillText(this.history.rows[this.shown[line]].index, NUMBERS_END, y, NUMBERS_END);
    }
  }

  /** The row that draws most, of those that a line of the picture stands for. */
  brightestOn(line) {
    const rows = this.history.rows, count = rows.length, lines = this.shown.length;
    if (this.zoom.checked) return rows[this.shown[line]];
    return rows.slice(Math.floor((line * count) / lines), Math.floor(((line + 1) * count) / lines))
      .reduce((most, row) => (row.amps > most.amps ? row : most));
  }

  drawCurrent(pen, left, height) {
    const width = this.traceWidth, full = Math.max(this.history.peak, data.supply ?? 0);
    const length = (amps) => Math.round((width * amps) / full);
    pen.fillStyle = "#f5f6f8";
    pen.fillRect(left, TOP, width, height);
    this.shown.forEach((_, line) => {
      const amps = this.brightestOn(line).amps;
      const end = length(amps), y = TOP + line * this.down;
      // A pale bar with a solid end reads as a trace, and not as one more LED.
      pen.fillStyle = css(data.supply && amps > data.supply ? data.fault : data.current);
      pen.globalAlpha = 0.2;
      pen.fillRect(left, y, end, this.down);
      pen.globalAlpha = 1;
      pen.fillRect(left + Math.max(0, end - 2), y, 2, this.down);
    });
    pen.fillStyle = "#1f242c";
    if (data.supply) pen.fillRect(left + length(data.supply) - 1, TOP - 2, 2, height + 4);
    Object.assign(pen, { fillStyle: "#5b6470", textAlign: "left" });
    if (width > NARROWEST_TRACE) pen.fillText("0", left, TOP - 6);
    pen.textAlign = "right";
    pen.fillText(ampsText(full), left + width, TOP - 6);
  }

  drawSelection() {
    const history = this.history, row = history.rows[this.selected], pen = this.picture.getContext("2d");
    pen.clearRect(0, 0, this.picture.width, this.picture.height);
    pen.drawImage(this.backdrop, 0, 0);
    const line = Math.max(0, this.shown.findLastIndex((at) => at <= this.selected));
    pen.fillStyle = "#1f242c";
    pen.fill(new Path2D(`M${LEFT - 2 * MARK - 9} ${TOP + (line + 0.5) * this.down - 5}l6 5l-6 5z`));
    const size = `${row.leds} ${row.incomplete ? "word" : "LED"}${row.leds === 1 ? "" : "s"}`;
    this.current.textContent = [`${history.frameText(row)}: ${size}`, ...history.currentText(row),
      ...history.caveats(row)].join("; ");
    this.position.value = this.selected;
    this.drawLeds(row);
  }

  drawLeds(row) {
    const count = Math.max(this.history.width, data.matrix ? data.matrix.width * data.matrix.height : 0);
    let pitch = count <= 64 ? 32 : count <= 512 ? 18 : 10;
    if (data.matrix) pitch = clamp(Math.floor(this.room / data.matrix.width), 2, count <= 256 ? 26 : pitch);
    const perLine = data.matrix?.width ?? clamp(Math.floor(this.room / pitch), 1, count);
    this.grid = { pitch, perLine };
    Object.assign(this.leds, { width: perLine * pitch, height: Math.ceil(count / perLine) * pitch });
    const pen = this.leds.getContext("2d"), hatch = hatching(pen), absent = chequers(pen);
    pen.strokeStyle = "#9aa1ab";
    for (let led = 0; led < count; led++) {
      const line = Math.floor(led / perLine);
      const x = (along(led % perLine, line) + 0.5) * pitch, y = (line + 0.5) * pitch;
      pen.beginPath();
      pen.arc(x, y, pitch * 0.42, 0, 2 * Math.PI);
      const base = led < row.kept ? css(this.history.colour(row, led)) : absent;
      for (const style of row.uncertain && led < row.kept ? [base, hatch] : [base]) {
        pen.fillStyle = style;
        pen.fill();
      }
      pen.stroke();
    }
  }

  pictureCell({ offsetX, offsetY }) {
    const row = this.shown[Math.floor((offsetY - TOP) / this.down)];
    return row === undefined ? null : { row, led: Math.floor((offsetX - LEFT) / this.across) };
  }

  ledsCell({ offsetX, offsetY }) {
    const { pitch, perLine } = this.grid, column = Math.floor(offsetX / pitch);
    const line = Math.floor(offsetY / pitch), led = line * perLine + along(column, line);
    return column >= 0 && column < perLine ? { row: this.selected, led } : null;
  }

  cellText(cell) {
    const history = this.history;
    if (!cell || cell.led < 0 || cell.led >= history.width) return null;
    return history.wordText(history.rows[cell.row], cell.led);
  }

  traceText({ offsetX, offsetY }) {
    const history = this.history, line = Math.floor((offsetY - TOP) / this.down);
    const onTrace = history.peak && offsetX >= LEFT + history.width * this.across + TRACE_GAP;
    if (!onTrace || !(line in this.shown)) return null;
    const row = this.brightestOn(line);
    return [history.frameText(row), ...history.currentText(row)].join("\n");
  }

  select(at) {
    this.selected = at;
    if (this.zoom.checked && !this.shown.includes(at)) this.draw();
    else this.drawSelection();
  }

  seek(at) {
    this.stop();
    this.select(at);
  }

  start() {
    this.stop();
    const rows = this.history.rows, last = rows.length - 1, rate = Number(this.speed.value);
    if (this.selected === last) this.select(0);
    const first = this.selected, began = performance.now();
    const due = (at) => (rate ? (at - first) / rate : rows[at].time - rows[first].time);
    const step = () => {
      const elapsed = (performance.now() - began) / 1e3;
      let at = this.selected;
      while (at < last && due(at + 1) <= elapsed) at++;
      if (at !== this.selected) this.select(at);
      if (at === last) this.stop();
      else this.animation = requestAnimationFrame(step);
    };
    this.play.textContent = "Pause";
    step();
  }

  stop() {
    cancelAnimationFrame(this.animation);
    this.animation = null;
    this.play.textContent = "Play";
  }
}

const viewers = [...document.querySelectorAll(".history")]
  .map((figure, at) => new Viewer(figure, new StripHistory(data.histories[at])));
const slider = document.getElementById("gain");

function setGain(value) {
  gain = value;
  slider.value = Math.log2(gain);
  document.getElementById("gain-text").textContent = `× ${Number(gain.toPrecision(3))}`;
  viewers.forEach((viewer) => viewer.draw());
}

slider.oninput = () => setGain(2 ** slider.value);
document.getElementById("fit").onclick = () => {
  const peak = Math.max(...viewers.map((viewer) => viewer.history.brightest()));
  setGain(peak ? clamp(255 / peak, 1, 255) : 1);
};
window.onresize = () => setGain(gain);
setGain(gain);
