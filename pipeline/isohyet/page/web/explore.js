// The page's map, and what a click, a search or a link does.
"use strict";

const bounds = L.latLngBounds([north - shape[0] * step, west], [north, west + shape[1] * step]);
const AREAS = ATLAS.places.filter((place) => place.middle);
const TOWNS = ATLAS.places.filter((place) => place.kind === "town");
const MOST_NAMES = 45;
for (const region of ATLAS.places.filter((place) => place.parts)) {
  region.rings = AREAS.filter((area) => region.parts.includes(area.label)).flatMap((area) => area.rings);
}

// Longitude and latitude map straight to x and y, so that a picture's pixels lie exactly on the grid's cells.
const squeeze = Math.cos((bounds.getCenter().lat * Math.PI) / 180);
const crs = L.extend({}, L.CRS.EPSG4326, { transformation: new L.Transformation(squeeze / 180, 1, -1 / 180, 0.5) });
const map = L.map("map", { crs, zoomSnap: 0.1, preferCanvas: true, attributionControl: false }).fitBounds(bounds);
map.setMinZoom(map.getZoom() - 1).setMaxZoom(map.getZoom() + 8).setMaxBounds(bounds.pad(1));
L.control.scale({ imperial: false }).addTo(map);
const bands = new Bands({ bounds, minZoom: -5, noWrap: true, updateWhenZooming: false }).addTo(map);
const chosen = L.layerGroup().addTo(map);
const gauges = L.layerGroup();
const names = L.layerGroup().addTo(map);

