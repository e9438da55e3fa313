// Fills a page's menus and panels, and keeps them current.

import { clearCharts, drawCharts } from "./charts.js";
import { Listing } from "./listing.js";
import { element, sentence, shown } from "./text.js";

const PULSE_MS = 3000;
const STALE_MS = 20000;

const page = document.body.dataset.page;
const panels = [...document.querySelectorAll(".panel")];
const menus = document.getElementById("menus");
const drawn = new Map();
const listings = new Map();
let chosen = new URLSearchParams(location.search);
let round = 0;

async function get(address) {
  const reply = await fetch(address);
  if (!reply.ok) throw new Error(`the server answered ${reply.status}`);
  return reply.text();
}

function menu({ name, label, value, options, menu }) {
  const control = options
    ? element("select", { name }, ...options.map(([value, text]) => element("option", { value }, text)))
    : element("input", { name, placeholder: ["start", "end"].includes(name) ? "YYYY-MM-DD" : "", size: 11 });
  control.value = value;
  const hidden = !menu || (options?.length === 1 && ["profile", "component", "band"].includes(name));
  return element("label", { hidden }, element("span", {}, label), control);
}

function fact({ label, value, detail, tone, link }) {
  const long = shown(value).length > 13 ? "long" : "";
  return element(link ? "a" : "div", { className: `fact ${tone} ${long}`, ...(link && { href: link }) },
    element("span", {}, label), element("strong", {}, shown(value)), element("small", {}, detail));
}

async function draw(panel, content) {
  const heading = panel.dataset.heading && element("h3", {}, panel.dataset.heading);
  panel.classList.toggle("bare", Boolean(content.facts) && !heading);
  if (content.figures) return drawCharts(panel, content, String(chosen));
  if (content.rows) {
    if (!listings.has(panel)) listings.set(panel, new Listing(panel, content.action));
    return listings.get(panel).update(content);
  }
  listings.delete(panel);
  clearCharts(panel);
  const inside = content.facts
    ? element("div", { className: "facts" }, ...content.facts.map(fact))
    : element("div", { className: content.waiting ? "empty" : "empty problem" },
      element("strong", {}, content.waiting ? "Not enough data" : "Cannot be shown"),
      element("span", {}, sentence(content.waiting ?? content.problem)));
  panel.replaceChildren(heading, inside);
}

async function refresh() {
  const mine = ++round;
  const text = await get(`parts/${page}/menus?${chosen}`);
  if (mine !== round) return;
  const offered = JSON.parse(text);
  if (drawn.get(menus) !== text) menus.replaceChildren(...offered.map(menu));
  drawn.set(menus, text);
  for (const { name, value } of offered) value ? chosen.set(name, value) : chosen.delete(name);
  await Promise.all(panels.map(async (panel, number) => {
    const text = await get(`parts/${page}/${number}?${chosen}`);
    if (mine !== round) return;
    if (drawn.get(panel) !== text) await draw(panel, JSON.parse(text));
    drawn.set(panel, text);
    panel.ariaBusy = "false";
  }));
}

function showPulse({ through, firing }) {
  const pulse = document.getElementById("pulse");
  pulse.className = "";
  pulse.textContent = through ? `Correlated to ${shown(through)} UTC` : "Nothing correlated yet";
  Object.assign(document.getElementById("firing") ?? {}, { hidden: !firing, textContent: firing });
}

function showLost(error) {
  const pulse = document.getElementById("pulse");
  pulse.className = "lost";
  pulse.textContent = `Not current: ${error instanceof TypeError ? "the server is out of reach" : error.message}`;
}

async function watch() {
  let last, refreshed = 0;
  for (;;) {
    try {
      const pulse = document.hidden && last ? last : await get("parts/pulse");
      if (pulse !== last || (!document.hidden && Date.now() - refreshed > STALE_MS)) {
        showPulse(JSON.parse(pulse));
        await refresh();
        [last, refreshed] = [pulse, Date.now()];
      }
    } catch (error) {
      last = undefined;
      showLost(error);
    }
    await new Promise((resolve) => setTimeout(resolve, PULSE_MS));
  }
}

menus.onsubmit = (event) => event.preventDefault();
menus.onchange = () => {
  chosen = new URLSearchParams([...new FormData(menus)].filter(([, value]) => value));
  history.replaceState(null, "", `?${chosen}`);
  for (const panel of panels) panel.ariaBusy = "true";
  refresh().catch(showLost);
};
document.addEventListener("changed", () => refresh().catch(showLost));
watch();
