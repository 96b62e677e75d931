// The controls, and the marks over the maps. Users' text goes only into textContent.

const DENSITY = 2; // canvas pixels to one of the page, which also smooths the outline
const FRAMES_PER_S = 40;
const DEGREES_PER_PX = 0.6;
const KEY_DEGREES = { ArrowLeft: [10, 0], ArrowRight: [-10, 0], ArrowUp: [0, -10], ArrowDown: [0, 10] };
const STEEPEST_DEGREES = 40;
const REACH_PX = 9; // from the pointer to the electrode that it means

const byId = (id) => document.getElementById(id);
const element = (tag, properties = {}) => Object.assign(document.createElement(tag), properties);
const font = (size, weight = 400) => `${weight} ${size * DENSITY}px system-ui, sans-serif`;

function disc(pen, [x, y], radius, fill, edge, edgeWidth) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  Object.assign(pen, { fillStyle: fill, strokeStyle: edge, lineWidth: edgeWidth });
  pen.fill();
  if (edgeWidth) pen.stroke();
}

// Calls `move(event, dx, dy)` from the press until the release.
function onDrag(target, move) {
  let last = null;
  target.addEventListener("pointerdown", (event) => {
    target.setPointerCapture(event.pointerId);
    last = event;
    move(event, 0, 0);
  });
  target.addEventListener("pointermove", (event) => {
    if (!last) return;
    move(event, event.clientX - last.clientX, event.clientY - last.clientY);
    last = event;
  });
  target.addEventListener("lostpointercapture", () => (last = null));
}

// One map, on the torso and flat.
class Panel {
  constructor(panel, data) {
    Object.assign(this, { panel, data, layout: data.layouts[panel.layout], skin: new Skin(panel, data) });
    this.torso = element("canvas", { className: "torso", tabIndex: 0, ariaLabel: `${panel.name} on the torso` });
    this.flat = element("canvas", { className: "flat", role: "img", ariaLabel: `${panel.name}, unrolled` });
    this.heading = element("h3", { textContent: panel.name, title: panel.name });
    this.caption = element("p");
    this.box = element("div", { className: "panel" });
    this.box.append(this.heading, this.torso, this.flat, this.caption);
  }

  draw(views, frame, scale) {
    const onlyTurned = views === this.views && frame === this.skin.frame && scale === this.scale;
    Object.assign(this, { views, scale });
    this.skin.setFrame(frame);
    this.caption.textContent = this.panel.captions[frame].join("\n");
    for (const [name, view] of Object.entries(views)) {
      if (onlyTurned && name === "flat") continue;
      const canvas = Object.assign(this[name], { width: view.columns, height: view.rows });
      const pen = canvas.getContext("2d");
      pen.putImageData(this.skin.paint(view, scale), 0, 0);
      if (name === "flat") this.drawNames(pen, view);
      this.drawMarks(pen, view, frame);
    }
  }

  drawNames(pen, view) {
    const { width, height } = view.image;
    const names = this.data.torso.guideNames;
    Object.assign(pen, { font: font(10), fillStyle: this.data.look.ink, strokeStyle: this.data.look.ink });
    names.forEach((name, i) => {
      pen.textAlign = i ? "center" : "left";
      pen.fillText(name, (i * width) / names.length, view.strip - 4 * DENSITY, (0.6 * width) / names.length);
    });
    pen.strokeRect(0.5, view.strip + 0.5, width - 1, height - view.strip - 1);
  }

  drawMarks(pen, view, frame) {
    const { ink } = this.data.look;
    const { electrodes, labels, sites, siteNames } = this.layout;
    const size = DENSITY * clamp(view.perMm / 1.3, 0.5, 1);
    const each = (points, count, draw) => {
      for (let i = 0; i < count; i++) {
        const place = view.place(points, i);
        if (place) draw(place, i);
      }
    };
    const { guides } = this.data.torso;
    if (guides) each(guides, guides.x.length, (place) => disc(pen, place, 0.6 * size, `${ink}70`, ink, 0));
    each(electrodes, labels.length, (place, i) => {
      if (this.panel.rebuilt.includes(i)) disc(pen, place, 3.2 * size, "white", ink, 1.3 * size);
      else if (this.panel.absent.includes(i)) disc(pen, place, 1.8 * size, "white", ink, 0.5 * size);
      else disc(pen, place, 1.8 * size, ink, "white", 0.5 * size);
    });
    each(sites, siteNames.length, ([x, y], i) => {
      Object.assign(pen, { strokeStyle: ink, lineWidth: 0.9 * size });
      pen.strokeRect(x - 4 * size, y - 4 * size, 8 * size, 8 * size);
      if (view.perMm < 0.8) return;
      Object.assign(pen, { font: font(4.8 * size, 700), textAlign: "center", lineJoin: "round", fillStyle: ink });
      Object.assign(pen, { strokeStyle: "#ffffffd0", lineWidth: 2.2 * size });
      pen.strokeText(siteNames[i], x, y + 14 * size);
      pen.fillText(siteNames[i], x, y + 14 * size);
    });
    this.panel.extremes[frame].forEach((row, isMinimum) => {
      const place = view.place(electrodes, row);
      if (!place) return;
      disc(pen, place, 7 * size, "white", ink, size);
      pen.fillStyle = ink;
      pen.fillRect(place[0] - 4 * size, place[1] - 0.8 * size, 8 * size, 1.6 * size);
      if (!isMinimum) pen.fillRect(place[0] - 0.8 * size, place[1] - 4 * size, 1.6 * size, 8 * size);
    });
  }