function showLayer() {
  const layer = ATLAS.layers.find((item) => item.name === byId("layer").value);
  byId("band").disabled = layer.bands.length === 1;
  if (byId("band").disabled) byId("band").value = "";
  bands.show(layer.name + byId("band").value, layer.colours);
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

function contains(area, { lat, lon }) {
  let inside = false;
  for (const ring of area.rings) {
    ring.slice(1).forEach(([y, x], index) => {
      const [y0, x0] = ring[index];
      if (y > lat !== y0 > lat && lon < x + ((lat - y) * (x0 - x)) / (y0 - y)) inside = !inside;
    });
  }
  return inside;
}

// Names the largest towns in view, and the districts once there is room, without one over another.
function showNames() {
  names.clearLayers();
  if (!byId("names").checked) return;
  const view = map.getBounds();
  const districts = AREAS.filter((area) => area.kind === "districts" && view.contains(area.middle));
  const towns = TOWNS.filter((town) => view.contains([town.lat, town.lon])).slice(0, 3 * MOST_NAMES);
  const taken = [];
  for (const place of [...(districts.length <= MOST_NAMES ? districts : []), ...towns]) {
    const at = place.middle ?? [place.lat, place.lon];
    const words = place.middle ? place.names[0] : `▫ ${place.names[0]}`;
    const size = L.point((place.middle ? 7.5 : 6.5) * words.length, 13);
    const anchor = L.point(place.middle ? size.x / 2 : 3, 7);
    const corner = map.latLngToContainerPoint(at).subtract(anchor);
    const box = L.bounds(corner.subtract([6, 6]), corner.add(size).add([6, 6]));
    if (taken.length >= MOST_NAMES * (districts.length <= MOST_NAMES ? 1.5 : 0.5) || taken.some((other) => other.intersects(box))) continue;
    taken.push(box);
    const icon = L.divIcon({ html: element("span", words), className: `name ${place.kind}`, iconSize: size, iconAnchor: anchor });
    L.marker(at, { icon, interactive: false, keyboard: false }).addTo(names);
  }
}

let asked = 0;
const linkTo = (place) => (place.label ? `#place=${encodeURIComponent(place.label)}` : `#at=${place.lat},${place.lon}`);

function titleOf(place) {
  const district = AREAS.find((area) => area.kind === "districts" && contains(area, place));
  return place.label ?? `${place.lat.toFixed(4)}, ${place.lon.toFixed(4)}${district ? ` in ${district.label}` : ""}`;
}

async function show(place, { moving = false } = {}) {
  const turn = ++asked;
  const at = [place.lat, place.lon];
  const outline = L.polyline(place.rings ?? [], { color: "#d55e00", weight: 3, interactive: false });
  if (moving && place.rings) map.fitBounds(outline.getBounds().pad(0.5), { animate: false });
  else if (moving) map.setView(at, Math.max(map.getZoom(), map.getMinZoom() + 3), { animate: false });
  const values = await valuesAt(place).catch(() => undefined);
  if (turn !== asked) return;
  history.replaceState(null, "", linkTo(place));
  chosen.clearLayers().addLayer(outline).addLayer(L.circleMarker(at, { radius: 7, color: "#d55e00", fill: false, interactive: false }));
  const missing = [element("p", "A file of the atlas is missing. Run isohyet again.")];
  byId("answer").replaceChildren(...(values === undefined ? missing : report(titleOf(place), place, values)));
  byId("answer").scrollTop = 0;
  if (byId("answer").offsetTop > byId("map").offsetTop) byId("answer").scrollIntoView();
  const sheet = values ? await sheetOf(titleOf(place), place, values) : [];
  if (turn === asked) byId("sheet").replaceChildren(...sheet);
}

const showPoint = ({ lat, lng }) => show({ lat: +lat.toFixed(4), lon: +lng.toFixed(4) });

function pointIn(text) {
  const found = text.match(/^(-?\d+\.?\d*)[\s,]+(-?\d+\.?\d*)$/);
  return found && { lat: +found[1], lon: +found[2] };
}

function go(place) {
  byId("matches").replaceChildren();
  show(place, { moving: true });
}

// Lists the matches. If the search was sent and one is sure, goes there instead.
function search({ isSent }) {
  const text = byId("search").value.trim();
  const { places, sure, isExact = true, also = [] } = pointIn(text) ? { places: [pointIn(text)], sure: true } : findPlaces(text);
  const buttons = (choices) => choices.map((place) => having(element("button", place.label ?? text), { type: "button", onclick: () => go(place) }));
  if (isSent && sure) {
    go(places[0]);
    byId("matches").append(isExact ? "" : `No place is spelt so. This is ${places[0].label}. `);
    byId("matches").append(also.length ? "Also of that name:" : "", ...buttons(also));
    return;
  }
  const lead = places.length ? (isSent ? "Which one?" : "") : text && "Nothing has that name. Try its first few letters.";
  byId("matches").replaceChildren(lead, ...buttons(places));
}

function followLink() {
  const link = new URLSearchParams(location.hash.slice(1));
  const place = pointIn(link.get("at") ?? "") ?? ATLAS.places.find(({ label }) => label === link.get("place"));
  if (place) go(place);
}

for (const area of AREAS) {
  const weight = area.kind === "districts" ? 0.25 : 0.8;
  L.polyline(area.rings, { color: "#555", weight, interactive: false }).addTo(map);
}
for (const gauge of GAUGES) {
  const look = { radius: map.getSize().x < 500 ? 1.6 : 2.5, color: "#fff", weight: 0.7, fillColor: "#111", fillOpacity: 1, bubblingMouseEvents: false };
  if (gauge.discounted) Object.assign(look, { radius: 3.5, color: "#d55e00", weight: 1.5, fillColor: "#fff" });
  L.circleMarker([gauge.lat, gauge.lon], look)
    .bindTooltip(() => element("span", gauge.title))
    .on("click", () => show(gauge))
    .addTo(gauges);
}

const showGauges = () => (byId("gauges").checked ? gauges.addTo(map) : gauges.remove());
byId("gauges").onchange = showGauges;
byId("names").onchange = showNames;
byId("layer").onchange = byId("band").onchange = showLayer;
byId("search").oninput = () => search({ isSent: false });
byId("find").onsubmit = (event) => {
  event.preventDefault();
  search({ isSent: true });
};
byId("map").addEventListener("keydown", (event) => {
  if (event.key === "Enter" && event.target === byId("map")) showPoint(map.getCenter());
});
map.on("click", (event) => showPoint(event.latlng)).on("moveend", showNames);
window.addEventListener("hashchange", followLink);
showGauges();
showNames();
showLayer();
followLink();
