// The dialogs that change something, by way of the API and its token.

import { filled, sentence } from "./text.js";

const REMEMBERED = ["token", "by"];

export function openForm(name, row) {
  const dialog = document.getElementById(name);
  const form = dialog.querySelector("form");
  const refusal = form.querySelector(".refusal");
  form.reset();
  refusal.textContent = "";
  form.querySelector(".subject").textContent = row.message ?? "";
  for (const field of form.querySelectorAll("input")) {
    const value = REMEMBERED.includes(field.name) ? sessionStorage.getItem(field.name) : row[field.name];
    if (value && field.name !== "comment") field.value = value;
  }
  form.querySelector("[type=button]").onclick = () => dialog.close();
  form.onsubmit = async (event) => {
    event.preventDefault();
    try {
      await send(form, row);
      dialog.close();
      document.dispatchEvent(new Event("changed"));
    } catch (error) {
      refusal.textContent = sentence(error.message);
    }
  };
  dialog.showModal();
}

async function send(form, row) {
  const values = Object.fromEntries(new FormData(form));
  const { token, ...body } = values;
  const reply = await fetch(filled(form.dataset.path, row), {
    method: form.dataset.method,
    headers: { Authorization: `Bearer ${token.trim()}`, "Content-Type": "application/json" },
    body: form.dataset.method === "POST" ? JSON.stringify(body) : undefined,
  });
  if (reply.status === 401) throw new Error("that is not this server's token.");
  if (!reply.ok) throw new Error((await reply.json()).detail);
  for (const name of REMEMBERED) if (name in values) sessionStorage.setItem(name, values[name]);
}
