// The atlas page's map. Names reach the page through textContent alone, so that they stay text.
"use strict";

const byId = (id) => document.getElementById(id);
const { west, north, step, shape, block } = ATLAS.grid;
const bounds = L.latLngBounds([north - shape[0] * step, west], [north, west + shape[1] * step]);

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

// Longitude and latitude map straight to x and y, so that a picture's pixels lie exactly on the grid's cells.
const squeeze = Math.cos((bounds.getCenter().lat * Math.PI) / 180);
const crs = L.extend({}, L.CRS.EPSG4326, { transformation: new L.Transformation(squeeze / 180, 1, -1 / 180, 0.5) });
const map = L.map("map", { crs, zoomSnap: 0.1, preferCanvas: true, attributionControl: false }).fitBounds(bounds);
map.setMinZoom(map.getZoom() - 1).setMaxZoom(map.getZoom() + 8).setMaxBounds(bounds.pad(1));
L.control.scale({ imperial: false }).addTo(map);
const overlay = L.imageOverlay(`page/layers/${ATLAS.layers[0].name}.png`, bounds, { pane: "tilePane" }).addTo(map);
const chosen = L.layerGroup().addTo(map);
const gauges = L.layerGroup();

function showLayer() {
  const layer = ATLAS.layers.find((item) => item.name === byId("layer").value);
  byId("band").disabled = layer.bands.length === 1;
  if (byId("band").disabled) byId("band").value = "";
  overlay.setUrl(`page/layers/${layer.name}${byId("band").value}.png`);
  const keys = layer.colours.map((colour, index) => {
    const swatch = element("i");
    swatch.style.background = colour;
    return element("li", swatch, layer.labels[index]);
  });
  const heading = element("h3", `${layer.title} (${layer.unit === "day of year" ? "date" : layer.unit})`);
  byId("legend").replaceChildren(heading, element("ul", ...keys), element("small", layer.note));
  for (const row of document.querySelectorAll("tr[data-layer]")) {
    row.classList.toggle("current", row.dataset.layer === layer.name);
  }
}

const suffixOf = (unit) => ({ mm: " mm", percent: "%", days: " days" })[unit.split(" ")[0]] ?? "";
const dateOf = (day) => new Date(2001, 0, Math.round(day)).toLocaleDateString("en-GB", { day: "numeric", month: "short" });

function valueTable(bandsOf) {
  const rows = ATLAS.layers.map((layer, index) => {
    const [value, low, high] = bandsOf(index);
    const spell = (number) => layer.classes[number] ?? (layer.unit === "day of year" ? dateOf(number) : number.toFixed(layer.decimals));
    const unit = layer.classes[value] ? "" : suffixOf(layer.unit);
    const cell = element("td", spell(value) + unit);
    if (low !== undefined && spell(low) !== spell(high)) {
      cell.append(element("small", `${spell(low)} ${layer.classes[value] ? "…" : "to"} ${spell(high)}`));
    }
    const row = element("tr", element("th", layer.title), cell);
    Object.assign(row.dataset, { layer: layer.name, value });
    row.classList.toggle("current", layer.name === byId("layer").value);
    return row;
  });
  return element("table", ...rows);
}

const blocks = new Map();
const waiting = new Map();

