// Painting a layer as smooth bands with their isohyets, as far as the coast, at any scale.
"use strict";

const [HEIGHT, WIDTH] = shape;
const CELLS_PAST_THE_COAST = 3;
const LINE_SHADE = 0.62;

// Gives each empty cell beside known ones their mean, so that the bands reach the coast.
function widened(cells) {
  const wider = cells.slice();
  for (let at = 0; at < cells.length; at++) {
    if (!Number.isNaN(cells[at])) continue;
    let [sum, count] = [0, 0];
    for (const beside of [at - WIDTH, at + WIDTH, at % WIDTH ? at - 1 : -1, (at + 1) % WIDTH ? at + 1 : -1]) {
      if (cells[beside] >= 0) [sum, count] = [sum + cells[beside], count + 1];
    }
    if (count) wider[at] = sum / count;
  }
  return wider;
}

// Resolves to each cell's place on its layer's scale of classes, and the values at which the classes start and end.
async function loadLayer(name) {
  const { buffer, stops } = await loadPacked(`layers/${name}`);
  let coded = 0;
  let cells = Float32Array.from(new Uint16Array(buffer), (change) => {
    coded = (coded + change) % 65536;
    return coded ? (coded - 0.5) / ATLAS.stepsAClass : NaN;
  });
  for (let turn = 0; turn < CELLS_PAST_THE_COAST; turn++) cells = widened(cells);
  return { cells, stops };
}

// A view is the longitude and latitude of a picture's top left corner, the degrees in a pixel, and its size.
const toPixel = (view, [lat, lon]) => [(lon - view.west) / view.across, (view.north - lat) / view.down];

function pathOf(rings, view) {
  const path = new Path2D();
  for (const ring of rings) ring.forEach((point, index) => path[index ? "lineTo" : "moveTo"](...toPixel(view, point)));
  return path;
}

// Returns the value at each pixel's centre, from the four cells round it. There is one more row and column.
function sampled(cells, view) {
  const values = new Float32Array((view.width + 1) * (view.height + 1));
  const between = (cell, count) => {
    const held = Math.min(Math.max(cell, 0), count - 1);
    return Math.abs(held - cell) > 1 ? [0, 0, NaN] : [Math.floor(held), Math.ceil(held), held % 1];
  };
  const columns = Array.from({ length: view.width + 1 }, (_, x) => between((view.west + (x + 0.5) * view.across - west) / step - 0.5, WIDTH));
  for (let y = 0, at = 0; y <= view.height; y++) {
    const [above, below, down] = between((north - view.north + (y + 0.5) * view.down) / step - 0.5, HEIGHT);
    for (const [left, right, along] of columns) {
      const top = cells[above * WIDTH + left] * (1 - along) + cells[above * WIDTH + right] * along;
      const foot = cells[below * WIDTH + left] * (1 - along) + cells[below * WIDTH + right] * along;
      values[at++] = top * (1 - down) + foot * down;
    }
  }
  return values;
}

const channelsOf = (colour) => [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));

// Paints each pixel by its class, darker where the next pixel's differs, and cuts the picture to the region.
function paintBands(canvas, view, classes, palette) {
  const context = canvas.getContext("2d");
  const picture = context.createImageData(view.width, view.height);
  for (let y = 0; y < view.height; y++) {
    for (let x = 0; x < view.width; x++) {
      const at = y * (view.width + 1) + x;
      if (Number.isNaN(classes[at])) continue;
      const isLine = Math.abs(classes[at + 1] - classes[at]) === 1 || Math.abs(classes[at + view.width + 1] - classes[at]) === 1;
      const colour = palette[Math.min(classes[at], palette.length - 1)];
      const pixel = 4 * (y * view.width + x);
      for (let channel = 0; channel < 3; channel++) picture.data[pixel + channel] = colour[channel] * (isLine ? LINE_SHADE : 1);
      picture.data[pixel + 3] = 255;
    }
  }
  context.putImageData(picture, 0, 0);
  context.globalCompositeOperation = "destination-in";
  context.fill(pathOf(ATLAS.outline, view), "evenodd");
  context.globalCompositeOperation = "source-over";
}

const Bands = L.GridLayer.extend({
  async show(name, colours) {
    this.wanted = name;
    const { cells } = await loadLayer(name);
    if (this.wanted !== name) return;
    Object.assign(this, { cells, palette: colours.map(channelsOf) });
    this.redraw().getContainer().dataset.shown = name;
  },

  // Leaflet's own redraw asks for tiles at a fractional zoom, and misplaces them.
  redraw() {
    const shownOn = this._map;
    return this.remove().addTo(shownOn);
  },

  createTile(tile) {
    const size = Math.round(this.options.tileSize * Math.min(window.devicePixelRatio, 2));
    const canvas = Object.assign(document.createElement("canvas"), { width: size, height: size });
    const [first, last] = [0, 1].map((more) => this._map.unproject(tile.add([more, more]).multiplyBy(this.options.tileSize), tile.z));
    const view = { west: first.lng, north: first.lat, across: (last.lng - first.lng) / size, down: (first.lat - last.lat) / size, width: size, height: size };
    if (this.cells) paintBands(canvas, view, sampled(this.cells, view).map(Math.floor), this.palette);
    return canvas;
  },
});
