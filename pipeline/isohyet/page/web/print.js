// The sheet that Print gives, as `isohyet report` declares it.
"use strict";

const LONG_TABLE = 8;
const MAP = { width: 1400, height: 1060, side: 320, key: 90 };
const [MOST_LEVELS, MOST_TOWNS, MARK] = [9, 14, "#d55e00"];

function roundLevels(low, high) {
  const times = (factors) => Array.from({ length: 9 }, (_, power) => factors.map((factor) => +(factor * 10 ** (power - 3)).toPrecision(3))).flat();
  if (low > 0 && high > 6 * low) return times([1, 1.5, 2, 3, 5, 7.5]).filter((level) => level > low && level < high).slice(-MOST_LEVELS);
  const gap = times([1, 2, 5]).find((each) => high - low <= MOST_LEVELS * each);
  return Array.from({ length: MOST_LEVELS + 1 }, (_, at) => +((Math.floor(low / gap) + 1 + at) * gap).toPrecision(8)).filter((level) => level < high);
}

function viewOf(points, least, width, height) {
  const [lats, lons] = [0, 1].map((axis) => points.map((point) => point[axis]).sort((one, other) => one - other));
  const [lat, lon] = [lats, lons].map((sorted) => (sorted[0] + sorted.at(-1)) / 2);
  const stretch = 1 / Math.cos((lat * Math.PI) / 180);
  const down = (1.12 * Math.max(lats.at(-1) - lats[0], ((lons.at(-1) - lons[0]) * height) / width / stretch, least)) / height;
  return { west: lon - (down * stretch * width) / 2, north: lat + (down * height) / 2, across: down * stretch, down, width, height };
}

function stroke(context, path, colour, width) {
  Object.assign(context, { strokeStyle: colour, lineWidth: width, lineJoin: "round" }).stroke(path);
}

function write(context, words, x, y, align = "left") {
  Object.assign(context, { font: "23px sans-serif", textAlign: align, textBaseline: "middle", strokeStyle: "#fff", lineWidth: 5, fillStyle: "#222" });
  context.strokeText(words, x, y);
  context.fillText(words, x, y);
}

const SYMBOLS = {
  gauge: (context, x, y) => Object.assign(context, { fillStyle: "#222" }).fill(new Path2D(`M${x} ${y - 9}l8 15h-16z`)),
  town: (context, x, y) => stroke(context, new Path2D(`M${x - 4} ${y - 4}h8v8h-8z`), "#222", 2),
  place: (context, x, y) => stroke(context, new Path2D(`M${x - 14} ${y}a14 14 0 1 0 0-.1`), MARK, 5),
};

function drawPlaces(context, view, place) {
  const shown = (each) => toPixel(view, [each.lat, each.lon]).every((pixel, axis) => pixel > 15 && pixel < [view.width, view.height][axis] - 15);
  for (const gauge of GAUGES.filter((each) => shown(each) && each.used.includes(ATLAS.layers[0].group))) SYMBOLS.gauge(context, ...toPixel(view, [gauge.lat, gauge.lon]));
  const taken = [[0, view.height - 40, 300]];
  for (const town of ATLAS.places.filter((each) => each.kind === "town" && shown(each))) {
    const [x, y] = toPixel(view, [town.lat, town.lon]);
    const right = x + 14 * town.names[0].length + 20;
    if (taken.length > MOST_TOWNS || right > view.width || taken.some(([left, at, end]) => Math.abs(at - y) < 36 && left < right && x < end)) continue;
    taken.push([x, y, right]);
    SYMBOLS.town(context, x, y);
    write(context, town.names[0], x + 12, y);
  }
  SYMBOLS.place(context, ...toPixel(view, [place.lat, place.lon]));
  const km = roundLevels(0, view.width * view.down * 111.2)[0];
  stroke(context, new Path2D(`M30 ${view.height - 25}h${km / 111.2 / view.down}`), "#222", 5);
  write(context, `${km} km`, 30, view.height - 48);
}

function drawMargins(context, view, place, levels, palette) {
  const width = (view.width - 110) / palette.length;
  palette.forEach((colour, index) => {
    Object.assign(context, { fillStyle: `rgb(${colour})` }).fillRect(index * width, view.height + 20, width, 26);
    if (index) write(context, levels[index - 1].toLocaleString("en-US"), index * width, view.height + 68, "center");
  });
  write(context, ATLAS.layers[0].unit.split(" ")[0], view.width - 100, view.height + 34);
  const gauge = ATLAS.layers[0].gridded ? "grid cell" : "gauge";
  Object.entries({ gauge, place: place.rings ? "typical place" : "this place", town: "town" }).forEach(([symbol, words], line) => {
    SYMBOLS[symbol](context, view.width + 45, view.height - 120 + 44 * line);
    write(context, words, view.width + 75, view.height - 120 + 44 * line);
  });
  const whole = viewOf(ATLAS.outline.flat(), 0, MAP.side - 20, MAP.side);
  const corners = [[0, 0], [0, 1], [1, 1], [1, 0], [0, 0]].map(([y, x]) => [view.north - y * view.height * view.down, view.west + x * view.width * view.across]);
  context.translate(view.width + 20, 0);
  context.clip(new Path2D(`M0 0h${MAP.side}v${MAP.side}H0z`));
  Object.assign(context, { fillStyle: "#e6e4df" }).fill(pathOf(ATLAS.outline, whole), "evenodd");
  stroke(context, pathOf([corners], whole), MARK, 4);
}