  // The label and the value of the electrode under the pointer, if there is one.
  describe(view, event, frame, unit) {
    const { electrodes, labels } = this.layout;
    const { values, captions, absent, rebuilt } = this.panel;
    const zoom = view.columns / event.target.clientWidth;
    const distances = labels.map((_, i) => {
      const place = view.place(electrodes, i);
      return place ? Math.hypot(place[0] / zoom - event.offsetX, place[1] / zoom - event.offsetY) : Infinity;
    });
    const least = Math.min(...distances);
    if (least > REACH_PX) return "";
    const row = distances.indexOf(least);
    if (absent.includes(row)) return `${labels[row]}: no value`;
    const decimals = clamp(Math.floor(-Math.log10(values.quantum)), 0, 6);
    const value = values[row * captions.length + frame].toFixed(decimals).replace("-", "−");
    return `${labels[row]}: ${value} ${unit}${rebuilt.includes(row) ? " (rebuilt)" : ""}`;
  }
}

class Player {
  constructor(data) {
    Object.assign(this, { data, round: data.torso.startDegrees, above: 0, playing: null });
    byId("player").hidden = false;
    byId("show").append(...data.shows.map((show) => element("option", { textContent: show.title })));
    byId("show").addEventListener("change", () => this.open());
    for (const { name, degrees } of data.torso.sides) {
      const button = element("button", { type: "button", textContent: name });
      button.addEventListener("click", () => this.change({ round: degrees, above: 0 }));
      byId("sides").append(button);
    }
    byId("time").addEventListener("input", () => this.seek(Number(byId("time").value)));
    onDrag(byId("traces"), (event) => this.seek((event.offsetX / event.target.clientWidth) * this.last));
    byId("rescale").addEventListener("change", () => this.change({}));
    byId("play").addEventListener("click", () => this.play(!this.playing));
    window.addEventListener("resize", () => this.change({ views: null }));
    this.open();
    byId("no-player").hidden = true;
  }

  open() {
    this.play(false);
    this.show = this.data.shows[byId("show").selectedIndex];
    this.last = this.show.details.length - 1;
    this.panels = this.show.panels.map((panel) => new Panel(panel, this.data));
    byId("panels").replaceChildren(...this.panels.map((panel) => panel.box));
    byId("clock").hidden = !this.last;
    byId("time").max = this.last;
    this.panels.forEach((panel) => this.listen(panel));
    Object.assign(this, { frame: this.show.first, views: null });
    this.draw();
  }

  listen(panel) {
    const turn = (round, above) =>
      this.change({
        round: this.round + round,
        above: clamp(this.above + above, -STEEPEST_DEGREES, STEEPEST_DEGREES),
      });
    onDrag(panel.torso, (_, dx, dy) => turn(-DEGREES_PER_PX * dx, DEGREES_PER_PX * dy));
    panel.torso.addEventListener("keydown", (event) => {
      if (!(event.key in KEY_DEGREES)) return;
      event.preventDefault();
      turn(...KEY_DEGREES[event.key]);
    });
    for (const name of ["torso", "flat"]) {
      panel[name].addEventListener("pointerleave", () => (byId("tip").hidden = true));
      panel[name].addEventListener("pointermove", (event) => {
        const text = this.views && !event.buttons && panel.describe(this.views[name], event, this.frame, this.show.unit);
        const { left, top } = byId("player").getBoundingClientRect();
        Object.assign(byId("tip"), { hidden: !text, textContent: text || "" });
        Object.assign(byId("tip").style, { left: `${event.clientX - left}px`, top: `${event.clientY - top}px` });
      });
    }
  }

