// Builds elements from text and attributes, never from markup, so users' text stays text.
const SVG_TAGS = new Set(["svg", "path", "rect", "line", "circle", "text", "title", "g"]);

export const byId = (id) => document.getElementById(id);

// h("p.quiet", { title: "…" }, "text", child, [more]); false and null are left out.
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = SVG_TAGS.has(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  if (classes.length) element.setAttribute("class", classes.join(" "));
  if (children[0]?.constructor === Object) {
    for (const [name, value] of Object.entries(children.shift())) {
      if (value !== false) element.setAttribute(name, value);
    }
  }
  element.append(...children.flat(Infinity).filter((child) => child !== false && child != null));
  return element;
}

// Changes only what differs, so that a refresh never takes away the focus or swallows a tap.
export function show(target, ...children) {
  patchChildren(target, h("div", children));
}

function patchChildren(target, source) {
  const wanted = [...source.childNodes];
  while (target.childNodes.length > wanted.length) target.lastChild.remove();
  wanted.forEach((node, index) => {
    const old = target.childNodes[index];
    if (!old) target.append(node);
    else if (old.nodeName !== node.nodeName || keyOf(old) !== keyOf(node)) old.replaceWith(node);
    else if (!old.isEqualNode(node)) patch(old, node);
  });
}

const keyOf = (node) => node.dataset?.key;

function patch(old, node) {
  if (old.nodeType === Node.TEXT_NODE) {
    old.data = node.data;
    return;
  }
  for (const name of old.getAttributeNames()) if (!node.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of node.attributes) old.setAttribute(name, value);
  patchChildren(old, node);
}
