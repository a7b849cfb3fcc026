// The report on one place. Names reach the page as text nodes alone, so that they stay text.
"use strict";

const byId = (id) => document.getElementById(id);

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

const having = (made, properties) => Object.assign(made, properties);

function drawn(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

// Returns a gauge's own months, or else those of the maps, each with its range.
const monthsOf = (place, values) => (place.months ? place.months.map((mm) => [mm, mm, mm]) : monthsIn(values));

function monthChart(months, floor) {
  const [width, ceiling] = [30, 2];
  const most = Math.max(1, ...months.map(([, , high]) => high));
  const y = (mm) => floor - ((floor - ceiling) * mm) / most;
  const bars = months.flatMap(([value, low, high], month) => {
    const middle = width * (month + 0.5);
    return [
      drawn("rect", { x: middle - 11, width: 22, y: y(value), height: floor - y(value), fill: "#7fb8d8" }),
      drawn("line", { x1: middle, x2: middle, y1: y(low), y2: y(high), stroke: "#1d2733" }),
      drawn("text", { x: middle, y: floor + 12, "text-anchor": "middle" }, spell(value)),
      drawn("text", { x: middle, y: floor + 24, "text-anchor": "middle" }, MONTH_NAMES[month].slice(0, 3)),
    ];
  });
  return drawn("svg", { viewBox: `0 0 ${12 * width} ${floor + 28}`, "font-size": 10, role: "img", "aria-label": "Rain by month" }, ...bars);
}

function spellFor(layer, number) {
  const named = layer.classes.find(([code]) => code === Math.round(number));
  return named?.[1] ?? (layer.unit === "day of year" ? spellDay(number) : spell(number, /^(percent|days$)/.test(layer.unit) ? 0 : layer.decimals));
}

// Returns a layer's title, its value with the unit, and its range, as answers/figure_tables.py does.
function rowOf(layer, figures) {
  const [value, low, high] = figures.map((number) => spellFor(layer, number));
  const unit = layer.classes.length ? "" : (({ mm: " mm", percent: "%", days: " days" })[layer.unit.split(" ")[0]] ?? "");
  const title = layer.flat ? phrase("one_value", layer) : layer.title;
  return [title, value + unit + (layer.unit.endsWith("a decade") ? " a decade" : ""), low === high ? "" : `${low} ${layer.classes.length ? "…" : "to"} ${high}`];
}

function valueTable(values) {
  const rows = ATLAS.layers.map((layer) => {
    const [title, value, range] = rowOf(layer, values.get(layer.name));
    const row = element("tr", element("th", title), element("td", value, element("small", range)));
    Object.assign(row.dataset, { layer: layer.name, value: values.get(layer.name)[0].toFixed(layer.decimals) });
    row.classList.toggle("current", layer.name === byId("layer").value);
    return row;
  });
  return element("table", ...rows);
}

function csvLink(title, point, values) {
  // An apostrophe keeps a spreadsheet from running a name as a formula.
  const quoted = (text) => `"${text.replace(/^[-=+@]/, "'$&").replaceAll('"', '""')}"`;
  const row = (place, lat, lon, layer, figures) => {
    const [value, low = "", high = ""] = figures.map((number) => number.toFixed(layer.decimals));
    return [quoted(place), lat, lon, layer.name, quoted(layer.title), quoted(layer.unit), value, low, high].join(",");
  };
  const whole = point.mean ? [row(`${title} (mean over its area)`, "", "", ATLAS.layers[0], point.mean)] : [];
  const here = point.mean ? `${title} (typical place)` : title;
  const rows = [...whole, ...ATLAS.layers.map((layer) => row(here, point.lat, point.lon, layer, values.get(layer.name)))];
  const text = ["\ufeffplace,lat,lon,layer,title,unit,value,p05,p95", ...rows, ""].join("\n");
  const href = `data:text/csv;charset=utf-8,${encodeURIComponent(text)}`;
  return having(element("a", "Download CSV"), { href, download: `${title.replace(/[^\p{L}\p{M}\p{N}]+/gu, "_")}.csv` });
}

function ownFigures(figures) {
  const rows = Object.entries(figures).map(([column, figure]) =>
    element("tr", element("th", ATLAS.stationLabels[column]), element("td", String(+figure.toPrecision(5)))));
  return element("details", element("summary", "The gauge's own figures"), element("table", ...rows));
}

// Returns a report's parts. `place` is a point, or one of ATLAS.places. `values` are null outside the region.
function report(title, place, values) {
  const list = having(element("div", ...saidOf(place, values).map((words) => element("p", words))), { className: "said" });
  const heading = element("h3", title);
  const gauge = place.figures ? [ownFigures(place.figures)] : [];
  if (!values) return [heading, list, ...gauge, element("p", "This place is outside the atlas.")];
  const actions = [
    having(element("a", "Link to this"), { href: location.hash }),
    csvLink(title, place, values),
    having(element("button", "Print"), { type: "button", onclick: () => window.print() }),
  ];
  const months = monthsOf(place, values);
  const caption = place.months ? "Its mean rain by month (mm)" : phrase(place.rings ? "months_in_area" : "months_at_point");
  return [
    heading,
    list,
    ...(months.length ? [element("figure", monthChart(months, 120), element("figcaption", caption))] : []),
    having(element("div", ...actions), { className: "actions" }),
    ...gauge,
    element("details", element("summary", `Every figure${place.rings ? " at a typical place" : " of the maps"}, with its range`), valueTable(values)),
    element("small", "“Likely” is the range that holds 9 times in 10."),
  ];
}