  seek(frame) {
    this.play(false);
    this.change({ frame: clamp(Math.round(frame), 0, this.last) });
  }

  play(on) {
    byId("play").textContent = on ? "Pause" : "Play";
    this.playing = on ? { from: this.frame, since: performance.now() } : null;
    if (on) this.change({});
  }

  // Many events may come before the screen is next drawn.
  change(state) {
    Object.assign(this, state);
    this.pending ||= requestAnimationFrame(() => {
      this.pending = null;
      if (this.playing) {
        const passed = Math.floor(((performance.now() - this.playing.since) * FRAMES_PER_S) / 1000);
        this.change({ frame: (this.playing.from + passed) % (this.last + 1) });
      }
      this.draw();
    });
  }

  draw() {
    const { show, frame, data } = this;
    if (!this.views) {
      const pixels = (canvas) => DENSITY * Math.max(100, canvas.clientWidth);
      const [{ torso, flat }] = this.panels;
      this.views = {
        torso: new TorsoView(pixels(torso), data.torso),
        flat: new FlatView(pixels(flat), show.heightsMm, data.grid.girthMm, 16 * DENSITY),
      };
      if (this.last) this.traces = this.drawTraces();
    }
    const scale = show.scales[byId("rescale").checked ? show.ownScales[frame] : 0];
    this.views.torso.lookFrom(this.round, this.above);
    this.panels.forEach((panel) => panel.draw(this.views, frame, scale));
    this.drawScale(scale);
    byId("tip").hidden ||= frame !== this.drawn; // its value would be stale
    this.drawn = frame;
    byId("detail").textContent = byId("time").ariaValueText = show.details[frame];
    byId("time").value = frame;
    if (this.last) {
      const pen = byId("traces").getContext("2d");
      const { width, height } = this.traces;
      pen.putImageData(this.traces, 0, 0);
      pen.fillStyle = this.panels.length > 1 ? data.look.ink : data.look.cursor;
      pen.fillRect((frame / this.last) * width - DENSITY, 0, 2 * DENSITY, height);
    }
  }

  drawScale({ low, step, colours, ticks, caption }) {
    const span = (style, textContent = "") => {
      const made = element("span", { textContent });
      Object.assign(made.style, style);
      return made;
    };
    const at = (level) => ({ left: `${(100 * (level - low)) / step / colours.length}%` });
    byId("unit").textContent = this.show.unit;
    byId("bands").replaceChildren(...colours.map((background) => span({ background })));
    byId("ticks").replaceChildren(...ticks.map(([level, text]) => span(at(level), text)));
    byId("step").textContent = caption;
  }

  // Every lead through the beat, with the waves named. Returns the picture, which only the cursor changes.
  drawTraces() {
    const { look } = this.data;
    const { timesMs, wavesMs, panels } = this.show;
    const canvas = byId("traces");
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((px) => DENSITY * Math.max(1, px));
    const pen = Object.assign(canvas, { width, height }).getContext("2d", { willReadFrequently: true });
    Object.assign(pen, { font: font(11, 700), textAlign: "left" });
    for (const [wave, span] of Object.entries(wavesMs)) {
      const [left, right] = span.map((ms) => (width * (ms - timesMs[0])) / (timesMs[this.last] - timesMs[0]));
      pen.fillStyle = `${look.waves[wave]}17`;
      pen.fillRect(left, 0, right - left, height);
      pen.fillStyle = look.waves[wave];
      pen.fillText(wave.toUpperCase(), left + 3 * DENSITY, 12 * DENSITY);
    }
    const count = this.last + 1;
    const leads = panels.map(({ traced, values }) => traced.map((row) => values.subarray(row * count, (row + 1) * count)));
    const [low, high] = [Math.min, Math.max].map((pick) => pick(...leads.flat().map((lead) => pick(...lead))));
    leads.forEach((ofPanel, i) => {
      const colour = panels.length > 1 ? look.series[i % look.series.length] : look.ink;
      if (ofPanel.length) this.panels[i].heading.style.color = colour;
      Object.assign(pen, { strokeStyle: colour, globalAlpha: clamp(3.2 / Math.sqrt(ofPanel.length), 0.2, 1) });
      for (const lead of ofPanel) {
        pen.beginPath();
        lead.forEach((uv, at) => pen.lineTo((width * at) / this.last, 4 + ((height - 8) * (high - uv)) / (high - low)));
        pen.stroke();
      }
    });
    pen.globalAlpha = 1;
    return pen.getImageData(0, 0, width, height);
  }
}

unpack(JSON.parse(byId("player-data").textContent)).then((data) => new Player(data));
