// A table that sorts, filters and pages in the browser, and keeps its place when its rows change.

import { openForm } from "./forms.js";
import { element, filled, shown } from "./text.js";

export class Listing {
  constructor(panel, action) {
    this.page = 0;
    this.order = null;
    this.filter = element("input", { type: "search", placeholder: "Filter", ariaLabel: "Filter" });
    this.filter.oninput = () => this.turnTo(0);
    this.body = element("div", { className: "scroll" });
    this.foot = element("footer");
    const heading = element("h3", {}, panel.dataset.heading);
    const head = element("header", {}, heading, this.filter, action && button(action, {}));
    panel.replaceChildren(head, this.body, this.foot);
  }

  update(content) {
    this.content = content;
    const { columns, rows } = content;
    this.numeric = columns.map((column) => rows.some((row) => typeof row[column.name] === "number"));
    this.texts = new Map(rows.map((row) => [row, columns.map((c) => shown(row[c.name], c.style))]));
    this.filter.hidden = rows.length <= Math.min(10, content.page_rows) && !this.filter.value;
    this.turnTo(this.page);
  }

  matching() {
    const words = this.filter.value.toLowerCase().split(/\s+/);
    const rows = this.content.rows.filter((row) => {
      const text = this.texts.get(row).join(" ").toLowerCase();
      return words.every((word) => text.includes(word));
    });
    if (!this.order) return rows;
    const { name, sign } = this.order;
    return rows.sort(({ [name]: a }, { [name]: b }) =>
      a == null || b == null ? (a == null) - (b == null) : sign * ((a > b) - (a < b)));
  }

  turnTo(page) {
    const rows = this.matching();
    const size = this.content.page_rows;
    this.page = Math.max(0, Math.min(page, Math.ceil(rows.length / size) - 1));
    const first = this.page * size;
    const visible = rows.slice(first, first + size);
    const empty = this.content.rows.length ? "No row matches the filter." : this.content.empty;
    this.body.replaceChildren(rows.length ? this.table(visible) : element("p", { className: "none" }, empty));
    const turn = (label, by, disabled) =>
      element("button", { disabled, onclick: () => this.turnTo(this.page + by) }, label);
    const more = this.content.more ? "; the API has the rest" : "";
    this.foot.hidden = rows.length <= size && !more;
    this.foot.replaceChildren(
      element("span", {}, `${first + 1}–${first + visible.length} of ${rows.length}${more}`),
      turn("Previous", -1, first === 0),
      turn("Next", 1, first + size >= rows.length));
  }

  table(rows) {
    const acts = rows.some((row) => row.actions?.length);
    const heads = this.content.columns.map((column, k) => this.head(column, k));
    const lines = rows.map((row) => element("tr", {},
      ...this.content.columns.map((column, k) => this.cell(row, column, k)),
      acts && element("td", { className: "actions" }, ...(row.actions ?? []).map((name) => button(name, row)))));
    return element("table", {},
      element("thead", {}, element("tr", {}, ...heads, acts && element("th"))),
      element("tbody", {}, ...lines));
  }

  head({ name, label, unit }, k) {
    const sign = this.order?.name === name ? this.order.sign : 0;
    const onclick = () => {
      this.order = { name, sign: sign > 0 ? -1 : 1 };
      this.turnTo(0);
    };
    const ariaSort = ["descending", "none", "ascending"][sign + 1];
    return element("th", { ariaSort, className: this.numeric[k] ? "number" : "" },
      element("button", { onclick }, unit ? `${label} (${unit})` : label));
  }

  cell(row, { name, style, link }, k) {
    let inside = this.texts.get(row)[k];
    if (row[name] != null && style === "badge") {
      inside = element("span", { className: "badge" }, inside);
      inside.dataset.value = row[name];
    }
    if (row[name] != null && link) inside = element("a", { href: filled(link, row) }, inside);
    const className = `${this.numeric[k] ? "number" : ""} ${style === "wrap" ? "wrap" : ""}`;
    return element("td", { className }, inside);
  }
}

function button(name, row) {
  const label = document.getElementById(name).dataset.label;
  return element("button", { onclick: () => openForm(name, row) }, label);
}
