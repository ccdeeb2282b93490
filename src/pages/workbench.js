// The pages work without this script, but for edits. Text from the server only ever becomes text nodes.

/**
 * @typedef {{ severity: "error" | "warning" | "note", rule: string, message: string }} Finding
 * @typedef {object} Answer A receipt or a refusal.
 * @property {number} [revision]
 * @property {number} [inserted]
 * @property {number} [removed]
 * @property {Finding[]} [findings]
 * @property {Finding[]} [new_findings]
 * @property {Finding[]} [resolved_findings]
 * @property {string[]} [warnings]
 * @property {string} [error]
 * @property {{ file: string, line: number | null, column?: number }} [location]
 */

const SIGNS = { error: "×", warning: "!", note: "i" };
const MOST_LISTED = 50;

/**
 * @param {string} tag
 * @param {string} className
 * @param {...(Node | string)} content
 */
function element(tag, className, ...content) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...content);
  return made;
}

/**
 * @param {HTMLFormElement} form
 * @param {string} name
 */
function field(form, name) {
  const found = form.elements.namedItem(name);
  return found instanceof HTMLInputElement || found instanceof HTMLTextAreaElement ? found : undefined;
}

/**
 * Puts the cursor at a place whose column counts characters from 1.
 * @param {HTMLInputElement | HTMLTextAreaElement} editor
 * @param {number} line
 * @param {number} column
 */
function pointAt(editor, line, column) {
  const lines = editor.value.split("\n");
  const before = [...lines.slice(0, line - 1), [...(lines[line - 1] ?? "")].slice(0, column - 1).join("")].join("\n");
  editor.focus();
  editor.setSelectionRange(before.length, before.length);
}

/**
 * @param {string} title
 * @param {Finding[]} [findings]
 */
function findingList(title, findings = []) {
  const items = findings.slice(0, MOST_LISTED).map(({ severity, rule, message }) => {
    const badge = element("span", `badge ${severity}`, `${SIGNS[severity]} ${severity}`);
    return element("li", "", badge, element("div", "", message, element("p", "facts word", rule)));
  });
  const heading = element("h3", "", `${title}: ${findings.length}`);
  return findings.length > 0 ? [heading, element("ul", "findings", ...items)] : [];
}

/** @param {string} text */
function warning(text) {
  return element("p", "problem warning", `! Warning: ${text}`);
}

/** @param {Answer} answer */
function preview({ inserted, removed, findings = [], new_findings = [], resolved_findings, warnings = [] }) {
  const change = `Facts added: ${inserted}. Removed: ${removed}. Nothing is saved yet.`;
  const verdict = new_findings.length > 0 ? "✓ This can be saved." : "✓ This adds no finding.";
  return [
    findings.length > 0
      ? element("p", "problem", `× Saving this would be refused. ${change}`)
      : element("p", "done", `${verdict} ${change}`),
    ...findingList("New findings", new_findings),
    ...findingList("Findings that it mends", resolved_findings),
    ...warnings.slice(0, MOST_LISTED).map(warning),
  ];
}

/**
 * @param {number} status
 * @param {Answer} answer
 */
function refusal(status, { error, location, findings }) {
  const place = location?.line ? ` (line ${location.line})` : "";
  const cause = status === 412 ? "the model has changed since this page was loaded; reload it" : `${error}${place}`;
  return [element("p", "problem", `× Refused: ${cause}.`), ...findingList("In the way", findings)];
}

/**
 * @param {HTMLFormElement} form
 * @param {boolean} isPreview
 */
function send(form, isPreview) {
  // The origin leaves out a password that the page's address may hold, which fetch would refuse.
  const url = new URL(form.getAttribute("action") ?? "", location.origin);
  const headers = new Headers(form.dataset.tag ? { "If-Match": form.dataset.tag } : {});
  /** @type {RequestInit} */
  const request = { method: "POST", headers };
  for (const [name, value] of new FormData(form)) {
    if (value instanceof File) {
      url.searchParams.set("graph", `urn:oam:upload:${encodeURIComponent(value.name)}`);
      url.searchParams.set("name", value.name);
      url.searchParams.set("message", `Upload ${value.name}`);
      headers.set("Content-Type", "application/octet-stream");
      Object.assign(request, { method: "PUT", body: value });
    } else if (name === "update") {
      headers.set("Content-Type", "application/sparql-update");
      request.body = value;
    } else if (name === "token") {
      // Without credentials, a wrong token gives an answer and not the browser's own prompt.
      headers.set("Authorization", `Bearer ${value}`);
      request.credentials = "omit";
    } else if (value !== "") {
      url.searchParams.set(name, value);
    }
  }
  if (isPreview) {
    url.searchParams.set("preview", "true");
  }
  return fetch(url, request);
}