window.receiveBlock = (name, packed) => {
  const bytes = Uint8Array.from(atob(packed), (letter) => letter.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  waiting.get(name)(new Response(stream).arrayBuffer().then((buffer) => new Float32Array(buffer)));
};

function loadBlock(name) {
  if (!blocks.has(name)) {
    blocks.set(name, new Promise((resolve, reject) => {
      waiting.set(name, resolve);
      document.head.append(Object.assign(element("script"), { src: `page/values/${name}.js`, onerror: reject }));
    }));
  }
  return blocks.get(name);
}

// Resolves to each layer's [estimate, low, high] in the cell at a place, or to null outside the region.
async function valuesAt({ lat, lng }) {
  const row = Math.floor((north - lat) / step + 1e-9);
  const column = Math.floor((lng - west) / step + 1e-9);
  const name = `${Math.floor(row / block)}_${Math.floor(column / block)}`;
  if (row >= shape[0] || column >= shape[1] || !ATLAS.blocks.includes(name)) return null;
  const values = await loadBlock(name);
  const height = Math.min(block, shape[0] - row + (row % block));
  const width = Math.min(block, shape[1] - column + (column % block));
  let band = 0;
  const next = () => values[(band++ * height + (row % block)) * width + (column % block)];
  const found = ATLAS.layers.map((layer) => layer.bands.map(next));
  return Number.isNaN(found[0][0]) ? null : found;
}

function contains(area, { lat, lng }) {
  let inside = false;
  for (const ring of area.rings) {
    ring.slice(1).forEach(([y, x], index) => {
      const [y0, x0] = ring[index];
      if (y > lat !== y0 > lat && lng < x + ((lat - y) * (x0 - x)) / (y0 - y)) inside = !inside;
    });
  }
  return inside;
}

let asked = 0;
const MISSING = "A file of the atlas is missing. Run isohyet again.";
const ringAt = (place) => L.circleMarker(place, { radius: 7, color: "#d55e00", fill: false, interactive: false });

function answer(mark, ...content) {
  chosen.clearLayers().addLayer(mark);
  byId("answer").replaceChildren(...content);
}

async function showPlace(place, ...before) {
  const turn = ++asked;
  const values = await valuesAt(place).catch(() => undefined);
  if (turn !== asked) return;
  const district = ATLAS.areas.find((area) => area.kind === "districts" && contains(area, place));
  const heading = element("h3", `${place.lat.toFixed(4)}, ${place.lng.toFixed(4)}${district ? ` in ${district.name}` : ""}`);
  const why = values === null ? "This place is outside the atlas." : MISSING;
  const body = values
    ? [element("small", "The map's estimates, each with its 90% interval."), valueTable((index) => values[index])]
    : [element("p", why)];
  answer(ringAt(place), ...before, heading, ...body);
}

function showStation(station) {
  const rows = Object.entries(ATLAS.stationLabels)
    .filter(([column]) => column in station)
    .map(([column, label]) => element("tr", element("th", label), element("td", String(+station[column].toPrecision(5)))));
  const doubt = station.discounted ? [element("p", "Its mean rainfall is probably false, so the maps discount it.")] : [];
  showPlace(L.latLng(station.lat, station.lon), element("h3", `Gauge: ${station.station}`), ...doubt, element("table", ...rows));
}

async function showArea(area) {
  const turn = ++asked;
  const outline = L.polyline(area.rings, { color: "#d55e00", weight: 3, interactive: false });
  map.fitBounds(outline.getBounds().pad(1), { animate: false });
  const place = L.latLng(area.typical);
  const values = await valuesAt(place).catch(() => undefined);
  if (turn !== asked) return;
  const { title, decimals, unit } = ATLAS.layers[0];
  const [mean, low, high] = area.mean.map((figure) => figure.toFixed(decimals));
  const cut = area.inside === null ? "" : `Only ${area.inside}% of it lies in this atlas, and all this is of that part. `;
  const whole = element("p", `${cut}${title} over the whole area: ${mean}${suffixOf(unit)} (90% interval ${low} to ${high}).`);
  const note = element("small", `At a typical place, ${area.typical.join(", ")} (ringed), each with its 90% interval:`);
  const body = values ? [note, valueTable((index) => values[index])] : [element("p", MISSING)];
  answer(L.layerGroup([outline, ringAt(place)]), element("h3", area.name), whole, ...body);
}

function search() {
  const text = byId("search").value.trim().toLowerCase();
  const goTo = (place) => map.setView(place, Math.max(map.getZoom(), map.getMinZoom() + 3), { animate: false });
  const point = text.match(/^(-?\d+\.?\d*)[\s,]+(-?\d+\.?\d*)$/);
  const place = point && L.latLng(+point[1], +point[2]);
  const choices = [
    ...ATLAS.areas.map((area) => [area.name, () => showArea(area)]),
    ...ATLAS.stations.map((at) => [`${at.station} (gauge)`, () => { goTo([at.lat, at.lon]); showStation(at); }]),
  ];
  const rank = ([name]) => (name.toLowerCase().split(",")[0] === text ? -1 : name.toLowerCase().indexOf(text));
  const found = place
    ? [[text, () => { goTo(place); showPlace(place); }]]
    : choices.filter(([name]) => text && name.toLowerCase().includes(text)).sort((a, b) => rank(a) - rank(b));
  const buttons = found.slice(0, 8).map(([name, show]) => Object.assign(element("button", name), {
    type: "button",
    onclick() { byId("matches").replaceChildren(); byId("search").focus(); show(); },
  }));
  byId("matches").replaceChildren(...(text && !buttons.length ? ["Nothing has that name. Try its first few letters."] : buttons));
}

for (const area of ATLAS.areas) {
  const weight = area.kind === "districts" ? 0.25 : 0.8;
  L.polyline(area.rings, { color: "#555", weight, interactive: false }).addTo(map);
}
for (const station of ATLAS.stations) {
  const look = { radius: map.getSize().x < 500 ? 1.6 : 2.5, color: "#fff", weight: 0.7, fillColor: "#111", fillOpacity: 1, bubblingMouseEvents: false };
  if (station.discounted) Object.assign(look, { radius: 3.5, color: "#d55e00", weight: 1.5, fillColor: "#fff" });
  L.circleMarker([station.lat, station.lon], look)
    .bindTooltip(() => element("span", station.station))
    .on("click", () => showStation(station))
    .addTo(gauges);
}

const showGauges = () => (byId("gauges").checked ? gauges.addTo(map) : gauges.remove());
byId("gauges").onchange = showGauges;
byId("layer").onchange = byId("band").onchange = showLayer;
byId("search").oninput = search;
byId("find").onsubmit = (event) => {
  event.preventDefault();
  if (!byId("matches").querySelector("button")) search();
  byId("matches").querySelector("button")?.click();
};
byId("map").addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target === byId("map")) showPlace(map.getCenter());
});
map.on("click", (event) => showPlace(event.latlng));
showGauges();
showLayer();
