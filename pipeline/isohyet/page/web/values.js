// The layers' values at a point, from the block of cells that holds it.
"use strict";

const { west, north, step, shape, block } = ATLAS.grid;
const loaded = new Map();
const waiting = new Map();

window.receivePacked = (name, packed, stops) => {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  waiting.get(name)(new Response(stream).arrayBuffer().then((buffer) => ({ buffer, stops })));
};

// Resolves to the unpacked bytes of one of the page's files of data.
function loadPacked(name) {
  if (!loaded.has(name)) {
    loaded.set(name, new Promise((resolve, reject) => {
      waiting.set(name, resolve);
      document.head.append(Object.assign(document.createElement("script"), { src: `page/${name}.js`, onerror: reject }));
    }));
  }
  return loaded.get(name);
}

// Resolves to each layer's [estimate, low, high], by its name, in the cell at a place, or to null outside the region.
async function valuesAt({ lat, lon }) {
  const row = Math.floor((north - lat) / step + 1e-9);
  const column = Math.floor((lon - west) / step + 1e-9);
  const name = `${Math.floor(row / block)}_${Math.floor(column / block)}`;
  if (row >= shape[0] || column >= shape[1] || !ATLAS.blocks.includes(name)) return null;
  const values = new Float32Array((await loadPacked(`values/${name}`)).buffer);
  const height = Math.min(block, shape[0] - row + (row % block));
  const width = Math.min(block, shape[1] - column + (column % block));
  let band = 0;
  const next = () => values[(band++ * height + (row % block)) * width + (column % block)];
  const found = new Map(ATLAS.layers.map((layer) => [layer.name, layer.bands.map(next)]));
  return Number.isNaN(found.get(ATLAS.layers[0].name)[0]) ? null : found;
}
