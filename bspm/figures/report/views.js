// Which skin each pixel shows. The torso is rasterised here, so that it needs no WebGL.

const KEY_LIGHT = [-0.42, 0.5, 0.76]; // right, up and towards the camera
const GRAZING = 0.28; // a mark on skin that faces the camera less than this would hang over the outline
const HIDDEN_MM = 15; // a mark this far behind the nearest skin is covered by it

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

class View {
  constructor(width, height) {
    Object.assign(this, { columns: width, rows: height, image: new ImageData(width, height) });
    // `light` is 0 off the body; `steps` and `colouring` are scratch for Skin.
    for (const name of ["turn", "height", "sideways", "light", "steps", "colouring"]) {
      this[name] = new Float32Array(width * height);
    }
  }
}

// Cut open at the right mid-axillary line, below a strip for the names of the lines.
class FlatView extends View {
  constructor(width, [lowMm, highMm], girthMm, strip) {
    const perMm = width / girthMm;
    super(width, strip + Math.round((highMm - lowMm) * perMm));
    Object.assign(this, { perMm, highMm, strip });
    for (let i = strip * width; i < this.light.length; i++) {
      this.turn[i] = ((i % width) + 0.5) / width;
      this.height[i] = highMm - (Math.floor(i / width) + 0.5 - strip) / perMm;
      this.light[i] = 1;
    }
  }

  place(points, i) {
    const y = this.strip + (this.highMm - points.height[i]) * this.perMm;
    return y >= this.strip && y <= this.rows ? [points.turn[i] * this.columns, y] : null;
  }
}

class TorsoView extends View {
  constructor(width, torso) {
    const { x, y, z } = torso.points;
    const ends = [x, y, z].map((all) => [Math.min, Math.max].map((pick) => all.reduce((a, b) => pick(a, b))));
    const centre = ends.map(([low, high]) => (low + high) / 2);
    const radiusMm = x.reduce((most, _, i) => Math.max(most, Math.hypot(x[i] - centre[0], y[i] - centre[1])), 0);
    const heightMm = 1.08 * (ends[2][1] - ends[2][0]);
    const perMm = width / Math.max(2.04 * radiusMm, 0.85 * heightMm);
    super(width, Math.round(heightMm * perMm));
    Object.assign(this, { torso, centre, perMm, depth: new Float32Array(this.light.length) });
  }

  // Degrees from the front towards the subject's left, and above the horizontal.
  lookFrom(round, above) {
    if (round === this.round && above === this.above) return;
    Object.assign(this, { round, above });
    const [a, b] = [round, above].map((degrees) => (degrees * Math.PI) / 180);
    const [sinA, cosA, sinB, cosB] = [Math.sin(a), Math.cos(a), Math.sin(b), Math.cos(b)];
    this.right = [cosA, sinA, 0];
    this.up = [-sinA * sinB, cosA * sinB, cosB];
    this.towards = [sinA * cosB, -cosA * cosB, sinB];
    this.lamp = [0, 1, 2].map((axis) => dot(KEY_LIGHT, [this.right[axis], this.up[axis], this.towards[axis]]));
    const { points, faces } = this.torso;
    const seen = Array.from(points.x, (_, i) => this.project(points, i));
    this.light.fill(0);
    this.depth.fill(-Infinity);
    for (let face = 0; face < faces.length; face += 3) {
      this.triangle(seen, faces[face], faces[face + 1], faces[face + 2]);
    }
  }

  project(points, i) {
    const { right, up, towards, lamp, centre, perMm } = this;
    const place = [points.x[i] - centre[0], points.y[i] - centre[1], points.z[i] - centre[2]];
    const normal = [points.nx[i], points.ny[i], points.nz[i]];
    const facing = clamp(dot(normal, towards), 0, 1);
    return {
      x: this.columns / 2 + dot(place, right) * perMm,
      y: this.rows / 2 - dot(place, up) * perMm,
      depth: dot(place, towards),
      facing,
      // Skin that faces the camera keeps the colours of the colour bar.
      light: 1 + 0.3 * clamp(dot(normal, lamp) - KEY_LIGHT[2], -1, 0.1) - 0.2 * (1 - facing) ** 2,
    };
  }

  triangle(seen, i, j, k) {
    const p = seen[i];
    const q = seen[j];
    const r = seen[k];
    const area = (q.x - p.x) * (r.y - p.y) - (q.y - p.y) * (r.x - p.x);
    if (!area || (area > 0 && this.torso.closed)) return;
    const { columns: width, rows } = this;
    const { sideways, points } = this.torso;
    const { turn, height } = points;
    const left = Math.max(0, Math.ceil(Math.min(p.x, q.x, r.x)));
    const right = Math.min(width - 1, Math.max(p.x, q.x, r.x));
    const bottom = Math.min(rows - 1, Math.max(p.y, q.y, r.y));
    for (let y = Math.max(0, Math.ceil(Math.min(p.y, q.y, r.y))); y <= bottom; y++) {
      for (let x = left; x <= right; x++) {
        const b = ((x - p.x) * (r.y - p.y) - (y - p.y) * (r.x - p.x)) / area;
        const c = ((y - p.y) * (q.x - p.x) - (x - p.x) * (q.y - p.y)) / area;
        const a = 1 - b - c;
        if (a < -1e-6 || b < -1e-6 || c < -1e-6) continue;
        const at = y * width + x;
        const depth = a * p.depth + b * q.depth + c * r.depth;
        if (depth <= this.depth[at]) continue;
        this.depth[at] = depth;
        this.turn[at] = a * turn[i] + b * turn[j] + c * turn[k];
        this.height[at] = a * height[i] + b * height[j] + c * height[k];
        // The inside of a mesh with open ends wears no map.
        this.sideways[at] = area > 0 ? Infinity : a * sideways[i] + b * sideways[j] + c * sideways[k];
        this.light[at] = a * p.light + b * q.light + c * r.light;
      }
    }
  }

  place(points, i) {
    const { x, y, depth, facing } = this.project(points, i);
    const nearest = this.depth[Math.round(y) * this.columns + Math.round(x)];
    return facing > GRAZING && depth > nearest - HIDDEN_MM ? [x, y] : null;
  }
}
