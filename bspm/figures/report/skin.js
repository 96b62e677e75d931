// A map on the unrolled skin, and its bands and contours painted into pixels.
"use strict";

const ENLARGED = 4; // times the grid, which is then fine enough to read by straight lines

const clamp = (value, low, high) => (value < low ? low : value > high ? high : value);
const channels = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));

// Replaces each {at, count, quantum} in `data` by its array: the inverse of _Packer in player.py.
async function unpack(data) {
  const packed = Uint8Array.from(atob(data.numbers), (letter) => letter.charCodeAt(0));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const array = ({ at, count, quantum }) => {
    const values = new Float32Array(count);
    for (let i = 0, sum = 0; i < count; i++) {
      const j = at + i;
      sum += bytes[j] | (bytes[j + count] << 8) | (bytes[j + 2 * count] << 16) | (bytes[j + 3 * count] << 24);
      values[i] = sum * quantum;
    }
    return Object.assign(values, { quantum });
  };
  const visit = (node) => {
    for (const [key, value] of Object.entries(node)) {
      if (value === null || typeof value !== "object") continue;
      if ("quantum" in value) node[key] = array(value);
      else visit(value);
    }
  };
  visit(data);
  return data;
}

// Catmull-Rom splines, periodic round the chest. The last column repeats the first.
function enlarge(grid, columns) {
  const rows = grid.length / columns;
  const width = ENLARGED * columns + 1;
  const height = ENLARGED * (rows - 1) + 1;
  const weights = Array.from({ length: ENLARGED }, (_, i) => {
    const t = i / ENLARGED;
    return [((2 - t) * t - 1) * t, (3 * t - 5) * t * t + 2, ((4 - 3 * t) * t + 1) * t, (t - 1) * t * t];
  });
  const wide = new Float32Array(rows * width);
  for (let x = 0; x < width; x++) {
    for (let k = 0; k < 4; k++) {
      const column = (Math.floor(x / ENLARGED) + k - 1 + columns) % columns;
      const weight = weights[x % ENLARGED][k] / 2;
      for (let row = 0; row < rows; row++) wide[row * width + x] += weight * grid[row * columns + column];
    }
  }
  const values = new Float32Array(height * width);
  for (let y = 0; y < height; y++) {
    for (let k = 0; k < 4; k++) {
      const start = clamp(Math.floor(y / ENLARGED) + k - 1, 0, rows - 1) * width;
      const weight = weights[y % ENLARGED][k] / 2;
      for (let x = 0; x < width; x++) values[y * width + x] += weight * wide[start + x];
    }
  }
  return { values, width, height };
}

class Skin {
  constructor(panel, data) {
    this.panel = panel;
    this.grid = data.grid;
    this.sleeveMm = data.layouts[panel.layout].sleeveMm;
    this.ink = channels(data.look.ink);
    this.grey = channels(data.look.skin);
    this.cover = enlarge(panel.cover, this.grid.columns);
  }

  setFrame(frame) {
    if (frame === this.frame) return;
    const { cover, patterns, weights } = this.panel;
    const cells = cover.length;
    const terms = patterns.length / cells;
    const grid = new Float32Array(cells);
    for (let term = 0; term < terms; term++) {
      const weight = weights[frame * terms + term];
      for (let cell = 0, at = term * cells; cell < cells; cell++) grid[cell] += weight * patterns[at + cell];
    }
    this.field = enlarge(grid, this.grid.columns);
    this.frame = frame;
  }

  // For each pixel of the view: the value in contour steps, and how much colour it gets (0 on grey skin).
  read(view, scale) {
    const { turn, height, sideways, light, steps, colouring } = view;
    const { width, height: rows, values: field } = this.field;
    const cover = this.cover.values;
    const perMm = ENLARGED / this.grid.cellMm;
    const { bottomMm } = this.panel;
    const { low, step } = scale;
    for (let i = 0; i < light.length; i++) {
      if (!light[i]) {
        steps[i] = NaN;
        continue;
      }
      const x = (turn[i] - Math.floor(turn[i])) * (width - 1);
      const y = clamp((height[i] - bottomMm) * perMm, 0, rows - 1.001);
      const across = x - (x | 0);
      const up = y - (y | 0);
      const j = (y | 0) * width + (x | 0);
      const k = j + width;
      const d = across * up;
      const b = across - d;
      const c = up - d;
      const a = 1 - b - c - d;
      steps[i] = (a * field[j] + b * field[j + 1] + c * field[k] + d * field[k + 1] - low) / step;
      const covered = a * cover[j] + b * cover[j + 1] + c * cover[k] + d * cover[k + 1];
      colouring[i] = clamp(0.5 + Math.min(30 * (covered - 0.5), this.sleeveMm - sideways[i]), 0, 1);
    }
  }

  // As in every figure: negative contours are dashed, and the zero line is heavier.
  paint(view, scale) {
    this.read(view, scale);
    const { steps, colouring, light, image } = view;
    const { width, data: pixels } = image;
    const { ink, grey } = this;
    const palette = Uint8Array.from(scale.colours.flatMap(channels));
    const last = scale.colours.length - 1;
    const zero = scale.signed ? Math.round(-scale.low / scale.step) : -1;
    for (let i = 0; i < light.length; i++) {
      if (!light[i]) {
        pixels[4 * i + 3] = 0;
        continue;
      }
      const share = colouring[i];
      const level = Math.floor(steps[i] + 0.5);
      let line = 0;
      if (share && level >= 1 && level <= last && i >= width && i < light.length - width) {
        const across = steps[i + 1] - steps[i - 1];
        const down = steps[i + width] - steps[i - width];
        const distance = (2 * Math.abs(steps[i] - level)) / Math.sqrt(across * across + down * down);
        if (distance < 2) {
          const along = Math.abs(down) > Math.abs(across) ? i % width : (i / width) | 0;
          if (level === zero) line = clamp(2 - distance, 0, 1);
          else if (level > zero || along % 14 < 9) line = 0.7 * clamp(1.2 - distance, 0, 1);
        }
      }
      const band = 3 * (clamp(steps[i], 0, last) | 0);
      for (let channel = 0; channel < 3; channel++) {
        const colour = palette[band + channel] + line * (ink[channel] - palette[band + channel]);
        pixels[4 * i + channel] = light[i] * (grey[channel] + share * (colour - grey[channel]));
      }
      pixels[4 * i + 3] = 255;
    }
    return image;
  }
}