async function sheetMap(place) {
  const [layer] = ATLAS.layers;
  const { cells, stops } = await loadLayer(layer.name);
  const view = viewOf(place.rings?.flat() ?? [[place.lat, place.lon]], place.rings ? 0.45 : 1, MAP.width, MAP.height);
  const values = sampled(cells.map((at) => stops[Math.floor(at)] + (at % 1) * (stops[Math.floor(at) + 1] - stops[Math.floor(at)])), view);
  const known = values.filter((value, at) => at % 37 === 0 && !Number.isNaN(value)).sort();
  const levels = known.length ? roundLevels(known[Math.floor(0.01 * known.length)], known[Math.floor(0.995 * known.length)]) : [];
  const palette = Array.from({ length: levels.length + 1 }, (_, at) => {
    const share = (at / Math.max(levels.length, 1)) * (layer.colours.length - 1) * 0.8;
    const [lower, upper] = [Math.floor, Math.ceil].map((nearest) => channelsOf(layer.colours[nearest(share)]));
    return lower.map((channel, index) => Math.round(channel + (share % 1) * (upper[index] - channel)));
  });
  const inner = having(element("canvas"), { width: view.width, height: view.height });
  paintBands(inner, view, values.map((value) => (Number.isNaN(value) ? NaN : levels.filter((level) => level <= value).length)), palette);
  const pen = inner.getContext("2d");
  stroke(pen, pathOf(ATLAS.places.filter((area) => area.middle).flatMap((area) => area.rings), view), "#555", 1);
  stroke(pen, pathOf(place.rings ?? [], view), MARK, 4);
  drawPlaces(pen, view, place);
  const canvas = having(element("canvas"), { width: view.width + MAP.side, height: view.height + MAP.key });
  const context = Object.assign(canvas.getContext("2d"), { fillStyle: "#eef4f8" });
  context.fillRect(0, 0, view.width, view.height);
  context.drawImage(inner, 0, 0);
  drawMargins(context, view, place, levels, palette);
  return canvas;
}

function paragraphs([first, ...rest]) {
  const sure = rest.findIndex((said) => said.startsWith("How sure"));
  return [first, ...(sure < 0 ? [rest] : [rest.slice(0, sure), rest.slice(sure)]).map((part) => part.join(" "))].filter(Boolean);
}

// Resolves to the parts of a place's sheet.
async function sheetOf(title, place, values) {
  const classed = (className, tag, ...children) => having(element(tag, ...children), { className });
  const block = (flex, caption, content) => having(element("section", element("h2", caption), content), { style: `flex: ${flex}` });
  const where = place.rings ? "in_area" : "at_point";
  const listed = ATLAS.onASheet.map((name) => ATLAS.layers.find((layer) => layer.name === name));
  const rows = [["", "Figure", "Likely range"], ...listed.map((layer) => rowOf(layer, values.get(layer.name)))];
  if (place.mean && listed[0]?.name === "annual_mean") {
    rows[1][0] = phrase("typical_mean");
    rows.splice(1, 0, [phrase("whole_area"), ...rowOf(listed[0], place.mean).slice(1)]);
  }
  const table = element("table", ...rows.map(([words, ...cells]) => element("tr", element("th", words), ...cells.map((cell) => element("td", cell)))));
  const months = monthsOf(place, values);
  const credits = [...new Set(listed.map((layer) => layer.source))];
  const fullest = credits.filter((credit, at) => !credits.slice(0, at).some((other) => other.startsWith(credit.split(" mostly ")[0])));
  const sources = [...fullest.map((credit) => `Source: ${credit}.`), `${phrase("of_a_map")} ${phrase("made_by", ATLAS)}`];
  const isGauge = place.kind === "gauge";
  // A long table is given more width, so that fewer of its rows wrap.
  const isLong = listed.length > LONG_TABLE;
  return [
    element("h1", phrase("sheet_title", { name: place.title ?? place.names?.[0] ?? title })),
    classed("subtitle", "p", place.kind === "town" ? `${place.within[1]} district, ${place.within[0]}` : (place.within?.[0] ?? "")),
    ...paragraphs(saidOf(place, values)).map((words, index) => classed(index ? "answer" : "answer lead", "p", words)),
    classed("row yielding", "div", block("initial", ATLAS.layers[0].title, await sheetMap(place))),
    classed("row", "div",
      ...(months.length ? [block(isLong ? 0.5 : 0.7, isGauge ? "Mean rain by month (mm), from all its complete months" : phrase(`months_${where}`), monthChart(months, 250))] : []),
      block(1, isGauge ? "What the maps give at its position" : phrase(`table_${where}`), table)),
    classed("sources", "div", ...sources.map((words) => element("p", words))),
  ];
}
