/** Builds elements from text nodes only, so that nothing in a model is ever read as markup. */
type Child = Node | string

function fill<T extends Element>(element: T, attributes: Record<string, string | number>, children: Child[]): T {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value))
  element.append(...children)
  return element
}

export const html = <K extends keyof HTMLElementTagNameMap>(
  tag: K,
  attributes: Record<string, string | number> = {},
  ...children: Child[]
): HTMLElementTagNameMap[K] => fill(document.createElement(tag), attributes, children)

export const svg = (tag: string, attributes: Record<string, string | number> = {}, ...children: Child[]): Element =>
  fill(document.createElementNS('http://www.w3.org/2000/svg', tag), attributes, children)

export const short = (value: number): string =>
  String(Math.abs(value) >= 1e4 ? Math.round(value) : Number(value.toPrecision(4)))
