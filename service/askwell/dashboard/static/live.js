// Keeps a page up to date. The server answers 204 while the revision that is shown still holds.

import { morph } from "./morph.js";
import { drawPlots, localiseTimes } from "./plots.js";

const PAUSE_MS = 3000;
const LONGEST_PAUSE_MS = 30000;
const TYPING_MS = 250;
const PATIENCE_MS = 120000;

const main = document.querySelector("main");
const banner = document.getElementById("offline");
let timer;
let request;
let lastContact = new Date();

function schedule(delay) {
  clearTimeout(timer);
  timer = setTimeout(renew, delay);
}

function halt() {
  clearTimeout(timer);
  request?.abort();
}

async function renew() {
  halt();
  const own = (request = new AbortController());
  const signal = AbortSignal.any?.([own.signal, AbortSignal.timeout(PATIENCE_MS)]) ?? own.signal;
  const headers = { "Askwell-Revision": main.dataset.revision };
  const started = performance.now();
  try {
    await show(await fetch(location.href, { headers, signal, redirect: "manual" }));
  } catch {
    if (!own.signal.aborted) warn("The server cannot be reached.");
  }
  // A page that is slow to make is asked for less often, which leaves the server to its workers.
  const pause = Math.max(PAUSE_MS, 3 * (performance.now() - started));
  if (!own.signal.aborted && !document.hidden) schedule(Math.min(pause, LONGEST_PAUSE_MS));
}

async function show(response) {
  if (response.type === "opaqueredirect") return location.reload(); // signed out
  if (response.status === 404) return warn("This session no longer exists.");
  if (!response.ok) return warn(`The server answers with error ${response.status}.`);
  lastContact = new Date();
  banner.hidden = true;
  if (response.status === 204) return;
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  localiseTimes(fresh);
  morph(main, fresh.querySelector("main"));
  drawPlots();
}

function warn(cause) {
  banner.textContent = `${cause} This is how things stood at ${lastContact.toLocaleString()}.`;
  banner.hidden = false;
}

function changeQuery(search, delay = 0) {
  halt();
  history.replaceState(null, "", `?${search}`);
  main.dataset.revision = "pending";
  schedule(delay);
}

function applyForm(form, delay) {
  const filled = [...new FormData(form)].filter(([, value]) => value);
  changeQuery(new URLSearchParams(filled), delay);
}

export function keepFresh() {
  main.addEventListener("click", (event) => {
    const link = event.target.closest("a[data-in-place]");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    changeQuery(link.search.slice(1));
  });
  main.addEventListener("input", ({ target }) => {
    if (target.form?.matches("[data-in-place]")) applyForm(target.form, TYPING_MS);
  });
  main.addEventListener("submit", (event) => {
    // Renewing the page now would give the form a new key, and a second press a second trial.
    if ((event.submitter?.formMethod || event.target.method) === "post") return halt();
    event.preventDefault();
    applyForm(event.target);
  });
  document.addEventListener("visibilitychange", () => document.hidden || schedule(0));
  schedule(main.dataset.revision === "pending" ? 0 : PAUSE_MS);
}
