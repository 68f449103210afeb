// Text from the graph or the query enters the page only through `append`, which never parses it.
"use strict";

const byId = (id) => document.getElementById(id);

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter((child) => child !== null));
  return made;
}

const note = (text) => (text ? element("p", { className: "note" }, text) : null);

// Fill `target` with what `render` makes of a response, or with the reason why there is none.
async function load(target, path, options, render) {
  target.replaceChildren("Working\u2026");
  let parts;
  try {
    const response = await fetch(path, options);
    const className = response.status === 503 ? "unknown" : "failure";
    parts = response.ok
      ? [...render(await response.json()), note(response.headers.get("Kgentail-Warning"))]
      : [element("pre", { className }, await response.text())];
  } catch (failure) {
    if (failure.name === "AbortError") return;
    parts = [element("p", { className: "failure" }, "The server does not answer.")];
  }
  target.replaceChildren(...parts.filter((part) => part !== null));
}

function table({ columns, rows, total, reason }) {
  const line = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  const count = `${total.toLocaleString("en")} ${total === 1 ? "row" : "rows"}`;
  return [
    element("h2", {}, rows.length < total ? `The first ${rows.length} of ${count}` : count),
    note(reason && `Rows may be missing: ${reason}`),
    element("table", {}, line("th", columns), ...rows.map((row) => line("td", row))),
  ];
}

function verdict({ verdict, method, reason, explanation, picture }) {
  return [
    element("h2", { className: verdict.replace(" ", "-") }, verdict),
    note(reason),
    method ? element("small", {}, `method: ${method}`) : null,
    explanation ? element("pre", {}, explanation) : null,
    picture ? element("img", { src: picture, alt: "the query and the graph" }) : null,
  ];
}

let running = new AbortController();

function run() {
  running.abort(); // The server stops the work on a query that nobody waits for.
  running = new AbortController();
  const options = { method: "POST", body: byId("query").value, signal: running.signal };
  load(byId("answer"), "page/answer", options, (found) => (found.verdict ? verdict : table)(found));
}

function hierarchy({ unsatisfiable, titles, names, children, inferred, reason }) {
  const marked = new Set(inferred);

  function item(node, parent) {
    const className = marked.has(`${node} ${parent}`) ? "inferred" : "";
    const link = element("a", { href: "#", className }, titles[node]);
    link.onclick = (event) => {
      event.preventDefault();
      byId("query").value = `SELECT ?instance { ?instance a ${names[node]} }`;
      run();
    };
    if (!children[node]) return element("li", {}, link);
    // A branch is built when it is first opened, so a large hierarchy costs nothing up front.
    const branch = element("details", {}, element("summary", {}, link));
    branch.addEventListener("toggle", () => branch.append(list(node)), { once: true });
    return element("li", {}, branch);
  }

  function list(parent) {
    const made = element("ul", {});
    for (const node of children[parent]) made.append(item(node, parent));
    return made;
  }

  const empty = element("ul", { className: "failure" });
  for (const name of unsatisfiable) empty.append(element("li", {}, `unsatisfiable: ${name}`));
  const legend = marked.size ? "* marks a class whose parent is inferred." : "";
  const footer = children.top.length ? legend : "The graph has no named class.";
  return [note(reason && `It may be incomplete: ${reason}`), empty, list("top"), element("small", {}, footer)];
}

byId("run").onclick = run;
byId("query").onkeydown = (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) run();
};
byId("classify").onclick = () => load(byId("classes"), "page/hierarchy", {}, hierarchy);