/**
 * @param {HTMLFormElement} form
 * @param {boolean} isPreview
 */
async function submit(form, isPreview) {
  const outcome = form.querySelector(".outcome");
  if (!outcome || form.ariaBusy) {
    return;
  }
  form.ariaBusy = "true";
  outcome.replaceChildren(element("p", "quiet", "Checking…"));
  try {
    const response = await send(form, isPreview);
    /** @type {Answer} */
    const answer = await response.json();
    form.querySelector(".override")?.toggleAttribute("hidden", !answer.findings?.length);
    if (!response.ok) {
      outcome.replaceChildren(...refusal(response.status, answer));
      const editor = field(form, "update");
      if (editor && answer.location?.line) {
        pointAt(editor, answer.location.line, answer.location.column ?? 1);
      }
    } else if (isPreview) {
      outcome.replaceChildren(...preview(answer));
    } else if (!answer.inserted && !answer.removed) {
      outcome.replaceChildren(element("p", "done", "The model says this already, so nothing has changed."));
    } else {
      sessionStorage.setItem("warnings", JSON.stringify(answer.warnings));
      location.assign(`/view/revision?number=${answer.revision}&saved=true`);
    }
  } catch (error) {
    const advice = isPreview ? "" : " The history shows whether it was saved.";
    outcome.replaceChildren(element("p", "problem", `× No answer came from the server (${error}).${advice}`));
  } finally {
    form.ariaBusy = null;
  }
}

/** @param {HTMLFormElement} form */
function prepare(form) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    submit(form, event.submitter?.getAttribute("value") !== "save");
  });
  form.addEventListener("input", ({ target }) => {
    const [name, reason] = [target instanceof Element ? target.getAttribute("name") : "", field(form, "override")];
    // A preview, and a reason to pass its findings, hold only for the change that they were given for.
    if (reason && !["message", "author", "token", "override"].includes(name ?? "")) {
      form.querySelector(".outcome")?.replaceChildren();
      form.querySelector(".override")?.toggleAttribute("hidden", true);
      reason.value = "";
    }
  });
  const author = field(form, "author");
  if (author) {
    author.value = localStorage.getItem("author") ?? "";
    author.addEventListener("change", () => localStorage.setItem("author", author.value));
  }
  const file = field(form, "file");
  if (file instanceof HTMLInputElement) {
    file.addEventListener("change", () => form.requestSubmit());
    document.addEventListener("dragover", (event) => event.preventDefault());
    document.addEventListener("drop", (event) => {
      const files = event.dataTransfer?.files;
      if (files?.length === 1) {
        event.preventDefault();
        file.files = files;
        file.dispatchEvent(new Event("input", { bubbles: true }));
        form.requestSubmit();
      } else if (files?.length) {
        event.preventDefault();
        form.querySelector(".outcome")?.replaceChildren(element("p", "problem", "× Drop one file at a time."));
      }
    });
  }
}

for (const form of document.forms) {
  if (form.classList.contains("edit")) {
    prepare(form);
  }
}

document.addEventListener("keydown", (event) => {
  const { target, key } = event;
  if (target instanceof HTMLTextAreaElement) {
    if (key === "Enter" && (event.ctrlKey || event.metaKey)) {
      target.form?.requestSubmit();
    }
  } else if (key === "/" && !(target instanceof HTMLInputElement)) {
    event.preventDefault();
    document.getElementById("find")?.focus();
  }
});

const [editor, fault] = [document.getElementById("query"), document.getElementById("query-error")];
if (editor instanceof HTMLTextAreaElement && fault?.dataset.line) {
  pointAt(editor, Number(fault.dataset.line), Number(fault.dataset.column));
}

/** @type {string[]} What the server said about the change that led to this page. */
const warnings = JSON.parse(sessionStorage.getItem("warnings") ?? "[]");
document.querySelector(".done")?.after(...warnings.slice(0, MOST_LISTED).map(warning));
sessionStorage.removeItem("warnings");
