// Small helps for forms: rows that come and go, copying, and no second submission.

function addRow(button) {
  const template = button.previousElementSibling;
  const row = template.content.firstElementChild.cloneNode(true);
  template.before(row);
  row.querySelector("input").focus();
}

function removeRow(button) {
  button.closest("section").querySelector("[data-add-row]").focus();
  button.closest(".row").remove();
}

async function copy(button) {
  const source = document.getElementById(button.dataset.copy);
  getSelection().selectAllChildren(source);
  try {
    await navigator.clipboard.writeText(source.textContent);
  } catch {
    document.execCommand("copy"); // browsers offer the clipboard only with TLS or on localhost
  }
  button.textContent = "Copied";
  setTimeout(() => (button.textContent = "Copy"), 2000);
}

const ACTIONS = { "[data-add-row]": addRow, "[data-remove-row]": removeRow, "[data-copy]": copy };

export function enhanceForms() {
  document.addEventListener("click", ({ target }) => {
    for (const [selector, action] of Object.entries(ACTIONS)) {
      if (target.matches(selector)) action(target);
    }
  });

  // An ask can take seconds. Its key makes a second press harmless; this shows that none is needed.
  document.addEventListener("submit", ({ target, submitter }) => {
    if ((submitter?.formMethod || target.method) === "post") target.setAttribute("aria-busy", "true");
  });
  addEventListener("pageshow", () => {
    for (const form of document.forms) form.removeAttribute("aria-busy");
  });

  // Behind a proxy, only the browser knows the server's public address.
  for (const place of document.querySelectorAll("[data-server-url]")) {
    const root = new URL(document.body.dataset.root, location.href);
    place.textContent = (root.origin + root.pathname).replace(/\/$/, "").replaceAll("'", "%27");
  }
}
